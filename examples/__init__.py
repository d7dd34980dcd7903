"""Data: what `fjsp-bench examples` writes."""
