"""Which of a document's tables are a plant's further sheets. Their columns tell, or else their names."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ....errors import excerpt
from ....model.fields import Kind, Scope, fields_of
from ...cells.column import NOTHING, Column
from ...cells.document import Document
from ...cells.numbers import NUMBER
from ...cells.table import Table
from ...vocabulary import ROUTINGS, counted_by, kind_of_sheet, plain_title, plant_role_of, rank_in_plant, role_of
from ..shapes import is_whole_routing

JOB_FACTS = ("quantity", *(of.key for of in fields_of(Scope.JOB)), "family")
PAIRS = "pairs"
"""Transport if its labels are machines, and else changeovers."""
PLACED = tuple(of.key for of in fields_of(Scope.OPERATION, Kind.PLACE))
NEEDS = ("needs", "skills", "tool")
"""The roles of a routing's columns that name workers, tools or skills."""
_PAIRED = ("changeovers", "transport", PAIRS)
_SCRAP = ("scrap", "scrapped", "scrapqty", "qtyscrap", "rejects", "ausschuss")
BASIC_ROLES = {
    "start": "from",
    "end": "to",
    "duration": "time",
    "operation": "step",
    "machine": "machine",
    "job": "job",
}
ROLES_BY_KIND = {
    "settings": ("setting", "value"),
    "components": ("job", "needs", "step", "needed_step"),
    **dict.fromkeys(PLACED, ("job", "step", "machine", "from")),
    "planned": ("job", "step", "machine", "from", "worker"),
    "progress": (
        "job",
        "step",
        "machine",
        "from",
        "to",
        "actual_start",
        "actual_end",
        "done",
        "scrap",
        "remaining",
        "worker",
    ),
    "shifts": ("calendar", "machine", "group", "day", "period", "from", "to", "valid_from", "valid_until", "worker"),
    "downtime": ("machine", "worker", "group", "day", "from", "to"),
    "changeovers": ("machine", "group", "from", "to", "time"),
    "transport": ("from", "to", "time"),
    PAIRS: ("from", "to", "time"),
    "machines": ("machine", "group", "calendar", "count"),
    "resources": ("worker", "tool", "machine", "skills", "capacity", "count", "calendar", "post"),
    "orders": ("job", "product", *JOB_FACTS),
}
_REQUIRED = dict.fromkeys(_PAIRED, ("from", "to", "time")) | {
    "settings": ("setting", "value"),
    "components": ("job", "needs"),
    **dict.fromkeys(PLACED, ("job", "machine", "from")),
    "progress": ("job",),
    "shifts": ("from", "to"),
    "downtime": ("from", "to"),
    "machines": ("machine",),
    "resources": ("name",),
    "orders": (),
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
        labels = (
            self.columns[role].labels(are_numbers=role.endswith("step")) if role in self.columns else [""] * count
            for role in roles
        )
        return enumerate(zip(*labels, strict=True))

    def skipped(self, role: str) -> list[str]:
        """Returns the labels in this role of the rows that the user leaves out."""
        at = self.columns[role].at if role in self.columns else None
        return [label for column in self.table.skipped if column.at == at for label in column.labels()]

    def error(self, row: int, message: str, role: str = "") -> Exception:
        column = self.columns.get(role)
        return (
            column.error(row, message) if column else self.table.sheet.error(message, self.table.columns[0].lines[row])
        )


def of_kind(sheets: Sequence[PlantSheet], *kinds: str) -> list[PlantSheet]:
    return [sheet for sheet in sheets if sheet.kind in kinds]


def role_in_plant(table: Table, title: str) -> str | None:
    if given := table.sheet.role_given_to(title):
        return BASIC_ROLES.get(given, given)
    if table.sheet.ignores(title):
        return None
    if plain_title(title) in _SCRAP:
        return "scrap"
    role = plant_role_of(title) or BASIC_ROLES.get(role_of(title) or "")
    if role == "due" and plain_title(title) == "deadline" and _means_hard_deadlines(table):
        return "deadline"
    return "not_before" if plain_title(title) == "notbefore" and _is_by_step(table, title) else role


def _means_hard_deadlines(table: Table) -> bool:
    """Format 1 took a `deadline` for the due date. It still is that, unless there is another or the format is later."""
    has_due_dates = any(plant_role_of(each) == "due" and plain_title(each) != "deadline" for each in table.titles[:200])
    return has_due_dates or table.sheet.source.plant_format > 1


def _is_by_step(table: Table, title: str) -> bool:
    """Otherwise `not before` is the release: each job has one value, from its first row on."""
    if "job" not in table.roles or not table.roles.keys() & {"operation", "machine"}:
        return False
    cells, firsts = table.columns[[each.title for each in table.columns].index(title)].cells, dict[str, str]()
    differs = (
        firsts.setdefault(job, cell) != cell != ""
        for job, cell in zip(table.by_role["job"].labels(repeats=True), cells, strict=True)
    )
    return table.sheet.source.plant_format > 1 or any(differs)


def plant_sheets(document: Document) -> list[PlantSheet]:
    if document.is_plain_text or len(document.tables) < 2:
        return []
    for table in [each for each in document.tables if {"setting", "value"} <= {*map(plant_role_of, each.titles[:9])}]:
        columns = columns_as(table, "settings")
        stated = dict(
            zip(*(columns[role].cells if role in columns else () for role in ("setting", "value")), strict=False)
        )
        for file in document.files:
            file.plant_format = int(stated["format"]) if stated.get("format") in ("1", "2", "3") else 0
    kinds = {table: kind_of(table) for table in document.tables}
    for table in filter(_is_called_resources, document.tables):
        # Elsewhere that name stands for the machines.
        if any(map(_asks_for_crews, kinds)) and not table.sheet.source.options.kind_given_to(table.sheet.name):
            kinds[table] = "resources"
    sheets = [sheet for table, kind in kinds.items() if kind for sheet in _sheets(table, kind)]
    if any(not _lists_products(sheet) and "product" in sheet.columns for sheet in of_kind(sheets, "orders")):
        sheets = [sheet for sheet in sheets if not _lists_products(sheet)]
    # A mere list of machines is no sign of a plant, and a routing can be joined to it as to any table.
    is_plant = any(each.kind != "machines" or len(each.columns) > 1 or declared_kind_of(each.table) for each in sheets)
    return sheets if is_plant else []


def _names_orders(table: Table) -> bool:
    """A title such as `product name` stands for the job only where nothing else does."""
    return any((table.sheet.role_given_to(title) or plant_role_of(title)) == "job" for title in table.titles[:200])


def _lists_products(sheet: PlantSheet) -> bool:
    """Beside the orders, such a table says more of each product, and orders none."""
    is_called_orders = declared_kind_of(sheet.table) or kind_of_sheet(sheet.table.sheet.name) == "orders"
    orders_any = is_called_orders or _names_orders(sheet.table) or sheet.columns.keys() & {"quantity", "due"}
    return sheet.kind == "orders" and not orders_any


def _is_called_resources(table: Table) -> bool:
    return table.has_header and plain_title(table.sheet.name) in ("resource", "resources")


def _asks_for_crews(table: Table) -> bool:
    roles = {role_in_plant(table, title) for title in table.titles[:200]}
    return roles >= {"machine", "time"} and not roles.isdisjoint((*NEEDS, "worker"))


def declared_kind_of(table: Table) -> str | None:
    """Returns what the user says it is. In a plant that states our format, a sheet with our name and titles is that."""
    name, source = table.sheet.name, table.sheet.source
    if given := source.options.kind_given_to(name):
        return given
    is_ours = source.plant_format and name in ROLES_BY_KIND and name != "resources"
    return (
        name if is_ours and {role_in_plant(table, title) for title in table.titles} <= {*ROLES_BY_KIND[name]} else None
    )


def kind_of(table: Table) -> str | None:
    if not table.has_header or table.is_ours:
        return None
    roles = {role for title in table.titles[:200] if (role := role_in_plant(table, title))}
    named = kind_of_sheet(table.sheet.name)
    if kind := declared_kind_of(table) or _kind_by_own_roles(roles, named):
        return None if kind == ROUTINGS else kind
    is_list = not roles & {"job", "product", "step", "time", "from"}
    if is_list and (named == "resources" or (_is_called_resources(table) and "machine" not in roles)):
        return "resources"
    # Where the table's name and its times say what it is, the title of one end may be unknown.
    ends_needed = 1 if named in _PAIRED and "time" in roles else 2
    if len(roles & {"from", "to"}) >= ends_needed and not roles & {"job", "product", "step"}:
        return _kind_of_pairs(table, roles, named)
    if named in _PAIRED and _square_from(table) is not None:
        return named
    if _is_titled_square(table, roles):
        return PAIRS
    return None if roles & {"time", "step"} else _kind_of_list(table, roles, named)


def _kind_by_own_roles(roles: set[str], named: str | None) -> str | None:
    if roles >= {"job", "needs"} and not roles >= {"machine", "time"}:
        return "components"
    if roles >= {"setting", "value"}:
        return "settings"
    is_placed = (named in PLACED and roles >= {"job", "machine", "from"}) or (named == "progress" and "job" in roles)
    is_holidays = named == "downtime" and "day" in roles and not roles & {"time", "calendar"}
    return named if is_placed or is_holidays else None


def _kind_of_pairs(table: Table, roles: set[str], named: str | None) -> str | None:
    """Spans of time may be open or closed, so downtime needs a name or a column that says so."""
    if roles & {"time", "setup"} or (named == "transport" and len(table.titles) == 3):
        return "changeovers" if roles & {"machine", "group", "setup"} else named if named in _PAIRED else PAIRS
    if "machine" in roles and named == "machines" and ("day" in roles or "shifts" in map(kind_of_sheet, table.titles)):
        return named
    if roles & {"calendar", "day", "period"} or named == "shifts":
        return "shifts"
    has_reason = any(plain_title(title) in ("reason", "cause") for title in table.titles)
    return "downtime" if named == "downtime" or has_reason or "downtime" in map(kind_of_sheet, table.titles) else None


def _is_titled_square(table: Table, roles: set[str]) -> bool:
    labels = set(table.titles[1:])
    is_named = len(labels) > 1 and not any(map(NUMBER.match, labels))
    return is_named and len(roles) < 2 and table.first_row[:1] == table.titles[1:2]


def _kind_of_list(table: Table, roles: set[str], named: str | None) -> str | None:
    if "machine" in roles:
        is_list = named == "machines" or roles & {"group", "calendar", "count"}
        return "machines" if is_list and not roles & {"job", "product"} else None
    has_facts = roles & {*JOB_FACTS} or roles >= {"job", "product"}
    return "orders" if has_facts and roles & {"job", "product"} and not _has_numbers_beside(table) else None


def _has_numbers_beside(table: Table) -> bool:
    """A row per job with times or machines is the shop itself, even with a due date, unless there is a routing."""
    others = [
        cell for title, cell in zip(table.titles, table.first_row, strict=False) if not role_in_plant(table, title)
    ]
    rest = (each for each in table.sheet.source.tables if each is not table)
    if _names_orders(table) and any(map(is_whole_routing, rest)):
        return False
    return kind_of_sheet(table.sheet.name) != "orders" and sum(cell[:1].isdigit() or "(" in cell for cell in others) > 1


def _square_from(table: Table) -> int | None:
    """The position of a matrix's column of `from`, after an optional one of machines."""
    if len(table.columns) < 2:
        return None
    titles = {column.title for column in table.columns}
    return next((at for at, column in enumerate(table.columns[:2]) if titles & set(column.cells) - {""}), None)


def is_square(table: Table, kind: str) -> bool:
    """Returns whether changeovers or transport are a matrix. A list has names in two columns, whatever its titles."""
    if kind not in _PAIRED or {role_in_plant(table, column.title) for column in table.columns} >= {"from", "to"}:
        return False
    return (
        _square_from(table) is not None
        or sum(not cell[:1].isdigit() for cell in table.first_row if cell not in NOTHING) < 2
    )


def _sheets(table: Table, kind: str) -> list[PlantSheet]:
    """A list of machines with their hours is a sheet of shifts too."""
    roles = {role_in_plant(table, column.title) for column in table.columns}
    if is_square(table, kind):
        at = _square_from(table) or 0
        labels = dict(zip(("machine", "from")[1 - at :], table.columns, strict=False))
        sheets = [PlantSheet(kind, table, labels, table.columns[at + 1 :])]
    else:
        sheets = [PlantSheet(kind, table, columns_as(table, kind), [])]
    if kind == "machines" and roles >= {"from", "to"}:
        hours = {role: own for role, own in columns_as(table, "shifts").items() if role not in ("group", "calendar")}
        sheets.append(PlantSheet("shifts", table, hours, []))
    for role in _REQUIRED[kind][: 1 if sheets[0].square else None]:
        if role not in sheets[0].columns:
            raise table.error(f"the {role} column is missing in {excerpt(table.sheet.name)}")
    return sheets


def columns_as(table: Table, kind: str) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for column in sorted(table.columns, key=lambda each: (not each.given_role, rank_in_plant(each.title))):
        role = role_in_plant(table, column.title)
        if kind in _PAIRED and (role == "setup" or (not role and len(table.columns) == 3)):
            role = "time"
        elif kind == "machines" and "machine" in columns and counted_by(column.title) == "mach" and column.is_numeric:
            role = "count"
        elif kind == "resources" and not role and plain_title(column.title) == "post":  # But not a post code.
            role = "post"
        elif kind == "downtime" and not role and kind_of_sheet(column.title) == kind and not column.is_numeric:
            role = "reason"
        if role and role in (*ROLES_BY_KIND[kind], "reason"):
            columns.setdefault(role, column)
    if kind == "resources":
        named = [each for each in table.columns if plain_title(each.title) in ("name", "id")]
        roles: list[str] = [role for role in ("worker", "tool") if role in columns]
        roles += ["machine"] * ("machine" in columns and plain_title(columns["machine"].title).startswith("resource"))
        columns |= {"name": columns.pop(roles[0])} if roles else {"name": named[0]} if named else {}
        columns = {role: own for role, own in columns.items() if role not in ("worker", "tool", "machine")}
        if "capacity" not in columns and "count" in columns:
            columns["capacity"] = columns["count"]
        columns.pop("count", None)
    if kind == "orders" and "job" not in columns:
        own = [each for each in table.columns if plain_title(each.title) in ("name", "id", "no", "number")]
        # In a list of products, a name is the product's.
        if own and len(own[0].filled) == len(own[0].cells) and kind_of_sheet(table.sheet.name) == "orders":
            columns["job"] = own[0]
    return _on_their_days(columns) if kind == "downtime" and "day" in columns else columns


def _on_their_days(columns: dict[str, Column]) -> dict[str, Column]:
    """A date with two times of day, or alone for a whole day."""
    day = columns["day"]
    for role in ("from", "to"):
        times = columns[role].cells if role in columns else [""] * len(day.cells)
        cells = [
            time if time[:5].count(":") == 0 and time else f"{date} {time}".strip()
            for date, time in zip(day.cells, times, strict=True)
        ]
        columns[role] = dataclasses.replace(columns.get(role, day), cells=cells)
    columns["day"] = columns.pop("day")  # Last, so that the column is reported as what it is.
    return columns
