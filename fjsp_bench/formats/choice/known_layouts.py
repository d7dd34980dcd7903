"""Every layout that is read, in the order in which their evidence and their complaints count."""

from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import NamedTuple

from ..cells.document import Document
from ..layouts.draft import Draft
from ..layouts.reading import Reading
from ..layouts.schedules import listed, matrices, order_lines, order_lists, records, titled
from ..layouts.shops import (
    arcs,
    blocks,
    fjsplib,
    fjsplib_json,
    fjssp_w,
    job_shop,
    matrix,
    minizinc_flexible,
    nested_lists,
    paired_columns,
    routes_in_cells,
    routing,
    shop_json,
    times_by_machine,
    two_tables,
)


class Evidence(Enum):
    """A layout that has only bare numbers to go by is asked if no titles or keys tell what the file is."""

    TITLES = auto()
    NUMBERS = auto()


class ShopLayout(NamedTuple):
    names: tuple[str, ...]
    """Are those of its readings, as `--input-format` takes them."""
    read: Callable[[Document], Iterable[Reading]]
    evidence: Evidence
    is_declared: Callable[[Document], bool] = lambda document: False
    """Says whether the file itself or the user names this layout, so that no other is asked."""
    has_all_rules: bool = False
    """Says that no further column or sheet adds to its shop."""


SHOP_LAYOUTS = (
    ShopLayout(shop_json.NAMES, shop_json.read, Evidence.TITLES, shop_json.is_declared, has_all_rules=True),
    ShopLayout(fjsplib_json.NAMES, fjsplib_json.read, Evidence.TITLES),
    ShopLayout(matrix.NAMES, matrix.read, Evidence.TITLES, matrix.is_declared),
    ShopLayout(minizinc_flexible.NAMES, minizinc_flexible.read, Evidence.TITLES),
    ShopLayout(nested_lists.NAMES, nested_lists.read, Evidence.TITLES),
    ShopLayout(paired_columns.NAMES, paired_columns.read, Evidence.TITLES),
    ShopLayout(routes_in_cells.NAMES, routes_in_cells.read, Evidence.TITLES),
    ShopLayout(routing.NAMES, routing.read, Evidence.TITLES, routing.is_declared),
    ShopLayout(two_tables.NAMES, two_tables.read, Evidence.TITLES),
    ShopLayout(arcs.NAMES, arcs.read, Evidence.NUMBERS),
    ShopLayout(blocks.NAMES, blocks.read, Evidence.NUMBERS),
    ShopLayout(fjssp_w.NAMES, fjssp_w.read, Evidence.NUMBERS),
    ShopLayout(job_shop.NAMES, job_shop.read, Evidence.NUMBERS),
    ShopLayout(times_by_machine.NAMES, times_by_machine.read, Evidence.NUMBERS),
    ShopLayout(fjsplib.NAMES, fjsplib.read, Evidence.NUMBERS),  # It takes any numbers, so its complaint counts last.
)

TITLED_SCHEDULES: tuple[Callable[[Document], Draft | None], ...] = (
    listed.read,
    order_lines.read,
    order_lists.read,
    titled.read,
)
"""The first of these that knows a file reads it."""
BARE_SCHEDULES: tuple[Callable[[Document], Draft], ...] = (matrices.read, records.read)
"""Otherwise the shop must tell which of all their readings is meant."""
