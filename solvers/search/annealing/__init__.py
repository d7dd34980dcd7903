"""Simulated annealing with exact evaluation, for any objective under rules."""
