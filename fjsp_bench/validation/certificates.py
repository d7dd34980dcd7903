"""Arguments for a lower bound, checked in exact integers. All their times are in ticks.

They see precedences, earliest starts and waits. The other rules only rule schedules out, so a bound holds with them.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from ..errors import excerpt
from ..model.crews import count_ways
from ..model.instance import Instance, Operation, in_ticks, scale_of
from ..model.objectives import SUMS_OVER_JOBS
from ..model.soundness import in_precedence_order
from ..model.times import Time, from_ticks, show

_MAX_PRICED = 10**8
"""Prices in the longest list, times machine alternatives. Checking that many takes a few seconds."""
_MAX_RATED, _MAX_RATED_PERIODS = 2 * 10**7, 1000
"""Periods times the ways to give an operation a machine and a crew, and periods alone."""


class Unsound(Exception):
    """The certificate does not prove what it claims."""


class _Work(NamedTuple):
    head: int
    """The longest path to the operation, at shortest times."""
    tail: int
    shortest: int
    choices: Operation


def certified_objective(certificate: Any) -> str:
    """Returns the objective that a certificate bounds. Only the arguments from prices and rates name it."""
    named = certificate.get("objective") if isinstance(certificate, Mapping) else None
    return str(named) if named in SUMS_OVER_JOBS else "makespan"


def certified_bound(instance: Instance, certificate: Any) -> Time:
    """The bound that a certificate claims, in the shop's units. Raises `Unsound` unless its argument gives that."""
    kind = certificate.get("kind") if isinstance(certificate, Mapping) else None
    if not isinstance(kind, str) or kind not in _ARGUMENTS:
        raise Unsound(f"the certificate's kind must be one of {', '.join(_ARGUMENTS)}")
    argument, keys = _ARGUMENTS[kind]
    if certificate.keys() != {"kind", "bound", *keys}:
        raise Unsound(f"a certificate of kind {kind} has the keys kind, bound, {', '.join(keys)}")
    claimed, scale = _whole(certificate["bound"]), scale_of(certified_objective(certificate), instance)
    # The best schedule's makespan is a sum of times, and so a multiple of their common divisor.
    divisor = math.gcd(*{int(time * scale) for job in instance.jobs for step in job for _, time in step}) or 1
    rules = instance.rules
    if rules.release or rules.wait or rules.not_before or rules.pinned or kind in ("resources", "prices", "rates"):
        divisor = 1
    proven = _rounded_up(argument(instance, *(certificate[key] for key in keys)), divisor) * divisor
    if claimed > proven:
        said = show(from_ticks(claimed, scale)) if claimed < 10**15 else excerpt(claimed)
        raise Unsound(f"the certificate claims {said}, but its argument gives {show(from_ticks(proven, scale))}")
    return from_ticks(claimed, scale)


def _path(instance: Instance, operations: Any) -> int:
    """Operations that follow each other take at least their shortest times."""
    path = [_wholes(pair) for pair in _listed(operations)]
    for pair in path:
        if len(pair) != 2 or not (
            1 <= pair[0] <= len(instance.jobs) and 1 <= pair[1] <= len(instance.jobs[pair[0] - 1])
        ):
            raise Unsound(f"{excerpt(pair)} in the certificate is not an operation of this shop")
    rules, keys = instance.rules, [(job, step) for job, step in path]
    for earlier, later in pairwise(keys):
        in_one_chain = not rules.after and earlier[0] == later[0] and earlier[1] < later[1]
        if not in_one_chain and earlier not in rules.predecessors(later):
            raise Unsound(f"on the certificate's path, {list(later)} need not wait for {list(earlier)}")
    idle = rules.opens(keys[0]) + sum(rules.wait.get(key, 0) for key in keys[1:])
    return int(idle * instance.scale) + sum(_shortest(instance, instance.choices(key)) for key in keys)


def _group(instance: Instance, machines: Any, head: Any, tail: Any) -> int:
    """Take the operations that cannot leave these machines, and have at least this head and tail.

    They use some k of the machines. Each of those waits for one head and is followed by one tail, of its own.
    """
    group, least = set(_wholes(machines)), (_whole(head), _whole(tail))
    if len(group) < len(machines) or not 1 <= min(group) <= max(group) <= instance.machines:
        raise Unsound("the certificate's machines must be different machines of this shop")
    confined = [
        work
        for work in _works(instance)
        if work.head >= least[0] and work.tail >= least[1] and all(machine in group for machine, _ in work.choices)
    ]
    heads, tails = sorted(work.head for work in confined), sorted(work.tail for work in confined)
    if not confined or (heads[0], tails[0]) != least:
        raise Unsound("the certificate's head and tail are not those of operations confined to its machines")
    total, idle = sum(work.shortest for work in confined), accumulate(map(int.__add__, heads[: len(group)], tails))
    return min(_rounded_up(total + waiting, used) for used, waiting in enumerate(idle, 1))


def _weights(instance: Instance, given: Any) -> int:
    """Each machine's load, least head and least tail fit in the makespan; so does any weighted mean of them."""
    weights = [0, *_wholes(given)]
    if len(given) > instance.machines or not any(weights):
        raise Unsound("the certificate needs at most one weight for each machine, and one above 0")
    weights += [0] * (instance.machines - len(given))
    total, scale = 0, instance.scale
    ends: dict[int, tuple[int, int]] = {}
    for work in _works(instance):
        total += min(weights[machine] * int(time * scale) for machine, time in work.choices)
        for machine, _ in work.choices:
            head, tail = ends.get(machine, work[:2])
            ends[machine] = min(head, work.head), min(tail, work.tail)
    return _rounded_up(total + sum(weights[machine] * sum(idle) for machine, idle in ends.items()), sum(weights))


def _resources(instance: Instance, resources: Any) -> int:
    """Take the work that cannot be done without these resources. It lies between its least head and its least tail."""
    group, rules = set(_wholes(resources)), instance.rules
    if len(group) < len(resources) or not 1 <= min(group) <= max(group) <= instance.resources:
        raise Unsound("the certificate's resources must be different resources of this shop")

    def held(place: Collection[int], resource: int) -> int:
        return len(group.intersection(rules.team(place, resource)))

    total, ends = 0, []
    for key, work in zip(in_precedence_order(instance), _works(instance), strict=True):
        needed = sum(min(held(need, each) for each in need) for need in rules.needs.get(key, ()))
        if least := min(
            time * (needed + held(rules.workers(key, machine), worker))
            for machine, usual in work.choices
            for worker, time in (rules.workers(key, machine) or {0: usual}).items()
        ):
            total += int(least * instance.scale)
            ends.append(work[:2])
    idle = sum(min(each) for each in zip(*ends, strict=True))
    return idle + _rounded_up(total, sum(rules.capacity.get(each, 1) for each in group))


def _prices(instance: Instance, objective: Any, period: Any, divisor: Any, prices: Any) -> int:
    """The jobs could do no better if each had the shop to itself, and paid these prices for the machines' time."""
    from .prices import priced_total  # NumPy would slow down every other validation.

    if objective not in SUMS_OVER_JOBS:
        raise Unsound(f"prices bound one of the objectives {', '.join(SUMS_OVER_JOBS)}")
    table = [_wholes(own) for own in _listed(prices)]
    if len(table) > instance.machines or not _whole(period) or not _whole(divisor):
        raise Unsound("the certificate needs at most one list of prices per machine, and a period and divisor above 0")
    table += [[0]] * (instance.machines - len(table))
    alternatives = sum(len(operation) for job in instance.jobs for operation in job)
    if max(map(len, table)) * (alternatives + instance.machines) > _MAX_PRICED:
        raise Unsound("the certificate has too many prices to check for a shop of this size; use a longer period")
    return max(0, _rounded_up(priced_total(in_ticks(instance), objective, period, divisor, table), divisor))


def _rates(instance: Instance, objective: Any, begins: Any, divisor: Any, machines: Any, resources: Any) -> int:
    """The jobs could do no better if each had the shop to itself, and paid these rates for each tick of work."""
    from .rates import Rates, rated_total

    if objective not in SUMS_OVER_JOBS:
        raise Unsound(f"rates bound one of the objectives {', '.join(SUMS_OVER_JOBS)}")
    begins = _wholes(begins)
    if len(begins) < 2 or begins[0] or any(one >= other for one, other in pairwise(begins)) or not _whole(divisor):
        raise Unsound("the certificate needs at least two begins that rise from 0, and a divisor above 0")
    rows = instance.machines + instance.resources
    if len(begins) > _MAX_RATED_PERIODS or len(begins) * (count_ways(instance) + rows) > _MAX_RATED:
        raise Unsound("the certificate has too many rates to check for a shop of this size; use fewer periods")
    tables = (
        _rate_table(own, count, len(begins) - 1)
        for own, count in ((machines, instance.machines), (resources, instance.resources))
    )
    return max(0, _rounded_up(rated_total(in_ticks(instance), objective, divisor, Rates(begins, *tables)), divisor))


def _rate_table(given: Any, rows: int, periods: int) -> list[list[int]]:
    """Returns the lists of rates, filled up with zeros."""
    table = [] if given in ([], ()) else [_wholes(own) for own in _listed(given)]
    if len(table) > rows or any(len(own) > periods for own in table):
        raise Unsound("the certificate has more lists of rates than machines or resources, or more rates than periods")
    return [own + [0] * (periods - len(own)) for own in table + [[]] * (rows - len(table))]


_ARGUMENTS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "path": (_path, ("operations",)),
    "group": (_group, ("machines", "head", "tail")),
    "weights": (_weights, ("weights",)),
    "resources": (_resources, ("resources",)),
    "prices": (_prices, ("objective", "period", "divisor", "prices")),
    "rates": (_rates, ("objective", "begins", "divisor", "prices", "resource_prices")),
}


def _works(instance: Instance) -> Iterator[_Work]:
    rules, scale, order = instance.rules, instance.scale, in_precedence_order(instance)
    choices = {key: instance.choices(key) for key in order}
    times = {key: _shortest(instance, own) for key, own in choices.items()}
    heads, tails = {key: int(rules.opens(key) * scale) for key in order}, dict.fromkeys(order, 0)
    arcs = [(before, key, int(rules.wait.get(key, 0) * scale)) for key in order for before in rules.predecessors(key)]
    for before, key, wait in arcs:
        heads[key] = max(heads[key], heads[before] + times[before] + wait)
    for before, key, wait in reversed(arcs):
        tails[before] = max(tails[before], wait + times[key] + tails[key])
    return map(_Work, heads.values(), tails.values(), times.values(), choices.values())


def _shortest(instance: Instance, operation: Operation) -> int:
    return int(min([time for _, time in operation]) * instance.scale)


def _rounded_up(total: int, parts: int) -> int:
    return -(-total // parts)


def _whole(value: Any) -> int:
    if type(value) is not int or not 0 <= value < 10**30:
        raise Unsound("every number in a certificate is a whole number from 0 to 10^30")
    return value


def _wholes(values: Any) -> list[int]:
    return list(map(_whole, _listed(values)))


def _listed(values: Any) -> list[Any]:
    if not isinstance(values, list | tuple) or not values:
        raise Unsound(f"{excerpt(values)} in the certificate must be a list that is not empty")
    return list(values)
