"""Annealing over the serial decoder. It is slow, and obeys every rule."""
