"""A Gantt chart for print."""

import copy
import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...model.instance import Instance
from ...model.times import exact
from ...notes import note, printable
from ...validation.visits import Visit
from ..chart import Chart, job_colour, name_or_number
from .figures import ALARM, INK, drawing, picture, short
from .lettering import fonts_for
from .rule_marks import hide, mark_due_dates, mark_machines, show_dates

_HALF_BAR = 0.36
_MAX_JOBS_IN_LEGEND = 20
_MAX_VECTOR_BARS = 6000
_MAX_MACHINE_LABELS = 100
_INCHES_PER_LETTER = 0.066


def gantt_picture(chart: Chart, path: Path) -> bytes:
    kind = path.suffix.lower()[1:]
    return picture(
        _figure(chart if kind == "svg" else dataclasses.replace(chart, instance=_legible(path, chart.instance))), kind
    )


def _legible(path: Path, instance: Instance) -> Instance:
    """With numbers for the names whose letters no installed font has."""

    def drawable(name: str, instead: str) -> str:
        return name if fonts_for(printable(name)) else instead

    names: dict[str, Any] = {"name": drawable(instance.name, "shop")}
    for kind in ("job", "machine", "resource"):
        own = getattr(instance, f"{kind}_names")
        names[f"{kind}_names"] = tuple(drawable(name, f"{kind} {number}") for number, name in enumerate(own, 1))
    if all(getattr(instance, key) == value for key, value in names.items()):
        return instance
    note(f"{path}: no installed font has all the names' letters, so numbers stand for those names; an SVG shows them")
    vars(numbered := copy.copy(instance)).update(names)
    return numbered


def _figure(chart: Chart) -> Figure:
    instance, visits, machines, bound = chart.instance, chart.bars, chart.rows, chart.bound
    rows = {machine: row for row, machine in enumerate(machines)}
    first, last = chart.horizon
    span = (last - first) or 1.0
    width = min(18.0, max(10.0, 0.4 * len(visits) / len(machines)))
    with drawing():
        figure = Figure(
            (width, min(24.0, 1.7 + len(machines) * (0.42 if len(machines) < 20 else 0.24))), layout="constrained"
        )
        axes = figure.add_subplot()
        colours = [job_colour(visit.job) for visit in visits]
        _bars(axes, visits, rows, span, facecolors=colours, edgecolors="white", linewidths=0.5 * (len(visits) < 2000))
        keys = [*_mark(axes, chart, rows, span), *mark_machines(axes, chart, rows), *mark_due_dates(axes, chart, rows)]
        if bound:
            axes.axvline(float(bound[1]), color=INK, linestyle="--", linewidth=1.2)
            keys.append(
                (
                    Line2D([], [], color=INK, linestyle="--"),
                    f"{bound[0]}{':' * (bound[0].count(' ') > 1)} {chart.when(bound[1])}",
                )
            )
        if len(instance.jobs) <= _MAX_JOBS_IN_LEGEND:
            for job in range(1, len(instance.jobs) + 1):
                name = f"{job} {short(instance.job_names[job - 1], 18)}" if instance.job_names else f"job {job}"
                keys.append((Patch(facecolor=job_colour(job)), name))
        labelled = machines[:: 1 + len(machines) // _MAX_MACHINE_LABELS]
        names = [short(chart.row_name(machine)) for machine in labelled]
        axes.set_yticks([rows[machine] for machine in labelled], names)
        axes.set(xlim=(first, last + 0.01 * span), ylim=(len(machines) - 0.4, -0.6))
        if hidden := chart.all_closed() if chart.hides_closed else []:
            hide(axes, hidden)
        _label_bars(axes, chart, rows, width - 1.8)
        scale = (
            f"from {chart.when(exact(first))}"
            if show_dates(axes, instance, hidden) and instance.start
            else f"in {instance.unit}" * bool(instance.unit)
        )
        labelling = "their job's name, or else its number" if instance.job_names else "job.operation, or job"
        axes.set_xlabel(
            f"time {scale}{' ' * bool(scale)}(bars are labelled {'with ' * bool(instance.job_names)}{labelling})"
        )
        axes.grid(axis="x")
        axes.set_title(f"{short(instance.name, 40)}{chart.caption}: {chart.verdict}", loc="left", fontsize=11)
        handles, labels = zip(*keys, strict=True)
        figure.legend(
            handles, labels, loc="outside lower center", ncols=int(width / (1.6 if instance.job_names else 1.2))
        )
    return figure


def _bars(axes: Axes, visits: Sequence[Visit], rows: dict[int, int], span: float, **style: Any) -> None:
    corners = []
    for visit in visits:
        start, low, high = float(visit.start), rows[visit.machine] - _HALF_BAR, rows[visit.machine] + _HALF_BAR
        end = float(visit.end) if visit.end != visit.start else start + span / 400  # No time still shows.
        corners.append([(start, low), (start, high), (end, high), (end, low)])
    axes.add_collection(PolyCollection(corners, rasterized=len(visits) > _MAX_VECTOR_BARS, **style))


def _mark(axes: Axes, chart: Chart, rows: dict[int, int], span: float) -> list[tuple[Any, str]]:
    if not chart.found.violations:
        width = 1.6 if len(chart.visits) < 2000 else 0.5
        _bars(axes, chart.critical(), rows, span, facecolors="none", edgecolors=INK, linewidths=width)
        return [(Patch(facecolor="none", edgecolor=INK, linewidth=1.6), "critical path")]
    at_fault = chart.faults()
    faulty = [visit for visit in chart.bars if visit.key in at_fault]
    _bars(axes, faulty, rows, span, facecolors="none", edgecolors=ALARM, linewidths=2, hatch="//")
    return [(Patch(facecolor="none", edgecolor=ALARM, linewidth=2, hatch="//"), "violation")]


def _label_bars(axes: Axes, chart: Chart, rows: dict[int, int], inches: float) -> None:
    """With the longest label that fits."""
    scale, names = axes.xaxis.get_transform(), chart.instance.job_names
    first, last = scale.transform(np.array(axes.get_xlim()))
    places = scale.transform(np.array([float(time) for visit in chart.bars for time in visit[:2]])).reshape(-1, 2)
    middles = scale.inverted().transform(places.mean(axis=1))
    for visit, (start, end), middle in zip(chart.bars, places, middles, strict=True):
        room = (end - start) / (last - first) * inches / _INCHES_PER_LETTER
        fullest = short(name_or_number(names, visit.job), 18) if names else f"{visit.job}.{visit.operation}"
        text = next((text for text in (fullest, str(visit.job)) if len(text) + 0.3 <= room), "")
        if text and len(rows) <= _MAX_MACHINE_LABELS:
            axes.text(middle, rows[visit.machine], text, ha="center", va="center_baseline", size=7.5, in_layout=False)
