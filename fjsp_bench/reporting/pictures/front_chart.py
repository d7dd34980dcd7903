"""Trade-off fronts, as the three views of two objectives each."""

from collections.abc import Sequence
from itertools import combinations

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...model.schedule import OBJECTIVES
from ...running.fronts import Front
from .figures import drawing, line_style, short

_MARKERS = (("o", 130), ("s", 40), ("^", 70), ("D", 20))


def front_figure(instance: str, fronts: Sequence[Front]) -> Figure:
    with drawing():
        figure = Figure((11, 3.9), layout="constrained")
        for axes, (across, up) in zip(figure.subplots(1, 3), combinations(range(3), 2), strict=True):
            marks = []
            for number, front in enumerate(fronts):
                xs, ys = ([float(point.objectives[at]) for point in front.points] for at in (across, up))
                marker, size = _MARKERS[number % len(_MARKERS)]
                marks.append(
                    axes.scatter(xs, ys, size, marker=marker, facecolors="none", edgecolors=line_style(number)["color"])
                )
            axes.set(xlabel=OBJECTIVES[across].replace("_", " "), ylabel=OBJECTIVES[up].replace("_", " "))
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
            axes.margins(0.1)
            axes.grid()
        names = [
            f"{short(front.solver)}: {len(front.points)} points{', complete' * front.complete}" for front in fronts
        ]
        figure.legend(marks, names, loc="outside lower center", ncols=4)
        figure.suptitle(f"{short(instance, 40)}: trade-off front")
    return figure
