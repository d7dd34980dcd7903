"""Annealing of a soft makespan in sweeps, for shops without rules."""
