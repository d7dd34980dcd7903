"""A table with a row per operation, under titles that say what each column is."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import Any

from ....errors import excerpt
from ....model.instance import Instance
from ....model.schedule import SCHEDULE_FORMAT
from ....model.times import EXACT_ARITHMETIC, SECONDS_IN, Time, exact, moment_of, show, show_moment, time_of
from ...cells.column import Column
from ...cells.dates import has_dates, read_dates
from ...cells.document import Document
from ...cells.durations import read_durations
from ...cells.flags import read_flags
from ...cells.json_text import check_version
from ...cells.table import Table
from ...vocabulary import is_a_start, is_harmless, plain_title, plant_role_of, role_of, words_in
from .. import TITLED
from ..draft import LABELS, Candidate, Draft, Entries, check_count
from ..fitting import share_that_fits
from ..matching import matched
from ..shapes import OPERATION_LABEL
from ..stacks import by_machine

RANK = TITLED


def read(document: Document) -> Draft | None:
    if stacked := by_machine(document):
        return draft_of_table(document, stacked)
    tables = [table for table in document.tables if _is_schedule(table)]
    if not tables:
        return None
    ours = [table for table in tables if "schedule_format" in table.titles]
    if len(tables) > 1 and not ours:
        names = [table.sheet.name for table in tables]
        option = "--sheet" if tables[0].sheet.kind == "sheet" else "--ignore"
        message = f"{' and '.join(map(excerpt, names[:20]))} each hold a schedule; {option} decides"
        raise document.source.error(message, "", *((option, name) for name in names[:3]))
    table = (ours or tables)[0]
    for other in [] if ours else [each for each in document.tables if each is not table]:
        document.source.note(f"the {other.sheet.kind} {excerpt(other.sheet.name)} is no schedule, and is left out")
    return draft_of_table(document, table)


def _is_schedule(table: Table) -> bool:
    labels = table.roles.keys() & set(LABELS)
    return len(labels) == 3 or (len(labels) == 2 and bool(table.roles.keys() & {"start", "end"}))


def draft_of_table(document: Document, table: Table) -> Draft:
    table.refuse_repeated_roles()
    roles = _with_labels_settled(dict(table.by_role))
    if "start" not in roles and len(starts := [each for each in table.columns if is_a_start(each.title)]) == 1:
        roles["start"] = starts[0]
    check_count(document.source, len(roles["job"].cells))
    extras = [column for column in table.columns if column.key not in {each.key for each in roles.values()}]
    if isinstance(document.value, dict):
        header = {key: value for key, value in document.value.items() if key != table.sheet.name}
    else:
        header = {plain_title(each.title) or each.title: each.cells[0] for each in extras if any(each.cells[:1])}
    if (version := header.get("scheduleformat", header.get("format") if document.value else None)) is not None:
        check_version(document.source, version, SCHEDULE_FORMAT)
    labels = [
        roles[role].labels(role, role != "operation", role == "operation") if role in roles else None for role in LABELS
    ]
    error = lambda message, at: table.sheet.error(message, roles["job"].lines[at])  # noqa: E731
    entries = Entries(
        document.source, error, labels[0] or [], labels[1], labels[2], counts_from_one=version is not None
    )
    entries.fixed = read_flags(roles["fixed"]) if "fixed" in roles else None
    names = {role: each for each in extras for role in LABELS if each.title == f"{role}_name" and version is not None}
    if unread := [
        each.title
        for each in extras
        if version is None
        and not is_harmless(each.title)
        and plant_role_of(each.title) != "setup"
        and any(each.cells[1:])
    ]:
        document.source.note(f"these columns are not used: {', '.join(map(excerpt, unread[:20]))}")
    entries.names = {role: list(column.cells) for role, column in names.items()}
    draft = partial(
        Draft,
        document.source,
        header=header,
        entries=entries,
        header_is_for_all=version is not None or bool(document.value),
    )
    if "start" not in roles and not {"end", "duration"} <= roles.keys():
        return draft(partial(matched, ordered := _in_order(table, roles, extras, entries)), entries=ordered)
    if any(has_dates(roles[role]) for role in ("start", "end") if role in roles):
        return draft(partial(_dated, roles, entries))
    setup = next((each for each in extras if plant_role_of(each.title) == "setup" and each.is_numeric), None)
    if setups := _add_times(roles, entries, setup):
        return draft(partial(_with_or_without_setups, entries, setups))
    dates = {at: each for each in extras for at, title in ((3, "starts_at"), (4, "ends_at")) if each.title == title}
    return draft(partial(_with_doubles_checked, names, dates, entries))


def _with_labels_settled(roles: dict[str, Column]) -> dict[str, Column]:
    """Plotly's `Task` and `Resource` hold jobs and machines, either way round."""
    if "job" not in roles:
        roles["job"] = roles.pop("operation")
        said = [set(map(role_of, words_in("".join(roles[role].cells[:1])))) for role in ("job", "machine")]
        if "machine" in said[0] or "job" in said[1]:
            roles["job"], roles["machine"] = roles["machine"], roles["job"]
    pairs = {cell: OPERATION_LABEL.match(cell) for cell in roles["job"].values}
    if "operation" not in roles and pairs and len(pairs) == len(roles["job"].cells) and all(pairs.values()):
        numbers = [[part for part in label.groups() if part] for label in pairs.values() if label]
        if len({job for job, _ in numbers}) < len(numbers) and not any(cell[1:].isdigit() for cell in pairs):
            roles["operation"] = replace(roles["job"], cells=[step for _, step in numbers])
            roles["job"] = replace(roles["job"], cells=[job for job, _ in numbers])
    return roles


def _in_order(table: Table, roles: dict[str, Column], extras: list[Column], entries: Entries) -> Entries:
    """Without starts, every column must be understood, or times under an unknown title would pass unchecked."""
    if "duration" in roles and "end" not in roles:
        raise table.error("it has processing times but no start; is this an instance, where a schedule belongs?")
    if unknown := [each.title for each in (*extras, roles.get("end")) if each and not is_harmless(each.title)]:
        message = f"nothing is titled start, and with {excerpt(unknown[0])} it is not a plain machine order either"
        raise table.error(f"{message}; --column start=TITLE names the column", ("--column", f"start={unknown[0]}"))
    if "position" not in roles:
        return entries
    positions = _required(roles["position"], roles["position"].numbers())
    order = sorted(range(len(positions)), key=positions.__getitem__)
    lists: dict[str, Any] = {key: getattr(entries, key) for key in ("jobs", "operations", "machines", "fixed")}
    lists = {key: values and [values[at] for at in order] for key, values in lists.items()}
    return replace(entries, error=lambda message, at: entries.error(message, order[at]), **lists)


def _required(column: Column, values: list[Any]) -> list[Any]:
    if "" in column.values:
        raise column.error_at("", f"a number is missing, under {excerpt(column.title)}")
    return values


def _add_times(roles: dict[str, Column], entries: Entries, setup: Column | None) -> list[Time]:
    """Returns the setups if they lie between start and end, beside the duration."""
    columns = {role: roles[role] for role in ("start", "end", "duration") if role in roles}
    if any(":" in "".join(column.values) for column in columns.values()):
        times = dict(zip(columns, read_durations(list(columns.values()), [""])[0], strict=True))
    else:
        times = {role: column.numbers() for role, column in columns.items()}
    if "start" not in times:
        ends, lengths = (_required(columns[role], times[role]) for role in ("end", "duration"))
        times["start"] = list(map(exact, map(EXACT_ARITHMETIC.subtract, ends, lengths)))
    entries.starts = starts = _required(columns.get("start", columns.get("end", roles["job"])), times["start"])
    entries.ends = ends = times.get("end") or [None] * len(starts)
    if setup and "duration" in times:
        setups, lengths = ([time or 0 for time in own] for own in (setup.numbers(), times["duration"]))
        sums = map(EXACT_ARITHMETIC.add, starts, map(EXACT_ARITHMETIC.add, setups, lengths))
        if any(setups) and list(sums) == ends:
            return setups
    for at, length in enumerate(times.get("duration", ())):
        if length is not None:
            if (end := exact(EXACT_ARITHMETIC.add(starts[at], length))) != (stated := ends[at]) and stated is not None:
                raise entries.error(
                    f"start {show(starts[at])} and duration {show(length)} do not give the end {show(stated)}", at
                )
            ends[at] = end
    return []


def _with_or_without_setups(entries: Entries, setups: list[Time], shop: Instance) -> Iterator[Candidate]:
    """A setup per order is part of the operation, and a changeover is not. The shop's times tell which it is."""
    later = [exact(EXACT_ARITHMETIC.add(*pair)) for pair in zip(entries.starts or (), setups, strict=True)]
    candidates = [*matched(entries, shop), *matched(replace(entries, starts=later), shop)]
    yield max(candidates, key=lambda candidate: share_that_fits(shop, candidate.rows))


def _with_doubles_checked(
    names: dict[str, Column], dates: dict[int, Column], entries: Entries, shop: Instance
) -> Iterator[Candidate]:
    """Our files give names and dates beside numbers. Someone who edits one of the two must not find that ignored."""
    for candidate in matched(entries, shop):
        for role, known, at in (("job", shop.job_names, 0), ("machine", shop.machine_names, 2)):
            numbers = {name: number for number, name in enumerate(known, 1)}
            for row, cell in enumerate(names[role].cells if role in names and known else ()):
                if numbers.get(cell, number := candidate.rows[row][at]) != number:
                    raise names[role].error(
                        row,
                        f"{excerpt(cell)} is {role} {numbers[cell]}, but the column {role} says "
                        f"{number}; make them agree",
                    )
        for at, column in dates.items():
            _check_dates(column, [row[at] for row in candidate.rows], shop)
        yield candidate


def _check_dates(column: Column, times: list[Time | None], shop: Instance) -> None:
    for row, (date, time) in enumerate(zip(read_dates(column), times, strict=True)):
        meant = None if time is None or shop.start is None else moment_of(time, shop.unit or "", shop.start)
        if date and meant and abs(date - meant) > timedelta(milliseconds=2):
            message = f"{show_moment(date)} is not the {show_moment(meant)} that the column of numbers gives"
            raise column.error(
                row, f"{message}; make them agree, or go by the dates", ("--ignore", "start", "--ignore", "end")
            )


def _dated(roles: dict[str, Column], entries: Entries, shop: Instance) -> Iterator[Candidate]:
    """Unless the shop says, time 0 is the earliest start, and the unit one in which operations take their times."""
    if "start" not in roles:
        raise roles["end"].error(None, "dates need a column of starts")
    starts = _required(roles["start"], read_dates(roles["start"]))
    ends = read_dates(roles["end"]) if "end" in roles else [None] * len(starts)
    origin, given = shop.start or min(starts), shop.unit if shop.start else entries.source.options.unit
    if "end" not in roles and not given:
        raise roles["start"].error(
            None, "it has dates, and the shop's unit is not known; --unit names it", ("--unit", "min")
        )
    for unit in [given] if given else SECONDS_IN:
        timed = replace(entries, starts=[_since(origin, each, unit) for each in starts])
        timed.ends = [None if each is None else _since(origin, each, unit) for each in ends]
        for candidate in matched(timed, shop):
            yield candidate._replace(about=f"dates, in units of 1 {unit} from {origin}")


def _since(origin: datetime, moment: datetime, unit: str) -> Time:
    return exact(round(Decimal(time_of(moment, unit, origin)), 6))
