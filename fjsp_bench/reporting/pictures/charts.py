"""Solvers compared in pictures: convergence, anytime curves and the performance profile."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter, PercentFormatter

from ...running.run import Run
from ..run_tables import subject_of
from ..traces import counted_trace
from .figures import INK, drawing, line_style, short

_POINTS = 120
_FIRST_SECOND = 1e-3


def values_at(run: Run, times: np.ndarray) -> np.ndarray:
    """Returns the first objective at each time, which is infinite while the run has no schedule that counts."""
    trace = counted_trace(run)
    values = np.array([math.inf, *(float(point[1]) for point in trace)])
    return values[np.searchsorted([point[0] for point in trace], times, side="right")]


def _times_for(runs: Sequence[Run]) -> np.ndarray:
    traced = [run for run in runs if counted_trace(run)]
    begin = max(_FIRST_SECOND, min(run.trace[0][0] for run in traced))
    end = max(2 * begin, *(max(min(run.seconds, run.time_limit or math.inf), run.trace[-1][0]) for run in traced))
    return np.geomspace(begin, end * 1.001, _POINTS)


def _label_seconds(axes: Axes) -> None:
    axes.xaxis.set(major_formatter=FuncFormatter(lambda value, _: f"{value:g}"), minor_formatter=NullFormatter())


def _add_legend(figure: Figure, lines: Sequence[Any], names: Sequence[str]) -> None:
    figure.legend(lines, [short(name, 20) for name in names], loc="outside lower center", ncols=3, fontsize=8)


def primal_gaps(runs: Sequence[Run], reference: float, times: np.ndarray) -> np.ndarray:
    """Returns the mean over the runs at each time."""
    values = np.array([values_at(run, times) for run in runs])
    with np.errstate(all="ignore"):
        return np.asarray(np.where(np.isinf(values), 1, np.nan_to_num(1 - reference / values)).mean(axis=0))


def anytime_figure(
    runs_by_solver: Mapping[str, Sequence[Sequence[Run]]], references: Sequence[float], solvers: Sequence[str]
) -> Figure:
    """Each solver has its runs on every instance, in the order of the references."""
    times = _times_for([run for own in runs_by_solver.values() for runs in own for run in runs])
    with drawing():
        figure = Figure((4.8, 3.3), layout="constrained")
        axes = figure.add_subplot(xscale="log", xlabel="seconds", ylabel="gap to the best value")
        lines, lowest = [], 0.1
        for solver, own in runs_by_solver.items():
            gaps = np.array([primal_gaps(*pair, times) for pair in zip(own, references, strict=True)])
            style = line_style(solvers.index(solver))
            lines += axes.plot(times, gaps.mean(axis=0), drawstyle="steps-post", **style)
            low, high = np.quantile(gaps, (0.25, 0.75), axis=0)
            lowest = min(lowest, low.min(), gaps.mean(axis=0).min())
            axes.fill_between(times, low, high, step="post", color=style["color"], alpha=0.15, linewidth=0)
        axes.set_yscale("symlog", linthresh=0.01, linscale=0.5)
        axes.set_yticks([0, 0.01, 0.03, 0.1, 0.3, 1], ["0%", "1%", "3%", "10%", "30%", "100%"])
        axes.set(xlim=(times[0], times[-1]), ylim=(0.7 * lowest - 0.001, 1.1))
        _label_seconds(axes)
        axes.grid()
        _add_legend(figure, lines[:16], list(runs_by_solver)[:16])
    return figure


def convergence_figure(runs_by_solver: Mapping[str, Sequence[Run]], solvers: Sequence[str]) -> Figure:
    runs = [run for own in runs_by_solver.values() for run in own]
    times = _times_for(runs)
    with drawing():
        figure = Figure((4.4, 3.8), layout="constrained")
        axes = figure.add_subplot(xscale="log", xlabel="seconds", ylabel=f"{subject_of(runs)} (median of the seeds)")
        lines, names, finals = [], [], []
        for solver, own in runs_by_solver.items():
            curve = np.median([values_at(run, times) for run in own], axis=0)
            style = line_style(solvers.index(solver))
            lines += axes.plot(times, curve, drawstyle="steps-post", marker="o", markevery=[-1], markersize=4, **style)
            names.append(solver)
            finals += [curve[-1]] * math.isfinite(curve[-1])
        levels = {"bound": (runs[0].lower_bound, "--"), "best known": (runs[0].best_known, ":")}
        known = {name: (float(value), dash) for name, (value, dash) in levels.items() if value is not None}
        for name, (value, dash) in known.items():
            lines.append(axes.axhline(value, color=INK, linestyle=dash, linewidth=1))
            names.append(f"{name} {value:.12g}")
        # First schedules can be far off, and would flatten the part that matters.
        finals = finals or [float(point[1]) for run in runs for point in counted_trace(run)[-1:]]
        low = min([*finals, *(value for value, _ in known.values())])
        height = max(1.4 * (max(finals) - low), 0.15 * low) or 1
        axes.set_ylim(low - 0.06 * height, low + height)
        _label_seconds(axes)
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=height > 3))
        axes.set_title(short(runs[0].instance, 40), loc="left")
        axes.grid()
        _add_legend(figure, lines[-16:], names[-16:])
    return figure


def profile_figure(excesses: Sequence[Sequence[float]], solvers: Sequence[str], subject: str) -> Figure:
    """Draws Dolan and Moré's performance profile, from how far each solver is above the best on each instance."""
    excess = np.array(excesses, float)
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
        _add_legend(figure, lines[:16], solvers[:16])
    return figure
