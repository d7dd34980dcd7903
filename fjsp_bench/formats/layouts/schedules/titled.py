"""A table with a row per operation, under titles that say what each column is."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ....errors import excerpt
from ....model.instance import Instance
from ....model.remarks import OUTSIDE
from ....model.schedule import SCHEDULE_FORMAT
from ....model.times import EXACT_ARITHMETIC, SECONDS_IN, Time, exact, precise_enough, show, time_of
from ...cells.column import Column
from ...cells.dates import has_dates, read_dates
from ...cells.day_numbers import day_number_question
from ...cells.document import Document
from ...cells.durations import read_durations
from ...cells.flags import read_flags
from ...cells.json_text import check_version
from ...cells.table import Table
from ...conventions import FURTHER_TITLES
from ...vocabulary import is_a_start, is_harmless, kind_of_sheet, plain_title, plant_role_of, role_of, words_in
from ..crews import CREW_TITLES
from ..draft import LABELS, Candidate, Draft, Entries, check_count
from ..fitting import share_that_fits
from ..matching import matched
from ..own_plans import clock_of, converted, have_numbers_as_written, own_candidates, take_edited_dates
from ..plant.progress import TYPED_INTO_PLANS
from ..plant.sheets import role_in_plant
from ..shapes import OPERATION_LABEL
from ..stacks import by_machine


def read(document: Document) -> Draft | None:
    if stacked := by_machine(document):
        return draft_of_table(document, stacked)
    is_our_json = isinstance(document.value, dict) and {"format", "operations"} <= document.value.keys()
    tables = [each for each in document.tables if not (is_our_json and each.sheet.name == OUTSIDE)]
    tables = [table for table in tables if _is_schedule(table)]
    if not tables:
        return None
    ours = [table for table in tables if "schedule_format" in table.titles]
    if len(tables) > 1 and len(ours) != 1:
        names = [table.sheet.name for table in tables]
        option = "--sheet" if tables[0].sheet.kind == "sheet" else "--ignore"
        message = f"{' and '.join(map(excerpt, names[:20]))} each hold a schedule; {option} decides"
        raise document.source.error(message).settled_by(*((option, name) for name in names[:3]))
    table = (ours or tables)[0]
    progress = [each for each in document.tables if each is not table and kind_of_sheet(each.sheet.name) == "progress"]
    for other in (
        []
        if ours or (is_our_json and OUTSIDE in document.value)
        else [each for each in document.tables if each not in (table, *progress)]
    ):
        document.source.note(f"the {other.sheet.kind} {excerpt(other.sheet.name)} is no schedule, and is left out")
    (draft := draft_of_table(document, table)).progress = progress
    return draft


def _is_schedule(table: Table) -> bool:
    labels = table.roles.keys() & set(LABELS)
    if kind_of_sheet(table.sheet.name) == "progress" and table.sheet.source.has_several_tables:
        return False
    if labels == {"job"} and "start" in table.roles and not table.sheet.source.has_several_tables:
        # Under a title that is not known there may be machines or steps, which the shop can tell.
        others = (title for at, title in enumerate(table.titles) if at not in table.roles.values())
        return len(table.first_row) == len(table.titles) and all(title and is_harmless(title) for title in others)
    return len(labels) == 3 or (len(labels) == 2 and bool(table.roles.keys() & {"start", "end"}))


def draft_of_table(document: Document, table: Table) -> Draft:
    table.refuse_repeated_roles()
    table, outside = _without_outside_steps(table)
    roles = _with_labels_settled(dict(table.by_role))
    if "start" not in roles and len(starts := [each for each in table.columns if is_a_start(each.title)]) == 1:
        roles["start"] = starts[0]
    check_count(document.source, len(roles["job"].cells))
    extras = [column for column in table.columns if column.key not in {each.key for each in roles.values()}]
    if isinstance(document.value, dict):
        header = {key: value for key, value in document.value.items() if key != table.sheet.name}
    else:
        header = {
            plain_title(each.title) or each.title: each.cells[0]
            for each in [*extras, *filter(None, [roles.get("unit")])]
            if any(each.cells[:1])
        }
    if (version := header.get("scheduleformat", header.get("format") if document.value else None)) is not None:
        check_version(document.source, version, SCHEDULE_FORMAT)
    labels = [
        roles[role].labels(role, role != "operation", role == "operation") if role in roles else None for role in LABELS
    ]
    error = lambda message, at: table.sheet.error(message, roles["job"].lines[at])  # noqa: E731
    entries = Entries(
        document.source, error, labels[0] or [], labels[1], labels[2], counts_from_one=version is not None
    )
    entries.outside = outside
    entries.fixed = read_flags(roles["fixed"]) if "fixed" in roles else None
    names = {role: each for each in extras for role in LABELS if each.title == f"{role}_name" and version is not None}
    entries.names = {role: list(column.cells) for role, column in names.items()}
    is_for_all = version is not None or bool(document.value)
    draft = Draft(document.source, partial(matched, entries), header, entries, is_for_all)
    if "start" not in roles and not {"end", "duration"} <= roles.keys():
        draft.entries = _in_order(table, roles, extras, entries)
        draft.candidates = partial(matched, draft.entries)
        return draft
    if version is None:
        entries.day_number_question = day_number_question(roles.get("start") or roles["end"])
        entries.step_numbers = _step_numbers(roles, extras)
    entries.further = _further_columns(table, extras, is_ours=version is not None)
    entries.clock = clock_of(draft) if version is not None else None
    setup = next((each for each in extras if plant_role_of(each.title) == "setup" and each.is_numeric), None)
    if any(has_dates(roles[role]) for role in ("start", "end") if role in roles):
        _add_dates(roles, entries)
        draft.candidates = partial(_dated, roles, entries)
    elif setups := _add_times(roles, entries, setup):
        draft.candidates = partial(_with_or_without_setups, entries, setups)
    if version is not None and (names or entries.clock):
        is_as_written = have_numbers_as_written(entries)
        dates = {role: each for each in extras for role in ("start", "end") if each.title == f"{role}s_at"}
        if "check" in entries.further:
            entries.edited = {row for row, is_same in enumerate(is_as_written) if not is_same}
        take_edited_dates(entries, dates, is_as_written)
        draft.candidates = partial(own_candidates, draft, entries, names, is_as_written)
    return draft


def _step_numbers(roles: dict[str, Column], extras: list[Column]) -> list[str] | None:
    names = roles.get("operation")
    if names is None or any(letter.isdigit() for cell in names.filled[:1] for letter in cell):
        return None
    others = [*(each for each in extras if role_of(each.title) == "operation"), roles.get("position")]
    return next((each.labels(are_numbers=True) for each in others if each and each.is_numeric), None)


def _without_outside_steps(table: Table) -> tuple[Table, dict[str, Column]]:
    """Our plans list subcontracted steps too, without an operation's number. Returns their columns by role as well."""
    by_title = {column.title: column for column in table.columns} if "schedule_format" in table.titles else {}
    if not {"operation", "operation_name", "machine_name"} <= by_title.keys():
        return table, {}
    cells = zip(by_title["operation"].cells, by_title["machine_name"].cells, strict=True)
    is_outside = [row == ("", OUTSIDE) for row in cells]
    if not any(is_outside):
        return table, {}
    typed = {role: each for each in table.columns if (role := role_in_plant(table, each.title)) in TYPED_INTO_PLANS}
    typed |= {"job": by_title.get("job_name", table.by_role["job"]), "step": by_title["operation_name"]}
    rows = [[row for row, own in enumerate(is_outside) if own == wanted] for wanted in (False, True)]
    vars(rest := copy.copy(table))["columns"] = [column.picked(rows[0]) for column in table.columns]
    vars(rest).pop("by_role", None)
    return rest, {role or "": column.picked(rows[1]) for role, column in typed.items()}


def _further_columns(table: Table, extras: list[Column], is_ours: bool) -> dict[str, Column]:
    """Any others are named in a note, unless they are remarks or our own."""
    further = {role: each for each in extras if (role := role_in_plant(table, each.title)) in TYPED_INTO_PLANS}
    further |= {each.title: each for each in extras if is_ours and each.title in FURTHER_TITLES}
    for each in reversed(extras):
        if each.title == "resource_names" or plain_title(each.title) in CREW_TITLES:
            further[each.title if each.title == "resource_names" else "resources"] = each
    others = [each for each in extras if each not in further.values() and plant_role_of(each.title) != "setup"]
    if is_ours:
        others = [each for each in others if not each.title.endswith(("_name", "s_at"))]
    if unread := [each.title for each in others if not is_harmless(each.title) and any(each.cells[1:])]:
        table.sheet.source.note(f"these columns are not used: {', '.join(map(excerpt, unread[:20]))}")
    return {role or "": column for role, column in further.items()}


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
        raise table.error(f"{message}; --column start=TITLE names the column").settled_by(
            ("--column", f"start={unknown[0]}")
        )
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


def _add_dates(roles: dict[str, Column], entries: Entries) -> None:
    """Unless the plan has a clock of its own, in seconds from its earliest start."""
    if "start" not in roles:
        raise roles["end"].error(None, "dates need a column of starts")
    starts = _required(roles["start"], read_dates(roles["start"]))
    ends = read_dates(roles["end"]) if "end" in roles else [None] * len(starts)
    entries.clock = unit, zero = entries.clock or ("s", min(starts))
    entries.starts = [precise_enough(time_of(each, unit, zero)) for each in starts]
    entries.ends = [precise_enough(time_of(each, unit, zero)) if each else None for each in ends]


def _dated(roles: dict[str, Column], entries: Entries, shop: Instance) -> Iterator[Candidate]:
    """Unless the shop says, time 0 is the earliest start, and the unit one in which operations take their times."""
    given = shop.unit if shop.start else entries.source.options.unit
    if "end" not in roles and not given:
        message = "it has dates, and the shop's unit is not known; --unit names it"
        raise roles["start"].error(None, message).settled_by(("--unit", "min"))
    for unit in [given] if given else SECONDS_IN:
        vars(dated := copy.copy(shop)).update(unit=unit, start=shop.start or (entries.clock and entries.clock[1]))
        for candidate in matched(converted(entries, dated), shop):
            yield candidate._replace(about=f"dates, in units of 1 {unit} from {dated.start}")
