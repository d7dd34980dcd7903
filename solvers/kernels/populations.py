"""Decoding many plans at once, from orders of job numbers and from machine numbers, as users write them."""

from typing import Any

import numpy as np

from fjsp_bench import InputError

from ..compiling.jit import NEVER, Indices, Times, indices, inline, inline_unless, kernel, signed, times
from .decoder import earliest_gap, empty_machines, place_in_earliest_gap, time_plan
from .group_placing import ANY_CREW, ANY_OPTION, AS_PLANNED
from .occupancy import Occupancy, new_occupancy
from .serial_decoder import FIRST_FIT, decode_serially
from .shop import Plan, Shop, has_crews, machine_count, new_plan, owners
from .timetable import Timetable, new_timetable

_MAX_TABLE = 2**22


def _rows_of(given: Any, what: str, length: int) -> Times:
    try:
        rows = np.asarray(given)
    except ValueError:
        rows = np.zeros(0)
    if rows.ndim != 2 or rows.shape[1] != length:
        raise InputError(f"{what} needs {length} numbers, one for each operation")
    if rows.dtype.kind not in "iu" and not (
        rows.dtype.kind == "f" and (abs(rows) < 2**31).all() and (rows % 1 == 0).all()
    ):
        raise InputError(f"{what} must hold whole numbers")
    return np.ascontiguousarray(rows, np.int64)


def _in_row(row: int, rows: int) -> str:
    return f"in row {row + 1}, " * (rows > 1)


def checked_genes(shop: Shop, orders: Any) -> Times:
    """Returns the orders as an array, if each has every job as often as that job has operations."""
    rows, needed = _rows_of(orders, "an order", shop.size), np.diff(shop.job_first)
    if rows.size and not 1 <= rows.min() <= rows.max() <= len(needed):
        row, at = np.argwhere((rows < 1) | (rows > len(needed)))[0]
        raise InputError(
            f"{_in_row(row, len(rows))}the order has job {rows[row, at]}; jobs count from 1 to {len(needed)}"
        )
    cells = rows + (len(needed) * np.arange(len(rows)) - 1)[:, np.newaxis]
    counts = np.bincount(cells.ravel(), minlength=len(rows) * len(needed)).reshape(-1, len(needed))
    for row, job in np.argwhere(counts != needed)[:1]:
        problem = f"the order has job {job + 1} {counts[row, job]} times, and that job has {needed[job]} operations"
        raise InputError(_in_row(row, len(rows)) + problem)
    return rows


def options_for(shop: Shop, machines: Any, count: int) -> Indices:
    """Returns for each row and operation the quickest option on the given machine."""
    rows, width = _rows_of(machines, "a list of machines", shop.size), machine_count(shop) + 2
    if len(rows) != count:
        raise InputError(f"there are {count} orders, but {len(rows)} lists of machines")
    keys = owners(shop) * width + shop.option_machine + 1
    wanted = np.clip(rows, 0, width - 1) + width * np.arange(shop.size)
    if shop.size * width <= _MAX_TABLE:
        table = np.full(shop.size * width, -1, np.int32)
        table[keys[::-1]] = np.arange(len(keys))[::-1]
        options = table[wanted]
    else:
        rising = np.argsort(keys, kind="stable")
        found = rising[np.minimum(np.searchsorted(keys[rising], wanted), len(keys) - 1)]
        options = np.where(keys[found] == wanted, found, -1)
    for row, operation in np.argwhere(options < 0)[:1] if options.size and options.min() < 0 else ():
        job, own = (
            shop.job[operation],
            shop.option_machine[shop.option_first[operation] : shop.option_first[operation + 1]],
        )
        raise InputError(
            f"{_in_row(row, count)}job {job + 1}, operation {operation - shop.job_first[job] + 1} cannot run on "
            f"machine {rows[row, operation]}; its machines are {', '.join(map(str, np.unique(own) + 1))}"
        )
    return np.asarray(options, np.uint32)


def decoded(shop: Shop, orders: Any, machines: Any) -> tuple[Times, Plan, Timetable | Occupancy]:
    """Returns the first objective of each row, and the plan and the table of the last."""
    genes = checked_genes(shop, orders)
    options = indices(0, 0) if machines is None else options_for(shop, machines, len(genes))
    plan, values, table = new_plan(shop), times(len(genes)), _new_table(shop)
    if isinstance(table, Occupancy):
        table.choice[:] = ANY_OPTION if machines is None else ANY_CREW if has_crews(shop) else AS_PLANNED
        table.time_price[0] = 0
    decode_each(shop, genes, options, plan, table, indices(len(shop.job_first)), values)
    return values, plan, table


def _new_table(shop: Shop) -> Timetable | Occupancy:
    return new_timetable(shop) if shop.rules is None else new_occupancy(shop)


@kernel(lambda shop: (shop, times(0, 0), indices(0, 0), new_plan(shop), _new_table(shop), indices(1), times(1)))
def decode_each(
    shop: Shop, orders: Times, options: Indices, plan: Plan, table: Any, next_of: Indices, values: Times
) -> None:
    for row in range(len(orders)):
        for job in range(len(next_of)):
            next_of[job] = shop.job_first[job]
        for at in range(shop.size):
            plan.order[at] = next_of[orders[row, at] - 1]
            next_of[orders[row, at] - 1] += 1
            plan.option[at] = options[row, at] if len(options) else shop.option_first[at]
        values[row] = _value_of(shop, plan, table, len(options) == 0)


def _value_under_rules(shop: Shop, plan: Plan, table: Occupancy, _: bool) -> int:
    decode_serially(shop, plan, table, FIRST_FIT, True)
    return signed(table.values[shop.rules.goal[0]])


@inline_unless(_value_under_rules)
def _value_of(shop: Shop, plan: Plan, table: Timetable, chooses: bool) -> int:
    return _with_earliest_ends(shop, plan, table) if chooses else time_plan(shop, plan, table)


@inline
def _with_earliest_ends(shop: Shop, plan: Plan, table: Timetable) -> int:
    """Gives each operation the option with which it ends first, and returns the makespan."""
    empty_machines(shop, table)
    makespan = 0
    for operation in plan.order:
        least, ready = NEVER, table.end[shop.job_pred[operation]]
        for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
            if ready + shop.option_time[option] >= least:
                break
            end = earliest_gap(shop, table, operation, option)[0] + shop.option_time[option]
            if end < least:
                least, plan.option[operation] = end, option
        place_in_earliest_gap(shop, table, operation, plan.option[operation])
        makespan = max(makespan, least)
    return makespan
