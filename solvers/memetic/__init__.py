"""The memetic algorithm: population, crossover and the choice of parameters. The moves are in `search`."""
