"""What a run needs around its algorithms: kernels that are ready, threads, budgets and the best schedule."""
