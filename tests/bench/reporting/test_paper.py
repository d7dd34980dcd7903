import csv
import dataclasses
import re
import shutil
import subprocess

import pytest
from support import contestants
from support.commands import cli

from fjsp_bench import compare, generate, instances, report
from fjsp_bench.catalogue.names import is_held_out
from fjsp_bench.reporting.paper_table import paper_table
from fjsp_bench.reporting.summary import Summary
from fjsp_bench.reporting.tables import render


def rough(instance, budget, report):
    return contestants.one_after_another(instance, budget, report, gap=budget.seed)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("runs")
    shops = ["tiny", "line", "workshop", *(generate(3, 3, seed=seed) for seed in range(4))]
    compare(shops, ["dispatch", rough, contestants.gives_nothing], runs=5, iterations=2, bound=False, out=out)
    return out


def rows_of(line, folder):
    return list(csv.DictReader(cli(f"{line} --format csv", folder).out.splitlines()))


def test_the_table_of_a_paper(folder):
    *rows, last = rows_of("report --table paper --against rough", folder)
    long = {(row["instance"], row["solver"]): row for row in rows_of("report --table instances", folder)}
    for row in rows:
        assert row["rough mean"] == long[row["instance"], "rough"]["mean_makespan"]
        assert float(row["rough gap"]) == pytest.approx(100 * (float(row["rough mean"]) / float(row["reference"]) - 1))
        marks = [row[f"{solver} mean mark"].lstrip("'") for solver in ("dispatch", "gives_nothing")]
        assert marks == ["+", "-!"] and not row["gives_nothing mean"]
    assert (len(rows), last["instance"], last["dispatch mean mark"].lstrip("'")) == (7, "mean", "+")
    assert list(rows_of("report --table paper --measures time --solvers rough", folder)[0]) == ["instance", "reference", "rough time"]  # fmt: skip


def test_filters_and_traces(folder):
    traces = rows_of("report --table traces --solvers 'r*' --instances tiny,line", folder)
    assert [(row["instance"], row["seed"]) for row in traces] == [(name, str(seed)) for name in ("tiny", "line") for seed in range(5)]  # fmt: skip
    halves = [set(report(folder, instances=f"{half}:*").to_frame().instance) for half in ("held-out", "training")]
    assert all(map(is_held_out, halves[0])) and len(halves[0]) + len(halves[1]) == 7 == len(halves[0] | halves[1])
    for flag in ("--solvers", "--against"):
        ended = cli(f"report {flag} ruogh", folder)
        assert ended.code == 2 and "Did you mean 'rough'" in ended.err


def test_selectors_name_the_halves():
    halves = [{row["name"] for row in instances(f"{half}:brandimarte")} for half in ("held-out", "training")]
    assert len(halves[0]) + len(halves[1]) == len(halves[0] | halves[1]) == 15 and all(map(is_held_out, halves[0]))


@pytest.mark.parametrize(("kind", "mark"), [("svg", b"<?xml"), ("png", b"\x89PNG")])
def test_each_figure_is_saved(folder, here, kind, mark):
    assert cli(f"report --instances tiny --figures out --figure-format {kind}", folder).code == 0
    saved = {path.stem: path.read_bytes() for path in here.glob(f"out/*.{kind}")}
    assert saved.keys() == {"ranks", "profile", "anytime", "convergence-tiny", "gantt-tiny"}
    assert all(content.startswith(mark) for content in saved.values())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_a_large_table_and_a_figure_fit_their_pages(folder, here):
    runs = report(folder, instances="tiny", figures=".").runs
    many = [
        dataclasses.replace(run, instance=f"shop_{at}", solver=f"{run.solver}&{copy}", makespan=run.makespan and 997 * run.makespan)
        for at in range(50)
        for copy in range(2)
        for run in runs
    ]  # fmt: skip
    table = render([paper_table(Summary(many))], "latex")
    start = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (here / "t.tex").write_text(f"{start}\n{table}\\includegraphics[width=8cm]{{anytime}}\\end{{document}}", "utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "t.tex"], check=True)
    assert not re.findall("Overfull.*", (here / "t.log").read_text("latin-1"))
    assert table.count(r"shop\_49 ") == table.count("& ref.") / 2 > 1
