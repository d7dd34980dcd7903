"""Tabu search on a critical path, for the makespan."""
