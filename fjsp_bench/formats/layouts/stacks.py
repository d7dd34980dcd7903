"""A schedule with a sheet or a file for each machine, as one table."""

from collections.abc import Iterator
from functools import partial

from ..cells.document import Document
from ..cells.sheet import Row, Sheet
from ..cells.table import Table
from ..vocabulary import is_a_start


def by_machine(document: Document) -> Table | None:
    """The tables have the same titles, and each is for one machine: that of its name, unless a column says."""
    timed = [table for table in document.tables if _has_operations(table)]
    if len(timed) < 2 or any(table.titles != timed[0].titles or table.sheet.kind == "key" for table in timed):
        return None
    if "machine" in timed[0].roles:
        machines = [name for table in timed for name in table.by_role["machine"].filled]
        if len(set(machines)) < len(machines) or len(machines) > len(timed):
            return None
    for table in document.tables:
        if table not in timed and table.first_row:
            document.source.note(f"the {table.sheet.kind} {table.sheet.name!r} is no schedule, and is left out")
    rows = list(_stacked(timed))
    name = f"{timed[0].sheet.name} to {timed[-1].sheet.name}"
    return Table(Sheet(document.source, name, partial(iter, rows)), (), rows[0])


def _has_operations(table: Table) -> bool:
    is_timed = "start" in table.roles or any(map(is_a_start, table.titles[:50]))
    return is_timed and bool(table.roles.keys() & {"job", "operation"})


def _stacked(tables: list[Table]) -> Iterator[Row]:
    lacks_machine, line = "machine" not in tables[0].roles, 1
    yield line, [column.title for column in tables[0].columns] + ["machine"] * lacks_machine
    for table in tables:
        for cells in zip(*(column.cells for column in table.columns), strict=True):
            yield (line := line + 1), [*cells, *[table.sheet.name] * lacks_machine]
