"""The command for a breakdown or a rush order."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..api.solving import DEFAULT_SOLVER
from ..catalogue.carrying import Carried, carried_over
from ..catalogue.pairing import read_draft
from ..formats.options import ReadOptions
from ..formats.writing.shop_json import name_in, names_of
from ..model.instance import Instance
from ..model.times import Time
from ..reporting.tables import Column, Table
from ..running.rescheduling import instant, moves, remainder
from ..running.run import Run
from ..running.terms import agree_terms
from ..validation.visits import when
from . import flags
from .answering import Answer
from .flags import Style, parse_settings

_LISTED = 40


def reschedule(
    plan: Annotated[Path, Argument(metavar="PLAN", help="The schedule that is being carried out.")],
    *,
    instance: Annotated[str, Option("--instance", help="The shop as it is now.")],
    at: Annotated[str, Option(metavar="TIME", help="Now: a number, or a date and time such as 2027-01-04T09:30.")],
    solver: flags.OneSolver = DEFAULT_SOLVER,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    threads: flags.Threads = None,
    seed: flags.Seed = 0,
    objective: flags.PlansObjective = None,
    settings: flags.Settings = None,
    out: flags.ScheduleOut = None,
    gantt: flags.GanttOut = None,
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> int:
    answer, draft = Answer(instance, options, out, gantt, style), read_draft(plan, options)
    terms = agree_terms(
        time_limit, iterations, threads, seed, objective or draft.origin("objective") or "lexicographic"
    )
    old = carried_over(draft, answer.shop)
    rest = remainder(answer.shop, old.places, instant(at, answer.shop, "--at"), old.fixed)
    return answer.give(rest, solver, parse_settings(settings), terms, supplement=partial(_changes, answer.shop, old))


def _changes(shop: Instance, old: Carried, run: Run) -> tuple[list[Table], dict[str, Any]]:
    moved = moves(shop, old.places, run.schedule) if run.schedule else []

    def place(machine: int | None, start: Time | None) -> str:
        known = machine and machine <= shop.machines
        return (
            "new"
            if start is None
            else f"{name_in(shop.machine_names, machine or 0) if known else '?'} {when(shop, start)}"
        )

    rows = [
        dict(zip(("job", "operation"), names_of(shop, (each["job"], each["operation"])), strict=True))
        | {"was": place(each["old_machine"], each["old_start"]), "is": place(each["machine"], each["start"])}
        for each in moved[:_LISTED]
    ]
    new = sum(each["old_start"] is None for each in moved)
    notes = [
        f"{len(moved) - new} operations moved, {new} are new, and {shop.operations - len(moved)} are where they were."
    ]
    notes += [f"The first {_LISTED} are listed; --format json has all."] * (len(moved) > _LISTED)
    notes += [f"No longer in the shop: {'; '.join(old.dropped[:_LISTED])}."] * bool(old.dropped)
    table = Table([Column(key, key, "text") for key in ("job", "operation", "was", "is")], rows, "What moved", notes)
    return [table], {"moved": moved, "dropped": old.dropped}
