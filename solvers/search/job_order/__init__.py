"""A search over the order of whole jobs, for large shops with holds. The decoder chooses every machine and crew.

It founds the plan, and a cool annealing then refines it. A less urgent operation may go first if it fills a gap.
"""
