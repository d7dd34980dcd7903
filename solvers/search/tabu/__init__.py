"""Tabu search on a critical path, for the makespan.

A move to another machine is scored by the longest path through the operation, a part of the path through the gap that
it leaves, and a price on added processing time. Ends and tails are kept along a topological order, which is repaired
only between the move's two positions. Even so, a move costs more in a larger shop.
"""
