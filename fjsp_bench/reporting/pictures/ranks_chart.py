"""Demšar's critical-difference diagram."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..statistics import critical_difference
from .figures import INK, drawing, short


def groups_within(ranks: Sequence[float], difference: float) -> list[tuple[int, int]]:
    """The first and last of each longest run of sorted ranks that spans less than the difference."""
    groups: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = sum(other < rank + difference for other in ranks) - 1
        if last > first and not (groups and groups[-1][1] >= last):
            groups.append((first, last))
    return groups


def ranks_figure(mean_ranks: Mapping[str, float], instances: int) -> Figure:
    """A line to a solver, so that long names stay legible on a narrow page."""
    names = sorted(mean_ranks, key=mean_ranks.__getitem__)
    ranks, count = [mean_ranks[name] for name in names], len(names)
    difference = critical_difference(count, instances)
    groups = groups_within(ranks, difference)
    top = 0.5 * len(groups) + 1
    with drawing():
        figure = Figure((4.8, 1.3 + 0.24 * (count + top)), layout="constrained")
        axes = figure.add_subplot(xlim=(0.9, count + 0.1), ylim=(top + count - 0.4, 0))
        for at, rank in enumerate(ranks):
            axes.plot([rank, rank, 0.9], [0, top + at, top + at], color="#8a939e", linewidth=0.8)
            axes.plot(rank, top + at, "o", color="#0072b2", markersize=5)
        for at, (first, last) in enumerate(groups, 1):
            axes.plot([ranks[first] - 0.03, ranks[last] + 0.03], [0.5 * at] * 2, color=INK, linewidth=3.5)
        axes.set_yticks(
            [top + at for at in range(count)], [f"{short(name, 20)} ({mean_ranks[name]:.2f})" for name in names]
        )
        axes.xaxis.set(major_locator=MaxNLocator(integer=True), ticks_position="top", label_position="top")
        axes.set_xlabel(f"mean rank (critical difference {difference:.2f})")
        axes.tick_params(axis="y", length=0)
        axes.spines[["left", "bottom"]].set_visible(False)
        axes.spines["top"].set_visible(True)
    return figure
