"""Lower bounds. Each is a proof; one that runs out of time gives only what it has proven."""
