import functools
import re
import tomllib
from datetime import datetime
from pathlib import Path

import openpyxl
from support.commands import cli
from support.shops import ROOT

from fjsp_bench import Instance
from fjsp_bench.formats.cells.source import Source
from fjsp_bench.formats.choice.shops import parse_instance
from fjsp_bench.formats.writing.shops import WRITTEN_FORMATS


def blocks(page):
    return re.findall(r"```([\w-]+)\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)


def test_the_example_of_each_format_is_the_same_shop():
    shops = [
        parse_instance(Source(kind, text.encode())) for kind, text in blocks("formats.md") if kind in WRITTEN_FORMATS
    ]
    assert shops == [Instance([[{1: 3, 2: 5}, {2: 4}], [{1: 2}]])] * 5


def test_the_example_of_a_real_shop():
    shop = parse_instance(Source("example", blocks("real-shops.md")[0][1].encode()))
    assert (shop.name, len(shop.features), shop.rules.due) == ("gearbox", 6, {2: 600})


def test_the_python_examples_run(capsys):
    for _, code in blocks("python.md"):
        exec(code, {})
    printed = capsys.readouterr().out
    assert "overlaps job 1, operation 1" in printed and printed.endswith("optimal 4\n")


def test_the_examples_of_the_parts_and_of_learning_run(here, capsys):
    assert cli("examples").code == 0
    for kind, code in blocks("parts.md") + blocks("learning.md"):
        if kind == "python":
            exec(code, {})
    assert capsys.readouterr().out.count("True") == 2
    (here / "full.toml").write_text(dict(blocks("learning.md"))["toml"].replace("2500", "520"))
    assert cli("solve full.toml --solver dispatch").code == 0


def test_the_readmes_dataframe_becomes_a_plan():
    exec(dict(blocks("../README.md"))["python"], names := {})
    assert names["run"].status == "optimal" and len(names["plan"]) == 3


def test_the_citation_has_the_packages_version():
    assert (
        f"\nversion: {tomllib.loads((ROOT / 'pyproject.toml').read_text())['project']['version']}\n"
        in (ROOT / "CITATION.cff").read_text()
    )


TUTORIAL_STEP = r"^(?:([^|\n]*)\n\n\| (.*) \|\n\|[-|]+\n\| (.*) \||fjsp-bench (.*))$"


def add_row(sentence, titles, cells):
    """To the sheet that the sentence names. The last one's reports have been taken into a plan by then."""
    book, name = openpyxl.load_workbook("plant.xlsx"), (re.findall(r"`(\w+)`", sentence) or ["orders"])[-1]
    if name == "orders":
        book["progress"].delete_rows(3)
    row = dict(zip(titles, cells, strict=True))
    book[name].append([row.get(title.value) for title in book[name][2]])
    book.save("plant.xlsx")


def test_the_tutorial_works_as_written(here, monkeypatch):
    monkeypatch.setattr("fjsp_bench.cli.printing.terminal_width", lambda _: 80)
    page = blocks("tutorial.md")
    files = [text for kind, text in page if kind in ("csv", "toml")]
    shorter = {'"mk0*", "mk10"': '"mk02", "mk05", "tiny"', "[1, 2, 3, 4, 5]": "[1]", "trials = 5": "trials = 1"}
    for name, text in zip(("shop.csv", "mine.csv", "study.toml"), files, strict=True):
        (here / name).write_text(functools.reduce(lambda own, pair: own.replace(*pair), shorter.items(), text))
    lines, ended = [], []
    text = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    for sheet, titles, cells, line in re.findall(TUTORIAL_STEP, text, re.MULTILINE):
        if line:
            lines.append(line)
            if line.startswith("bench"):
                (here / "study.toml").write_text(Path("study.toml").read_text() + Path("tuning/tuned.toml").read_text())
            ended.append(cli(line.replace("--time-limit 2", "--iterations 5").removesuffix(" > table.tex")))
        else:
            add_row(sheet, titles.split(" | "), cells.split(" | "))
    assert [each.code for each in ended] == [0, 1] + [0] * 14
    told = [" ".join(each.out.split()) for each in ended]
    assert "No order is late" in told[4] and "orders are late" in told[5] and "can be promised for" in told[8]
    plan = list(openpyxl.load_workbook("monday.xlsx")["schedule"].values)
    turning = next(dict(zip(plan[0], row, strict=True)) for row in plan if row[:2] == ("Shafts 101", "turn"))
    assert turning["starts_at"] < datetime(2027, 1, 5, 8) < turning["ends_at"], "Tuesday's report is on running work"
    solved, judged = (text for kind, text in page if kind == "text")
    assert re.search(r"auto .*optimal", solved)[0] in ended[0].out
    assert judged == ended[1].out
    assert r"{mine-tuned}" in ended[-1].out and (here / "figures/anytime.pdf").exists()
    (here / "mine.csv").write_text(files[1].replace("Cog,2,Mill,7", "Cog,2,Mill,8"))
    assert cli(lines[1]).code == 0


def anchors_in(page):
    """As GitHub makes them from the headings."""
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", prose)}


def test_links_lead_somewhere():
    dead = []
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("reports/**/*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors_in(target)):
                dead.append(f"{page.name}: {file}#{anchor}")
    assert dead == []


def test_each_figure_of_the_readme_stands_in_the_table_that_it_links_to():
    rows = re.findall(r"(?m)^\| \[.*\]\((reports/.*\.md)\).*?\|(.*)\|$", (ROOT / "README.md").read_text("utf-8"))
    assert len(rows) > 3
    for report, cells in rows:
        summary = (ROOT / report).read_text("utf-8").partition("### Each instance")[0]
        figure = r"-?\d+(?:\.\d+)?(?:%| s)?"
        assert set(re.findall(figure, cells)) <= set(re.findall(figure, summary)), report


def test_the_example_with_workers():
    shop = parse_instance(Source("example", blocks("workers.md")[0][1].encode()))
    assert shop.features == ("calendars", "resources", "max_wait", "blocking")
