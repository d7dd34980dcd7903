"""Running solvers under a budget and judging what they return."""
