"""The hybrid genetic algorithm and variable neighbourhood descent of Gao, Sun and Gen (2008)."""
