"""The rows of a table that do not count: totals, and those that the user leaves out by a value."""

import dataclasses
from collections.abc import Sequence
from itertools import compress

from ...errors import excerpt
from ..options import folded
from ..vocabulary import TOTAL, is_about_states, is_open_state, is_remark, plant_role_of, role_of, unit_named
from .column import NOTHING, Column

_MAX_STATES = 20


def without_totals(columns: list[Column]) -> list[Column]:
    """A total has that word where the row's label belongs, and no other name. A job called Total has a machine."""
    roles = list(map(_role_of, columns))
    # A matrix may have a machine that is called M or Station.
    of_names = ("job", "product", "group", "worker", *["machine"] * (not {"duration", "start"}.isdisjoint(roles)))
    names = [each for each, role in zip(columns, roles, strict=True) if role in of_names]
    totals = {
        row: cell
        for label in dict.fromkeys([*columns[:2], *names[:3]])
        if (words := set(TOTAL.findall("\n".join(set(label.cells)))))
        for row, cell in enumerate(label.cells)
        if cell in words
        and all(each.cells[row] in NOTHING or each.cells[row] in words for each in names)
        and (_labels_work(label) or not any(_is_a_name(each, row) for each in columns if each is not label))
    }
    if not totals:
        return columns
    columns[0].sheet.source.note(f"the row {excerpt(min(totals.values()))} is left out")
    rows = [row for row in range(len(columns[0].cells)) if row not in totals]
    return [column.picked(rows) for column in columns]


def _role_of(column: Column) -> str | None:
    return column.given_role or plant_role_of(column.title) or role_of(column.title)


def _labels_work(column: Column) -> bool:
    return not column.title or _role_of(column) in ("job", "product", "operation")


def _is_a_name(column: Column, row: int) -> bool:
    cell = column.cells[row]
    return cell[:1].isalpha() and not (is_remark(column.title) or unit_named(cell) or TOTAL.match(cell))


def without_skipped(columns: list[Column]) -> tuple[list[Column], list[Column]]:
    """Returns the columns with the rows that count, and then with those that the user leaves out."""
    is_kept, sheet = [True] * len(columns[0].cells), columns[0].sheet
    for column in columns:
        kept = column.rows_kept
        if skipped := {cell for cell in set(column.cells) if not kept.get(folded(cell), True)} if kept else set():
            is_kept = [own and cell not in skipped for own, cell in zip(is_kept, column.cells, strict=True)]
            count, cells = sum(map(skipped.__contains__, column.cells)), " or ".join(map(excerpt, sorted(skipped)[:9]))
            sheet.source.note(f"rows with {cells} under {excerpt(column.title)} are left out: {count}")
    if all(is_kept):
        return columns, []
    columns = [_with_labels_handed_on(column, is_kept) for column in columns]
    rows = [list(compress(range(len(is_kept)), (own == wanted for own in is_kept))) for wanted in (True, False)]
    return [column.picked(rows[0]) for column in columns], [column.picked(rows[1]) for column in columns]


def _with_labels_handed_on(column: Column, is_kept: Sequence[bool]) -> Column:
    """In a routing a blank label stands for the one above, which must not become that of another job."""
    roles = next((each.roles for each in column.sheet.source.tables if each.sheet is column.sheet), {})
    labels = [roles.get(role) for role in ("job", "operation", "position") if roles.keys() & {"operation", "machine"}]
    if column.at not in labels or "" not in column.cells:
        return column
    cells, above = list(column.cells), ""
    for row, cell in enumerate(cells):
        above = cell or above
        cells[row] = above if row and not is_kept[row - 1] else cell
    return dataclasses.replace(column, cells=cells)


def holds_states(column: Column) -> bool:
    """Returns whether the column says which rows still count, by its title or by a word such as `Cancelled`."""
    if column.given_role:
        return column.given_role == "state"
    if is_about_states(column.title):
        return True
    words = [cell for cell in column.filled if not cell.isdigit()] if len(column.filled) <= _MAX_STATES else []
    may_be = bool(words) and not (is_remark(column.title) or _role_of(column))
    return may_be and any(is_open_state(column.title, cell) is False for cell in words)


def only_selects_rows(column: Column) -> bool:
    return holds_states(column) or (bool(column.rows_kept) and not _role_of(column))


def doubtful_states(column: Column) -> list[str]:
    """Returns the states of which neither the word nor the user says that they are to be planned."""
    kept, states = column.rows_kept, column.filled if holds_states(column) else []
    meanings = {cell: kept.get(folded(cell)) or is_open_state(column.title, cell) for cell in states}
    if kept and list(meanings.values()) == [None]:
        return []  # The user has left out all the others.
    return [cell for cell, is_open in meanings.items() if not is_open]
