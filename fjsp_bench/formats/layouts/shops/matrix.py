"""A matrix: a row per operation, and a column per machine. With one row per job it may be a flow shop instead."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import compress

from ....errors import excerpt
from ....model.instance import check_size
from ....model.times import Time
from ...cells.column import NOTHING, Column
from ...cells.document import Document
from ...cells.durations import read_durations
from ...cells.labels import as_number, tidy
from ...cells.numbers import NUMBER
from ...cells.rows import only_selects_rows
from ...cells.table import Table
from ...vocabulary import feature_of, is_harmless, measures_in, plain_title, role_of, words_in
from ..flow_shops import FLOW_SHOP, flow_shop
from ..named import Steps, named_shop
from ..plant.facts import FURTHER_ROLES
from ..plant.sheets import role_in_plant
from ..reading import Line, Reading
from ..routes import Block
from ..shapes import OPERATION_LABEL, Shape, operation_labels_at, shape_of

NAMES = ("matrix", FLOW_SHOP)
_CANNOT_RUN = NOTHING | {"x", "X", "n/a", "N/A", "NA", "inf", "Inf", "\u221e"}


def is_declared(document: Document) -> bool:
    return [table.our_layout for table in document.tables] == ["matrix"]


def read(document: Document) -> Iterator[Reading]:
    has_routing = Shape.ROUTING in map(shape_of, document.tables)
    for table in document.tables:
        others = (cell for at, cell in enumerate(table.first_row) if at not in table.roles.values())
        has_own_times = "operation" in table.roles and any(cell[:1].isdigit() for cell in others)
        is_beside = len(document.tables) > 1 and (feature_of(table.sheet.name) or (has_routing and not has_own_times))
        if shape_of(table) is Shape.MATRIX and not is_beside:
            yield from _read(document, table)
        elif table.roles.get("machine") == 0 and len(table.titles) > 2 and _are_all(table.titles[1:], "job"):
            yield flow_shop(document, Block(table.columns[0], table.columns[1:]), is_by_machine=True, is_certain=False)


def _are_all(labels: list[str], role: str) -> bool:
    return all(list(map(role_of, words_in(label))) == [role] for label in labels)


def _read(document: Document, table: Table) -> Iterator[Reading]:
    labels = _label_columns(table)
    machines = _machine_columns(table, [column for column in table.columns if column not in labels.values()])
    jobs, steps = _jobs_and_steps(labels)
    is_certain = True
    if labels.keys() == {"job"} and len(set(jobs)) == len(jobs) and len(machines) > 1:
        is_by_machine = _are_all(jobs, "machine")
        yield flow_shop(document, Block(labels["job"], machines), is_by_machine, is_certain=False)
        if is_by_machine or document.options.input_format == FLOW_SHOP:
            return
        is_certain = False
    check_size(len(jobs))
    names = [tidy(column.title) for column in machines]
    by_machine, unit = read_durations(machines, _CANNOT_RUN)
    if not table.is_ours and (is_certain or document.options.input_format):
        by_machine = _with_zeros_settled(document, machines, by_machine)
    operations: list[dict[str, Time]] = [{} for _ in jobs]
    for name, column, times in zip(names, machines, by_machine, strict=True):
        for row in compress(range(len(jobs)), column.cells):
            if (time := times[row]) is not None:
                operations[row][name] = time
    shop: dict[str, Steps] = {}
    for row, (job, step, choices) in enumerate(zip(jobs, steps, operations, strict=True)):
        own = shop.setdefault(job, {})
        if (step := step or str(len(own) + 1)) in own or not choices:
            fault = f"job {job} has a second row for operation {step}" if choices else "this operation has no machine"
            raise table.sheet.error(fault, machines[0].lines[row])
        own[step], steps[row] = choices, step
    about = (
        "a matrix, in which each row may run on one of the machines "
        f"{', '.join(names[:20])}{', ...' * (len(names) > 20)}"
    )
    reading = Reading("matrix", about, named_shop(document, shop, names, is_ours=table.is_ours), is_certain, unit=unit)
    reading.lines = lambda: (
        Line(table.sheet, *row) for row in zip(machines[0].lines, jobs, steps, map(tuple, operations), strict=True)
    )
    yield reading.using(labels).using(machines, "machine")


def _label_columns(table: Table) -> dict[str, Column]:
    """One label such as `O3,2` may name both job and step."""
    if not (columns := {column.at: column for column in table.columns}):
        raise table.error("no column is left")
    if table.is_ours:
        return dict(zip(("job", "step"), table.columns, strict=False))
    if (start := operation_labels_at(table)) is not None and start in columns:
        is_series = all(OPERATION_LABEL.match(cell) for cell in columns[start].cells[:-1])
        if not table.first_row[start][1:].isdigit() or (is_series and "operation" not in table.roles):
            return {"job and step": columns[start]}
    job, step = (
        table.by_role.get("job") or table.columns[0],
        table.by_role.get("operation") or table.by_role.get("position"),
    )
    # Further right, a title such as `O` or `Stage` is a machine's name.
    is_step = step and (
        step.at <= job.at + 1 or plain_title(step.title) not in ("o", "stage", "task") or step.given_role
    )
    return {"job": job, "step": step} if step and is_step and step is not job else {"job": job}


def _is_fact(table: Table, column: Column) -> bool:
    facts = {*FURTHER_ROLES, "group", "calendar", "count"} - {"outside"}
    return role_in_plant(table, column.title) in facts or only_selects_rows(column)


def _machine_columns(table: Table, others: list[Column]) -> list[Column]:
    """No list can hold every machine's name, so a title is doubted if it is a word of measure, or the odd one out."""
    sure = [each for each in others if table.is_ours or each.given_role == "machine"]
    machines = [
        each
        for each in others
        if each in sure or not (is_harmless(each.title) or feature_of(each.title) or _is_fact(table, each))
    ]
    for column in others:
        if (
            not column.title
            and column.at > min((each.at for each in machines), default=0) - 1
            and (stray := next(filter(None, column.cells), ""))
        ):
            raise column.error_at(stray, f"leftover value {excerpt(stray)}: its column has no title")
    if not machines:
        raise table.error("there is no routing: no column is a machine, and a routing has job, step, machine and time")
    if len({tidy(each.title) for each in machines}) < len(machines):
        raise table.error("two machines have the same name")
    shared = (
        frozenset.intersection(*(measures_in(each.title) for each in machines)) if len(machines) > 1 else frozenset()
    )
    pattern, count = Counter(re.sub("[0-9]+", "0", each.title) for each in machines).most_common(1)[0]
    for column in [each for each in machines if each not in sure]:
        is_odd = count == len(machines) - 1 > 1 and "0" in pattern and not re.search("[0-9]", column.title)
        filled = [cell for cell in set(column.cells) if cell not in _CANNOT_RUN]
        is_text = (
            bool(filled)
            and not any(NUMBER.match(cell[:1]) or cell[0] in "#.,-" for cell in filled)
            and len(column.cells) > 1
        )
        is_alone = (
            len(machines) == 1
            and not table.roles.keys() & {"operation", "position"}
            and operation_labels_at(table) is None
            and not _are_all([column.title], "machine")
        )
        if measures_in(column.title) - shared or is_odd or is_text or is_alone:
            message = (
                f"{excerpt(column.title)} ({column.examples}) may be no machine; --ignore leaves it out, and --column "
                "machine=TITLE says that it is one"
            )
            raise column.error(None, message).settled_by(column.ignored, column.taken_as("machine"))
    return machines


def _jobs_and_steps(labels: dict[str, Column]) -> tuple[list[str], list[str]]:
    if "job" in labels:
        jobs = labels["job"].labels("job", repeats=True)
        return jobs, labels["step"].labels("operation", are_numbers=True) if "step" in labels else [""] * len(jobs)
    column, pairs = labels["job and step"], {}
    for cell in column.values:
        if not (label := OPERATION_LABEL.match(cell)):
            raise column.error_at(cell, f"{excerpt(cell)} is not an operation's label such as O1,1")
        pairs[cell] = [as_number(number) for number in label.groups() if number]
    return [pairs[cell][0] for cell in column.cells], [pairs[cell][1] for cell in column.cells]


def _with_zeros_settled(
    document: Document, machines: list[Column], by_machine: list[list[Time | None]]
) -> list[list[Time | None]]:
    zeros = [(times.index(0), at) for at, times in enumerate(by_machine) if 0 in times]
    if not zeros or document.options.zero == "time":
        return by_machine
    if document.options.zero is None:
        if any(None in times for times in by_machine):
            message = (
                "beside blanks or dashes, 0 may mean 'cannot run' or 'takes no time'; --zero "
                "cannot-run or --zero time decides"
            )
            raise (
                machines[min(zeros)[1]]
                .error(min(zeros)[0], message)
                .settled_by(("--zero", "cannot-run"), ("--zero", "time"))
            )
        document.source.note("0 is read as 'cannot run'; if it is a time, give --zero time")
    return [[time or None for time in times] for times in by_machine]
