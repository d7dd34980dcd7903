"""The public functions. Each takes an `Instance`, a path or a name wherever it needs an instance."""

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from pathlib import Path
from typing import Any, TypeAlias

from .catalogue.lookup import InstanceLike, load_all, load_one
from .catalogue.manifest import reference_for
from .catalogue.pairing import pair_file, pair_written, read_draft, shop_of
from .errors import InputError
from .formats.options import ReadOptions, read_options
from .model.instance import Instance
from .model.schedule import Schedule
from .notes import note
from .running.comparison import Comparison, line_up, run_alone
from .running.interrupts import Interrupted
from .running.progress import Progress
from .running.registry import SolverLike, enter
from .running.rescheduling import Remainder, remainder
from .running.run import Run
from .running.terms import agree_terms
from .validation.machine_orders import CyclicOrders
from .validation.validator import judge
from .validation.verdict import Verdict

ScheduleLike: TypeAlias = Schedule | Run | str | os.PathLike[str]

DEFAULT_SOLVER = "auto"
DEFAULT_SOLVERS = ("cpsat", "hga", "memetic")


def read(instance: InstanceLike, **options: Any) -> Instance:
    """An instance from a file or by name. `options` settle what a file leaves open, such as `machine_base=0`."""
    return load_one(instance, read_options(options))


def validate(schedule: ScheduleLike, instance: InstanceLike | None = None, **options: Any) -> Verdict:
    """Judge a schedule. Without `instance`, the schedule's file or run must say which it was made for."""
    try:
        return verdict_on(*paired(schedule, instance, read_options(options)))
    except CyclicOrders as cycle:
        return cycle.verdict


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
    progress: bool = False,
) -> Run:
    """Run one solver and validate its result. Without a time limit or iterations, it has 10 seconds."""
    terms = agree_terms(time_limit, iterations, threads, seed, objective)
    shop = read(instance)
    rest = start_of(start, shop, ReadOptions())
    run = rest.as_run_of(shop, run_alone(rest.shop, solver, parameters or {}, terms, Progress(progress), rest.start))
    if run.interrupted:
        raise Interrupted([run])
    return run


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
    progress: bool = False,
) -> list[Run]:
    """Run each exact solver once, then each heuristic with `runs` seeds, all measured against the best proof.

    With `bound`, the `bound` solver also runs where no exact solver proves the makespan. `out` is a folder in which
    each run is stored as it ends.
    """
    terms = agree_terms(time_limit, iterations, threads, seed, objective)
    if runs < 1:
        raise InputError(f"runs must be at least 1, not {runs}")
    agree_terms(seed=terms.seed + runs - 1)
    contestants = line_up(solvers.split(",") if isinstance(solvers, str) else solvers, parameters or {})
    shops = load_all([instances] if isinstance(instances, str | os.PathLike | Instance) else instances, ReadOptions())
    comparison = Comparison(contestants, terms, runs, enter("bound") if bound else None, Progress(progress))
    return comparison.run(shops) if out is None else _compare_into(Path(out), comparison, shops)


def _compare_into(folder: Path, comparison: Comparison, shops: list[Instance]) -> list[Run]:
    from .campaigns.store import Store
    from .reporting.report import PAGE_NAME, FolderReport
    from .running.stored_runs import run_paths

    store = Store(folder)
    store.create()
    try:
        return dataclasses.replace(comparison, keep=store.keep).run(shops)
    finally:
        try:
            if run_paths(folder):
                FolderReport.of(folder).write_page(folder / PAGE_NAME, folder.resolve().name)
                note(f"wrote {folder / PAGE_NAME}")
        except InputError as error:  # The results must still reach the caller.
            note(str(error))


def verdict_on(instance: Instance, schedule: Schedule) -> Verdict:
    verdict = judge(instance, schedule)
    if (entry := reference_for(instance.fingerprint)) is None:
        return verdict
    return dataclasses.replace(
        verdict,
        best_known=entry.best_known,
        best_known_objective=entry.objective,
        best_known_standing=entry.best_known_standing,
    )


def start_of(schedule: ScheduleLike | None, shop: Instance, options: ReadOptions) -> Remainder:
    """The schedule to begin from, and the shop in which the operations that its file marks as fixed stay."""
    if not isinstance(schedule, str | os.PathLike):
        return Remainder(shop, None if schedule is None else paired(schedule, shop, options)[1])
    draft = read_draft(Path(schedule), options)
    start = pair_written(draft, shop)[1]
    if not (draft.entries and any(fixed := draft.entries.fixed or ())):
        return Remainder(shop, start)
    entries = start.operations
    if unknown := [entry for entry in entries if not shop.choices(entry[:2])]:
        raise draft.source.error(f"{shop.label(unknown[0][:2])} is not an operation of this shop")
    return remainder(
        shop, {entry[:2]: entry[2:4] for entry in entries}, fixed=[entry[:2] for entry in compress(entries, fixed)]
    )


def paired(schedule: ScheduleLike, instance: InstanceLike | None, options: ReadOptions) -> tuple[Instance, Schedule]:
    if isinstance(schedule, str | os.PathLike):
        return pair_file(Path(schedule), instance, options)
    if isinstance(schedule, Run):
        rows = schedule.schedule.operations if schedule.schedule else ()
        certified = Schedule(rows, certificate=schedule.certificate)
        return shop_of(schedule.instance, schedule.fingerprint, instance, options), certified
    return shop_of("", "", instance, options), schedule if isinstance(schedule, Schedule) else Schedule(schedule)
