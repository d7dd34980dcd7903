"""A schedule as a Gantt chart."""

import copy
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...formats.writing.files import write_whole
from ...model.instance import Instance
from ...model.schedule import OBJECTIVES, Schedule
from ...model.times import Time, show, show_moment
from ...notes import note, printable
from ...validation.critical_path import critical_path
from ...validation.feasibility import Inspection, inspect
from ...validation.visits import Visit, when
from ..html import fill
from ..tables import Column, Table
from .figures import ALARM, INK, drawing, inline_svg, job_colour, picture, short
from .lettering import fonts_for
from .rule_marks import mark_due_dates, mark_machines, show_dates

_HALF_BAR = 0.36
_MAX_JOBS_IN_LEGEND = 20
_MAX_VECTOR_BARS = 6000
_MAX_MACHINE_LABELS = 100
_INCHES_PER_LETTER = 0.066
_ROWS_IN_PAGE = 5000


def write_gantt(path: Path, instance: Instance, schedule: Schedule, bound: tuple[str, Time] | None) -> None:
    kind = path.suffix.lower()[1:]
    figure = gantt_figure(_legible(path, instance) if kind in ("png", "pdf") else instance, schedule, bound)
    if kind != "html":
        write_whole(path, picture(figure, kind))
        return
    found = inspect(instance, schedule)
    rows = [visit._asdict() for visit in found.visits.values()][:_ROWS_IN_PAGE]
    for row in rows:
        row["job"], row["machine"] = (
            _name(instance.job_names, row["job"]),
            _name(instance.machine_names, row["machine"]),
        )
        if instance.start:
            row["start"], row["end"] = when(instance, row["start"]), when(instance, row["end"])
    columns = [Column(key, key) for key in ("job", "operation", "machine", "start", "end")]
    faults = [{"message": violation.message} for violation in found.violations[:_ROWS_IN_PAGE]]
    tables = [Table([Column("message", "violation", "text")], faults, "Violations")] if faults else []
    tables.append(Table(columns, rows, "Operations"))
    write_whole(path, fill("gantt.html", title=instance.name, chart=inline_svg(figure), tables=tables))


def _legible(path: Path, instance: Instance) -> Instance:
    """With numbers for the names whose letters no installed font has."""

    def drawable(name: str, instead: str) -> str:
        return name if fonts_for(printable(name)) else instead

    names: dict[str, Any] = {"name": drawable(instance.name, "shop")}
    for kind in ("job", "machine"):
        own = getattr(instance, f"{kind}_names")
        names[f"{kind}_names"] = tuple(drawable(name, f"{kind} {number}") for number, name in enumerate(own, 1))
    if all(getattr(instance, key) == value for key, value in names.items()):
        return instance
    note(f"{path}: no installed font has all the names' letters, so numbers stand for those names; an SVG shows them")
    vars(numbered := copy.copy(instance)).update(names)
    return numbered


def gantt_figure(instance: Instance, schedule: Schedule, bound: tuple[str, Time] | None, caption: str = "") -> Figure:
    """`bound` is a name, which says whose word it is, and a value."""
    found = inspect(instance, schedule)
    visits = _all_visits(instance, schedule, found)
    machines = sorted({visit.machine for visit in visits}) or [1]
    rows = {machine: row for row, machine in enumerate(machines)}
    times = [0.0, *(float(time) for visit in visits for time in visit[:2]), float(bound[1]) if bound else 0.0]
    times += [float(due) for due in instance.rules.due.values() if max(times) < due <= 1.2 * max(times)]
    span = (max(times) - min(times)) or 1.0
    width = min(18.0, max(10.0, 0.4 * len(visits) / len(machines)))
    with drawing():
        figure = Figure(
            (width, min(24.0, 1.7 + len(machines) * (0.42 if len(machines) < 20 else 0.24))), layout="constrained"
        )
        axes = figure.add_subplot()
        colours = [job_colour(visit.job) for visit in visits]
        _bars(axes, visits, rows, span, facecolors=colours, edgecolors="white", linewidths=0.5 * (len(visits) < 2000))
        keys = _mark(axes, instance, found, visits, rows, span)
        keys += [
            *mark_machines(axes, instance, found, rows, max(times) + 0.01 * span),
            *mark_due_dates(axes, instance, found, rows),
        ]
        _label_bars(axes, visits, rows, (width - 1) / span)
        if bound:
            axes.axvline(float(bound[1]), color=INK, linestyle="--", linewidth=1.2)
            keys.append((Line2D([], [], color=INK, linestyle="--"), f"{bound[0]} {show(bound[1])}"))
        if len(instance.jobs) <= _MAX_JOBS_IN_LEGEND:
            for job in range(1, len(instance.jobs) + 1):
                name = f"{job} {short(instance.job_names[job - 1], 18)}" if instance.job_names else f"job {job}"
                keys.append((Patch(facecolor=job_colour(job)), name))
        labelled = machines[:: 1 + len(machines) // _MAX_MACHINE_LABELS]
        names = [short(str(_name(instance.machine_names, machine, "M"))) for machine in labelled]
        axes.set_yticks([rows[machine] for machine in labelled], names)
        axes.set(xlim=(min(times), max(times) + 0.01 * span), ylim=(len(machines) - 0.4, -0.6))
        scale = (
            f"from {show_moment(instance.start)}"
            if show_dates(axes, instance) and instance.start
            else f"in {instance.unit}" * bool(instance.unit)
        )
        axes.set_xlabel(f"time {scale}{' ' * bool(scale)}(bars are labelled job.operation, or job)")
        axes.grid(axis="x")
        axes.set_title(f"{short(instance.name, 40)}{caption}: {_verdict(instance, found)}", loc="left", fontsize=11)
        handles, labels = zip(*keys, strict=True)
        figure.legend(
            handles, labels, loc="outside lower center", ncols=int(width / (1.6 if instance.job_names else 1.2))
        )
    return figure


def _name(names: Sequence[str], number: int, prefix: str = "") -> str:
    return names[number - 1] if 1 <= number <= len(names) else f"{prefix}{number}"


def _all_visits(instance: Instance, schedule: Schedule, found: Inspection) -> list[Visit]:
    """Repeated and unknown operations are drawn too."""
    visits = []
    for job, operation, machine, start, end in schedule.operations:
        known = found.visits.get((job, operation))
        visits.append(
            Visit(
                start,
                start + (known.end - known.start if known else 0) if end is None else end,
                job,
                operation,
                machine,
            )
        )
    return visits


def _verdict(instance: Instance, found: Inspection) -> str:
    if found.violations or found.objectives is None:
        kinds = dict.fromkeys(violation.kind.replace("_", " ") for violation in found.violations)
        return f"NOT FEASIBLE ({', '.join(kinds)})"
    names = ("makespan", "tardiness", "late_jobs") if instance.rules.due else OBJECTIVES
    names += ("setup_time",) * bool(instance.rules.setups)
    return ", ".join(f"{name.replace('_', ' ')} {show(found.values[name])}" for name in names)


def _bars(axes: Axes, visits: Sequence[Visit], rows: dict[int, int], span: float, **style: Any) -> None:
    corners = []
    for visit in visits:
        start, low, high = float(visit.start), rows[visit.machine] - _HALF_BAR, rows[visit.machine] + _HALF_BAR
        end = float(visit.end) if visit.end != visit.start else start + span / 400  # No time still shows.
        corners.append([(start, low), (start, high), (end, high), (end, low)])
    axes.add_collection(PolyCollection(corners, rasterized=len(visits) > _MAX_VECTOR_BARS, **style))


def _mark(
    axes: Axes, instance: Instance, found: Inspection, visits: list[Visit], rows: dict[int, int], span: float
) -> list[tuple[Any, str]]:
    if not found.violations:
        width = 1.6 if len(visits) < 2000 else 0.5
        _bars(axes, critical_path(instance, found), rows, span, facecolors="none", edgecolors=INK, linewidths=width)
        return [(Patch(facecolor="none", edgecolor=INK, linewidth=1.6), "critical path")]
    at_fault = {operation for violation in found.violations for operation in violation.operations}
    faulty = [visit for visit in visits if (visit.job, visit.operation) in at_fault]
    _bars(axes, faulty, rows, span, facecolors="none", edgecolors=ALARM, linewidths=2, hatch="//")
    return [(Patch(facecolor="none", edgecolor=ALARM, linewidth=2, hatch="//"), "violation")]


def _label_bars(axes: Axes, visits: Sequence[Visit], rows: dict[int, int], inches_per_unit: float) -> None:
    for visit in visits if len(rows) <= _MAX_MACHINE_LABELS else ():
        room = float(visit.end - visit.start) * inches_per_unit / _INCHES_PER_LETTER
        if text := next(
            (text for text in (f"{visit.job}.{visit.operation}", str(visit.job)) if len(text) + 0.3 <= room), ""
        ):
            middle = float(visit.start + visit.end) / 2
            axes.text(middle, rows[visit.machine], text, ha="center", va="center_baseline", size=7.5, in_layout=False)
