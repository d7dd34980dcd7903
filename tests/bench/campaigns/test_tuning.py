import json
import tomllib

import pytest
from support import contestants
from support.commands import cli

from fjsp_bench import bench

SOLVER = f"{contestants.__file__}:with_gaps"
STUDY = """
instances = ["tiny"]
iterations = 1
[solver.mine]
use = 'SOLVER'
[tune]
trials = 4
held_out = ["line"]
[tune.parameters]
gap = {min = 0, max = 8}
style = ["plain", "broken"]
""".replace("SOLVER", SOLVER)


def runs_in(folder):
    return {path: json.loads(path.read_text()) for path in folder.glob("runs/*.json")}


def test_tuning_resumes_and_ends_with_a_table_and_a_fair_comparison(here):
    (here / "study.toml").write_text(STUDY)
    first = cli("tune study.toml --out out --format json").json
    before = runs_in(here / "out/trials")
    (here / "study.toml").write_text(STUDY.replace("trials = 4", "trials = 6"))
    ended = cli("tune study.toml --out out --format json")
    best, trials = ended.json["parameters"], runs_in(here / "out/trials")
    assert before.items() < trials.items() and {run["instance"] for run in trials.values()} == {"tiny"}
    assert best["gap"] == min(run["parameters"].get("gap", 9) for run in trials.values() if not run["failure"])
    assert best["style"] == "plain" and best["gap"] <= first["parameters"].get("gap", 9)
    assert [(row["instance"], row["solver"]) for row in ended.json["instances"]] == [
        ("line", "mine"),
        ("line", "mine-tuned"),
    ]
    (run,) = bench({"instances": ["line"]} | tomllib.loads((here / "out/tuned.toml").read_text()), "again").runs
    assert run.makespan == ended.json["instances"][1]["mean_makespan"] < ended.json["instances"][0]["mean_makespan"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('held_out = ["line"]', 'held_out = ["tiny"]', "also an instance to tune on"),
        ('held_out = ["line"]', "", "none of the instances is"),
        ("gap =", "gaps =", "Did you mean 'gap'"),
        ("max = 8", "max = 0", "a min below its max"),
        ("max = 8", "top = 8", "a range such as"),
        ("trials = 4", "trials = 0", "trials is a whole number"),
        ("iterations = 1", 'solvers = ["mine", "hga"]', "which solver it is for"),
    ],
)
def test_a_faulty_file_runs_nothing(here, old, new, cause):
    (here / "study.toml").write_text(STUDY.replace(old, new))
    ended = cli("tune study.toml --out out")
    assert ended.code == 2 and cause in ended.err and not (here / "out").exists()
