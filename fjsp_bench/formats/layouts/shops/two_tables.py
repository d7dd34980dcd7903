"""Times in one sheet, file or JSON key and machines in another, each with a row per job."""

from collections.abc import Iterator
from typing import Any

from ...cells.document import Document
from ...cells.records import sheet_of_rows
from ...cells.table import Table
from ...vocabulary import counted_by, feature_of, kind_of_block
from ..reading import Reading
from ..routes import BY_MACHINE, RANKS, ROUTES, Block, routed_shops

NAMES = (ROUTES, BY_MACHINE, RANKS)


def read(document: Document) -> Iterator[Reading]:
    tables = _matrices(document) if isinstance(document.value, dict) else document.tables
    tables = [
        table for table in tables if len(table.roles) < 2 and not feature_of(table.sheet.name) and table.first_row
    ]
    if not 2 <= len(tables) <= 20:
        return
    kinds = [kind_of_block(table.sheet.name) or kind_of_block("".join(table.titles[:1])) for table in tables]
    blocks = list(map(Block.of, tables))
    routes = [at for at, kind in enumerate(kinds) if kind == "machines" and blocks[at].shape[1] > 1]
    routes = routes or [at for at, block in enumerate(blocks) if block.shape[1] > 2 and block.holds_orders]
    times = [at for at, kind in enumerate(kinds) if kind == "times" and at not in routes and blocks[at].columns]
    if len(routes) == 1 and not times:
        times = [at for at, block in enumerate(blocks) if at not in routes and block.shape == blocks[routes[0]].shape]
    if len(times) == len(routes) == 1:
        for reading in routed_shops(document, blocks[times[0]], blocks[routes[0]]):
            reading.keys = [tables[at].sheet.name for at in (*times, *routes)]
            yield reading


def _matrices(document: Document) -> list[Table]:
    """MiniZinc writes a matrix as one list, and gives the number of jobs."""
    content: dict[str, Any] = document.value
    jobs = next(
        (value for key, value in content.items() if type(value) is int and (key == "n" or counted_by(key) == "job")), 0
    )
    tables = []
    for key, value in content.items():
        if isinstance(value, list) and value and not any(isinstance(each, dict) for each in value):
            if not isinstance(value[0], list) and 0 < jobs < len(value) and len(value) % jobs == 0:
                value = [value[at : at + len(value) // jobs] for at in range(0, len(value), len(value) // jobs)]
            if all(isinstance(row, list) for row in value):
                tables.append(Table(sheet_of_rows(document.source, key, value)))
    return tables
