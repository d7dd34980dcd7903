"""Every field of `Rules`, declared once. Checks, scaling, the fingerprint, JSON and the workbook go by this table."""

from enum import Enum, auto
from typing import Any, NamedTuple


class Scope(Enum):
    """What a field says something about, and so what its keys are."""

    SHOP = "shop"
    JOB = "job"
    OPERATION = "operation"
    MACHINE = "machine"
    PAIR = "pair of machines"
    RESOURCE = "resource"


class Kind(Enum):
    """What its values are."""

    INSTANT = auto()
    """A time from 0 on. A date before the shop's start counts as 0."""
    DUE_DATE = auto()
    """A time by which something should end. It may be before 0, and a date without a time is that day's end."""
    LENGTH = auto()
    WEIGHT = auto()
    LABEL = auto()
    FLAG = auto()
    """The field is the set of keys whose flag in a file is not the usual one."""
    OPERATIONS = auto()
    PLACE = auto()
    """A machine and a start."""
    CALENDAR = auto()
    LENGTHS = auto()
    """A length for each pair of labels."""
    COUNT = auto()
    NEEDS = auto()
    """Lists of resources."""
    WORKER_TIMES = auto()
    """A time for each machine and worker."""
    CREW = auto()


class RuleField(NamedTuple):
    name: str
    """In `Rules`."""
    key: str
    """In `shop-json`, and as a column's role in a workbook."""
    scope: Scope
    kind: Kind
    default: Any = None
    """A value that says nothing, and is not kept. For a flag, its usual value in a file."""
    feature: str = ""
    """The name under which a solver declares that it obeys this field. Empty if the field alone forbids nothing."""


FIELDS = (
    RuleField("release", "release", Scope.JOB, Kind.INSTANT, 0, "release"),
    RuleField("due", "due", Scope.JOB, Kind.DUE_DATE),
    RuleField("weight", "weight", Scope.JOB, Kind.WEIGHT, 1),
    RuleField("deadline", "deadline", Scope.JOB, Kind.DUE_DATE, None, "deadlines"),
    RuleField("step_deadline", "deadline", Scope.OPERATION, Kind.DUE_DATE, None, "deadlines"),
    RuleField("not_before", "not_before", Scope.OPERATION, Kind.INSTANT, 0, "not_before"),
    RuleField("family", "family", Scope.OPERATION, Kind.LABEL, ""),
    RuleField("wait", "wait", Scope.OPERATION, Kind.LENGTH, 0, "wait"),
    RuleField("unbroken", "pause", Scope.OPERATION, Kind.FLAG, True),
    RuleField("after", "after", Scope.OPERATION, Kind.OPERATIONS, None, "precedence"),
    RuleField("started", "started", Scope.OPERATION, Kind.PLACE, None, "started"),
    RuleField("pinned", "pinned", Scope.OPERATION, Kind.PLACE, None, "pins"),
    RuleField("planned", "planned", Scope.OPERATION, Kind.PLACE),
    RuleField("planned_crew", "planned_crew", Scope.OPERATION, Kind.CREW, ()),
    RuleField("calendars", "shifts", Scope.MACHINE, Kind.CALENDAR, None, "calendars"),
    RuleField("setups", "setups", Scope.MACHINE, Kind.LENGTHS, {}, "setups"),
    RuleField("transport", "transport", Scope.PAIR, Kind.LENGTH, 0, "transport"),
    RuleField("now", "now", Scope.SHOP, Kind.INSTANT, 0, "started"),
    RuleField("capacity", "capacity", Scope.RESOURCE, Kind.COUNT, 1, "resources"),
    RuleField("resource_calendars", "shifts", Scope.RESOURCE, Kind.CALENDAR, None, "calendars"),
    RuleField("post", "post", Scope.RESOURCE, Kind.LABEL, "", "posts"),
    RuleField("needs", "needs", Scope.OPERATION, Kind.NEEDS, (), "resources"),
    RuleField("worker_times", "times", Scope.OPERATION, Kind.WORKER_TIMES, {}, "resources"),
    RuleField("max_wait", "max_wait", Scope.OPERATION, Kind.LENGTH, None, "max_wait"),
    RuleField("blocking", "blocking", Scope.OPERATION, Kind.FLAG, False, "blocking"),
)
FEATURES = {
    "precedence": "a precedence graph",
    "release": "release dates",
    "wait": "waiting times",
    "transport": "transport times",
    "calendars": "shifts or closed times",
    "setups": "setup times",
    "started": "a time `now` or started operations",
    "overtime": "overtime",
    "not_before": "earliest starts of operations",
    "deadlines": "deadlines",
    "pins": "pinned operations",
    "resources": "workers or tools",
    "max_wait": "longest waits",
    "blocking": "blocking",
    "posts": "workers who hand work over",
}
"""The rules that decide whether a schedule is feasible. Due dates and weights enter objectives only."""
TIMES = (Kind.INSTANT, Kind.DUE_DATE, Kind.LENGTH)
"""The kinds whose value is one time."""
IN_ONE_CELL = (*TIMES, Kind.WEIGHT, Kind.LABEL, Kind.FLAG)
"""The kinds that a workbook holds in a column of the orders or the routings."""


def fields_of(scope: Scope, *kinds: Kind) -> list[RuleField]:
    return [field for field in FIELDS if field.scope is scope and (not kinds or field.kind in kinds)]
