"""Our own JSON, which holds every rule. An unknown key is an error."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import AbstractContextManager
from datetime import datetime
from typing import Any

from ....errors import InputError, excerpt, unknown_name
from ....model.calendar import Calendar
from ....model.crews import checked_worker_times
from ....model.faults import BrokenRule
from ....model.fields import Kind, RuleField, Scope, fields_of
from ....model.instance import Instance, check_size, checked_operation
from ....model.rules import Key, rules_from
from ....model.soundness import checked_length, checked_value
from ....model.times import SECONDS_IN, Time, exact, time_of
from ...cells.document import Document
from ...cells.json_text import check_version
from ...cells.labels import names_worth_keeping
from ...conventions import SHOP_FORMAT
from ...vocabulary import LACKING, feature_of, plain_title, unit_named
from ..json_parts import listed
from ..reading import Reading, unsupported

NAMES = ("shop-json",)
_SHOP_KEYS = ("format", "kind", "name", "unit", "start", "machines", "resources", "jobs")
_OWN_KEYS = {
    Scope.MACHINE: ("name", "closed", "overtime"),
    Scope.RESOURCE: ("name", "closed", "overtime"),
    Scope.JOB: ("name", "operations"),
    Scope.OPERATION: ("name", "times"),
}
"""Beside those of the rules' fields."""
_STATED_BY = {
    "workers or tools": 'the shop\'s "resources" and an operation\'s "needs"',
    "no-wait or longest waits": 'an operation\'s "max_wait", with 0 for no-wait',
}


def is_declared(document: Document) -> bool:
    return isinstance(document.value, dict) and plain_title(str(document.value.get("kind"))) == "shop"


def read(document: Document) -> Iterator[Reading]:
    if is_declared(document) or (isinstance(document.value, dict) and document.options.input_format):
        shop = _Reader(document).shop()
        if isinstance(name := document.value.get("name"), str) and name:
            document.name = name
        yield Reading(NAMES[0], "a shop in our JSON", shop, keys=list(document.value), unit=shop.unit, is_plain=True)


class _Reader:
    def __init__(self, document: Document) -> None:
        self._document, self._content = document, document.value
        self._entries: dict[str, dict[Any, Any]] = defaultdict(dict)
        self._fields = {scope: fields_of(scope) for scope in Scope}
        check_version(document.source, self._content.get("format", 1), SHOP_FORMAT)
        self._record(self._content, (*_SHOP_KEYS, *(of.key for of in fields_of(Scope.SHOP) + fields_of(Scope.PAIR))))
        with self._at('"unit"'):
            given = self._content.get("unit") or document.options.unit
            self._unit: Any = given and (unit_named(_text(given)) or given)
        with self._at('"start"'):
            self._start = (
                None if (start := self._content.get("start", document.options.start_date)) is None else _moment(start)
            )
            if self._start and self._unit not in SECONDS_IN:
                raise InputError(f'dates need a "unit", one of {", ".join(SECONDS_IN)}')

    def _at(self, place: str) -> AbstractContextManager[None]:
        return self._document.source.blamed(place)

    def _record(self, given: Any, keys: tuple[str, ...]) -> dict[str, Any]:
        for key in _object(given):
            if key not in keys and not self._document.options.ignores(key):
                feature = feature_of(key)
                if feature in _STATED_BY:
                    raise InputError(
                        f"the key {excerpt(key)} gives {feature}, which are stated by {_STATED_BY[feature]}"
                    )
                raise (
                    InputError(unsupported(f"the key {excerpt(key)}", feature))
                    if feature in LACKING
                    else unknown_name("key", key, keys)
                )
        return {
            key: value for key, value in given.items() if value is not None and not self._document.options.ignores(key)
        }

    def _named(self, given: Any, scope: Scope, within: str = "") -> dict[str, dict[str, Any]]:
        """Records by their names. One without a name is called by its number."""
        records: dict[str, dict[str, Any]] = {}
        kind, keys = scope.value, tuple(dict.fromkeys([*_OWN_KEYS[scope], *(of.key for of in fields_of(scope))]))
        with self._at(within):
            check_size(len(listed(given, f'"{kind}s"')))
        for number, each in enumerate(given, 1):
            with self._at(f"{within}{', ' * bool(within)}{kind} {number}"):
                record = self._record(each, keys)
                if records.setdefault(name := _text(record.get("name", number)), record) is not record:
                    raise InputError(f"two {kind}s are called {excerpt(name)}")
        return records

    def shop(self) -> Instance:
        content = self._content
        machines = self._named(content.get("machines"), Scope.MACHINE)
        self._machines = {name: number for number, name in enumerate(machines, 1)}
        for number, (name, machine) in enumerate(machines.items(), 1):
            self._read_with_calendar(Scope.MACHINE, number, machine, f"machine {excerpt(name)}")
        resources = self._named(content["resources"], Scope.RESOURCE) if content.get("resources") else {}
        self._resources = {name: number for number, name in enumerate(resources, 1)}
        for number, (name, resource) in enumerate(resources.items(), 1):
            self._read_with_calendar(Scope.RESOURCE, number, resource, f"resource {excerpt(name)}")
        self._read_fields(content, Scope.SHOP, None, "")
        for of in fields_of(Scope.PAIR):
            with self._at(f'"{of.key}"'):
                for (one, other), time in _pairs(content.get(of.key) or {}, of.key).items():
                    self._entries[of.name][self._machine(one), self._machine(other)] = time
        jobs = self._named(content.get("jobs"), Scope.JOB)
        steps = {
            name: self._named(job.get("operations"), Scope.OPERATION, f"job {excerpt(name)}")
            for name, job in jobs.items()
        }
        self._keys = {
            (job, step): (number, at) for number, job in enumerate(jobs, 1) for at, step in enumerate(steps[job], 1)
        }
        for number, (name, job) in enumerate(jobs.items(), 1):
            self._read_fields(job, Scope.JOB, number, f"job {excerpt(name)}, ")
        times = [
            [self._read_operation(job, step, record) for step, record in own.items()] for job, own in steps.items()
        ]
        step_names = [list(own) for own in steps.values()]
        try:
            return Instance(
                times,
                len(machines),
                job_names=names_worth_keeping(list(jobs)),
                machine_names=names_worth_keeping(list(machines)),
                operation_names=step_names if any(map(names_worth_keeping, step_names)) else (),
                rules=rules_from(self._entries),
                unit=self._unit,
                start=self._start,
                resource_names=resources,
            )
        except BrokenRule as fault:
            raise self._document.source.error(str(fault), '"jobs"') from None

    def _read_with_calendar(self, scope: Scope, number: int, record: dict[str, Any], place: str) -> None:
        dated = []
        for key in ("closed", "overtime"):
            with self._at(f'{place}, "{key}"'):
                spans = (listed(span, "a span of time") for span in listed(record.get(key, []), "it"))
                dated.append(Calendar(closed=[[self._time(each) for each in span] for span in spans]).closed)
        with self._at(f'{place}, "shifts"'):
            shifts = self._record(record.get("shifts", {}), ("period", "open"))
            if "shifts" in record and len(shifts) < 2:
                raise InputError('it needs "period" and "open"')
            self._entries[fields_of(scope, Kind.CALENDAR)[0].name][number] = Calendar(
                shifts.get("period"), listed(shifts.get("open", []), '"open"'), *dated
            )
        self._read_fields(record, scope, number, f"{place}, ")

    def _read_fields(self, record: dict[str, Any], scope: Scope, key: Any, place: str) -> None:
        """All but a calendar, which has keys of its own, and the times."""
        for of in self._fields[scope]:
            if record.get(of.key) is not None and of.kind not in (Kind.CALENDAR, Kind.WORKER_TIMES):
                with self._at(f'{place}"{of.key}"'):
                    self._entries[of.name][key] = self._value(of, record[of.key])

    def _value(self, of: RuleField, given: Any) -> Any:
        match of.kind:
            case Kind.INSTANT:
                return self._instant(given)
            case Kind.DUE_DATE:
                return self._due(given)
            case Kind.LABEL:
                return _text(given)
            case Kind.FLAG:
                return _flag(given)
            case Kind.OPERATIONS:
                return self._after(given)
            case Kind.PLACE:
                return self._started(given)
            case Kind.NEEDS:
                needs = (listed(each, "each need, such as a skill's workers,") for each in listed(given, "it"))
                given = [list(map(self._resource, each)) for each in needs]
            case Kind.CREW:
                given = map(self._resource, listed(given, "it"))
            case Kind.LENGTHS:
                return _pairs(given, of.key.removesuffix("s"))
        return checked_value(of, given)

    def _read_operation(self, job: str, step: str, record: dict[str, Any]) -> Any:
        key, place = self._keys[job, step], f"job {excerpt(job)}, operation {excerpt(step)}"
        self._read_fields(record, Scope.OPERATION, key, f"{place}, ")
        with self._at(f'{place}, "times"'):
            times = {self._machine(name): time for name, time in _object(record.get("times", {})).items()}
            if by_worker := {
                machine: {self._resource(name): time for name, time in own.items()}
                for machine, own in times.items()
                if isinstance(own, dict)
            }:
                self._entries["worker_times"][key] = by_worker = checked_worker_times(by_worker)
            return checked_operation(times | {machine: min(own.values()) for machine, own in by_worker.items()})

    def _resource(self, name: Any) -> int:
        if (name := _text(name)) not in self._resources:
            raise unknown_name("resource", name, self._resources)
        return self._resources[name]

    def _machine(self, name: Any) -> int:
        if (name := _text(name)) not in self._machines:
            raise unknown_name("machine", name, self._machines)
        return self._machines[name]

    def _after(self, given: Any) -> list[Key]:
        keys = []
        for pair in listed(given, "it"):
            if not isinstance(pair, list) or len(pair) != 2:
                raise InputError(f"{excerpt(pair)} is no pair of a job's and an operation's name")
            if (names := (_text(pair[0]), _text(pair[1]))) not in self._keys:
                raise InputError(f"there is no operation {excerpt(names[1])} of a job {excerpt(names[0])}")
            keys.append(self._keys[names])
        return keys

    def _started(self, given: Any) -> tuple[int, Time]:
        if len(record := self._record(given, ("machine", "start"))) < 2:
            raise InputError('it needs "machine" and "start"')
        return self._machine(record["machine"]), self._instant(record["start"])

    def _time(self, given: Any) -> Time:
        if not isinstance(given, str):
            return exact(given)
        moment = _moment(given)
        if self._start is None:
            raise InputError(f'{excerpt(given)} is a date, and the shop has no "start" and "unit"')
        return time_of(moment, self._unit, self._start)

    def _instant(self, given: Any) -> Time:
        """A date before the start is at the start."""
        return max(0, self._time(given)) if isinstance(given, str) else checked_length("time", given)

    def _due(self, given: Any) -> Time:
        """A date without a time is that day's end."""
        is_day = isinstance(given, str) and ":" not in given and "T" not in given
        return self._time(given) + (SECONDS_IN["d"] // SECONDS_IN[self._unit] if is_day else 0)


def _object(given: Any) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise InputError(f"{excerpt(given)} must be an object, in braces")
    return given


def _text(given: Any) -> str:
    if type(given) not in (str, int):
        raise InputError(f"{excerpt(given)} is no name")
    return str(given)


def _flag(given: Any) -> bool:
    if not isinstance(given, bool):
        raise InputError(f"{excerpt(given)} is neither true nor false")
    return given


def _pairs(given: Any, what: str) -> dict[tuple[str, str], Time]:
    return {
        (one, other): checked_length(what, time)
        for one, row in _object(given).items()
        for other, time in _object(row).items()
    }


def _moment(given: Any) -> datetime:
    try:
        moment = datetime.fromisoformat(given)
    except (TypeError, ValueError):
        raise InputError(f"{excerpt(given)} is neither a number nor a date such as 2027-01-04T08:00") from None
    if moment.tzinfo is not None:
        raise InputError(f"{excerpt(given)} has a time zone; all dates are local")
    return moment
