"""Data: the built-in instances and the manifest of the catalogue."""
