"""Schedule files as they are written, before their labels are matched with an instance."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from operator import itemgetter
from typing import Any, NamedTuple

from ..collector import collector_paused
from ..errors import InputError, excerpt
from ..model import limits
from ..model.schedule import OBJECTIVES, SCHEDULE_FORMAT
from ..model.times import EXACT_ARITHMETIC, Time, exact, show
from .grid import Grid, find_grid
from .headers import find_roles, is_aside, plain_title
from .json_text import check_version, looks_like_json, parse_json
from .labels import tidy
from .numbers import NumberReader
from .text import LocatedError, Source

_LABELS = ("job", "operation", "machine")
_ORDER_LINE = re.compile(r"([^:]{1,100}):(.*)")
_ORDER_ITEM = re.compile(r"(?:O|J)?\(?([0-9]{1,9}) ?[,./_-] ?O?([0-9]{1,9})\)?", re.IGNORECASE)
_MAX_ENTRIES = 2 * limits.MAX_OPERATIONS


class WrittenEntry(NamedTuple):
    place: int
    job: str
    operation: str
    machine: str
    start: Time | None = None
    end: Time | None = None


@dataclass
class WrittenSchedule:
    source: Source
    error: Callable[[str, int], LocatedError]
    """Makes an error at an entry's place."""
    entries: list[WrittenEntry] = field(default_factory=list)
    has_times: bool = True
    """Without times, the entries stand in the order in which each machine runs them."""
    counts_from_one: bool = False
    """The file has our format version, so its labels are numbers and nothing is guessed."""
    header: dict[str, Any] = field(default_factory=dict)
    """What it says beside its operations."""

    @property
    def claims(self) -> dict[str, Time]:
        stated = {plain_title(key): value for key, value in self.header.items() if value is not None}
        with self.source.blamed("its objectives"):
            return {name: _number(stated[key]) for name in OBJECTIVES if (key := plain_title(name)) in stated}

    @property
    def stated_bound(self) -> Time | None:
        bound = self.header.get("lower_bound")
        with self.source.blamed("its lower_bound"):
            return None if bound is None else _number(bound)

    def origin(self, key: str) -> str:
        value = self.header.get(key, self.header.get(plain_title(key)))
        return value if isinstance(value, str) else ""


@collector_paused()
def parse_schedule(source: Source) -> WrittenSchedule:
    if looks_like_json(source):
        return schedule_in_json(source, parse_json(source))
    if grid := find_grid(source, lambda row, *_: set(_LABELS) <= find_roles(row).keys()):
        return _from_table(grid)
    if not source.is_workbook and (written := _from_order_lines(source)).entries:
        return written
    raise source.error("this is no schedule: it needs the columns job, operation, machine and start, or machine orders")


def _lacks_starts(titles: Sequence[str], roles: dict[str, int]) -> str:
    """Without starts, every column must be understood, or times under an unknown title would pass unchecked."""
    if "start" in roles:
        return ""
    if "duration" in roles and "end" not in roles:
        return "it has processing times but no start; is this an instance, where a schedule belongs?"
    understood = [roles.get(role) for role in (*_LABELS, "position")]
    if unknown := [title for at, title in enumerate(titles) if at not in understood and not is_aside(title)]:
        return f"nothing is titled start, and with {excerpt(unknown[0])} it is not a plain machine order either"
    return ""


def _timed(place: int, labels: Iterable[str], start: Time, end: Time | None, duration: Time | None) -> WrittenEntry:
    if duration is not None:
        by_duration = exact(EXACT_ARITHMETIC.add(start, duration))
        if end is not None and end != by_duration:
            raise InputError(f"start {show(start)} and duration {show(duration)} do not give the end {show(end)}")
        end = by_duration
    job, operation, machine = labels
    return WrittenEntry(place, job, operation, machine, start, end)


def _from_table(grid: Grid) -> WrittenSchedule:
    roles = grid.roles
    if problem := _lacks_starts(grid.titles, roles):
        raise grid.error(problem, grid.header_line)
    grid.refuse_repeated_roles()
    written = WrittenSchedule(grid.source, grid.error, has_times="start" in roles)
    extras = {title: at for at, title in enumerate(grid.titles) if at not in roles.values()}
    label_columns, timing = [roles[role] for role in _LABELS], [roles.get(role) for role in ("end", "duration")]
    labels, positions = ["", "", ""], []
    label_cells, (end_at, duration_at) = itemgetter(*label_columns), timing
    for line, cells in grid.body():
        if not written.entries:
            written.header = {plain_title(title) or title: cells[at] for title, at in extras.items() if cells[at]}
        # A blank job or machine repeats the one above, as merged cells do.
        job, operation, machine = map(tidy, label_cells(cells))
        labels = [job or labels[0], operation, machine or labels[2]]
        if not all(labels):
            raise grid.error(f"the {_LABELS[labels.index('')]} is missing", line, label_columns[labels.index("")])
        if written.has_times:
            start = grid.number(cells[roles["start"]], line, roles["start"])
            end, duration = _optional(grid, cells, line, end_at), _optional(grid, cells, line, duration_at)
            try:
                written.entries.append(_timed(line, labels, start, end, duration))
            except InputError as error:
                raise grid.error(str(error), line) from None
        else:
            written.entries.append(WrittenEntry(line, labels[0], labels[1], labels[2]))
            if "position" in roles:
                positions.append(grid.number(cells[roles["position"]], line, roles["position"]))
        _check_count(grid.source, len(written.entries))
    if version := written.header.get("scheduleformat"):
        check_version(grid.source, version, SCHEDULE_FORMAT)
        written.counts_from_one = True
    return _in_order(written, positions)


def _optional(grid: Grid, cells: list[str], line: int, column: int | None) -> Time | None:
    return None if column is None or not cells[column] else grid.number(cells[column], line, column)


def _check_count(source: Source, count: int) -> None:
    if count > _MAX_ENTRIES:
        raise source.error(f"the schedule is over the limit of {_MAX_ENTRIES:,} entries")


def _in_order(written: WrittenSchedule, positions: list[Time]) -> WrittenSchedule:
    if positions:
        written.entries = [entry for _, entry in sorted(zip(positions, written.entries, strict=True))]
    return written


def schedule_in_json(source: Source, content: Any) -> WrittenSchedule:
    written = WrittenSchedule(source, lambda message, place: source.error(message, f"entry {place}"))
    records = content
    if isinstance(content, dict):
        keys = {plain_title(key): key for key in content}
        found = next(
            (keys[key] for key in ("operations", "schedule", "machineorders", "machines") if key in keys), None
        )
        if "runs" in keys or "points" in keys:
            raise source.error("this holds several schedules; give one of them")
        if "precedences" in keys or (found != "operations" and isinstance(content.get("jobs"), list)):
            raise source.error("this is an instance, where a schedule belongs")
        records = None if found is None else content[found]
        written.header = {key: value for key, value in content.items() if key != found}
        if content.get("format") is not None:
            check_version(source, content["format"], SCHEDULE_FORMAT)
            written.counts_from_one = True
        if found is not None and plain_title(found).startswith("machine") and isinstance(records, list | dict):
            return _from_order_lists(written, records)
    if not isinstance(records, list):
        raise source.error('a schedule in JSON needs a list of "operations", or "machine_orders"')
    _check_count(source, len(records))
    return _from_records(written, records)


def _from_records(written: WrittenSchedule, records: list[Any]) -> WrittenSchedule:
    keys: dict[str, str] = {}
    titles: Iterable[str] = ()
    positions = []
    for place, record in enumerate(records, 1):
        try:
            if isinstance(record, list) and len(record) in (4, 5):
                record = dict(zip((*_LABELS, "start", "end"), record, strict=False))
            if not isinstance(record, dict):
                raise InputError(f"{excerpt(record)} needs job, operation, machine, start and optionally end")
            if record.keys() != titles:
                titles, keys = record.keys(), _keys_by_role(list(record))
                written.has_times = written.has_times and (place > 1 or "start" in keys)
            if written.has_times != ("start" in keys):
                raise InputError("some operations have a start and some have none")
            labels = [_label(record[keys[role]]) for role in _LABELS]
            if written.has_times:
                end, duration = (record[keys[role]] if role in keys else None for role in ("end", "duration"))
                end, duration = (None if value is None else _number(value) for value in (end, duration))
                written.entries.append(_timed(place, labels, _number(record[keys["start"]]), end, duration))
            else:
                written.entries.append(WrittenEntry(place, labels[0], labels[1], labels[2]))
                positions.append(_number(record[keys["position"]]) if "position" in keys else place)
        except InputError as error:
            raise written.error(str(error), place) from None
    return _in_order(written, positions)


def _keys_by_role(titles: list[str]) -> dict[str, str]:
    roles = find_roles(titles)
    if missing := [role for role in _LABELS if role not in roles]:
        raise InputError(f"the {missing[0]} is missing")
    if problem := _lacks_starts(titles, roles):
        raise InputError(problem)
    return {role: titles[at] for role, at in roles.items()}


def _label(value: Any) -> str:
    if type(value) is int:
        return str(value)
    if not isinstance(value, str | Decimal):
        raise InputError(f"{excerpt(value)} is neither a number nor a name")
    return tidy(str(value).strip())


def _number(value: Any) -> Time:
    return NumberReader(None, tuple)(value.strip()) if isinstance(value, str) else exact(value)


def _from_order_lists(written: WrittenSchedule, orders: list[Any] | dict[str, Any]) -> WrittenSchedule:
    """A list with an order per machine, or a mapping from machines to orders. An order lists [job, operation] pairs."""
    written.has_times = False
    by_machine = orders if isinstance(orders, dict) else {f"#{at}": order for at, order in enumerate(orders, 1)}
    for machine, order in by_machine.items():
        for pair in order if isinstance(order, list) else [order]:
            place = len(written.entries) + 1
            _check_count(written.source, place)
            if isinstance(pair, dict) and pair.keys() == {"job", "operation"}:
                pair = [pair["job"], pair["operation"]]
            if not isinstance(pair, list) or len(pair) != 2:
                raise written.error(f"{excerpt(pair)} is not a [job, operation] pair", place)
            with written.source.blamed(f"entry {place}"):
                written.entries.append(WrittenEntry(place, _label(pair[0]), _label(pair[1]), tidy(machine)))
    return written


def _from_order_lines(source: Source) -> WrittenSchedule:
    """Lines such as `M1: (1,1) (3,2)` or `Lathe: O1,1 -> O3,2`, and optionally `makespan: 9`."""
    written = WrittenSchedule(source, source.error, has_times=False)
    _check_count(source, source.text.count("\n"))
    for number, line in source.lines():
        parts = None if line.startswith(("#", "//")) else _ORDER_LINE.match(line)
        if parts and plain_title(parts[1]) in map(plain_title, OBJECTIVES):
            written.header[parts[1]] = parts[2]
        elif parts and not _ORDER_ITEM.sub("", parts[2]).strip(" \t,;->[]"):
            for item in _ORDER_ITEM.finditer(parts[2]):
                written.entries.append(WrittenEntry(number, tidy(item[1]), tidy(item[2]), tidy(parts[1].strip())))
                _check_count(source, len(written.entries))
        elif written.entries and not line.startswith(("#", "//")):
            raise source.error("a machine's order looks like `M1: (1,1) (3,2)`, with a (job, operation) each", number)
    return written
