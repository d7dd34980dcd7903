"""Our own plans, which give names and dates beside numbers. They mean their names and dates, whatever has changed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from ...errors import excerpt
from ...model.instance import Instance
from ...model.times import EXACT_ARITHMETIC, SECONDS_IN, Time, moment_of, precise_enough, show_moment, time_of
from ..cells.column import Column
from ..cells.dates import read_dates
from ..cells.labels import meant_among, tidy
from ..conventions import check_value
from .draft import Candidate, Draft, Entries
from .matching import matched


def clock_of(draft: Draft) -> tuple[str, datetime] | None:
    if (unit := draft.origin("unit")) not in SECONDS_IN or not (zero := draft.origin("time_zero")):
        return None
    try:
        return unit, datetime.fromisoformat(zero).replace(tzinfo=None)
    except ValueError:
        raise draft.source.error(f"its time_zero {excerpt(zero)} is no date") from None


def have_numbers_as_written(entries: Entries) -> list[bool]:
    """For each row. Plans of the second release cannot tell."""
    if "check" not in entries.further or entries.starts is None:
        return [False] * len(entries.jobs)
    labels = entries.jobs, entries.operations or entries.jobs, entries.machines or entries.jobs
    rows = zip(*labels, entries.starts, entries.ends or entries.starts, strict=True)
    return [
        all(map(str.isdecimal, row[:3])) and check_value(row) == check
        for row, check in zip(rows, entries.further["check"].cells, strict=True)
    ]


def take_edited_dates(entries: Entries, dates: Mapping[str, Column], is_as_written: Sequence[bool]) -> None:
    """Someone who edits a date or the number beside it must not find that ignored. A new start alone moves the row."""
    if entries.clock is None or entries.starts is None or entries.ends is None:
        return
    unit, zero = entries.clock
    numbers: dict[str, Any] = {"end": entries.ends, "start": entries.starts}
    edited = set[int]()
    for role, times in numbers.items():
        for row, date in enumerate(read_dates(dates[role]) if role in dates else ()):
            meant = None if (time := times[row]) is None else moment_of(time, unit, zero)
            if not (date and meant and abs(date - meant) > timedelta(milliseconds=2)):
                continue
            if not is_as_written[row]:
                message = f"{show_moment(date)} is not the {show_moment(meant)} that the column of numbers gives"
                advice = "--ignore", "start", "--ignore", "end"
                raise dates[role].error(row, f"{message}; make them agree, or go by the dates").settled_by(advice)
            times[row] = precise_enough(time_of(date, unit, zero))
            entries.edited.add(row)
            entries.ends[row] = entries.ends[row] if role == "end" or row in edited else None
            edited.add(row)


def on_clock_of(shop: Instance, entries: Entries, time: Time, is_length: bool = False) -> Time:
    if entries.clock is None or shop.start is None or entries.clock == (shop.unit, shop.start):
        return time
    unit, zero = entries.clock
    seconds = EXACT_ARITHMETIC.add(time * SECONDS_IN[unit], 0 if is_length else time_of(zero, "s", shop.start))
    return precise_enough(EXACT_ARITHMETIC.divide(seconds, SECONDS_IN[shop.unit or ""]))


def converted(entries: Entries, shop: Instance) -> Entries:
    """With the shop's unit and time 0."""
    if entries.clock is None or entries.starts is None or entries.clock == (shop.unit, shop.start):
        return entries
    ends = [None if end is None else on_clock_of(shop, entries, end) for end in entries.ends or ()]
    return replace(entries, starts=[on_clock_of(shop, entries, start) for start in entries.starts], ends=ends)


def own_candidates(
    draft: Draft, entries: Entries, names: Mapping[str, Column], is_as_written: Sequence[bool], shop: Instance
) -> Iterator[Candidate]:
    if draft.is_carried_to(shop):
        yield by_names(entries, shop)
        return
    for candidate in matched(converted(entries, shop), shop):
        rows = list(map(list, candidate.rows))
        for role, at in (("job", 0), ("machine", 2)):
            numbers = _numbers(getattr(shop, f"{role}_names"))
            for row, cell in enumerate(names[role].cells if role in names and numbers else ()):
                if (named := numbers.get(cell, 0 if is_as_written[row] and cell else rows[row][at])) == rows[row][at]:
                    continue
                if not (is_as_written[row] and named):
                    named = named or numbers.get(meant_among(numbers, tidy(cell)), 0)
                    if named == rows[row][at]:
                        continue
                    said = f"is {role} {named}, but the column {role} says {rows[row][at]}; make them agree"
                    raise names[role].error(row, f"{excerpt(cell)} {said if named else f'is no {role} of {shop.name}'}")
                rows[row][at], rows[row][4] = named, rows[row][4] if role == "job" else None
        yield candidate._replace(rows=list(map(tuple, rows)))


def by_names(entries: Entries, shop: Instance) -> Candidate:
    """Without the operations that the shop no longer has. A machine that it no longer has is 0."""
    jobs, machines, timed = _numbers(shop.job_names), _numbers(shop.machine_names), converted(entries, shop)
    steps, rows = dict(enumerate(map(_numbers, shop.operation_names), 1)), {}
    labels = entries.jobs, entries.operations or (), entries.machines or ()
    for at, (job_label, step, machine, *times) in enumerate(
        zip(*labels, timed.starts or (), timed.ends or (), strict=False)
    ):
        name = {role: own[at] for role, own in entries.names.items()}
        job = _number(jobs, name.get("job"), job_label)
        if shop.choices(key := (job, _number(steps.get(job, {}), name.get("operation"), step))):
            rows[at] = *key, _number(machines, name.get("machine"), machine), *times
    return Candidate(list(rows.values()), positions=list(rows))


def _numbers(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names, 1)}


def _number(known: dict[str, int], name: str | None, label: str) -> int:
    """By name where both sides have one; 0 if there is none such."""
    if not known or name is None:
        return int(name or label) if (name or label).isdecimal() and len(name or label) < 10 else 0
    return known.get(name) or known.get(meant_among(known, tidy(name)), 0)
