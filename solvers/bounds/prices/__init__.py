"""The bound on a sum over jobs from a price on each machine's time (Hoitomt, Luh and Pattipati 1993)."""
