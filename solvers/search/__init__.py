"""The local searches, one in each folder. Each says which shops it supports, and which kernels it needs.

Most work in one graph, which has a sequence of operations for each machine, each worker and each copy of a tool. A step
that rules change has a second version, which is chosen at compile time, so a plain shop pays nothing for them.
"""
