"""Which lines of the work lists differ from an earlier plan."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from ..model.instance import Instance
from ..model.rules import Crew, Key, Rules
from .visits import Visit


def changed_operations(shop: Instance, earlier: Rules, visits: Iterable[Visit], crews: Mapping[Key, Crew]) -> list[Key]:
    """Returns those with another machine or crew, and the fewest others without which each machine has its old order.

    The old plan is in the `earlier` rules. An operation that has started is a fact, and so is never a change.
    """
    old = {key: place for key, place in earlier.planned.items() if key not in shop.rules.started}
    turns = sorted(old, key=lambda key: (old[key][1], dict(shop.choices(key)).get(old[key][0], 0), key))
    rank, changed, stayed = {key: at for at, key in enumerate(turns)}, [], defaultdict(list)
    # Operations of length 0 at one instant have no order among them, so they count as in the old one.
    for visit in sorted((each for each in visits if each.key in old), key=lambda each: (*each[:2], rank[each.key])):
        crew = crews.get(visit.key, ())
        has_old_crew = shop.rules.is_same_crew(
            visit.key, visit.machine, crew, earlier.planned_crew.get(visit.key, crew)
        )
        if visit.machine == old[visit.key][0] and has_old_crew:
            stayed[visit.machine].append(rank[visit.key])
        else:
            changed.append(visit.key)
    for ranks in stayed.values():
        changed += map(turns.__getitem__, out_of_order(ranks))
    return changed


def out_of_order(ranks: Sequence[int]) -> list[int]:
    """Returns the fewest of these without which the others rise."""
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for rank in ranks:
        at = bisect_left(ends, rank)
        ends[at : at + 1], before[rank] = [rank], ends[at - 1] if at else None
    rise, last = set(), ends[-1] if ends else None
    while last is not None:
        rise.add(last)
        last = before[last]
    return sorted({*ranks} - rise)
