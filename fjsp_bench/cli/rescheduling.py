"""The commands for the week after the plan: repairing it, and explaining it."""

import dataclasses
import sys
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..api.planning import Repair, explained
from ..api.solving import DEFAULT_SOLVER
from ..formats.options import ReadOptions
from ..model.instance import Instance
from ..model.times import in_days_and_hours, show
from ..plans.pairing import options_for_shop, read_draft
from ..reporting.conclusions import count_of, in_words
from ..reporting.explanation import Explanation
from ..reporting.explanation_tables import assumption_tables, difference_tables, explanation_tables
from ..reporting.tables import Table
from ..running.progress import Progress
from ..running.run import Run
from ..running.terms import agree_terms
from . import flags
from .answering import Answer
from .flags import Style, parse_settings
from .printing import emit

_LISTED = 15
_KEYS = ("keeping_sequences", "rush", "assumed", "overturned")


def reschedule(
    plan: Annotated[Path, Argument(metavar="PLAN", help="The schedule that is being carried out.")],
    *,
    instance: Annotated[str, Option("--instance", help="The shop as it is now.")],
    at: Annotated[str, Option(metavar="TIME", help="Now: a number, or a date and time such as 2027-01-04T09:30.")],
    progress: Annotated[Path | None, Option(help="A table of what has begun or ended, and how far it is.")] = None,
    unreported: Annotated[
        str, Option(metavar="as-planned|not-started", help="What is assumed of the work that nobody has reported.")
    ] = "as-planned",
    rush: Annotated[
        str | None, Option(metavar="ORDER", help="Find the earliest end to promise for this order.")
    ] = None,
    solver: flags.OneSolver = DEFAULT_SOLVER,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    threads: flags.Threads = None,
    seed: flags.Seed = 0,
    objective: flags.PlansObjective = None,
    settings: flags.Settings = None,
    start_late: flags.StartLate = None,
    out: flags.ScheduleOut = None,
    until: flags.Until = None,
    gantt: flags.GanttOut = None,
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> int:
    draft, parameters = read_draft(plan, options), parse_settings(settings)
    terms = agree_terms(time_limit, iterations, threads, seed)
    answer = Answer(instance, options_for_shop(draft, instance, options), out, gantt, style, until, draft.seed or 0)
    repair = Repair(draft, answer.shop, at, progress, options, unreported, start_late, "--")
    with redirect_stdout(sys.stderr):
        rest, terms = repair.prepared(solver, parameters, terms, objective, rush, Progress(True))
    return answer.give(rest, solver, parameters, terms, supplement=partial(_differences, answer.shop, repair))


def _differences(shop: Instance, repair: Repair, run: Run) -> tuple[list[Table], dict[str, Any]]:
    keys = repair.outcome(run) | {key: run.details[key] for key in _KEYS if key in run.details}
    if run.schedule is None or not run.feasible:
        return [], keys
    *tables, last = difference_tables(Explanation(shop, run.schedule, against=repair.old), _LISTED)
    moved, dropped = keys["moved"], keys["dropped"]
    new = sum(each["old_start"] is None for each in moved)
    notes = [f"Operations: {len(moved) - new} moved, {new} new, and {shop.operations - len(moved)} where they were."]
    notes += [f"No longer in the shop: {'; '.join(dropped[:_LISTED])}{'; ...' * (len(dropped) > _LISTED)}."] * bool(
        dropped
    )
    if assumed := keys["assumed"]:
        notes.append(f"The progress of {count_of(assumed, 'operation')} is not reported, but assumed from the plan.")
    first, kept = next((name for name in run.minimised if name != "changes"), "makespan"), keys["keeping_sequences"]
    if kept is None:
        notes.append(f"Keeping every sequence would break {run.details['keeping_sequences_breaks']}.")
    elif first in kept:
        notes.append(f"Keeping every sequence would give {first.replace('_', ' ')} {show(kept[first])}.")
    conclusion = f"{last.conclusion} {_on_rush(shop, keys['rush'])}" if "rush" in keys else last.conclusion
    assumptions = assumption_tables(shop, run.schedule, keys["overturned"], _LISTED)
    return [*assumptions, *tables, dataclasses.replace(last, notes=[*last.notes, *notes], conclusion=conclusion)], keys


def _on_rush(shop: Instance, rush: dict[str, Any]) -> str:
    first = rush["if_first"]
    told = (
        f"{rush['order']} can be promised for {shop.when(rush['end'])}, with no other order made late; "
        f"that is {'proven to be the earliest' if rush['proven'] else 'the earliest that was found'}."
    )
    if first["end"] >= rush["end"]:
        return f"{told} No plan was found in which it goes first and ends earlier."
    late = [f"{each['order']} by {in_days_and_hours(each['lateness'], shop.unit)}" for each in first["late"][:_LISTED]]
    later = [f"{each['order']} by {in_days_and_hours(each['by'], shop.unit)}" for each in rush["later_if_first"]]
    later[_LISTED:] = [f"{len(later) - _LISTED} more"] * (len(later) > _LISTED)
    told += f" If it went first it would end at {shop.when(first['end'])}, and these would be late: {in_words(late)}."
    return f"{told} These would then end later than before: {in_words(later)}."


def explain(
    plan: Annotated[Path, Argument(metavar="PLAN", help="A feasible schedule.")],
    *,
    instance: flags.ItsInstance = None,
    order: Annotated[str | None, Option(metavar="NAME", help="Say where this order's time goes.")] = None,
    against: Annotated[Path | None, Option(metavar="OLD", help="Say what differs from this plan.")] = None,
    spread: Annotated[
        str | None, Option(metavar="20%", help="Give each order's chance of being on time, if times vary so much.")
    ] = None,
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> None:
    explanation = explained(plan, instance, order, against, options, spread)
    emit(style, [] if style is Style.json else explanation_tables(explanation), explanation.to_dict)
