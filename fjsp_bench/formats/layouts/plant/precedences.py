"""What comes before what: the column `after` within an order, and the sheet of components between orders."""

from collections.abc import Iterator, Sequence

from ....errors import excerpt, unknown_name
from ....model.rules import Key, Rules
from ...cells.column import NOTHING
from ...cells.labels import meant_among
from ..named import machines_in
from .orders import Orders
from .sheets import PlantSheet


def within_orders(orders: Orders) -> Iterator[tuple[Key, tuple[Key, ...]]]:
    for name, order in orders.by_name.items():
        keys = orders.keys[name]
        for step, key in keys.items():
            if (cell := orders.fact("after", order, step)) in (None, "previous"):
                continue
            if cell in NOTHING or cell.casefold() == "none":
                own = []
            else:
                own = [cell] if cell in keys else [meant_among(keys, each) for each in machines_in(cell)]
            for unknown in set(own) - keys.keys():
                raise orders.products.error_at(order.product, step, str(unknown_name("step", unknown, keys)))
            yield key, tuple(map(keys.__getitem__, own))


def with_components(
    given: dict[Key, tuple[Key, ...]], orders: Orders, sheets: Sequence[PlantSheet]
) -> tuple[dict[Key, tuple[Key, ...]], dict[Key, tuple[PlantSheet, int]]]:
    """Returns all predecessors, and for each operation that needs another order, the row that says so."""
    after, within, needed_at = dict(given), Rules(after=given), {}
    for sheet in sheets:
        for row, (name, step, cell, needed_step) in orders.rows_of(sheet, "step", "needs", "needed_step"):
            firsts = [key for key in orders.keys_in(sheet, row, name, step) if step or not within.predecessors(key)]
            for needed in (cell,) if cell in orders.keys else machines_in(cell):
                if needed in orders.skipped:
                    raise _needs_skipped(sheet, row, name, needed)
                keys = orders.keys_in(sheet, row, needed, needed_step, "needs")
                inner = {before for key in keys for before in within.predecessors(key) if not needed_step}
                for key in firsts:
                    needed_at[key] = sheet, row
                    after[key] = (
                        *after.get(key, within.predecessors(key)),
                        *(each for each in keys if each not in inner),
                    )
    return after, needed_at


def _needs_skipped(sheet: PlantSheet, row: int, order: str, part: str) -> Exception:
    column = sheet.columns["needs"]
    others = ";".join(each for each in machines_in(column.cells[row]) if each != part)
    answer = column.replaced(column.cells[row], others) if others else column.rows_with(column.cells[row], "--skip")
    message = f"{excerpt(order)} needs {excerpt(part)}, which is left out; if that is ready, {answer[0]} says so"
    return column.error(row, message).settled_by(answer)
