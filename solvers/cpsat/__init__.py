"""The CP-SAT model, and the ways of searching it."""
