"""A plan or a schedule from a file, with the shop that it is for."""
