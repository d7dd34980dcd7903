"""The shop as arrays, and what all solvers do with it: construction, timing, decoding and the graph."""
