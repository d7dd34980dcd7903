"""A digest of a problem, whatever its machines' numbers and any names. The order of the jobs counts."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from .calendar import Span
from .rules import Rules
from .times import show

if TYPE_CHECKING:
    from .instance import Instance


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
    for machine, own in rules.calendars.items():
        facts[machine].append(f"calendar {own.period and show(own.period)} {_shown(own.open)} {_shown(own.closed)}")
    for machine, table in rules.setups.items():
        facts[machine] += [
            f"setup {families[one]} {families[other]} {show(time)}" for (one, other), time in table.items()
        ]
    for key, (machine, start) in rules.started.items():
        facts[machine].append(f"started {key} {show(start)}")
    for (source, target), time in rules.transport.items():
        facts[source].append(f"out {show(time)}")
        facts[target].append(f"in {show(time)}")
    said = {machine: " ".join([column, *sorted(facts[machine])]) for machine, column in columns.items()}
    places = {
        machine: place for place, machine in enumerate(sorted(said, key=lambda machine: (said[machine], machine)))
    }
    yield from map(said.__getitem__, places)
    links = sorted((places[one], places[other], show(time)) for (one, other), time in rules.transport.items())
    yield f"transport {links}"
    yield f"families {[(key, families[family]) for key, family in sorted(rules.family.items())]}"
    yield f"after {sorted(rules.after.items())} unbroken {sorted(rules.unbroken)} now {show(rules.now)}"
    for name in ("release", "due", "weight", "wait"):
        yield f"{name} {[(key, show(time)) for key, time in sorted(getattr(rules, name).items())]}"


def _shown(spans: tuple[Span, ...]) -> str:
    return ",".join(f"{show(begin)}:{show(end)}" for begin, end in spans)
