"""A search over the order of whole jobs, for large shops with holds. The decoder chooses every machine and crew."""
