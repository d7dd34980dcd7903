"""The bounds that need no search. They do not load OR-Tools."""
