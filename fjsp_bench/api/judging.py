"""Reading shops, and judging schedules."""

import dataclasses
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union, cast

from ..catalogue.lookup import InstanceLike, load_problem
from ..catalogue.manifest import CLAIM, reference_for
from ..formats.options import ReadOptions, read_options
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..plans.pairing import pair_written, read_draft, shop_of
from ..presented import is_frame
from ..running.run import Run, shop_behind
from ..validation.machine_orders import CyclicOrders
from ..validation.validator import judge
from ..validation.verdict import Verdict

if TYPE_CHECKING:
    from pandas import DataFrame

    from ..formats.layouts.draft import Draft

ScheduleLike: TypeAlias = Union[Schedule, Run, str, os.PathLike[str], "DataFrame"]


def read(instance: InstanceLike, **options: Any) -> Instance | Any:
    """An instance from a file or DataFrames, or by name. `options` settle doubts, such as `machine_base=0`.

    A scenario's file or name gives a `Scenario` instead.
    """
    return load_problem(instance, read_options(options))


def validate(schedule: ScheduleLike, instance: InstanceLike | None = None, **options: Any) -> Verdict:
    """Judge a schedule. Without `instance`, the schedule's file or run must say which it was made for."""
    try:
        return verdict_on(*paired(schedule, instance, read_options(options)))
    except CyclicOrders as cycle:
        return cycle.verdict


def verdict_on(instance: Instance, schedule: Schedule) -> Verdict:
    verdict = judge(instance, schedule)
    if (entry := reference_for(instance.fingerprint)) is None:
        return verdict
    is_claimed = entry.to_beat <= (verdict.makespan or 0) < entry.best_known
    return dataclasses.replace(
        verdict,
        best_known=entry.best_known,
        best_known_objective=entry.objective,
        best_known_standing=CLAIM if is_claimed else entry.best_known_standing,
    )


def written(schedule: ScheduleLike, options: ReadOptions) -> "Draft | None":
    """Of a file or a DataFrame, whose labels and numbers only the shop can explain."""
    if isinstance(schedule, str | os.PathLike):
        return read_draft(Path(schedule), options)
    return read_draft(schedule, options) if is_frame(schedule) else None


def paired(schedule: ScheduleLike, instance: InstanceLike | None, options: ReadOptions) -> tuple[Instance, Schedule]:
    if (draft := written(schedule, options)) is not None:
        return pair_written(draft, instance)
    if isinstance(schedule, Run):
        own = schedule.schedule or Schedule(())
        certified = Schedule(
            own.operations, certificate=schedule.certificate, standing=own.standing, resources=own.resources
        )
        instance = shop_behind(schedule) if instance is None else instance
        return shop_of(schedule.instance, schedule.fingerprint, instance, options, schedule.seed), certified
    return shop_of("", "", instance, options), schedule if isinstance(schedule, Schedule) else Schedule(
        cast(Any, schedule)
    )
