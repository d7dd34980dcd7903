"""Lazy clause generation for one question: does any schedule end by a given makespan? All of it is in exact integers.

The search decides machines, and the order of pairs of operations on a machine. Each dead end is explained as a nogood,
which is a set of facts that cannot all hold, and which prunes the rest of the search (Ohrimenko, Stuckey and Codish
2009). Facts are bounds on variables, so a long horizon costs nothing (as in Aries: Bit-Monnot 2023).

These measured no gain: a start for each alternative machine, the rules not-first and not-last, decisions on times,
learning rates in place of activities, and two literals for each pair.
"""
