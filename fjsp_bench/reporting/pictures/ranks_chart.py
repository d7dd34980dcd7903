"""The solvers' mean ranks, and which of them the tests do not tell apart."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .figures import INK, drawing, short


def ranks_figure(mean_ranks: Mapping[str, float], groups: Sequence[Sequence[str]], control: str | None) -> Figure:
    """A group is a bar with a dot for each member, since its members need not be neighbours in rank."""
    names, count = list(mean_ranks), len(mean_ranks)
    with drawing():
        figure = Figure((4.8, 1.2 + 0.26 * count), layout="constrained")
        ranks, bars = figure.subplots(1, 2, sharey=True, width_ratios=[10, min(8, 2.5 + 0.4 * len(groups))])
        ranks.hlines(range(count), 0.9, list(mean_ranks.values()), color="#8a939e", linewidth=0.8)
        ranks.plot(list(mean_ranks.values()), range(count), "o", color="#0072b2", markersize=5)
        ranks.set_yticks(range(count), [f"{short(name, 20)} ({mean_ranks[name]:.2f})" for name in names])
        ranks.set(xlim=(0.9, count + 0.1), ylim=(count - 0.5, -0.5), xlabel="mean rank")
        ranks.xaxis.set_major_locator(MaxNLocator(integer=True))
        for at, group in enumerate(groups):
            bars.plot([at] * len(group), list(map(names.index, group)), "o-", color=INK, markersize=5, linewidth=1.2)
        title = f"not told apart\nfrom {short(control, 14)}" if control else "not told apart"
        bars.set(
            xlim=(-0.8, max(1, len(groups)) - 0.2), xticks=[], xlabel=title if groups else "all tests are\nsignificant"
        )
        bars.spines["bottom"].set_visible(False)
        bars.grid(axis="y")
        for axes in (ranks, bars):
            axes.tick_params(axis="y", length=0)
            axes.spines["left"].set_visible(False)
    return figure
