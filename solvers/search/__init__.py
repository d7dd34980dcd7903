"""The local searches, one in each folder. Each says which shops it supports, and which kernels it needs."""
