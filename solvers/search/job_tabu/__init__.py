"""Tabu search with a tail per job, for objectives of the jobs' ends."""
