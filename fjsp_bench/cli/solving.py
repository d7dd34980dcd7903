"""The commands that run solvers on the spot."""

import dataclasses
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from typer import Option

from ..api import solving as api
from ..catalogue.lookup import load_all
from ..formats.options import ReadOptions
from ..reporting.run_tables import runs_table, spread_table
from ..reporting.scenario_tables import scenarios_table
from ..running.interrupts import Interrupted
from ..running.rescheduling import with_margin
from ..running.run import Run
from ..running.terms import agree_terms
from . import flags
from .answering import Answer
from .flags import Style, parse_settings
from .printing import conclude, emit


def until_interrupted(call: Callable[[], list[Run]]) -> tuple[list[Run], bool]:
    try:
        with redirect_stdout(sys.stderr):  # What a user's solver prints must not mix with the result.
            return call(), False
    except Interrupted as interruption:
        if not interruption.runs:
            raise
        return interruption.runs, True


def compare(
    instances: flags.ManyInstances,
    *,
    solvers: Annotated[str, Option(help="Names, or file.py:function, with commas.")] = ",".join(api.DEFAULT_SOLVERS),
    runs: Annotated[int, Option(help="Seeds per heuristic.")] = 1,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    threads: flags.Threads = None,
    seed: flags.Seed = 0,
    objective: flags.Objective = "lexicographic",
    settings: flags.Settings = None,
    bound: Annotated[bool, Option(help="Also run `bound` where the first objective stays unproven.")] = True,
    out: Annotated[Path | None, Option(help="A folder for the runs and their HTML report.")] = None,
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> int:
    shops = load_all(instances, options)
    results, interrupted = until_interrupted(
        lambda: api.compare(
            shops,
            [name.strip() for name in solvers.split(",") if name.strip()],
            runs=runs,
            time_limit=time_limit,
            iterations=iterations,
            threads=threads,
            seed=seed,
            objective=objective,
            parameters=parse_settings(settings),
            bound=bound,
            out=out,
            progress=True,
        )
    )
    tables = [runs_table(results, for_people=style is not Style.csv)]
    if runs > 1:
        tables = [dataclasses.replace(tables[0], conclusion=""), spread_table(results)]
    if any(run.scenario for run in results):
        tables = [dataclasses.replace(tables[0], conclusion=""), scenarios_table(results)]
    emit(style, tables, lambda: {"runs": [run.to_dict() for run in results]})
    return conclude(results, interrupted)


def solve(
    instance: flags.OneInstance,
    *,
    solver: flags.OneSolver = api.DEFAULT_SOLVER,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    threads: flags.Threads = None,
    seed: flags.Seed = 0,
    objective: flags.Objective = "lexicographic",
    settings: flags.Settings = None,
    start: Annotated[
        Path | None, Option(help="A schedule to begin from. It may be partial; a column `fixed` pins operations.")
    ] = None,
    start_late: flags.StartLate = None,
    out: flags.ScheduleOut = None,
    until: flags.Until = None,
    gantt: flags.GanttOut = None,
    confirm: Annotated[bool, Option("--confirm", help="Then ask a second engine, with the same limit.")] = False,
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> int:
    answer, terms = (
        Answer(instance, options, out, gantt, style, until, seed),
        agree_terms(time_limit, iterations, threads, seed, objective),
    )
    rest = with_margin(api.start_of(start, answer.shop, options), answer.shop, start_late, "--start-late")
    return answer.give(rest, solver, parse_settings(settings), terms, confirm)
