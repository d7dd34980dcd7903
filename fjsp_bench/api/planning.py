"""A plan that meets the week: repairing it, and explaining it."""

import dataclasses
import os
import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from ..catalogue.lookup import InstanceLike, load_one
from ..collector import collector_paused
from ..errors import InputError, excerpt, unknown_name
from ..formats.cells.document import Document, with_saved
from ..formats.layouts.draft import Draft
from ..formats.layouts.plant.progress import reports_in
from ..formats.options import ReadOptions, read_options
from ..formats.vocabulary import kind_of_sheet
from ..model.distributions import Distribution, distribution_of
from ..model.instance import Instance
from ..model.remarks import Reported
from ..model.schedule import Schedule
from ..notes import note
from ..plans.carrying import Carried
from ..plans.pairing import draft_for, options_for_shop, pair_written, plan_in
from ..presented import is_frame
from ..reporting.explanation import Explanation
from ..running.comparison import line_up, run_alone
from ..running.given_times import instant
from ..running.progress import Progress
from ..running.registry import SolverLike
from ..running.rescheduling import Remainder, default_objective, moves, promises_in, remainder, with_margin
from ..running.run import Run, shop_behind
from ..running.rush import shared, with_rush_order
from ..running.terms import Terms, agree_terms
from .judging import ScheduleLike, paired, written
from .solving import DEFAULT_SOLVER, objective_in, unless_interrupted

_UNREPORTED = ("as-planned", "not-started")


def reschedule(
    plan: ScheduleLike,
    instance: InstanceLike,
    at: float | str | datetime,
    solver: SolverLike = DEFAULT_SOLVER,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    objective: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    progress: Any = None,
    rush: str | None = None,
    unreported: str = "as-planned",
    start_late: float | str | None = None,
    **options: Any,
) -> Run:
    """Keep what has happened by `at`, and plan the rest again on the shop as it is now.

    `progress` is a table of reports: a file, a DataFrame or a list of dicts. True or False shows or hides the live
    line instead. The objective is by default the plan's, with `changes` in second place. The run's `details` say what
    has `moved`, what is `dropped`, which assumptions were `overturned`, which `promises` are kept, and the end that can
    be promised for the order `rush`. With `unreported="not-started"`, nothing is assumed to have followed the plan.
    `start_late` is as for `solve`, and by default the plan's.
    """
    draft = _draft_of(plan, reading := read_options(options))
    shop = load_one(instance, options_for_shop(draft, instance, reading), seed=draft.seed or 0)
    terms = agree_terms(time_limit, iterations, threads, seed)
    is_shown, reports = (progress, None) if isinstance(progress, bool) else (None, progress)
    repair = Repair(draft, shop, at, reports, reading, unreported, start_late)
    rest, terms = repair.prepared(solver, parameters or {}, terms, objective, rush, Progress(is_shown))
    run = rest.answer or run_alone(rest.shop, solver, parameters or {}, terms, Progress(is_shown), rest.start)
    run = rest.as_run_of(shop, run)
    return unless_interrupted(dataclasses.replace(run, details={**run.details, **repair.outcome(run)}), shop)


class Repair:
    """What the command and the function share."""

    @collector_paused()
    def __init__(
        self,
        draft: Draft,
        shop: Instance,
        at: object,
        reports: Any,
        options: ReadOptions,
        unreported: str,
        start_late: object,
        dashes: str = "",
    ) -> None:
        """`dashes` stand before the names of the arguments in errors."""
        if unreported not in _UNREPORTED:
            raise unknown_name("rule for unreported work", unreported, _UNREPORTED)
        self._draft, self._shop, self.old = draft, shop, plan_in(draft, shop)
        reported = [] if reports is None else _reports_in(reports, shop, self.old, options)
        now, assumes = instant(at, shop, f"{dashes}at"), unreported == _UNREPORTED[0]
        rest = remainder(shop, self.old, now, reported, counts_changes=True, assumes=assumes)
        self._rest = with_margin(rest, shop, start_late, "--start-late" if dashes else "start_late")

    def prepared(
        self,
        solver: SolverLike,
        parameters: Mapping[str, Any],
        terms: Terms,
        objective: str | None,
        rush: str | None,
        progress: Progress,
    ) -> tuple[Remainder, Terms]:
        """What is left to solve, and on which terms."""
        (contestant,) = line_up([solver], parameters)
        usual = default_objective(objective_in(self._draft), "changes" in contestant.handles)
        terms, rest = dataclasses.replace(terms, objective=objective or usual), self._rest
        if rush is None:
            return rest, terms

        def solve(shop: Instance, own: Terms, start: Schedule | None) -> Run:
            return run_alone(shop, solver, parameters, own, progress, start)

        return with_rush_order(rest, rush, shared(terms), solve), shared(terms)

    def outcome(self, run: Run) -> dict[str, Any]:
        moved = moves(self._shop, self.old.places, run.schedule) if run.schedule else []
        promises = promises_in(self._shop, run.schedule) if run.schedule else []
        for each in (each for each in promises if not each["kept"]):
            end, promised = (self._shop.when(each[key]) for key in ("end", "promised"))
            note(f"the promise for {each['order']} is broken: it ends at {end}, and was promised for {promised}")
        return {"moved": moved, "dropped": list(self.old.dropped), **({"promises": promises} if promises else {})}


def _reports_in(given: Any, shop: Instance, old: Carried, options: ReadOptions) -> list[Reported]:
    if isinstance(given, list):
        if not given:
            return []
        import pandas

        given = pandas.DataFrame(given, dtype=object)
    if not (isinstance(given, str | os.PathLike) or is_frame(given)):
        raise InputError("progress is a file, a DataFrame or a list of dicts")
    path = Path(given) if isinstance(given, str | os.PathLike) else given
    document = Document.open(path, dataclasses.replace(with_saved(options, None), sheet=None))
    with document.source.blamed():
        named = [table for table in document.tables if kind_of_sheet(table.sheet.name) == "progress"]
        if len(tables := named or document.tables) != 1 or not tables[0].has_header:
            raise InputError("progress is one table with the columns order and step, or a sheet called `progress`")
        return reports_in(tables[0], shop, old.gone)


@collector_paused()
def _draft_of(plan: Any, options: ReadOptions) -> Draft:
    """With its shop's names, as operations and machines may have other numbers by now."""
    if draft := written(plan, options):
        return draft
    if not isinstance(plan, Run):
        return draft_for(None, plan if isinstance(plan, Schedule) else Schedule(plan), {})
    if plan.schedule is None:
        raise InputError("the run has no schedule")
    header = {"objective": plan.objective, "proven": plan.proven, "start_late": plan.details.get("start_late")}
    return draft_for(shop_behind(plan), plan.schedule, header)


def explain(
    plan: ScheduleLike,
    instance: InstanceLike | None = None,
    *,
    order: str | None = None,
    against: ScheduleLike | None = None,
    spread: str | float | None = None,
    **options: Any,
) -> Explanation:
    """Who is late and why, and which machine is the bottleneck. With `against`, what differs from that older plan.

    With a `spread` of the times, such as "20%", each order also gets its chance of being on time.
    """
    return explained(plan, instance, order, against, read_options(options), spread)


@collector_paused()
def explained(
    plan: ScheduleLike,
    instance: InstanceLike | None,
    order: str | None,
    against: ScheduleLike | None,
    options: ReadOptions,
    spread: str | float | None = None,
) -> Explanation:
    noise = None if spread is None else _noise_of(spread)
    draft = written(plan, options)
    shop, schedule = paired(plan, instance, options) if draft is None else pair_written(draft, instance)
    if against is None:
        return Explanation(shop, schedule, order, noise=noise)
    old = _draft_of(against, options)
    are_proven = old.header.get("proven") and (draft.header.get("proven") if draft else getattr(plan, "proven", ()))
    return Explanation(shop, schedule, order, plan_in(old, shop), may_be_luck=not are_proven, noise=noise)


def _noise_of(spread: str | float) -> Distribution:
    """A bare share stands for the lognormal distribution with that standard deviation."""
    text = str(spread).strip()
    if re.fullmatch(r"0(?:\.[0-9]{1,9})?", text):
        text = f"{float(text):%}"
    if re.fullmatch(r"[0-9.]+ ?%", text):
        text = f"lognormal {text.replace(' ', '')}"
    if not text[:1].isalpha():
        raise InputError(
            f'spread is a share such as 20%, or a distribution such as "uniform 20%", not {excerpt(spread)}'
        )
    return distribution_of("spread", text, is_factor=True)
