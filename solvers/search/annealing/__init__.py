"""Simulated annealing with exact evaluation, for any objective under rules.

As a repair, it goes on cold from the plan of `matching_up`, and each change has a price. The second half of the budget
undoes the changes that are not needed.
"""
