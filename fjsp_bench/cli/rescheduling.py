"""The command for a breakdown or a rush order."""

from datetime import datetime
from decimal import ROUND_CEILING, Decimal, InvalidOperation
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .. import api
from ..catalogue.carrying import Carried, carried_over
from ..catalogue.pairing import read_draft
from ..errors import InputError, excerpt
from ..formats.options import ReadOptions
from ..formats.writing.shop_json import name_in, names_of
from ..model.instance import Instance
from ..model.limits import MAX_DECIMALS
from ..model.soundness import checked_length
from ..model.times import Time, decimals, exact, time_of
from ..reporting.tables import Column, Table
from ..running.rescheduling import moves, remainder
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
    solver: flags.OneSolver = api.DEFAULT_SOLVER,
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
    """Keep what has started, and solve the rest again."""
    answer, draft = Answer(instance, options, out, gantt, style), read_draft(plan, options)
    terms = agree_terms(
        time_limit, iterations, threads, seed, objective or draft.origin("objective") or "lexicographic"
    )
    old = carried_over(draft, answer.shop)
    rest = remainder(answer.shop, old.places, _instant(at, answer.shop), old.fixed)
    return answer.give(rest, solver, parse_settings(settings), terms, supplement=partial(_changes, answer.shop, old))


def _instant(text: str, shop: Instance) -> Time:
    try:
        return checked_length("time", Decimal(text))
    except InvalidOperation:
        pass
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"--at takes a number, or a date such as 2027-01-04T09:30, not {excerpt(text)}") from None
    if shop.start is None or moment.tzinfo:
        raise InputError(
            "--at has a time zone, and dates are local"
            if shop.start
            else f"{shop.name} has no dates, so --at takes a number"
        )
    if moment < shop.start:
        raise InputError(f"--at is before the shop's time 0, which is {when(shop, 0)}; --start-date sets that")
    time = time_of(moment, shop.unit or "", shop.start)
    # 11:20 is no exact number of hours. A moment later keeps all that has started, and starts nothing too early.
    return time if decimals(time) <= MAX_DECIMALS else exact(Decimal(time).quantize(Decimal("0.001"), ROUND_CEILING))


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
