"""Running solvers in this process. `progress` shows a live line or bar; by default only in a notebook."""

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

from ..catalogue.lookup import InstanceLike, load_all, load_one
from ..errors import InputError
from ..formats.layouts.draft import Draft
from ..formats.options import ReadOptions, read_options
from ..model.instance import Instance
from ..model.scenario import Scenario, shops_for
from ..model.schedule import objectives_in
from ..notes import note
from ..plans.carrying import Carried
from ..plans.pairing import draft_for, pair_written, plan_in
from ..presented import Listing, is_frame
from ..running import confirmation
from ..running.comparison import Comparison, line_up, run_alone
from ..running.fronts import Front, find_front
from ..running.interrupts import Interrupted
from ..running.progress import Progress
from ..running.registry import SolverLike, enter
from ..running.rescheduling import Remainder, remainder, with_margin
from ..running.run import Run, with_shop
from ..running.terms import agree_terms
from .judging import ScheduleLike, paired, written

DEFAULT_SOLVER = "auto"
DEFAULT_SOLVERS = ("cpsat", "hga", "memetic")


def solve(
    instance: InstanceLike,
    solver: SolverLike = DEFAULT_SOLVER,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    objective: str = "lexicographic",
    start: ScheduleLike | None = None,
    parameters: Mapping[str, Any] | None = None,
    progress: bool | None = None,
    start_late: float | str | None = None,
) -> Run:
    """Run one solver and validate its result. Without a time limit or iterations, it has 10 seconds.

    With a margin as `start_late`, such as 480 or "1d", each operation then starts as late as it can, while every order
    that was so early still ends this long before its due date.
    """
    terms = agree_terms(time_limit, iterations, threads, seed, objective)
    shop = load_one(instance, ReadOptions(), seed=terms.seed)
    rest = with_margin(start_of(start, shop, ReadOptions()), shop, start_late, "start_late")
    run = rest.as_run_of(shop, run_alone(rest.shop, solver, parameters or {}, terms, Progress(progress), rest.start))
    return unless_interrupted(run, shop)


def compare(
    instances: InstanceLike | Iterable[InstanceLike],
    solvers: Sequence[SolverLike] = DEFAULT_SOLVERS,
    *,
    runs: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    objective: str = "lexicographic",
    parameters: Mapping[str, Any] | None = None,
    bound: bool = True,
    out: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> Listing[Run]:
    """Run each exact solver once, then each heuristic with `runs` seeds, all measured against the best proof.

    With `bound`, the `bound` solver also runs where no exact solver proves the makespan. `out` is a folder in which
    each run is stored as it ends.
    """
    terms = agree_terms(time_limit, iterations, threads, seed, objective)
    if runs < 1:
        raise InputError(f"runs must be at least 1, not {runs}")
    agree_terms(seed=terms.seed + runs - 1)
    contestants = line_up(solvers.split(",") if isinstance(solvers, str) else solvers, parameters or {})
    is_one = isinstance(instances, str | os.PathLike | Instance | Scenario) or is_frame(instances)
    problems = load_all(cast(Any, [instances] if is_one else instances), ReadOptions())
    shops = [shop for problem in problems for shop in shops_for(problem, range(terms.seed, terms.seed + runs))]
    comparison = Comparison(contestants, terms, runs, enter("bound") if bound else None, Progress(progress))
    results = comparison.run(shops) if out is None else _compare_into(Path(out), comparison, shops)
    known = {(shop.name, shop.fingerprint): shop for shop in reversed(shops)}
    return Listing(with_shop(run, known.get((run.instance, run.fingerprint))) for run in results)


def _compare_into(folder: Path, comparison: Comparison, shops: list[Instance]) -> list[Run]:
    from ..campaigns.store import Store
    from ..reporting.report import PAGE_NAME, FolderReport
    from ..running.stored_runs import run_paths

    store = Store(folder)
    store.create()
    try:
        return dataclasses.replace(comparison, keep=store.keep).run(shops)
    finally:
        try:
            if run_paths(folder):
                FolderReport(folder).write_page(folder / PAGE_NAME)
                note(f"wrote {folder / PAGE_NAME}")
        except InputError as error:  # The results must still reach the caller.
            note(str(error))


def bound(
    instance: InstanceLike,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    objective: str = "makespan",
    progress: bool | None = None,
) -> Run:
    """Prove a lower bound on the first objective. The run has it as `lower_bound`, and has no schedule."""
    terms, shop = (
        agree_terms(time_limit, iterations, threads, seed, objectives_in(objective)[0]),
        load_one(instance, ReadOptions(), seed=seed),
    )
    return unless_interrupted(run_alone(shop, "bound", {}, terms, Progress(progress)), shop)


def pareto(
    instance: InstanceLike,
    solver: SolverLike = "cpsat",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    progress: bool | None = None,
) -> Front:
    """The trade-off front of makespan, max load and total load. After Ctrl-C it has the points so far."""
    terms, shop = agree_terms(time_limit, iterations, threads, seed), load_one(instance, ReadOptions(), seed=seed)
    (contestant,) = line_up([solver], parameters or {})
    with Progress(progress).of_run(shop.name, contestant.name, terms):
        return find_front(shop, contestant, terms)


def confirm(
    schedule: ScheduleLike,
    instance: InstanceLike | None = None,
    *,
    time_limit: float = confirmation.DEFAULT_SECONDS,
    threads: int | None = None,
    seed: int = 0,
    objective: str | None = None,
    progress: bool | None = None,
    **options: Any,
) -> confirmation.Confirmation:
    """Ask a second engine whether any schedule is better in the first objective, by default the schedule's own."""
    reading = read_options(options)
    if (draft := written(schedule, reading)) is None:
        shop, claimed = paired(schedule, instance, reading)
        objective = objective or getattr(schedule, "objective", None)
    else:
        (shop, claimed), objective = pair_written(draft, instance), objective or objective_in(draft)
    terms = agree_terms(time_limit, None, threads, seed, objective or "makespan")
    second = confirmation.confirm(shop, claimed, terms, Progress(progress))
    unless_interrupted(second.run, shop)
    return second


def objective_in(draft: Draft) -> str | None:
    with suppress(InputError):  # Another program's file may mean something else by this key.
        return ",".join(objectives_in(draft.origin("objective")))
    return None


def unless_interrupted(run: Run, shop: Instance) -> Run:
    if with_shop(run, shop).interrupted:
        raise Interrupted([run])
    return run


def start_of(schedule: ScheduleLike | None, shop: Instance, options: ReadOptions) -> Remainder:
    """The schedule to begin from, and the shop as its progress and the operations marked as fixed leave it."""
    draft = None if schedule is None else written(schedule, options)
    start = (
        None
        if schedule is None
        else paired(schedule, shop, options)[1]
        if draft is None
        else pair_written(draft, shop)[1]
    )
    is_fixed = bool(draft and draft.entries and any(draft.entries.fixed or ()))
    if shop.remarks.progress and not shop.rules.now:
        raise InputError(f"{shop.name} reports progress, so its settings need `now`; or `reschedule --at` gives that")
    if not (is_fixed or shop.remarks.progress or (start and start.standing)):
        return Remainder(shop, start)
    if unknown := [entry for entry in (start.operations if start else ()) if not shop.choices(entry[:2])]:
        raise InputError(f"{shop.label(unknown[0][:2])} is not an operation of this shop")
    plan = Carried({}) if start is None else plan_in(draft or draft_for(shop, start, {}), shop)
    return remainder(shop, plan, plan.now or 0)
