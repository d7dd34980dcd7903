"""From bytes to text, JSON values and named tables of cells, each with its place. Nothing here knows of shops."""
