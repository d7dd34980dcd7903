"""Making shops, files and pictures."""

import dataclasses
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..catalogue.listing import listed
from ..catalogue.lookup import InstanceLike, load_one
from ..catalogue.manifest import published
from ..errors import InputError, excerpt
from ..formats.conversion import write_instance
from ..formats.layouts.draft import Draft
from ..formats.options import ReadOptions, read_options
from ..formats.writing.schedules import write_schedule
from ..formats.writing.three_lists import entry_of, write_three_lists
from ..model import generator
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..model.times import Time
from ..parameters import converted
from ..plans.pairing import pair_written
from ..presented import Listing
from ..reporting.chart import Chart, makespan_bound
from ..reporting.explanation_tables import explanation_sheet
from ..running.run import Run, shop_behind
from ..validation.feasibility import inspect
from .judging import ScheduleLike, paired, written

THREE_LISTS = "three-lists"


def instances(*selectors: str) -> Listing[dict[str, Any]]:
    """A dict for each instance that these names, families or patterns select; by default FJSPLib's and our own."""
    return Listing(listed(selectors))


def generate(
    jobs: int = 10,
    machines: int = 5,
    *,
    operations: int | tuple[int, int] = 5,
    flexibility: float | None = None,
    times: int | tuple[int, int] = (1, 20),
    features: str | Iterable[str] = (),
    seed: int = 0,
) -> Instance:
    """A random shop. `operations` per job and `times` are inclusive ranges; `flexibility` is the mean choice."""
    jobs, machines = converted("jobs", jobs, int), converted("machines", machines, int)
    return generator.generate(
        jobs,
        machines,
        _range("operations", operations),
        min(2, machines) if flexibility is None else converted("flexibility", flexibility, float),
        _range("times", times),
        converted("seed", seed, int),
        features.replace(",", " ").split() if isinstance(features, str) else list(features),
    )


def _range(name: str, given: Any) -> tuple[int, int]:
    ends = given if isinstance(given, tuple | list) else (given, given)
    if len(ends) != 2:
        raise InputError(f"{name} is a number or a pair such as (5, 60), not {excerpt(given)}")
    return converted(name, ends[0], int), converted(name, ends[1], int)


def write(
    what: Instance | Run | Schedule,
    out: str | os.PathLike[str],
    *,
    instance: InstanceLike | None = None,
    to: str | None = None,
) -> None:
    """Save a shop or a schedule in the format that the name ends in. `to` names another format."""
    if isinstance(what, Instance):
        return write_instance(Path(out), what, to)
    if not isinstance(what, Run | Schedule):
        raise InputError(f"write takes an Instance, a Run or a Schedule, not {excerpt(what)}; read makes an Instance")
    if to == THREE_LISTS:
        return write_as_three_lists(Path(out), *paired(what, instance, ReadOptions()))
    if to is not None:
        raise InputError("`to` names an instance's format; for a schedule, the end of the name decides")
    if isinstance(what, Schedule):
        return write_plan(
            Path(out), None if instance is None else load_one(instance, ReadOptions()), what, dict(what.claims)
        )
    if what.schedule is None:
        raise InputError("the run has no schedule")
    shop = shop_behind(what) if instance is None else paired(what, instance, ReadOptions())[0]
    return write_plan(Path(out), shop, what.schedule, what.to_dict())


def write_as_three_lists(path: Path, shop: Instance, schedule: Schedule) -> None:
    found = inspect(shop, whole := Schedule(schedule.operations, resources=schedule.resources))
    write_three_lists(
        path, [entry_of(shop, Schedule(whole.operations, resources=found.crews), found.values.get("makespan"))]
    )


def write_plan(
    path: Path,
    shop: Instance | None,
    schedule: Schedule,
    header: Mapping[str, Any],
    shop_file: Path | None = None,
    until: Time | None = None,
) -> None:
    """A workbook has its explanation too."""
    write_schedule(
        path, shop, schedule, header, shop_file, lambda: explanation_sheet(shop, schedule) if shop else [], until
    )


def gantt(
    schedule: ScheduleLike,
    out: str | os.PathLike[str] | None = None,
    *,
    instance: InstanceLike | None = None,
    hide_closed: bool = False,
    **options: Any,
) -> Chart:
    """A Gantt chart, which shows in a notebook. `out` saves it: .html is interactive; .svg, .png and .pdf print."""
    chart = dataclasses.replace(chart_of(schedule, instance, read_options(options)), hides_closed=hide_closed)
    if out is not None:
        chart.write(Path(out))
    return chart


def chart_of(schedule: ScheduleLike, instance: InstanceLike | None, options: ReadOptions) -> Chart:
    draft = written(schedule, options)
    shop, claimed = paired(schedule, instance, options) if draft is None else pair_written(draft, instance)
    bounds = [makespan_bound(schedule) if isinstance(schedule, Run) else _stated_bound(draft)]
    if (entry := published(shop.fingerprint)) and entry.lower_bound:
        bounds.append(("published bound", entry.lower_bound))
    return Chart(shop, claimed, max(filter(None, bounds), key=lambda bound: bound[1], default=None))


def _stated_bound(draft: Draft | None) -> tuple[str, Time] | None:
    if draft is None or draft.origin("objective").partition(",")[0] not in ("", "lexicographic", "makespan"):
        return None
    details = draft.header.get("details")
    scope = ", keeping what has begun or is pinned" * (isinstance(details, dict) and "kept" in details)
    return None if draft.stated_bound is None else (f"stated bound{scope}", draft.stated_bound)
