"""`python -m fjsp_bench` is `fjsp-bench`."""

from .cli import main

main()
