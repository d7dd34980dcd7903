"""The commands that run solvers on the spot."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from typer import Option

from .. import api
from ..catalogue.lookup import load_all, load_explained, locate
from ..formats.options import ReadOptions
from ..notes import note
from ..reporting.run_tables import runs_table, spread_table
from ..running import confirmation
from ..running.comparison import run_alone
from ..running.interrupts import Interrupted, deferring_ctrl_c
from ..running.progress import Progress
from ..running.run import Run
from ..running.terms import agree_terms
from . import flags
from .app import VERDICT_IS_NO
from .files import check_picture_path
from .flags import Style, parse_settings
from .printing import conclude, emit
from .proving import opinion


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
    confirm: Annotated[bool, Option("--confirm", help="Then ask a second engine, with the same limit.")] = False,
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> int:
    """Find one schedule."""
    from ..formats.writing.schedules import check_schedule_path, schedule_content, write_schedule

    if out:
        check_schedule_path(out)
    if gantt:
        check_picture_path(gantt)
    reading, place = load_explained(instance, options), locate(instance)[0]
    shop = reading.instance
    if isinstance(place, Path):
        note(f"{place}: {reading}")
    first = None if start is None else api.start_of(start, shop, options)
    terms, second = agree_terms(time_limit, iterations, threads, seed, objective), None

    def save(run: Run, path: Path | None = out) -> None:
        if path and run.schedule:
            write_schedule(path, shop, run.schedule, run.to_dict(), place if isinstance(place, Path) else None)

    is_file = out is not None and (out.is_file() or not out.exists())
    with deferring_ctrl_c() as pressed:
        with redirect_stdout(sys.stderr):
            run = run_alone(
                shop, solver, parse_settings(settings), terms, Progress(True), first, save if is_file else None
            )
        try:
            if confirm and run.schedule and not pressed.is_set():
                save(run, out if is_file else None)
                second = confirmation.confirm(shop, run.schedule, terms, Progress(True))
                run = confirmation.with_confirmation(run, second)
                note(str(second))
            save(run)
            if out and second and second.verdict == "refuted":
                save(second.run, better := out.with_suffix(f".better{out.suffix}"))
                note(f"wrote the better schedule to {better}")
        finally:  # Neither a full disk nor a closed pipe loses the result.
            header = run.to_dict() | {"reading": reading.to_dict()} | (opinion(shop, second) if second else {})
            table = runs_table([run], for_people=style is not Style.csv)
            emit(style, [table], lambda: schedule_content(shop, run.schedule, header))
    if gantt and run.schedule:
        from ..reporting.pictures.gantt import write_gantt

        write_gantt(gantt, shop, run.schedule, None if run.lower_bound is None else ("proven bound", run.lower_bound))
    code = conclude([run], run.interrupted or pressed.is_set())
    return code or (VERDICT_IS_NO if second and second.verdict != "confirmed" else 0)
