"""The workers and tools that a schedule's file gives its operations."""

from ...errors import unknown_name
from ...model.instance import Instance
from ...model.rules import Crew
from ..cells.column import NOTHING
from ..cells.labels import meant_among, tidy
from .draft import Entries

CREW_TITLES = ("resources", "resource", "worker", "workers", "workerid", "operator", "operators", "crew")


def crews_of(entries: Entries | None, shop: Instance | None, may_be_gone: bool = False) -> list[Crew]:
    """One for each entry. Names go before numbers. If the shop has changed, a resource that it has lost is 0."""
    columns = entries.further if entries else {}
    if (column := columns.get("resources")) is None:
        return []
    names = {name: number for number, name in enumerate(shop.resource_names if shop else (), 1)}
    if may_be_gone and names:
        column = columns.get("resource_names", column)
    are_numbers = column.sheet.kind == "key" and column.title == "resources"
    labels = [_labels_in(cell, is_list=column.sheet.kind == "key") for cell in column.cells]
    is_ours = entries is not None and entries.counts_from_one
    base = int(not is_ours and "0" not in names and any("0" in own for own in labels))

    def number(row: int, label: str) -> int:
        if label.isdecimal() and len(label) < 9 and (are_numbers or label not in names):
            return int(label) + base
        if (name := label if label in names else meant_among(names, tidy(label))) not in names and not may_be_gone:
            raise column.error(row, str(unknown_name("resource", label, names)))
        return names.get(name, 0)

    return [tuple(number(row, label) for label in own) for row, own in enumerate(labels)]


def _labels_in(cell: str, is_list: bool) -> list[str]:
    inner = cell[1:-1] if cell[:1] + cell[-1:] == "[]" and (is_list or not cell.strip("[]0123456789,; ")) else cell
    parts = inner.replace(",", ";").split(";") if not inner.strip("0123456789,; ") else inner.split(";")
    return [] if inner in NOTHING else [part.strip() for part in parts]
