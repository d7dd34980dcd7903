"""The second engines. They share no model and no code with the solvers, and run in a process of their own.

HiGHS and the SAT solvers cannot be stopped from within, which is why they need that process. CryptoMiniSat is not among
them, as it has no wheels for Python 3.14 or for older Linux systems.
"""
