"""The thesis's experiments beside its published figures. Usage: thesis.py SMALL_RUNS COMPARISON_RUNS"""

import csv
import math
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import fmean
from typing import Any

from matplotlib.figure import Figure

from fjsp_bench import Run
from fjsp_bench.model.schedule import describe_objectives
from fjsp_bench.reporting.pictures.figures import drawing, line_style, picture
from fjsp_bench.reporting.tables import Column, Table, render
from fjsp_bench.running.stored_runs import read_folder

FOLDER = Path(__file__).parents[1] / "reports/thesis"
# Tables 3, 4 and 5 of Hernández Molina (2018): best, mean of the fittest, and minutes.
BY_GENERATIONS = {4: (31, 32.67), 6: (31, 32.67), 8: (30, 31.67), 10: (31, 31.67), 12: (30, 31.0)}
BY_GENERATIONS |= {14: (31, 31.67), 16: (30, 31.33), 20: (29, 31.33), 24: (29, 30.67)}
BY_POPULATION = {8: (33, 35.87), 16: (33, 33.87), 28: (33, 33.87), 36: (32, 33.0), 56: (31, 32.75), 76: (31, 32.5)}
MINUTES = {8: 4, 16: 8.6, 28: 14.8, 36: 19.6, 56: 30.5, 76: 38}
HISTORIES = [{2: 186, 3: 185, 4: 181}, {11: 200, 12: 196, 13: 195}, {13: 197}, {13: 212}]
SERIES = ("thesis best", "our best", "thesis fittest", "our fittest")


def sweep(runs: list[Run], key: str, published: dict[int, Any], fittest: Callable[[int], int]) -> list[dict[str, Any]]:
    rows = []
    for value, (best, mean) in published.items():
        own = [run for run in runs if run.solver == f"{key}[{key}={value}]"]
        finals = [sorted(makespan for _, makespan in run.details["history"][-1]) for run in own]
        ours = fmean(final[0] for final in finals), fmean(fmean(final[: fittest(len(final))]) for final in finals)
        rows.append({key: value, "our seconds": fmean(run.seconds for run in own)})
        rows[-1] |= dict(zip(SERIES, (best, ours[0], mean, ours[1]), strict=True))
    return rows


def history_table(run: Run) -> Table:
    lives: dict[int, dict[int, int]] = defaultdict(dict)
    for generation, members in enumerate(run.details["history"], 1):
        for identity, makespan in members:
            if makespan not in lives[identity].values():
                lives[identity][generation] = makespan
    ours = [lives[identity] for identity, _ in run.details["history"][-1]]
    rows = [
        {"who": f"{source} {number}"} | {str(generation): makespan for generation, makespan in life.items()}
        for source, group in (("thesis", HISTORIES), ("ours", ours))
        for number, life in enumerate(group, 1)
    ]
    columns = [Column("who", "individual", "text"), *(Column(str(at), str(at)) for at in range(1, 14))]
    note = "The final members: their makespan in the generation that they entered, and in each that improved them."
    return Table(columns, rows, "mk05, population 4, 13 generations (Table 5)", [note])


def draw(by_generations: list[dict[str, Any]], by_population: list[dict[str, Any]]) -> None:
    with drawing():
        figure = Figure((11, 3.6), layout="constrained")
        first, second, third = figure.subplots(1, 3)
        for axes, rows, key in ((first, by_generations, "generations"), (second, by_population, "population")):
            for number, name in enumerate(SERIES):
                style = line_style(number % 2) | {
                    "linestyle": "-" if number < 2 else "--",
                    "marker": "o",
                    "markersize": 3,
                }
                axes.plot(
                    [row[key] for row in rows], [row[name] for row in rows], label=name * (axes is first), **style
                )
            axes.set(xlabel=key, ylabel="makespan")
        for number, seconds in enumerate(
            ([60 * each for each in MINUTES.values()], [row["our seconds"] for row in by_population])
        ):
            third.plot(list(MINUTES), seconds, marker="o", markersize=3, **line_style(number))
        first.set_title("Population 6 (Figure 15)")
        second.set_title("Two generations (Figure 16)")
        third.set(xlabel="population", ylabel="seconds", yscale="log", title="Time, on other hardware (Figure 17)")
        third.yaxis.set_major_formatter("{x:g}")
        figure.legend(loc="outside lower center", ncols=4)
    (FOLDER / "sweeps.png").write_bytes(picture(figure, "png"))


def small_tables(runs: list[Run]) -> list[Table]:
    by_generations = sweep(runs, "generations", BY_GENERATIONS, lambda size: math.ceil(0.3 * size))
    by_population = sweep(runs, "population", BY_POPULATION, lambda size: 8)
    for row in by_population:
        row["thesis seconds"] = 60 * MINUTES[row["population"]]
    draw(by_generations, by_population)
    series = [Column(name, name, ".2f") for name in SERIES]
    times = [Column("thesis seconds", "thesis seconds", ".0f"), Column("our seconds", "our seconds", ".3f")]
    return [
        Table(
            [Column("generations", "generations"), *series],
            by_generations,
            "mk02, population 6 (Table 3)",
            ["Fittest: the mean of the best 30%. Ours are means of ten seeds."],
        ),
        Table(
            [Column("population", "population"), *series, *times],
            by_population,
            "mk02, two generations (Table 4)",
            ["Fittest: the mean of the best 8. Ours are means of ten seeds."],
        ),
        history_table(next(run for run in runs if run.solver == "history")),
    ]


def comparison_tables(runs: list[Run]) -> list[Table]:
    lines = (FOLDER / "published.csv").read_text("utf-8").splitlines()[1:]
    rows: dict[str, dict[str, Any]] = {name: {"instance": name} for name in sorted({run.instance for run in runs})}
    for line in csv.DictReader(lines):
        for source in ("paper", "thesis"):
            triple = tuple(int(line[f"{source}_{key}"]) for key in ("makespan", "max_load", "total_load"))
            rows[line["instance"]][f"published {source}"] = describe_objectives(triple) + " (impossible)" * (
                triple[1] > triple[0]
            )
    for run in runs:
        row, name = (
            rows[run.instance],
            run.solver.split("-")[0] if run.solver.startswith(("thesis", "paper")) else run.solver,
        )
        row[name] = describe_objectives(run.objectives or ())
        if name == "auto":
            row["proof"] = ("bound " + str(run.lower_bound), "makespan", "first two", "all three")[len(run.proven)]

    def table(title: str, titles: dict[str, str], note: str) -> Table:
        columns = [Column(key, text, "text") for key, text in titles.items()]
        return Table(
            [Column("instance", "instance", "text"), *columns],
            [row for row in rows.values() if row.keys() & titles.keys()],
            title,
            [note],
        )

    return [
        table(
            "Makespan, max load and total load (Appendix C)",
            {
                "published paper": "paper",
                "published thesis": "thesis",
                "thesis": "hga, thesis's settings",
                "hga": "hga, 10 s",
                "auto": "auto, 10 s",
                "proof": "proven",
            },
            "Impossible: a max load above the makespan. The thesis prints no figures for Kacem's instances.",
        ),
        table(
            "At the paper's population and 200 generations",
            {"published paper": "paper", "paper": "the thesis's algorithm"},
            "Move-two tries 100 pairs.",
        ),
        table(
            "What move-two and VND are worth",
            {"hga": "hga", "no-move-two": "without move-two", "no-vnd": "without VND"},
            "10 s each.",
        ),
    ]


if __name__ == "__main__":
    small, comparison = ([each.run for each in read_folder(Path(folder))] for folder in sys.argv[1:])
    (FOLDER / "tables.md").write_text(
        render([*small_tables(small), *comparison_tables(comparison)], "markdown"), "utf-8"
    )
