"""Annealing for resources with capacities. Each plan is packed to the right and then to the left again."""
