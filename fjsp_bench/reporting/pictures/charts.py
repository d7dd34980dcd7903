"""Solvers compared in pictures: convergence and the performance profile."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter, PercentFormatter

from ...running.run import Run
from ..run_tables import subject_of
from .figures import INK, drawing, line_style, short

_POINTS = 120
_FIRST_SECOND = 1e-3


def median_curve(runs: Sequence[Run], times: np.ndarray) -> np.ndarray:
    """The median of the first objective at each time; infinite until half of the runs have a schedule."""
    curves = []
    for run in runs:
        makespans = np.array([math.inf, *(float(point[1]) for point in run.trace)])
        curves.append(makespans[np.searchsorted([point[0] for point in run.trace], times, side="right")])
    return np.asarray(np.median(curves, axis=0))


def convergence_figure(runs_by_solver: Mapping[str, Sequence[Run]], solvers: Sequence[str]) -> Figure:
    runs = [run for own in runs_by_solver.values() for run in own]
    begin = max(_FIRST_SECOND, min(run.trace[0][0] for run in runs))
    end = max(2 * begin, *(max(run.seconds, run.trace[-1][0]) for run in runs))
    times = np.geomspace(begin, end * 1.001, _POINTS)
    with drawing():
        figure = Figure((4.4, 3.8), layout="constrained")
        axes = figure.add_subplot(xscale="log", xlabel="seconds", ylabel=f"{subject_of(runs)} (median of the seeds)")
        lines, names, finals = [], [], []
        for solver, own in runs_by_solver.items():
            curve = median_curve(own, times)
            style = line_style(solvers.index(solver))
            lines += axes.plot(times, curve, drawstyle="steps-post", marker="o", markevery=[-1], markersize=4, **style)
            names.append(short(solver, 20))
            finals.append(curve[-1])
        levels = {"bound": (runs[0].lower_bound, "--"), "best known": (runs[0].best_known, ":")}
        known = {name: (float(value), dash) for name, (value, dash) in levels.items() if value is not None}
        for name, (value, dash) in known.items():
            lines.append(axes.axhline(value, color=INK, linestyle=dash, linewidth=1))
            names.append(f"{name} {value:.12g}")
        # First schedules can be far off, and would flatten the part that matters.
        low = min([*finals, *(value for value, _ in known.values())])
        height = max(1.4 * (max(finals) - low), 0.15 * low) or 1
        axes.set_ylim(low - 0.06 * height, low + height)
        axes.xaxis.set(major_formatter=FuncFormatter(lambda value, _: f"{value:g}"), minor_formatter=NullFormatter())
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=height > 3))
        axes.set_title(short(runs[0].instance, 40), loc="left")
        axes.grid()
        figure.legend(lines[-16:], names[-16:], loc="outside lower center", ncols=3, fontsize=8)
    return figure


def profile_figure(results: Sequence[Sequence[float]], solvers: Sequence[str], subject: str) -> Figure:
    """Dolan and Moré's performance profile, of the mean values."""
    table = np.array(results, float)
    best = table.min(axis=1, keepdims=True)
    with np.errstate(all="ignore"):
        excess = np.where(np.isfinite(table) & (table == best), 0, table / best - 1)
    widest = 1.08 * max([0.01, *excess[np.isfinite(excess)]])
    with drawing():
        figure = Figure((4.8, 3.3), layout="constrained")
        axes = figure.add_subplot(xlabel=f"mean {subject} above the best solver's", ylabel="share of the instances")
        lines = []
        for number in range(len(solvers)):
            steps = np.array([0, *np.unique(excess[np.isfinite(excess[:, number]), number]), widest])
            shares = (excess[:, number, np.newaxis] <= steps).mean(axis=0)
            lines += axes.plot(steps, shares, drawstyle="steps-post", **line_style(number))
        axes.set(xlim=(-0.01 * widest, widest), ylim=(-0.02, 1.02))
        axes.xaxis.set(major_locator=MaxNLocator(6), major_formatter=PercentFormatter(1))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.grid()
        figure.legend(
            lines[:16], [short(name, 20) for name in solvers[:16]], loc="outside lower center", ncols=3, fontsize=8
        )
    return figure
