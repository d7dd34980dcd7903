"""Which of a document's tables are a plant's further sheets. Their columns tell, or else their names."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ....errors import excerpt
from ....model.fields import Scope, fields_of
from ...cells.column import Column
from ...cells.document import Document
from ...cells.numbers import NUMBER
from ...cells.table import Table
from ...vocabulary import kind_of_sheet, plant_role_of, role_of

JOB_FACTS = ("quantity", *(of.key for of in fields_of(Scope.JOB)), "family")
PAIRS = "pairs"
"""Transport if its labels are machines, and else changeovers."""
_PAIRED = ("changeovers", "transport", PAIRS)
_OPEN_TIME = re.compile("avail|open|work|capacit|uptime", re.IGNORECASE)
_BASIC_ROLES = {
    "start": "from",
    "end": "to",
    "duration": "time",
    "operation": "step",
    "machine": "machine",
    "job": "job",
}
_ROLES = {
    "settings": ("setting", "value"),
    "components": ("job", "needs", "step", "needed_step"),
    "started": ("job", "step", "machine", "from"),
    "shifts": ("calendar", "machine", "group", "day", "period", "from", "to"),
    "downtime": ("machine", "group", "from", "to"),
    "changeovers": ("machine", "group", "from", "to", "time"),
    "transport": ("from", "to", "time"),
    PAIRS: ("from", "to", "time"),
    "machines": ("machine", "group", "calendar"),
    "orders": ("job", "product", *JOB_FACTS),
}


class PlantSheet(NamedTuple):
    kind: str
    table: Table
    columns: dict[str, Column]
    square: list[Column]
    """If changeovers or transport are a matrix: a column for each `to`."""

    def rows(self, *roles: str) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Each row's position, and its labels in these roles; blank where there is no such column."""
        count = len(self.table.columns[0].cells)
        labels = (self.columns[role].labels() if role in self.columns else [""] * count for role in roles)
        return enumerate(zip(*labels, strict=True))

    def error(self, row: int, message: str, role: str = "") -> Exception:
        column = self.columns.get(role)
        return (
            column.error(row, message) if column else self.table.sheet.error(message, self.table.columns[0].lines[row])
        )


def role_in_plant(table: Table, title: str) -> str | None:
    given = table.sheet.source.options.role_given_to(title)
    if given:
        return _BASIC_ROLES.get(given, given)
    return plant_role_of(title) or _BASIC_ROLES.get(role_of(title) or "")


def plant_sheets(document: Document) -> list[PlantSheet]:
    if document.options.is_lenient or document.is_plain_text or len(document.tables) < 2:
        return []
    tables = [table for table in document.tables if table.has_header and not table.is_ours]
    sheets = [_sheet(table, kind) for table in tables if (kind := _kind_of(table))]
    # A mere list of machines is no sign of a plant, and a routing can be joined to it as to any table.
    return sheets if any(sheet.kind != "machines" or len(sheet.columns) > 1 for sheet in sheets) else []


def _kind_of(table: Table) -> str | None:
    roles = {role_in_plant(table, title) for title in table.titles[:200]}
    named, is_span = kind_of_sheet(table.sheet.name), roles >= {"from", "to"}
    if roles >= {"setting", "value"} or roles >= {"job", "needs"}:
        return "components" if "needs" in roles else "settings"
    if named == "started" and roles >= {"job", "machine", "from"}:
        return named
    if is_span and not roles & {"job", "product", "step"}:
        if roles & {"time", "setup"} or (named == "transport" and len(table.titles) == 3):
            is_by_machine = bool(roles & {"machine", "group"})
            return "changeovers" if is_by_machine or "setup" in roles else named if named in _PAIRED else PAIRS
        if roles & {"calendar", "day", "period"} or named == "shifts":
            return "shifts"
        # Without a machine, from and to could be arcs; and a sheet about availability may list the open time.
        is_doubtful = not roles & {"machine", "group"} or _OPEN_TIME.search(table.sheet.name)
        return "downtime" if named == "downtime" or not is_doubtful else None
    if named in _PAIRED and _square_from(table) is not None:
        return named
    if (
        len(labels := set(table.titles[1:])) > 1
        and not any(map(NUMBER.match, labels))
        and len(roles - {None}) < 2
        and table.first_row[:1] == table.titles[1:2]
    ):
        return PAIRS
    if roles & {"time", "step"}:
        return None
    if "machine" in roles or (named == "machines" and "group" in roles):
        is_list = named == "machines" or roles & {"group", "calendar"}
        return "machines" if is_list and not roles & {"job", "product"} and "machine" in roles else None
    has_facts = roles & {*JOB_FACTS} or roles >= {"job", "product"}
    return "orders" if has_facts and roles & {"job", "product"} and not _has_numbers_beside(table) else None


def _has_numbers_beside(table: Table) -> bool:
    """A row per job with times or machines is the shop itself, even if it has a due date too."""
    others = [
        cell for title, cell in zip(table.titles, table.first_row, strict=False) if not role_in_plant(table, title)
    ]
    return kind_of_sheet(table.sheet.name) != "orders" and sum(cell[:1].isdigit() or "(" in cell for cell in others) > 1


def _square_from(table: Table) -> int | None:
    """The position of a matrix's column of `from`, after an optional one of machines."""
    if len(table.columns) < 2:
        return None
    titles = {column.title for column in table.columns}
    return next((at for at, column in enumerate(table.columns[:2]) if titles & set(column.cells) - {""}), None)


def _sheet(table: Table, kind: str) -> PlantSheet:
    columns: dict[str, Column] = {}
    roles = [role_in_plant(table, column.title) for column in table.columns]
    if kind in _PAIRED and not {"from", "to"} <= set(roles):
        at = _square_from(table) or 0
        return PlantSheet(
            kind, table, dict(zip(("machine", "from")[1 - at :], table.columns, strict=False)), table.columns[at + 1 :]
        )
    for column, role in zip(table.columns, roles, strict=True):
        if kind in _PAIRED and (role == "setup" or (not role and len(roles) == 3)):
            role = "time"
        if role and role in _ROLES[kind]:
            columns.setdefault(role, column)
    if kind in _PAIRED and "time" not in columns:
        raise table.error(f"the time column is missing in {excerpt(table.sheet.name)}")
    return PlantSheet(kind, table, columns, [])
