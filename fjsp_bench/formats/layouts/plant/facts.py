"""What further columns say of an order, a product or one of its steps."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from ....errors import InputError, excerpt
from ....model.fields import IN_ONE_CELL, TIMES, Kind, Scope, fields_of
from ....model.soundness import checked_weight
from ...cells.column import NOTHING, Column
from ...cells.document import Document
from ...cells.flags import read_flags
from ...vocabulary import is_a_mass, is_description, plain_title, rank_in_plant
from ..reading import Line, Reading
from .clock import Clock
from .sheets import JOB_FACTS, NEEDS, role_in_plant

_KINDS = {of.key: of.kind for of in fields_of(Scope.JOB) + fields_of(Scope.OPERATION, *IN_ONE_CELL)} | {
    "setup": Kind.LENGTH,
    "outside": Kind.LENGTH,
}
"""By role. A setup per order is no rule, but part of the time; and time outside is the next step's wait."""
FURTHER_ROLES = (*JOB_FACTS, *_KINDS, "after", "product", *NEEDS)
_OF_WHOLE_JOBS = {of.key for of in fields_of(Scope.JOB)} - {of.key for of in fields_of(Scope.OPERATION)}
TIMED_FACTS = [role for role, kind in _KINDS.items() if kind in TIMES]
DATED_FACTS = [role for role, kind in _KINDS.items() if kind in (Kind.INSTANT, Kind.DUE_DATE)]


def spare_columns(document: Document, reading: Reading, has_resources: bool) -> list[tuple[str, Column]]:
    """In the tables that the reading uses, those that it does not and that have a role in a plant.

    A need counts only beside a list of resources, as nothing else says how many there are of each.
    """
    used = {sheet for sheet, _ in reading.columns}
    found: dict[tuple[str, object], Column] = {}
    for table in document.tables if used else ():
        columns = table.columns if table.sheet in used and not table.is_ours else ()
        for column in sorted(columns, key=lambda each: (not each.given_role, rank_in_plant(each.title))):
            role = role_in_plant(table, column.title) or ""
            is_known = role in FURTHER_ROLES and (has_resources or role not in NEEDS)
            if is_known and column.key not in reading.columns and is_usable(role, column):
                found.setdefault((role, table.sheet), column)
    return [(role, column) for (role, _), column in found.items()]


def is_usable(role: str, column: Column) -> bool:
    """A weight in kg is a remark, and one in words needs numbers first."""
    if role != "weight" or column.given_role:
        return any(column.cells)
    return any(cell[0].isdigit() or cell[0] in ".," for cell in column.filled) and not is_a_mass(column.title)


def blank_quantity(column: Column, row: int) -> Exception:
    blank = column.cells[row]
    message = f"the quantity is missing; if it is one piece, --value '{column.title}:{blank}=1' says so"
    return column.error(row, message).settled_by(column.replaced(blank, "1"))


def lines_of(document: Document, reading: Reading) -> list[Line]:
    if reading.lines:
        return list(reading.lines())
    keys = [key for key, (_, meaning) in reading.columns.items() if meaning == "job"]
    labels = [column for table in document.tables for column in table.columns if column.key in keys]
    return [
        Line(each.sheet, number, job)
        for each in labels
        for number, job in zip(each.lines, each.labels(repeats=True), strict=True)
    ]


def descriptions_in(document: Document, reading: Reading, lines: Sequence[Line]) -> dict[tuple[str, str], str]:
    """Returns what the routing says of each step in words, by product and step."""
    sheets, descriptions = {line.sheet for line in lines}, dict[tuple[str, str], str]()
    for table in (table for table in document.tables if table.sheet in sheets and not table.is_ours):
        for column in (
            each for each in table.columns if is_description(each.title) and each.key not in reading.columns
        ):
            cells = dict(zip(column.lines, column.cells, strict=True))
            for line in (line for line in lines if line.sheet is table.sheet and cells.get(line.number)):
                descriptions.setdefault((line.job, line.step), cells[line.number])
    return descriptions


def values_in(role: str, column: Column, clock: Clock) -> list[Any]:
    """None for a blank."""
    kind = _KINDS.get(role)
    if role == "due" and plain_title(column.title) == "deadline":
        hard = " ".join(column.taken_as("deadline"))
        column.sheet.source.note(
            f"{excerpt(column.title)} counts as a due date, which may be missed; {hard} forbids that"
        )
    if role in DATED_FACTS:
        times = clock.instants(column, lambda row: kind is Kind.DUE_DATE)
        return [time and max(0, time) for time in times] if kind is Kind.INSTANT else times
    if kind is Kind.LENGTH:
        return clock.lengths(column)
    if role in ("quantity", "weight"):
        return list(_amounts(role, column))
    if kind is Kind.FLAG:
        return [None if cell in NOTHING else flag for cell, flag in zip(column.cells, read_flags(column), strict=True)]
    return [
        label if label and (role == "after" or label not in NOTHING) else None
        for label in column.labels(are_numbers=role == "after")
    ]


def _amounts(role: str, column: Column) -> Iterator[Any]:
    filled = [row for row, cell in enumerate(column.cells) if cell not in NOTHING]
    numbers = dict(zip(filled, column.picked(filled).numbers(), strict=True))
    if role == "weight" and "prio" in column.title.casefold():
        column.sheet.source.note(f"{excerpt(column.title)} counts as a weight: the higher, the more urgent")
    for row in range(len(column.cells)):
        try:
            if (number := numbers.get(row)) is not None and role == "quantity" and number <= 0:
                raise InputError("a quantity must be above 0")
            yield checked_weight(number) if role == "weight" and number is not None else number
        except InputError as error:
            raise column.error(row, str(error)) from None


class Facts:
    """By role, and by (job,), (job, step) or (job, step, machine), in the file's labels."""

    def __init__(self, columns: Sequence[tuple[str, Column]], lines: Sequence[Line], clock: Clock) -> None:
        self.values: dict[str, dict[tuple[str, ...], Any]] = defaultdict(dict)
        self.places: dict[tuple[str, tuple[str, ...]], tuple[Column, int]] = {}
        for role, column in columns:
            own = [line for line in lines if line.sheet is column.sheet]
            if not own:
                message = f"nothing says which job each {role} is for; --ignore leaves it out"
                raise column.error(None, message).settled_by(column.ignored)
            numbers = {line.number for line in own}
            column = column.picked([row for row, number in enumerate(column.lines) if number in numbers])
            rows = dict(zip(column.lines, enumerate(values_in(role, column, clock)), strict=True))
            for line in own:
                row, value = rows[line.number]
                for key in _keys(role, line) if value is not None else ():
                    self.places.setdefault((role, key), (column, row))
                    if self.values[role].setdefault(key, value) != value:
                        about = f"job {key[0]}" + "".join(f", step {step}" for step in key[1:2])
                        message = (
                            f"{about} has another {role} in an earlier row, and can have "
                            "only one; --ignore leaves it out"
                        )
                        raise column.error(row, message).settled_by(column.ignored)
            if role in ("quantity", "product"):  # One that is given on a job's first row holds for all.
                for key, value in list(self.values[role].items()):
                    self.values[role].setdefault(key[:1], value)
            for line in own if role == "quantity" else ():
                if (line.job,) not in self.values[role]:
                    raise blank_quantity(column, rows[line.number][0])

    def get(self, role: str, *key: str) -> Any:
        """What is said of the least whole that this is part of."""
        known = self.values.get(role)
        while known and key and key not in known:
            key = key[:-1]
        return known.get(key) if known else None


def _keys(role: str, line: Line) -> list[tuple[str, ...]]:
    if role in _OF_WHOLE_JOBS or not line.step:
        return [(line.job,)]
    if role == "setup":
        return [(line.job, line.step, machine) for machine in line.machines]
    return [(line.job, line.step)]
