import dataclasses
import inspect
import re
from datetime import datetime
from decimal import Decimal

import nbclient
import nbformat
import pandas as pd
import pytest
from support.commands import cli
from support.shops import ACTIVE, ROOT, SHOP

import fjsp_bench as fb

MATRIX = pd.DataFrame({"job": ["Axle", "Axle", "Cog"], "step": [1, 2, 1], "Saw": [3, None, 2], "Mill": [5, 4, None]})
MEANT = fb.Instance([[{1: 3, 2: 5}, {2: 4}], [{1: 2}]])
SHEETS = ("orders", "routings", "machines", "shifts", "downtime", "changeovers", "transport", "components", "settings")


def test_the_public_names_are_those_that_a_type_checker_sees():
    typed = re.findall(r"import (\w+) as \1", inspect.getsource(fb))
    assert sorted(typed) == fb.__all__ and all(getattr(fb, name).__name__ for name in typed if name != "Report")


def test_from_a_frame_to_a_validated_plan_and_back():
    run = fb.solve(MATRIX, "cpsat")
    plan = run.to_frame()
    assert plan[["job_name", "machine_name", "start"]].to_numpy().tolist() == [
        ["Axle", "Saw", 0],
        ["Axle", "Mill", 3],
        ["Cog", "Saw", 3],
    ]
    assert fb.validate(plan, MATRIX).makespan == fb.validate(run).makespan == 7
    by_name = (
        plan[["job_name", "operation", "machine_name"]]
        .assign(start=0)
        .rename(columns=lambda title: title.removesuffix("_name"))
    )
    assert set(fb.validate(by_name, MATRIX).to_frame().kind) == {"overlap", "precedence"}
    assert "_shop" not in dataclasses.asdict(run) | run.to_dict()


@pytest.mark.parametrize(
    "frame",
    [MATRIX, MATRIX.convert_dtypes(), MATRIX.set_index(["job", "step"]), MATRIX.astype({"job": "category"}), MATRIX.set_axis([7, 3, 9]), MATRIX.astype(object), {"routing": MATRIX}, MEANT.to_frame()],
)  # fmt: skip
def test_frames_as_people_have_them(frame):
    assert fb.read(frame) == MEANT


@pytest.mark.parametrize("time", [1.125, 0.1, Decimal("1.125"), 1234567.5])
@pytest.mark.parametrize("kind", [None, "float32"])
def test_a_decimal_keeps_its_value(time, kind):
    frame = pd.DataFrame({"job": [1], "step": [1], "machine": [1], "time": pd.Series([time], dtype=kind)})
    assert fb.read(frame).jobs[0][0] == ((1, Decimal(str(time))),)


@pytest.mark.parametrize(
    ("frame", "cause"),
    [(pd.DataFrame(), "empty"), (MATRIX.assign(Saw=[3, "soon", 2]), "C3"), (MATRIX.assign(Mill=None, Saw=[1, None, 1]), "row 3"), (MATRIX.assign(workers=2, Mill=float("inf")), "DataFrame"), ([1], "a name, a path, a DataFrame")],
)  # fmt: skip
def test_a_bad_frame_is_refused_with_its_place(frame, cause):
    with pytest.raises(fb.InputError, match=cause):
        fb.read(frame)


def test_a_plant_as_frames_is_the_same_plant():
    plant = fb.read("plant")
    assert fb.read({name: plant.to_frame(name) for name in SHEETS}).fingerprint == plant.fingerprint
    run = fb.solve(plant, "dispatch", objective="tardiness")
    assert fb.validate(run.to_frame(), plant).tardiness == run.tardiness
    later = fb.reschedule(run, plant, datetime(2027, 1, 4, 11), iterations=2)
    kept = [entry for entry in run.schedule.operations if entry.start < later.details["kept"]["now"]]
    assert later.objective == "tardiness,changes" and kept and set(kept) <= set(later.schedule.operations)
    assert fb.validate(later).feasible and "moved" in later.details


def test_each_command_has_its_function(here):
    assert fb.bound(SHOP, time_limit=20).lower_bound == 9
    assert fb.pareto(SHOP).to_frame().makespan.min() == 9
    assert fb.confirm(fb.Schedule(ACTIVE), SHOP).verdict == "confirmed"
    assert fb.instances("mk0[12]").to_frame().best_known.tolist() == [40, 26]
    fb.write(fb.generate(4, 3, times=(5, 9), seed=2), "shop.fjs")
    assert (here / "shop.fjs").read_text() == cli("generate --jobs 4 --machines 3 --times 5-9 --seed 2").out
    fb.write(run := fb.solve("shop.fjs", "dispatch"), "plan.xlsx")
    assert fb.validate("plan.xlsx", "shop.fjs").makespan == run.makespan
    assert "makespan" in repr(fb.gantt(run, "plan.svg")) and (here / "plan.svg").exists()


def test_a_comparison_is_still_a_list_and_a_campaign_may_be_a_dict(here):
    runs = fb.compare(MATRIX, ["dispatch"], runs=2, bound=False)
    assert isinstance(runs, list) and runs == [*runs] and runs.to_frame().seed.tolist() == [0, 1]
    found = fb.bench({"instances": ["tiny", "line"], "solvers": ["dispatch"], "seeds": range(2)}, "out")
    assert len(found.to_frame("runs")) == 4 and found.to_frame().instance.tolist() == ["tiny", "line"]
    assert fb.report("out", html="page.html").to_frame("failures").empty and (here / "page.html").exists()


def test_names_stay_text_in_a_notebook():
    shop = fb.Instance(SHOP.jobs, name="<b>x", job_names=["</script>", '"><i>'])
    runs = fb.compare(shop, ["dispatch"], bound=False)
    for thing in (shop, runs, runs[0], fb.validate(fb.Schedule([(1, 1, 1, -1)]), shop)):
        assert not re.search("<b>x|</script>|<i>", thing._repr_html_())


def test_the_example_notebook(here):
    notebook = nbformat.read(ROOT / "examples/tour.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell("import time\nfb.solve(shop, lambda *_: time.sleep(1));"))
    updates = []

    class Watching(nbclient.NotebookClient):
        def process_message(self, message, *rest):
            updates.append(str(message["content"].get("data", ""))[:200])
            return super().process_message(message, *rest)

    Watching(notebook, timeout=200).execute()
    shown = [
        output.data["text/html"]
        for cell in notebook.cells
        for output in cell.get("outputs", ())
        if output.output_type == "execute_result"
    ]
    assert len(shown) == 10 and [each.startswith("<iframe") for each in shown].count(True) == 2
    assert "not feasible" in shown[3] and any("<progress value" in each for each in updates)
