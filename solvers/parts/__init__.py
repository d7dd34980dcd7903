"""The public parts: thin, checked fronts on the kernels that the built-in solvers use."""
