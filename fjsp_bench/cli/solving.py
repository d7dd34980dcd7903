"""The commands that run solvers on the spot."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from typer import Option

from .. import api
from ..catalogue.lookup import load_all, load_one, locate
from ..catalogue.manifest import published
from ..formats.options import ReadOptions
from ..reporting.run_tables import runs_table, spread_table
from ..running.interrupts import Interrupted
from ..running.run import Run
from . import flags
from .files import check_picture_path
from .flags import Style, parse_settings
from .printing import conclude, emit, table_of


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
    bound: Annotated[bool, Option(help="Also run `bound` where the makespan stays unproven.")] = True,
    out: Annotated[Path | None, Option(help="A folder for the runs and their HTML report.")] = None,
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> int:
    """Run exact solvers beside heuristics, validated, with gaps."""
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
    tables = [runs_table(results, for_people=style is not Style.csv), *([spread_table(results)] if runs > 1 else [])]
    emit(style, tables, lambda: {"runs": [run.to_dict() for run in results]})
    return conclude(results, interrupted)


def solve(
    instance: flags.OneInstance,
    *,
    solver: Annotated[str, Option(help="A name from `fjsp-bench solvers`, or file.py:function.")] = api.DEFAULT_SOLVER,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    threads: flags.Threads = None,
    seed: flags.Seed = 0,
    objective: flags.Objective = "lexicographic",
    settings: flags.Settings = None,
    start: Annotated[Path | None, Option(help="A feasible schedule to begin from.")] = None,
    out: Annotated[Path | None, Option(help="Save the schedule: .json, .csv, .tsv or .xlsx.")] = None,
    gantt: Annotated[Path | None, Option(help="Draw the schedule: .svg, .png, .pdf or .html.")] = None,
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> int:
    """Find one schedule."""
    from ..formats.schedule_output import check_schedule_path, schedule_content, write_schedule

    if out:
        check_schedule_path(out)
    if gantt:
        check_picture_path(gantt)
    shop, place = load_one(instance, options), locate(instance)[0]
    first = None if start is None else api.paired(start, shop, options)[1]
    (run,), interrupted = until_interrupted(
        lambda: [
            api.solve(
                shop,
                solver,
                time_limit=time_limit,
                iterations=iterations,
                threads=threads,
                seed=seed,
                objective=objective,
                start=first,
                parameters=parse_settings(settings),
                progress=True,
            )
        ]
    )
    table = runs_table([run], for_people=style is not Style.csv)
    try:
        if out and run.schedule:
            write_schedule(out, shop, run.schedule, run.to_dict(), place if isinstance(place, Path) else None)
    finally:  # Neither a full disk nor a closed pipe loses the result.
        emit(style, [table], lambda: schedule_content(shop, run.schedule, run.to_dict()))
    if gantt and run.schedule:
        from ..reporting.gantt import write_gantt

        write_gantt(gantt, shop, run.schedule, None if run.lower_bound is None else ("proven bound", run.lower_bound))
    return conclude([run], interrupted)


def bound(
    instance: flags.OneInstance,
    *,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    threads: flags.Threads = None,
    seed: flags.Seed = 0,
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> int:
    """Prove a lower bound on the makespan."""
    shop = load_one(instance, options)
    (run,), interrupted = until_interrupted(
        lambda: [
            api.solve(
                shop,
                "bound",
                time_limit=time_limit,
                iterations=iterations,
                threads=threads,
                seed=seed,
                objective="makespan",
                progress=True,
            )
        ]
    )
    entry = published(run.fingerprint)
    content = {
        "instance": run.instance,
        "lower_bound": run.lower_bound,
        "method": run.bound_source.removeprefix("bound (").removesuffix(")"),
        "published_bound": entry and entry.lower_bound,
        "best_known": run.best_known,
        "seconds": round(run.seconds, 2),
    }
    emit(style, [table_of([content])], lambda: content)
    return conclude([run], interrupted)
