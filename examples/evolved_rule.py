"""Genetic programming of a priority rule. Run this file to evolve one, and to test it on futures that it never saw."""

import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

import fjsp_solvers as fs

import fjsp_bench as fb

SCENARIO = Path(__file__).with_name("arrivals.toml")
TERMS = ("PT", "NPT", "WINQ", "NINQ", "WIQ", "NOR", "WKR", "TIS", "OWT")
FUNCTIONS = ("({} + {})", "({} - {})", "({} * {})", "({} / {})", "min({}, {})", "max({}, {})")
LONGEST = 40
Tree: TypeAlias = str | tuple[str, Any, Any]


def grown(chance: random.Random, depth: int) -> Tree:
    if depth == 0 or chance.random() < 0.2:
        return chance.choice(TERMS)
    return chance.choice(FUNCTIONS), grown(chance, depth - 1), grown(chance, depth - 1)


def formula(tree: Tree) -> str:
    return tree if isinstance(tree, str) else tree[0].format(formula(tree[1]), formula(tree[2]))


def subtrees(tree: Tree) -> Iterator[Tree]:
    yield tree
    for branch in () if isinstance(tree, str) else tree[1:]:
        yield from subtrees(branch)


def grafted(chance: random.Random, tree: Tree, graft: Tree) -> Tree:
    """Returns the tree with one random subtree replaced."""
    if isinstance(tree, str) or chance.random() < 0.25:
        return graft
    function, left, right = tree
    if chance.random() < 0.5:
        return function, grafted(chance, left, graft), right
    return function, left, grafted(chance, right, graft)


def child_of(chance: random.Random, ranked: list[Tree]) -> Tree:
    """Each parent is the best of seven that are drawn."""
    mother, father = (ranked[min(chance.choices(range(len(ranked)), k=7))] for _ in range(2))
    graft = grown(chance, 2) if chance.random() < 0.15 else chance.choice(list(subtrees(father)))
    child = grafted(chance, mother, graft)
    return child if len(list(subtrees(child))) <= LONGEST else mother


def evolved(size: int, generations: int) -> str:
    chance, scenario = random.Random(1), fb.read(SCENARIO)

    def flow_time(tree: Tree, seeds: range) -> float:
        return sum(fs.simulate(scenario, formula(tree), seed).mean_flow_time for seed in seeds) / len(seeds)

    trees = [grown(chance, chance.randint(2, 4)) for _ in range(size)]
    for seed in range(1000, 1000 + generations):  # A new future in each generation keeps a rule from fitting one.
        ranked = sorted(trees, key=lambda tree: flow_time(tree, range(seed, seed + 1)))
        trees = ranked[:5] + [child_of(chance, ranked) for _ in range(size - 5)]
    return formula(min(trees[:5], key=lambda tree: flow_time(tree, range(2000, 2020))))


def main(size: int = 300, generations: int = 30, futures: int = 20) -> None:
    rules = {"evolved": evolved(size, generations), "spt": "spt", "by-hand": "2*PT + WINQ + NPT"}
    print("The evolved rule is", rules["evolved"])
    campaign = {
        "title": "An evolved rule",
        "instances": [str(SCENARIO)],
        "solvers": list(rules),
        "seeds": list(range(1, futures + 1)),
        "objective": "flow_time",
        "solver": {name: {"use": "dispatch", "rule": rule} for name, rule in rules.items()},
    }
    print(fb.bench(campaign, "runs-evolved"))


if __name__ == "__main__":
    main()
