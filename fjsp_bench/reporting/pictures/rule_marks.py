"""What a real shop adds to a Gantt chart: closed time, setups, due dates, late orders, and dates on the axis."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.dates import AutoDateLocator, date2num, num2date
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...model.calendar import Span
from ...model.instance import Instance
from ...model.times import SECONDS_IN, Time, exact, moment_of
from ..chart import Chart, job_colour
from .figures import ALARM, INK, short

Key = tuple[Any, str]
"""An entry of the legend."""
_MAX_VECTOR_BOXES = 6000
_MAX_NAMED_LATE = 30
_SEAM = 0.01
_CLOSED, _SETUP, _DOWN, _BLOCKED = "#d9d9d9", "#6b6b6b", "#b36b00", "#7b3294"


def _boxes(axes: Axes, spans: list[tuple[Time, Time, int]], half: float, **style: Any) -> None:
    corners = [
        [(float(time), row + side) for time, side in ((begin, -half), (begin, half), (end, half), (end, -half))]
        for begin, end, row in spans
    ]
    axes.add_collection(PolyCollection(corners, rasterized=len(spans) > _MAX_VECTOR_BOXES, **style))


def mark_machines(axes: Axes, chart: Chart, rows: Mapping[int, int]) -> Iterator[Key]:
    setups, closed, down, blocked = (
        [(begin, end, rows[on]) for begin, end, on in each]
        for each in (chart.setups(), chart.closed(), chart.downtime(), chart.blocked())
    )
    if setups:
        _boxes(axes, setups, 0.18, facecolors=_SETUP, linewidths=0)
        yield Patch(facecolor=_SETUP), "setup"
    if blocked:
        _boxes(axes, blocked, 0.1, facecolors=_BLOCKED, linewidths=0)
        yield Patch(facecolor=_BLOCKED), "blocked"
    if chart.resource_rows:
        axes.axhline(len(chart.machines) - 0.5, color=INK, linewidth=0.8)
    if closed:
        # Over the bars, so that an operation that pauses shows pale while it does.
        _boxes(axes, closed, 0.5, facecolors=_CLOSED, alpha=0.75, linewidths=0, zorder=1.5)
        yield Patch(facecolor=_CLOSED), "closed"
    if down:
        _boxes(axes, down, 0.5, facecolors="none", edgecolors=_DOWN, hatch="////", linewidths=0, zorder=1.6)
        yield Patch(facecolor="none", edgecolor=_DOWN, hatch="////", linewidth=0), "downtime"
    if chart.now:
        axes.axvline(float(chart.now), color=INK, linestyle=":", linewidth=1.4)
        yield Line2D([], [], color=INK, linestyle=":"), "now"


def mark_due_dates(axes: Axes, chart: Chart, rows: Mapping[int, int]) -> Iterator[Key]:
    """Above the row in which the job ends; a line leads from a missed one to that end."""
    size = 60 if len(rows) < 20 else 14
    marks = [(float(due), float(last.end), rows[last.machine] - 0.44, last.job) for due, last in chart.due_dates()]
    if marks:
        dues, _, heights, jobs = zip(*marks, strict=True)
        axes.scatter(
            dues, heights, size, list(map(job_colour, jobs)), marker="v", edgecolors=INK, linewidths=0.5, zorder=4
        )
        yield Line2D([], [], marker="v", linestyle="", markerfacecolor="white", markeredgecolor=INK), "due"
    if late := [mark for mark in marks if mark[1] > mark[0]]:
        dues, ended, heights, _ = zip(*late, strict=True)
        axes.hlines(heights, dues, ended, color=ALARM, linewidth=2 if len(rows) < 20 else 0.8, zorder=3)
        for _, end, height, job in late if len(late) <= _MAX_NAMED_LATE and chart.instance.job_names else ():
            name = short(chart.instance.job_names[job - 1], 18)
            axes.text(end, height, name, color=ALARM, size=7, ha="right", va="bottom", in_layout=False, zorder=5)
        yield Line2D([], [], color=ALARM, linewidth=2), f"late ({len(late)})"


def hide(axes: Axes, spans: Sequence[Span]) -> None:
    """Each span shrinks to a seam."""
    first, last = axes.get_xlim()
    times = np.array([first - 1, *(float(time) for span in spans for time in span), 2 * last + 1])
    widths = np.diff(times) * np.resize([1, _SEAM], len(times) - 1)
    places = np.concatenate([[0], np.cumsum(widths)])
    axes.set_xscale(
        "function", functions=(partial(np.interp, xp=times, fp=places), partial(np.interp, xp=places, fp=times))
    )


def show_dates(axes: Axes, instance: Instance, hidden: Sequence[Span] = ()) -> bool:
    """Ticks on round dates and hours, if the shop has dates; or where work resumes after hidden time."""
    limits = [
        instance.start and moment_of(exact(round(limit, 6)), instance.unit or "", instance.start)
        for limit in axes.get_xlim()
    ]
    if instance.start is None or None in limits:
        return False
    days = [
        day
        for day in AutoDateLocator(minticks=5, maxticks=13).tick_values(*limits)
        if date2num(limits[0]) <= day <= date2num(limits[1])
    ]
    per_day = SECONDS_IN["d"] / SECONDS_IN[instance.unit or ""]
    if len(resumed := _far_apart(axes, [float(end) for _, end in hidden])) > 1:
        days = [date2num(instance.start) + time / per_day for time in resumed]
    moments, labels = [num2date(day) for day in days], []
    for at, moment in enumerate(moments):
        hour = f"{moment:%H:%M}" + f":{moment:%S}" * any(each.second for each in moments)
        day = f"{moment:%a %d %b}" if not at or moment.date() != moments[at - 1].date() else ""
        labels.append(f"{hour}\n{day}" if any(each.hour or each.minute for each in moments) else day)
    axes.set_xticks([(day - date2num(instance.start)) * per_day for day in days], labels)
    return True


def _far_apart(axes: Axes, times: Sequence[float]) -> list[float]:
    """Those whose labels have room. Of several that are close, the last is where work resumes for long."""
    scale, kept = axes.xaxis.get_transform(), list[float]()
    first, last = scale.transform(np.array(axes.get_xlim()))
    room = (last - first) / 11
    limit = last - room / 2
    for time, place in reversed(list(zip(times, scale.transform(np.array(times)), strict=True))):
        if place <= limit:
            kept.insert(0, time)
            limit = place - room
    return kept
