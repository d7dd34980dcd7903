import csv
import json
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from support.browser import needs_chromium, showing, wait_for_chart
from support.commands import cli, wait_until
from support.contestants import one_after_another
from support.shops import ACTIVE, SHOP, SHOP_TEXT

from fjsp_bench import Instance, Schedule, compare
from fjsp_bench.reporting.tables import cell_text
from fjsp_bench.validation.critical_path import critical_path
from fjsp_bench.validation.feasibility import inspect

NASTY = r"=<script>alert(1)</script>|$\x{&%_#^~../é中"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    def solver(instance, budget, report):
        return one_after_another(instance, budget, report, gap=budget.seed)

    solver.__name__ = NASTY
    shop = Instance(SHOP.jobs, name=NASTY, job_names=[NASTY, "_b"], machine_names=["$a$", NASTY, "<b>"])
    out = tmp_path_factory.mktemp("runs")
    compare([shop, "workshop"], ["dispatch", solver], runs=3, iterations=2, out=out)
    return out


def test_the_figures_of_a_report(folder):
    report = cli("report --format json", folder).json
    row = next(row for row in report["instances"] if row["instance"] == row["solver"] == NASTY)
    assert (row["best_makespan"], row["mean_makespan"], row["deviation"], row["lower_bound"]) == (15, 19, 4, 9)
    assert row["gap_to_bound"] == pytest.approx(10 / 9)
    assert (report["pairs"][0]["wins"], report["pairs"][0]["remark"]) == (2, "too few instances differ")
    assert len(report["runs"]) == 12 and all(run["operations"] for run in report["runs"])


def test_names_stay_text(folder):
    assert all(path.name.isascii() and "<" not in path.name for path in folder.rglob("*"))
    assert "<script>alert" not in (folder / "report.html").read_text("utf-8")
    assert "<script>" not in cli("report --format markdown", folder).out
    cells = [cell for row in csv.reader(cli("report --format csv", folder).out.splitlines()) for cell in row]
    assert f"'{NASTY}" in cells and not any(cell.startswith("=") for cell in cells)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_with_the_best_in_bold(folder, here):
    tables = cli("report --format latex", folder).out
    assert r"\textbf{" in tables
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (here / "t.tex").write_text(f"{start}\n{tables}\\end{{document}}", "utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "t.tex"], check=True)


def test_edited_and_damaged_files_are_caught(folder, here):
    shutil.copytree(folder, here / "copy")
    edited, damaged = sorted(here.glob("copy/runs/workshop-dispatch*"))[:2]
    content = json.loads(edited.read_text())
    edited.write_text(json.dumps(content | {"makespan": content["makespan"] - 1}))
    damaged.write_text(damaged.read_text()[:100])
    ended = cli("report copy --format json")
    assert f"{damaged.name} is damaged" in ended.err
    assert [row["failure"] for row in ended.json["failures"]] == ["invalid"]


@needs_chromium
def test_the_page_in_a_browser(folder, browser):
    with showing(browser, folder / "report.html"):
        wait_for_chart(browser)
        assert browser.find_element("css selector", "h1 + p").text.startswith("dispatch ranks first")
        browser.find_element("xpath", "//summary[.='Makespan by instance']").click()
        table = browser.find_element("xpath", "//summary[.='Makespan by instance']/following::table")
        header = table.find_element("xpath", ".//th[.='best']")
        orders = []
        for _ in range(2):
            header.click()
            orders.append([int(cell.text) for cell in table.find_elements("css selector", "td:nth-child(4)")])
        assert len(orders[0]) == 4 and orders == [sorted(orders[0]), sorted(orders[0], reverse=True)]
        assert NASTY in table.text and len(browser.find_elements("css selector", "figure > svg")) == 5
        assert not browser.find_elements("css selector", "th:not([title])")
        for width in (400, 1400):
            metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
            browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
            wait_until(
                lambda width=width: browser.execute_script("return document.documentElement.scrollWidth") <= width, 10
            )


def test_the_critical_path_has_no_slack():
    assert [visit[2:4] for visit in critical_path(SHOP, inspect(SHOP, Schedule(ACTIVE)))] == [(1, 1), (2, 2), (2, 3)]


def test_gantt_charts(here):
    (here / "shop.fjs").write_text(SHOP_TEXT)
    (here / "bad.json").write_text(json.dumps([*ACTIVE[:4], (2, 3, 1, 5), (7, 7, 7, 0)]))
    for suffix, mark in {"png": b"\x89PNG", "pdf": b"%PDF", "html": b"<!doctype", "svg": b"<?xml"}.items():
        assert cli(f"solve shop.fjs --gantt good.{suffix}").code == 0
        assert (here / f"good.{suffix}").read_bytes().startswith(mark)
    assert {"critical path", "proven bound 9"} <= set(ElementTree.parse("good.svg").getroot().itertext())
    assert cli("gantt bad.json --instance shop.fjs").code == 0
    assert "violation" in set(ElementTree.parse("bad.svg").getroot().itertext())


@pytest.mark.parametrize(
    ("value", "kind", "text"), [(-1e-6, ".2%", "0.00%"), (-1e-3, ".2f", "0.00"), (-1e-3, ".2%", "-0.10%")]
)
def test_a_value_that_rounds_to_zero_has_no_sign(value, kind, text):
    assert cell_text(value, kind) == text
