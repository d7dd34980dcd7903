"""A tabu search in which a worker is a second machine. A resource with a capacity is that many workers."""
