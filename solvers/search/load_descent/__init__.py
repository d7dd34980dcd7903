"""Iterated local search on the loads, at a fixed makespan."""
