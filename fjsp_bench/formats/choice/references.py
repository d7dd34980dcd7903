"""Columns that their values explain: one whose names are those of another table's column refers to it."""

from collections.abc import Iterator, Sequence

from ..cells.column import Column
from ..cells.document import Document
from ..cells.source import Advice
from ..cells.table import Table
from ..layouts.named import machines_in
from ..layouts.plant.sheets import PAIRS, kind_of, role_in_plant
from ..layouts.shapes import Shape, shape_of
from ..vocabulary import plain_title

_MAX_TABLES, _MAX_COLUMNS = 40, 60


def evident_roles(document: Document) -> Advice:
    """As options. Empty if the values tell nothing that the titles do not."""
    tables = [table for table in document.tables if table.has_header and table.first_row and not table.is_ours]
    routings = [table for table in tables if shape_of(table) is Shape.ROUTING and not kind_of(table)]
    routing = next(iter(routings), None)
    if routing is None or not 1 < len(tables) <= _MAX_TABLES:
        return ()
    others = [table for table in tables if table not in routings]
    may_be_orders = [table for table in others if kind_of(table) in (None, "orders")]
    found = [*_products(routing, may_be_orders), *_machines(routing, others), *_families(routing, others)]
    once = {column.key: column.taken_as(role) for column, role in reversed(found) if not column.given_role}
    return [word for words in once.values() for word in words]


def _in_role(table: Table, *roles: str) -> Column | None:
    return next((each for each in table.columns if role_in_plant(table, each.title) in roles), None)


def _spare(table: Table) -> list[Column]:
    """Those whose title has no role, or that of an earlier column."""
    columns = table.columns[:_MAX_COLUMNS]
    roles = [role_in_plant(table, column.title) for column in columns]
    return [
        column
        for at, column in enumerate(columns)
        if column.title and column.filled and not column.given_role and (roles[at] is None or roles[at] in roles[:at])
    ]


def _lies_in(part: Column, whole: Column) -> bool:
    """Small numbers lie in each other by chance, so they need like titles."""
    is_telling = any(len(cell) > 3 or not cell.isdigit() for cell in part.filled[:100])
    return (is_telling or plain_title(part.title) == plain_title(whole.title)) and {*part.filled} <= {*whole.filled}


def _products(routing: Table, others: Sequence[Table]) -> Iterator[tuple[Column, str]]:
    known = routing.by_role.get("job")
    referring = {
        key: [
            column
            for table in others
            for column in _may_name_products(table)
            if column.filled and _lies_in(column, key) and not _is_named_by(table, known)
        ]
        for key in ([known] if known else _spare(routing))
    }
    if len(keys := [key for key, columns in referring.items() if columns]) == 1:
        yield from [(keys[0], "job")] * (known is None)
        for table in others:
            if _in_role(table, "product") not in referring[keys[0]]:
                own = [(each, "product") for each in referring[keys[0]] if each.sheet is table.sheet]
                yield from own if len(own) == 1 else ()  # Two such columns are the ends of a changeover or a link.


def _may_name_products(table: Table) -> list[Column]:
    """Where one has that role, only those that have it too, such as a routing's id beside a product's."""
    return [each for each in table.columns if role_in_plant(table, each.title) == "product"] or _spare(table)


def _is_named_by(table: Table, jobs: Column | None) -> bool:
    """The routing is by order."""
    return bool(jobs and (orders := _in_role(table, "job")) and {*orders.filled} & {*jobs.filled})


def _machines(routing: Table, others: Sequence[Table]) -> Iterator[tuple[Column, str]]:
    if (used := routing.by_role.get("machine")) is None:
        lists = [each for table in others if kind_of(table) == "machines" for each in table.columns[:_MAX_COLUMNS]]
        keys = [key for key in _spare(routing) if any(_lies_in(key, column) for column in lists)]
        yield from [(key, "machine") for key in keys] * (len(keys) == 1)
        return
    names = {name for cell in used.filled for name in machines_in(cell)}
    lists = [own for table in others if kind_of(table) == "machines" and (own := _in_role(table, "machine"))]
    for table in others:
        own, spare = _in_role(table, "machine"), _spare(table)
        if own and kind_of(table) == "machines" and not _in_role(table, "group"):
            unlisted = names - {*own.filled}
            groups = [each for each in spare if 2 * len(unlisted & {*each.filled}) > len(unlisted) > 0]
            yield from ((each, "group") for each in groups[:1])
        elif not (own or _in_role(table, "group")):
            named = (
                each for each in spare if _lies_in(used, each) or any(_lies_in(each, key) for key in (used, *lists))
            )
            yield from [(each, "machine") for each in named][:1]


def _families(routing: Table, others: Sequence[Table]) -> Iterator[tuple[Column, str]]:
    """What the changeovers are between, if that is not the products."""
    tables = [routing, *(table for table in others if kind_of(table) == "orders")]
    firsts = [
        _in_role(table, "from") or table.columns[0] for table in others if kind_of(table) in ("changeovers", PAIRS)
    ]
    named = {cell for column in firsts if not column.is_numeric for cell in column.filled}
    labels = [column for role, column in routing.by_role.items() if role in ("job", "machine")]
    if (
        "job" not in routing.roles
        or any(_in_role(table, "family") for table in tables)
        or any(named & {*each.filled} for each in labels)
    ):
        return
    spare = [column for table in tables for column in _spare(table)]
    yield from [(each, "family") for each in spare if 2 * len(named & {*each.filled}) > len(each.filled)][:1]
