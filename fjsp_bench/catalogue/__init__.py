"""Instances by name, and their published bounds."""
