"""Reports from the shop floor: a table of their own, or columns that are typed into a plan."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TypeAlias, TypeVar

from ....errors import InputError, excerpt, unknown_name
from ....model.instance import Instance
from ....model.remarks import Reported
from ....model.rules import Key
from ....model.times import EXACT_ARITHMETIC, SECONDS_IN, Time, exact, precise_enough, time_of
from ...cells.column import NOTHING, Column
from ...cells.dates import has_dates, has_time_of_day, read_dates
from ...cells.day_numbers import day_number_question
from ...cells.durations import read_durations
from ...cells.labels import meant_among
from ...cells.rows import only_selects_rows
from ...cells.table import Table
from ...vocabulary import YES, is_remark, role_of
from .resources import names_in
from .sheets import BASIC_ROLES, columns_as

TYPED_INTO_PLANS = ("actual_start", "actual_end", "done", "scrap", "remaining")
_ROLES_OFFERED = ("job", "operation", "machine", "start", "end", "done", "scrap", "remaining", "worker")
_Known = TypeVar("_Known")
Step: TypeAlias = tuple[Key, int | None]
"""An operation, and for a subcontracted step before it, that step's place among them."""


def reports_in(table: Table, shop: Instance, gone: Collection[str] = ()) -> list[Reported]:
    """Reads a table with a row per operation or time log. Rows for the orders that are `gone` are passed over."""
    columns = columns_as(table, "progress")
    of_steps = [each for each in table.columns if each is columns.get("step") or _may_name_steps(each, columns)]
    if of_steps:  # Of a step's number and its name, the one that the shop knows counts.
        known = {name for job in range(1, len(shop.jobs) + 1) for name in steps_of(shop, job)} if of_steps[1:] else ()
        columns["step"] = max(of_steps, key=lambda each: sum(map(known.__contains__, each.labels(are_numbers=True))))
    for column in table.columns:
        is_aside = is_remark(column.title) or column.says_nothing or (column.rows_kept and only_selects_rows(column))
        if column not in (*columns.values(), *of_steps) and not is_aside:
            message = f"the column {excerpt(column.title)} ({column.examples}) is not understood"
            roles = [role for role in _ROLES_OFFERED if BASIC_ROLES.get(role, role) not in columns]
            error = column.error(None, f"{message}; --column ROLE=TITLE says what it holds, and --ignore leaves it out")
            raise error.settled_by(column.ignored, rarer=list(map(column.taken_as, roles)))
    if "job" not in columns or ("step" not in columns and shop.operations > len(shop.jobs)):
        raise table.error(
            "progress needs the columns order and step, and any of machine, start, end, done, scrap and remaining"
        )
    steps = steps_in(columns, shop, gone)
    columns = {"actual_start": columns.get("from"), "actual_end": columns.get("to")} | columns  # type: ignore[assignment]
    return reported({role: column for role, column in columns.items() if column}, steps, shop)


def _may_name_steps(column: Column, columns: Mapping[str, Column]) -> bool:
    is_told = column.given_role or ("step" in columns and columns["step"].given_role)
    return not is_told and role_of(column.title) in ("operation", "position")


def _numbers(names: Sequence[str], count: int) -> dict[str, int]:
    return {name: number for number, name in enumerate(names or map(str, range(1, count + 1)), 1)}


def _number(column: Column, row: int, label: str, kind: str, known: Mapping[str, _Known]) -> _Known:
    if (name := meant_among(known, label)) not in known:
        raise column.error(row, str(unknown_name(kind, label, known)))
    return known[name]


def steps_in(columns: Mapping[str, Column], shop: Instance, gone: Collection[str]) -> list[Step | None]:
    jobs, steps = _numbers(shop.job_names, len(shop.jobs)), list[Step | None]()
    labels = columns["step"].labels("step", are_numbers=True) if "step" in columns else None
    for row, label in enumerate(columns["job"].labels("order")):
        if label in gone and label not in jobs:
            steps.append(None)
            continue
        known = steps_of(shop, job := _number(columns["job"], row, label, "order", jobs))
        steps.append(_number(columns["step"], row, labels[row], "step", known) if labels else ((job, 1), None))
    return steps


def steps_of(shop: Instance, job: int) -> dict[str, Step]:
    """Returns an order's steps by their names, with those that are subcontracted."""
    numbers = _numbers(shop.operation_names[job - 1] if shop.operation_names else (), len(shop.jobs[job - 1]))
    steps: dict[str, Step] = {name: ((job, step), None) for name, step in numbers.items()}
    for step in numbers.values():
        steps |= {own.name: ((job, step), at) for at, own in enumerate(shop.remarks.outside.get((job, step), ()))}
    return steps


def reported(columns: Mapping[str, Column], steps: Sequence[Step | None], shop: Instance) -> list[Reported]:
    """`columns` are by role, and `steps` by row. A row that says nothing is no report."""
    nothing: list[None] = [None] * len(steps)
    machines = _numbers(shop.machine_names, shop.machines)
    labels = columns["machine"].labels() if "machine" in columns else [""] * len(steps)
    starts, ends = (instants(columns[role], shop) if role in columns else nothing for role in TYPED_INTO_PLANS[:2])
    lengths = _lengths(columns["remaining"], shop) if "remaining" in columns else nothing
    resources = _numbers(shop.resource_names, shop.resources)
    crews = columns["worker"].labels() if "worker" in columns and resources else [""] * len(steps)
    reports = []
    for row, step in enumerate(steps):
        if step is None:
            continue
        is_placed, quantity = labels[row] not in NOTHING and step[1] is None, shop.remarks.quantity.get(step[0][0])
        machine = _number(columns["machine"], row, labels[row], "machine", machines) if is_placed else None
        done = _done(columns["done"], row, quantity) if "done" in columns else (None, None)
        scrap = _scrap(columns["scrap"], row, quantity, step) if "scrap" in columns else None
        named = names_in(crews[row], resources)
        workers = tuple(_number(columns["worker"], row, name, "worker or tool", resources) for name in named)
        report = Reported(*step, machine, starts[row], ends[row], *done, scrap, lengths[row], workers)
        if report._replace(scrap=scrap or None) != Reported(*step):
            places = {role.removeprefix("actual_"): column.place(row) for role, column in columns.items()}
            reports.append(report._replace(places=places))
    return reports


def instants(column: Column, shop: Instance) -> Sequence[Time | None]:
    column = replace(column, cells=["" if cell in NOTHING else cell for cell in column.cells])
    if shop.start and (question := day_number_question(column)):
        raise question
    if not has_dates(column):
        return column.numbers()
    if shop.start is None:
        raise column.error(
            None, f"{excerpt(column.title)} has dates, and {shop.name} has none; --start-date sets its time 0"
        )
    for cell in [cell for cell in column.filled if not has_time_of_day(cell)][:1]:
        column.sheet.source.note(f"{cell}, under {excerpt(column.title)}, has no time of day, so it counts as 0:00")
    unit, zero = shop.unit or "", shop.start
    return [precise_enough(time_of(date, unit, zero)) if date else None for date in read_dates(column)]


def _lengths(column: Column, shop: Instance) -> list[Time | None]:
    (lengths,), unit = read_durations([column], NOTHING)
    if unit is None or unit == shop.unit:
        return lengths
    if shop.unit not in SECONDS_IN:
        raise column.error(
            None, f"{excerpt(column.title)} is in {unit}, and {shop.name} names no unit; --unit says which"
        )
    seconds = (time and EXACT_ARITHMETIC.divide(time * SECONDS_IN[unit], SECONDS_IN[shop.unit]) for time in lengths)
    return [time and precise_enough(time) for time in seconds]


def _amount(column: Column, cell: str, digits: str) -> Time:
    try:
        return column.number(digits)
    except InputError as error:
        raise column.fault_in(cell, error) from None


def _scrap(column: Column, row: int, quantity: Time | None, step: Step) -> Time | None:
    if (cell := column.cells[row]) in NOTHING:
        return None
    if (pieces := _amount(column, cell, cell)) and step[1] is not None:
        raise column.error(row, "report what was spoilt outside as scrap of the step before")
    if pieces and not quantity:
        raise column.error(row, f"the order has no quantity, so {cell} pieces of scrap tell nothing")
    if not 0 <= pieces <= (quantity or 0):
        raise column.error(row, f"{cell} is not between 0 and the quantity, {quantity}")
    return pieces


def _done(column: Column, row: int, quantity: Time | None) -> tuple[Time | None, Time | None]:
    """Returns a share or a number of pieces, and None for the other."""
    if (cell := column.cells[row]) in NOTHING:
        return None, None
    if cell.casefold() in YES - {"1"} or cell.casefold() in ("done", "all"):
        return 1, None
    amount = _amount(column, cell, cell.removesuffix("%").strip())
    is_percentage = cell.endswith("%") or "%" in column.title or "percent" in column.title.casefold()
    # A workbook stores 60% as 0.6, and no count of pieces lies between 0 and 1.
    is_share = not cell.endswith("%") and amount <= 1 and any(each.startswith("0.") for each in column.filled)
    if amount == 1 and not (is_share or is_percentage) and (quantity or 1) > 1 and column.sheet.kind == "sheet":
        column.sheet.source.note(f"a 1 under {excerpt(column.title)} is one piece; for all of them, give their number")
    if not (is_percentage or is_share or quantity or amount == 0):
        raise column.error(
            row, f"the order has no quantity, so {cell} pieces tell nothing; give a percentage, as in 60%"
        )
    whole = 1 if is_share else 100 if is_percentage else quantity or 1
    if not 0 <= amount <= whole:
        raise column.error(row, f"{cell} is not between 0 and {'100%' if is_percentage else f'the quantity, {whole}'}")
    if quantity and not (is_share or is_percentage):
        return None, amount
    return exact(round(EXACT_ARITHMETIC.divide(Decimal(amount), whole), 12)), None
