"""The hybrid genetic algorithm and variable neighbourhood descent of Gao, Sun and Gen (2008).

1. An individual is a sequence of job numbers, and a machine for each operation. The first ones are uniformly random.
2. Decoding puts each operation into the earliest gap that holds it, and then sorts the sequence by start time.
3. Individuals are compared by makespan, then by max load, then by total load.
4. Order crossover, uniform crossover of the machines, mutation and immigration each add candidates, at a rate of 0.4.
5. VND improves parents and children. It moves one operation at a time until no such move helps, and then two at once.
6. The best 30% pass to the next generation, and the rest are drawn by roulette on their linear rank.

For a front, individuals are selected by layers of non-domination. The generations take turns with no VND, a VND that
moves nothing to a slower machine, and the full VND.
"""
