"""Shops as tables: a matrix (a row per operation, a column per machine) or a routing (a row per alternative)."""

import re
from collections.abc import Iterator
from typing import Any

from ..errors import excerpt
from ..model import limits
from ..model.instance import Instance, check_size
from ..model.times import Time, show
from .grid import Grid, marker
from .headers import find_roles, is_aside, plain_title, refusal
from .labels import look_alikes, names_worth_keeping, numbered_order, tidy

_OPERATION_LABEL = re.compile(
    r"(?:op?|j|job)[ _]?[({]?([0-9]{1,9}) ?(?:[,._;/ -] ?(?:op?)?|op?)([0-9]{1,9})[)}]?\Z", re.IGNORECASE
)
_CANNOT_RUN = frozenset(
    {"", "-", "--", "---", "\u2013", "\u2014", "x", "X", "n/a", "N/A", "NA", "inf", "Inf", "\u221e"}
)
_TOTALS = ("total", "totals", "sum", "summe", "suma")

Steps = dict[str, dict[str, Time]]
"""One job: for each step's label, the time on each machine's label."""


def is_shop_header(row: list[str], below: list[str], spaced: bool) -> bool:
    roles = find_roles(row)
    if "job" in roles and ("operation" in roles or ("machine" in roles and len(roles) > 2)):
        return not spaced or len(roles) > 3 or list(roles.values())[:2] == [0, 1]
    if _OPERATION_LABEL.match(next(filter(None, below), "")):
        return True
    return roles.get("job") == 0 and "machine" not in roles and not spaced and any(row[1:]) and len(below) > 1


def parse_shop_table(grid: Grid) -> Instance:
    roles, layout = grid.roles, grid.source.options.input_format
    if not grid.is_ours:
        if layout != "matrix" and "machine" in roles and ("start" in roles or "end" in roles):
            raise grid.source.holds_schedule()
        for column, title in enumerate(grid.titles):
            if refusal(title) and any(cells[column] not in ("", "0", "-") for _, cells in grid.body()):
                raise grid.error(refusal(title), grid.header_line, column)
    layout = layout or grid.our_layout or ("routing" if _has_machine_column(grid) else "matrix")
    return _parse_routing(grid) if layout == "routing" else _parse_matrix(grid)


def _has_machine_column(grid: Grid) -> bool:
    """A matrix may have a machine called `M` or `Station`; a routing also has a column of times."""
    if "machine" not in grid.roles:
        return False
    return "duration" in grid.roles or plain_title(grid.titles[grid.roles["machine"]]) not in ("m", "station", "mc")


def _parse_routing(grid: Grid) -> Instance:
    roles = dict(grid.roles)
    # Beside an operation's name, a column of step numbers gives the order.
    titles = [plain_title(title) for title in grid.titles]
    if steps_at := [at for at, title in enumerate(titles) if title in ("step", "seq", "sequence")]:
        roles["operation"] = steps_at[0]
    needed = ("job", "operation", "machine", "duration")
    if missing := [role for role in needed if role not in roles]:
        message = f"a routing table needs the columns job, step, machine and time; none is titled {missing[0]}"
        raise grid.error(message, grid.header_line)
    grid.refuse_repeated_roles()
    columns = job_at, step_at, machine_at, time_at = [roles[role] for role in needed]
    _note_unused(grid, [at for at in range(len(titles)) if at not in columns])
    jobs: dict[str, Steps] = {}
    machines: dict[str, None] = {}
    scattered: dict[str, int] = {}
    job = step = ""
    operations = 0
    for line, cells in grid.body():
        if cells[job_at].casefold() in _TOTALS and not cells[machine_at]:
            continue
        if cells[job_at] and tidy(cells[job_at]) != job:
            job, step = tidy(cells[job_at]), ""
        step, machine = tidy(cells[step_at]) or step, tidy(cells[machine_at])
        if not (job and step and machine):
            what = "this operation has no machine" if job and step else f"the {'step' if job else 'job'} is missing"
            raise grid.error(what, line, machine_at if job and step else step_at if job else job_at)
        time, steps = grid.time(cells[time_at], line, time_at), jobs.setdefault(job, {})
        if step not in steps:
            steps[step] = {}
            if (operations := operations + 1) > limits.MAX_OPERATIONS:
                check_size(operations)
        elif step != next(reversed(steps)):
            scattered.setdefault(job, line)
        machines[machine] = None
        if steps[step].setdefault(machine, time) != time:
            times = f"{show(steps[step][machine])} and {show(time)}"
            raise grid.error(f"job {job}, step {step} has two different times on machine {machine}: {times}", line)
    for job, line in scattered.items():
        if numbered_order(jobs[job]) is None:
            message = f"job {job} has a step in rows apart: one operation or two? Numbered steps decide"
            raise grid.error(message, line)
    return _instance(grid, jobs, numbered_order(machines) or list(machines))


def _parse_matrix(grid: Grid) -> Instance:
    job_at, step_at = _label_columns(grid)
    others = [at for at in range(len(grid.titles)) if at not in (job_at, step_at)]
    unused = [at for at in others if not grid.is_ours and (is_aside(grid.titles[at]) or refusal(grid.titles[at]))]
    _note_unused(grid, unused)
    columns = {at: tidy(grid.titles[at]) for at in others if at not in unused}
    untitled = [at for at in unused if not grid.titles[at] and at > max(job_at or 0, step_at or 0)]
    if len(set(columns.values())) < len(columns):
        raise grid.error("two machines have the same name", grid.header_line)
    if not grid.is_ours and numbered_order(columns.values()) is None:
        grid.source.note(f"read as a matrix whose machines are {', '.join(list(columns.values())[:20])}")
    jobs: dict[str, Steps] = {}
    lines = []
    alternatives, blanks, zero_line = 0, False, 0
    for line, cells, job, step in _matrix_rows(grid, job_at, step_at):
        if stray := [at for at in untitled if cells[at]]:
            raise grid.error(f"leftover value {excerpt(cells[stray[0]])}: its column has no title", line, stray[0])
        steps = jobs.setdefault(job, {})
        if (step := step or str(len(steps) + 1)) in steps:
            raise grid.error(f"job {job} has a second row for operation {step}", line)
        times = {name: grid.time(cells[at], line, at) for at, name in columns.items() if cells[at] not in _CANNOT_RUN}
        blanks = blanks or len(times) < len(columns)
        if 0 in times.values():
            zero_line = zero_line or line
            if (grid.source.options.zero or ("time" if grid.is_ours else "")) != "time":
                times = {name: time for name, time in times.items() if time}
        steps[step] = times
        lines.append((line, times))
        alternatives += len(times)
        if len(lines) > limits.MAX_OPERATIONS or alternatives > limits.MAX_ALTERNATIVES:
            check_size(len(lines), 0, alternatives)
    if zero_line and not grid.is_ours and grid.source.options.zero is None:
        if blanks:
            message = "beside blanks or dashes, 0 may mean 'cannot run' or 'takes no time'"
            raise grid.error(f"{message}; --zero cannot-run or --zero time decides", zero_line)
        grid.source.note("0 is read as 'cannot run'; if it is a time, give --zero time")
    for line, times in lines:
        if not times:
            raise grid.error("this operation has no machine", line)
    return _instance(grid, jobs, list(columns.values()))


def _label_columns(grid: Grid) -> tuple[int | None, int | None]:
    """The columns of job and operation. One label such as `O3,2` may name both."""
    if grid.is_ours:
        return 0, 1
    first = grid.first_row()
    if len(first) == len(grid.titles) + 1 and _OPERATION_LABEL.match(first[0]) and numbered_order(grid.titles):
        grid.titles.insert(0, "")  # The blank corner cell was trimmed away.
    start = next((at for at, cell in enumerate(first) if cell), 0)
    job_at, step_at = grid.roles.get("job"), grid.roles.get("operation")
    if first and _OPERATION_LABEL.match(first[start]):
        return None, start
    if job_at is None:
        raise grid.error("a matrix needs a job column, or labels such as O1,1", grid.header_line)
    # Further right, a title such as `O` or `Stage` is a machine's name.
    return job_at, step_at if step_at is not None and (step_at <= job_at + 1 or len(grid.titles[step_at]) > 5) else None


def _matrix_rows(grid: Grid, job_at: int | None, step_at: int | None) -> Iterator[tuple[int, list[str], str, str]]:
    job = ""
    for line, cells in grid.body():
        step = "" if step_at is None else cells[step_at]
        if job_at is None:
            if step.casefold() in _TOTALS:
                continue
            if not (label := _OPERATION_LABEL.match(step)):
                raise grid.error(f"{excerpt(step)} is not an operation's label such as O1,1", line, step_at)
            job, step = label.groups()
        elif cells[job_at].casefold() in _TOTALS and not grid.is_ours:
            grid.source.note(f"the row {excerpt(cells[job_at])} is left out")
            continue
        elif not (job := cells[job_at] or job):
            raise grid.error("the job is missing", line, job_at)
        elif step_at is not None and not step:
            raise grid.error("the operation is missing", line, step_at)
        yield line, cells, tidy(job), tidy(step)


def _note_unused(grid: Grid, columns: list[int]) -> None:
    if titles := [excerpt(grid.titles[at]) for at in columns[:20] if grid.titles[at]]:
        grid.source.note(f"these columns are not used: {', '.join(titles)}")


def _refuse_typing_slips(grid: Grid, jobs: dict[str, Steps], machines: list[str]) -> None:
    """A slip in a label would silently make another job, machine or operation."""
    for kind, labels in [("job", jobs), ("machine", machines), *(("step", steps) for steps in jobs.values())]:
        if not "".join(labels).isdigit() and (pair := look_alikes(labels)):
            names = " and ".join(map(excerpt, pair))
            raise grid.source.error(f"{names} may be one {kind} or two; spell them alike, or tell them apart")
    for job, steps in jobs.items():
        if not "".join(steps).isdigit() and any(map(str.isdigit, steps)) and numbered_order(steps) is None:
            odd = excerpt(next(step for step in steps if not step.isdigit()))
            raise grid.source.error(f"job {job} has numbered steps, and {odd} has no place in their order")


def _instance(grid: Grid, jobs: dict[str, Steps], machines: list[str]) -> Instance:
    if not jobs:
        raise grid.error("the table has no rows below its header", grid.header_line)
    if not grid.is_ours:
        _refuse_typing_slips(grid, jobs, machines)
    numbers = {name: number for number, name in enumerate(machines, 1)}
    names = (None if grid.is_ours else numbered_order(jobs)) or list(jobs)
    orders = [(None if grid.is_ours else numbered_order(jobs[name])) or list(jobs[name]) for name in names]
    return Instance(
        (
            [{numbers[machine]: time for machine, time in jobs[name][step].items()} for step in order]
            for name, order in zip(names, orders, strict=True)
        ),
        len(machines),
        name=grid.source.stem,
        job_names=names_worth_keeping(names),
        machine_names=names_worth_keeping(machines),
        operation_names=orders if any(map(names_worth_keeping, orders)) else (),
    )


def _labelled_operations(instance: Instance) -> Iterator[tuple[Any, Any, dict[int, Time]]]:
    for job, operations in enumerate(instance.jobs):
        for step, operation in enumerate(operations):
            job_label = instance.job_names[job] if instance.job_names else job + 1
            yield (
                job_label,
                instance.operation_names[job][step] if instance.operation_names else step + 1,
                dict(operation),
            )


def matrix_rows(instance: Instance) -> list[list[Any]]:
    machines = range(1, instance.machines + 1)
    rows: list[list[Any]] = [[marker("matrix")], ["job", "operation", *(instance.machine_names or machines)]]
    return rows + [[job, step, *map(times.get, machines)] for job, step, times in _labelled_operations(instance)]


def routing_rows(instance: Instance) -> list[list[Any]]:
    machines = instance.machine_names or range(1, instance.machines + 1)
    rows: list[list[Any]] = [[marker("routing")], ["job", "step", "machine", "time"]]
    for job, step, times in _labelled_operations(instance):
        rows += [[job, step, machines[machine - 1], time] for machine, time in times.items()]
    return rows
