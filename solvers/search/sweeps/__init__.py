"""Annealing of a soft makespan in sweeps, for shops without rules.

The makespan is the length of the longest path, so most moves do not change it and give a search no guidance. The soft
makespan, s log(sum of exp(length / s)) over all paths, feels every path that is nearly critical. It becomes the
makespan as the softness s falls. Operations that are far from critical stay where they are.
"""
