"""A shop given as operations and arcs. A job is a connected part of the graph."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ...model.instance import Instance
from ...model.rules import Rules
from ...model.times import Time
from ..cells.source import Source
from .numbered import numbered_shop


def shop_of_graph(
    source: Source, operations: Mapping[int, dict[int, Time]], arcs: Iterable[tuple[int, int]], machines: int | None
) -> Instance:
    """Jobs are in the order of their first operations. A chain is in its own order, and any other job in the file's."""
    preds: dict[int, set[int]] = {operation: set() for operation in sorted(operations)}
    linked = defaultdict(list)
    for before, after in arcs:
        preds[after].add(before)
        linked[before].append(after)
        linked[after].append(before)
    try:
        rank = {operation: at for at, operation in enumerate(TopologicalSorter(preds).static_order())}
    except CycleError as error:
        raise source.error(f"the precedences form a cycle: {' before '.join(map(str, error.args[1][:30]))}") from None
    jobs, seen = [], set()
    for first in (operation for operation, own in preds.items() if not own):
        if first not in seen:
            seen.add(first)
            part = [first]
            for operation in part:
                part += (new := [each for each in dict.fromkeys(linked[operation]) if each not in seen])
                seen.update(new)
            chain = sorted(part, key=rank.__getitem__)
            is_chain = all(preds[later] == {earlier} for earlier, later in pairwise(chain))
            jobs.append((chain, True) if is_chain else (sorted(part), False))
    keys = {operation: (job, step) for job, (own, _) in enumerate(jobs, 1) for step, operation in enumerate(own, 1)}
    graph = {
        keys[each]: tuple(map(keys.__getitem__, preds[each])) for own, is_chain in jobs if not is_chain for each in own
    }
    return numbered_shop(
        source, [[operations[each] for each in own] for own, _ in jobs], machines, 0, Rules(after=graph)
    )
