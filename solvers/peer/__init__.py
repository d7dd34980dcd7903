"""PyJobShop, as a contestant."""
