"""A tabu search in which a worker is a second machine."""
