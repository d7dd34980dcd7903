"""A routing: a row per job, step and machine, with its time. Further tables may be joined to it by ids."""

import dataclasses
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from typing import Any

from ....errors import excerpt
from ....model import limits
from ....model.instance import check_size
from ....model.times import Time, show
from ...cells.column import NOTHING, Column
from ...cells.document import Document
from ...cells.durations import read_durations
from ...cells.labels import as_number, numbered_order
from ...cells.sheet import Sheet
from ...cells.table import Table
from ...vocabulary import ROUTINGS, plain_title, role_of, unit_named
from ..joins import joined
from ..missing import missing_column
from ..named import Steps, machines_in, named_shop
from ..plant.sheets import role_in_plant
from ..reading import Line, Reading
from ..shapes import Shape, is_whole_routing, shape_of

NAMES = ("routing",)
_WorkerTimes = dict[tuple[str, str, str], dict[str, Time]]
_CALLED = {
    "job": "job",
    "operation": "step",
    "machine": "machine",
    "duration": "time",
    "position": "order",
    "unit": "unit",
}


def _declared(document: Document) -> list[Table]:
    given = [table for table in document.tables if document.options.kind_given_to(table.sheet.name) == ROUTINGS]
    ours = [table for table in document.tables if table.sheet.source.plant_format and table.sheet.name == ROUTINGS]
    return given or list(filter(is_whole_routing, ours))


def is_declared(document: Document) -> bool:
    return bool(_declared(document)) or [table.our_layout for table in document.tables] == ["routing"]


def read(document: Document) -> Iterator[Reading]:
    joined_in: set[Sheet] = set()
    routings = _declared(document) or [table for table in document.tables if shape_of(table) is Shape.ROUTING]
    timed = [table for table in routings if {"machine", "duration"} <= table.roles.keys()]
    for table in list(filter(is_whole_routing, timed)) or timed or routings:
        if table.sheet not in joined_in:
            reading = _read(
                document, table, [each for each in document.tables if each is not table and each.has_header]
            )
            joined_in |= {sheet for sheet, _ in reading.columns}
            yield reading


def _read(document: Document, table: Table, others: list[Table]) -> Reading:
    table.refuse_repeated_roles()
    roles, ids = joined(table, others)
    roles = {role: column for role, column in roles.items() if role in _CALLED}
    _insist_on(table, roles)
    # Beside an operation's name or id, a column of step numbers gives the order.
    steps_at = [each for each in table.columns if plain_title(each.title) in ("step", "seq", "sequence")]
    if steps_at and "position" not in roles and steps_at[0].key != roles.get("operation", steps_at[0]).key:
        roles["position"] = steps_at[0]
    roles |= _filled_for_steps_outside(table, roles)
    time = roles["duration"]
    if "unit" in roles and any(map(unit_named, roles["unit"].values)):
        time = dataclasses.replace(
            time, cells=[f"{cell} {unit}".strip() for cell, unit in zip(time.cells, roles["unit"].cells, strict=True)]
        )
    else:
        roles.pop("unit", None)
    (times,), unit = read_durations([time])
    labels = _job_labels(table, roles["job"])
    steps = _steps(document, roles, labels)
    numbers, places = _step_numbers(table, roles, steps), None
    if called := _as_predecessors_are_called(table, steps, numbers, roles["machine"]):
        steps = called
    elif numbers and document.options.repeats != "separate":
        steps, places = _numbered_apart(numbers, labels, steps)
    roles |= {"position": numbers} if numbers else {}
    workers, by_worker = _worker_column(table, roles["machine"]), _WorkerTimes()
    if workers:
        by_worker, times = _worker_times(workers, labels, steps, roles["machine"].labels(), times)
    jobs = _jobs(document, roles["machine"], labels, steps, times, places, may_repeat=bool(workers))
    shop = named_shop(document, jobs, is_ours=table.is_ours, is_numbered=table.sheet.kind == "key")
    about = "a routing, with " + ", ".join(f"{_CALLED[role]} {excerpt(column.title)}" for role, column in roles.items())
    reading = Reading("routing", about, shop, unit=unit, keys=[column.sheet.name for column in (*roles.values(), *ids)])
    reading.is_plain = True
    reading.using({"worker": workers} if workers else {}).worker_times = by_worker
    reading.lines = partial(_lines, roles, labels, steps, ids)
    return reading.using({_CALLED[role]: column for role, column in roles.items()}).using(ids, "id")


def _worker_column(table: Table, machines: Column) -> Column | None:
    """With the rows that the machines have."""
    for column in table.columns if machines.sheet is table.sheet and not table.is_ours else ():
        may_be_a_count = column.is_numeric and plain_title(column.title).endswith("s") and not column.given_role
        if role_in_plant(table, column.title) == "worker" and not (column.says_nothing or may_be_a_count):
            rows = {line: row for row, line in enumerate(column.lines)}
            return column.picked([rows[line] for line in machines.lines])
    return None


def _worker_times(
    workers: Column, jobs: list[str], steps: list[str], machines: list[str], times: list[Any]
) -> tuple[_WorkerTimes, list[Any]]:
    """And for each row, the least time on its machine."""
    table = _WorkerTimes()
    for row, (job, step, cell, worker, time) in enumerate(
        zip(jobs, steps, machines, workers.labels(), times, strict=True)
    ):
        for machine in machines_in(cell):
            own, worker = table.setdefault((job, step, machine), {}), "" if worker in NOTHING else worker
            if own.setdefault(worker, time) != time or ("" in own and len(own) > 1):
                fault = "has rows with a worker and without" if own[worker] == time else "has two different times"
                raise workers.error(row, f"job {job}, step {step} {fault} on machine {machine}")
    least = [
        min(min(table[job, step, machine].values()) for machine in machines_in(cell))
        for job, step, cell in zip(jobs, steps, machines, strict=True)
    ]
    return {key: own for key, own in table.items() if "" not in own}, least


def _insist_on(table: Table, roles: dict[str, Column]) -> None:
    for role in ("job", "machine", "duration"):
        if role not in roles:
            raise missing_column(table, _CALLED[role], "a routing has job, step, machine and time", roles.values())


def _filled_for_steps_outside(table: Table, roles: dict[str, Column]) -> dict[str, Column]:
    """A step at a subcontractor needs no machine and no time. It becomes a wait, so any machine may stand in."""
    machine, time = roles["machine"], roles["duration"]
    if "" not in time.values or machine.sheet is not table.sheet:
        return {}
    given = {
        role_in_plant(table, column.title): {
            line for line, cell in zip(column.lines, column.cells, strict=True) if cell.strip("0.:-")
        }
        for column in table.columns
    }
    away, stand_in = given.get("outside", set()) - given.get("setup", set()), next(iter(machine.filled), "")
    are_away = [not cell and line in away for line, cell in zip(machine.lines, time.cells, strict=True)]
    return {
        role: dataclasses.replace(
            column, cells=[cell or blank * is_away for cell, is_away in zip(column.cells, are_away, strict=True)]
        )
        for role, column, blank in (("machine", machine, stand_in), ("duration", time, "0"))
    }


def _steps(document: Document, roles: dict[str, Column], jobs: list[str]) -> list[str]:
    """Without a column for them, or if the user says so, each row is a step of its own."""
    column = roles.get("position") or roles.get("operation")
    steps = [""] * len(jobs) if column is None else column.labels(are_numbers=True)
    for row in range(len(steps)) if column and "" in column.values else ():
        if not steps[row]:
            if not row or jobs[row] != jobs[row - 1]:
                raise column.error(row, "the step is missing")  # type: ignore[union-attr]
            steps[row] = steps[row - 1]
    if "position" in roles and "operation" in roles:
        named: dict[tuple[str, str], str] = {}
        for row, name in enumerate(roles["operation"].labels(repeats=True)):
            if named.setdefault((jobs[row], steps[row]), name) != name and document.options.repeats != "separate":
                raise _two_at_one_place(roles["position"], row, jobs[row], steps[row])
    if column is None or document.options.repeats == "separate":
        ranks = {label: rank for rank, label in enumerate(numbered_order(set(steps)) or ())}
        counts: Counter[str] = Counter()
        for row in sorted(range(len(jobs)), key=lambda row: ranks.get(steps[row], 0)):
            counts[jobs[row]] += 1
            steps[row] = str(counts[jobs[row]])
    return steps


def _as_predecessors_are_called(table: Table, steps: list[str], *others: Column | None) -> list[str] | None:
    """The steps' labels, if a column of predecessors names them by their numbers or their machines instead."""
    column = next((each for each in table.columns if role_in_plant(table, each.title) == "after"), None)
    named = {as_number(name) for cell in column.filled for name in machines_in(cell)} if column else set()
    if (named := named - {"none", "previous"}) and named.isdisjoint(steps):
        return next((own for each in others if each and named <= {*(own := each.labels(are_numbers=True))}), None)
    return None


def _step_numbers(table: Table, roles: dict[str, Column], steps: list[str]) -> Column | None:
    """Beside operations that go by names, a column such as `Op No.` gives their order. A code says only their kind."""
    if "position" in roles or "operation" not in roles or roles["operation"].sheet is not table.sheet:
        return None
    for column in table.columns:
        is_of_steps = role_of(column.title) == "operation" and not plain_title(column.title).endswith("code")
        if is_of_steps and column.key != roles["operation"].key and column.is_numeric and not numbered_order({*steps}):
            rows = {line: row for row, line in enumerate(column.lines)}
            return column.picked([rows[line] for line in roles["operation"].lines])
    return None


def _numbered_apart(
    numbers: Column, jobs: list[str], names: list[str]
) -> tuple[list[str], dict[tuple[str, str], Decimal]]:
    """Each step's label and its place. A name that a job has twice gets its number too."""
    rows = list(zip(jobs, numbers.labels("step", repeats=True, are_numbers=True), names, strict=True))
    counts, first_names = Counter((job, name) for job, _, name in set(rows)), dict[tuple[str, str], str]()
    for row, (job, number, name) in enumerate(rows):
        if first_names.setdefault((job, number), name) != name:
            raise _two_at_one_place(numbers, row, job, number)
    labels = [f"{number} {name}" if counts[job, name] > 1 else name for job, number, name in rows]
    return labels, {
        (job, own): Decimal(numbers.number(number)) for (job, number, _), own in zip(rows, labels, strict=True)
    }


def _two_at_one_place(column: Column, row: int, job: str, place: str) -> Exception:
    message = f"job {job} has two operations at place {place}; --repeats separate runs them in turn"
    return column.error(row, message).settled_by(("--repeats", "separate"))


def _job_labels(table: Table, column: Column) -> list[str]:
    """An order for several products is a job for each."""
    labels = column.labels("job", repeats=True)
    products = [
        each for each in table.columns if each.key != column.key and role_in_plant(table, each.title) == "product"
    ]
    if not products or column.sheet is not table.sheet or table.sheet.source.options.release == 1:
        return labels
    on_line = dict(zip(products[0].lines, products[0].labels(repeats=True), strict=True))
    pairs = list(zip(labels, map(on_line.__getitem__, column.lines), strict=True))
    counts = Counter(job for job, _ in set(pairs))
    return [f"{job} {product}" if counts[job] > 1 else job for job, product in pairs]


def _lines(roles: dict[str, Column], jobs: list[str], steps: list[str], ids: list[Column]) -> Iterator[Line]:
    """A table that is joined by the job alone has a row for each whole job."""
    machines = list(map(machines_in, roles["machine"].labels()))
    for sheet, numbers in {column.sheet: column.lines for column in roles.values()}.items():
        yield from (Line(sheet, *row) for row in zip(numbers, jobs, steps, machines, strict=True))
    sheets = Counter(column.sheet for column in (*roles.values(), *ids))
    for column in (each for each in ids if sheets[each.sheet] == 1 and role_of(each.title) == "job"):
        if {*(labels := column.labels())} == {*jobs}:
            yield from (Line(column.sheet, *row) for row in zip(column.lines, labels, strict=True))


def _jobs(
    document: Document,
    machine_column: Column,
    labels: list[str],
    steps: list[str],
    times: list[Any],
    places: dict[tuple[str, str], Decimal] | None,
    may_repeat: bool,
) -> dict[str, Steps]:
    cells = machine_column.labels()
    if "" in machine_column.values:
        raise machine_column.error_at("", "this operation has no machine")
    if len(labels) > limits.MAX_OPERATIONS:
        check_size(len(set(zip(labels, steps, strict=True))))
    is_literal = machine_column.is_ours or document.options.release == 1
    machines = {cell: (cell,) if is_literal else machines_in(cell) for cell in set(cells)}
    jobs: dict[str, Steps] = {}
    repeated, scattered = [], dict[str, int]()
    for row, (job, step, cell, time) in enumerate(zip(labels, steps, cells, times, strict=True)):
        own = jobs.get(job) or jobs.setdefault(job, {})
        if (choices := own.get(step)) is None:
            own[step] = dict.fromkeys(machines[cell], time)
            continue
        if step != next(reversed(own)):
            scattered.setdefault(job, row)
        for machine in machines[cell]:
            if machine in choices:
                repeated.append(row)
            if choices.setdefault(machine, time) != time:
                fault = (
                    f"job {job}, step {step} has two different times on machine {machine}: "
                    f"{show(choices[machine])} and {show(time)}"
                )
                raise _question(machine_column, row, fault, "separate")
    for job, row in scattered.items():
        if places is None and numbered_order(jobs[job]) is None:
            raise _question(
                machine_column, row, f"job {job} has a step in rows apart: one operation or two?", "separate"
            )
    if repeated and not may_repeat and document.options.repeats is None:
        if len(repeated) > max(2, len(labels) // 10):
            raise _question(
                machine_column, repeated[0], f"{len(repeated)} rows repeat an earlier one", "separate", "once"
            )
        document.source.note(
            f"the row at line {machine_column.lines[repeated[0]]} repeats an earlier one, and counts once"
        )
    for job, own in jobs.items() if places else ():
        jobs[job] = {step: own[step] for _, step in sorted((places[job, step], step) for step in own)}  # type: ignore[index]
    return jobs


def _question(column: Column, row: int, fault: str, *answers: str) -> Exception:
    message = f"{fault}; with --repeats separate, each row is an operation of its own"
    return column.sheet.error(message, column.lines[row]).settled_by(*(("--repeats", answer) for answer in answers))
