"""The memetic algorithm: population, crossover and the choice of parameters. The moves are in `search`.

The founders come from priority rules with some noise. A child takes each operation's machine from one parent, and a
start time between theirs. It gets sweeps and then a tabu search, and replaces the worst member. But if two members have
very similar start times, the worse of those leaves, which keeps the population varied. On a large job shop, only the
founders get sweeps.

Sweeps know no rules. If the rules hardly bind, children are bred without them, and a short tabu search then wins back
what they cost. Otherwise the population stays the same, and `strategy` chooses another local search for it.

Path relinking, the N8 neighbourhood, adaptive weights on operations, CP-SAT's neighbourhoods on the children, and a
first order of the jobs that balances each machine of a two-stage shop measure no gain here.
"""
