"""The contestants. They register under the entry-point group `fjsp_bench.solvers`; nothing here is public API."""
