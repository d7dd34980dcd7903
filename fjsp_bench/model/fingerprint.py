"""A digest of a problem, whatever its names, and its machines' and resources' numbers. The order of the jobs counts."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from .calendar import Span
from .fields import FIELDS, Kind, RuleField, Scope, fields_of
from .rules import Rules
from .times import show

if TYPE_CHECKING:
    from .instance import Instance

# Stored fingerprints fix the text of these fields. Any other adds nothing to a shop that does not use it.
_ALWAYS_LISTED = ("release", "due", "weight", "wait")
_LISTED_ELSEWHERE = ("family", "after", "unbroken", "now", "needs", "worker_times", "planned_crew")


def fingerprint_of(shop: "Instance") -> str:
    columns = defaultdict(list)
    for index, operation in enumerate(operation for job in shop.jobs for operation in job):
        for machine, time in operation:
            columns[machine].append(f"{index}:{time if shop.scale == 1 else show(time)}")
    described = {machine: " ".join(column) for machine, column in columns.items()}
    rules = shop.effective_rules
    lines = _with_rules(rules, described) if rules else sorted(described.values())
    return hashlib.sha256("\n".join([" ".join(str(len(job)) for job in shop.jobs), *lines]).encode()).hexdigest()[:32]


def _with_rules(rules: Rules, columns: Mapping[int, str]) -> Iterator[str]:
    """Families are numbered as they first occur, and machines in the order of what is said of them."""
    firsts = dict.fromkeys(["", *(family for _, family in sorted(rules.family.items()))])
    families = {family: number for number, family in enumerate(firsts)}
    facts = defaultdict(list)
    for of in FIELDS:
        for machine, fact in () if of.scope is Scope.RESOURCE else _said_of_machines(of, rules.entries(of), families):
            facts[machine].append(fact)
    said = {machine: " ".join([column, *sorted(facts[machine])]) for machine, column in columns.items()}
    places = {
        machine: place for place, machine in enumerate(sorted(said, key=lambda machine: (said[machine], machine)))
    }
    yield from map(said.__getitem__, places)
    links = sorted((places[one], places[other], show(time)) for (one, other), time in rules.transport.items())
    yield f"transport {links}"
    yield f"families {[(key, families[family]) for key, family in sorted(rules.family.items())]}"
    yield f"after {sorted(rules.after.items())} unbroken {sorted(rules.unbroken)} now {show(rules.now)}"
    for of in FIELDS:
        is_of_machines = of.scope in (Scope.MACHINE, Scope.PAIR) or of.kind is Kind.PLACE
        is_said = is_of_machines or of.name in _LISTED_ELSEWHERE or of.scope is Scope.RESOURCE
        if of.name in _ALWAYS_LISTED or (rules.entries(of) and not is_said):
            yield f"{of.name} {[(key, _text(value)) for key, value in sorted(rules.entries(of).items())]}"
    yield from sorted(_said_of_resources(rules, places))


def _said_of_resources(rules: Rules, places: Mapping[int, int]) -> Iterator[str]:
    uses: dict[int, list[str]] = defaultdict(list)
    for (job, step), needs in sorted(rules.needs.items()):
        for at, candidates in enumerate(needs):
            for resource in candidates:
                uses[resource].append(f"{job}.{step} need {at}")
    for (job, step), table in sorted(rules.worker_times.items()):
        for machine in sorted(table, key=places.__getitem__):
            place = f"{job}.{step} on {places[machine]}:"
            for worker, time in table[machine].items():
                uses[worker].append(place + show(time))
    for (job, step), crew in sorted(rules.planned_crew.items()):
        for resource in crew:
            uses[resource].append(f"{job}.{step} planned")
    for of in fields_of(Scope.RESOURCE):
        for resource, fact in () if of.kind is Kind.LABEL else _said_of_machines(of, rules.entries(of), {}):
            uses[resource].append(fact)
    posts = defaultdict(list)
    for resource, post in rules.post.items():
        posts[post].append(" ".join(uses[resource]))
    yield from (f"resource {' '.join(own)}" for own in uses.values())
    yield from (f"post {sorted(members)}" for members in posts.values())


def _said_of_machines(
    of: RuleField, entries: Mapping[Any, Any], families: Mapping[str, int]
) -> Iterator[tuple[int, str]]:
    for key, value in entries.items():
        if of.kind is Kind.CALENDAR:
            yield key, f"calendar {value.period and show(value.period)} {_shown(value.open)} {_shown(value.closed)}"
            yield from [(key, f"overtime {_shown(value.overtime)}")] * bool(value.overtime)
        elif of.kind is Kind.LENGTHS:
            yield from (
                (key, f"setup {families[one]} {families[to]} {show(time)}") for (one, to), time in value.items()
            )
        elif of.kind is Kind.PLACE:
            yield value[0], f"{of.name} {key} {show(value[1])}"
        elif of.scope is Scope.PAIR:
            yield from zip(key, (f"out {show(value)}", f"in {show(value)}"), strict=True)
        elif of.scope in (Scope.MACHINE, Scope.RESOURCE):
            yield key, f"{of.name} {_text(value)}"


def _text(value: Any) -> str:
    return show(value) if isinstance(value, int | Decimal) else repr(value)


def _shown(spans: tuple[Span, ...]) -> str:
    return ",".join(f"{show(begin)}:{show(end)}" for begin, end in spans)
