"""The commands that ask how low an objective can go."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..api.solving import objective_in
from ..catalogue.lookup import load_one, locate
from ..catalogue.manifest import published
from ..formats.options import ReadOptions
from ..model.instance import Instance
from ..model.schedule import objectives_in
from ..notes import note
from ..plans.pairing import pair_written, read_draft
from ..reporting.tables import table_of
from ..running import confirmation
from ..running.comparison import run_alone
from ..running.progress import Progress
from ..running.terms import agree_terms
from . import flags
from .app import VERDICT_IS_NO
from .flags import Style
from .printing import conclude, emit


def bound(
    instance: flags.OneInstance,
    *,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    threads: flags.Threads = None,
    seed: flags.Seed = 0,
    objective: flags.Objective = "makespan",
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> int:
    shop, terms = (
        load_one(instance, options, seed=seed),
        agree_terms(time_limit, iterations, threads, seed, objectives_in(objective)[0]),
    )
    run = run_alone(shop, "bound", {}, terms, Progress(True))
    entry = published(run.fingerprint, run.objective)
    content = {
        "instance": run.instance,
        "lower_bound": run.lower_bound,
        "method": run.bound_method,
        "published_bound": entry and entry.lower_bound,
        "best_known": run.best_known,
        "seconds": round(run.seconds, 2),
        "bound_check": run.bound_check,
        "objective": run.objective,
    }
    emit(
        style,
        [table_of([content], answer=("lower_bound", "method", "seconds"))],
        lambda: content | {"certificate": run.certificate},
    )
    return conclude([run], run.interrupted)


def confirm(
    schedule: flags.ScheduleFile,
    *,
    instance: flags.ItsInstance = None,
    time_limit: Annotated[float, Option(help="Wall seconds for the engines.")] = confirmation.DEFAULT_SECONDS,
    threads: flags.Threads = None,
    seed: flags.Seed = 0,
    objective: flags.PlansObjective = None,
    out: Annotated[Path | None, Option(help="Save the better schedule, if there is one.")] = None,
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> int:
    from ..formats.writing.schedules import check_schedule_path, write_schedule

    if out:
        check_schedule_path(out)
    shop, claimed = pair_written(draft := read_draft(Path(schedule), options), instance)
    terms = agree_terms(time_limit, None, threads, seed, objective or objective_in(draft) or "makespan")
    second = confirmation.confirm(shop, claimed, terms, Progress(True))
    run = second.run
    summary = {"instance": shop.name, **second.to_dict(), run.objective: second.value}
    summary |= {"best_found": run.value, "lower_bound": run.lower_bound, "seconds": round(run.seconds, 2)}
    better = run.schedule if second.verdict == "refuted" else None
    try:
        if out and better:
            place = locate(instance)[0] if instance else None
            write_schedule(out, shop, better, run.to_dict(), place if isinstance(place, Path) else None)
    finally:
        tables = [
            table_of(
                [summary],
                [f"{str(second)[0].upper()}{str(second)[1:]}."],
                ("verdict", run.objective, "engine", "seconds"),
            )
        ]
        if better and not out:
            tables.append(table_of([entry._asdict() for entry in better.operations], ["--out FILE saves this."]))
        emit(style, tables, lambda: summary | opinion(shop, second) | {"certificate": run.certificate})
    if out and better:
        note(f"wrote the better schedule to {out}")
    return conclude([run], run.interrupted) or (0 if second.verdict == "confirmed" else VERDICT_IS_NO)


def opinion(shop: Instance, second: confirmation.Confirmation) -> dict[str, Any]:
    """The JSON keys of a confirmation."""
    from ..formats.writing.schedules import schedule_content

    is_refuted = second.verdict == "refuted"
    better = schedule_content(shop, second.run.schedule, second.run.to_dict()) if is_refuted else None
    return second.to_dict() | {"better": better}
