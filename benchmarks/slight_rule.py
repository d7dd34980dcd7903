"""What a rule that hardly binds costs: each shop as it is, and with a release date of 1 for its first job."""

from pathlib import Path

from public_sets import ROOT, method, over_seeds, run_trial, table_of
from samples import THREE_SEEDS, Trial, held_out

from fjsp_bench import Instance, Rules, read, write
from fjsp_bench.reporting.tables import render

NAMES = [*held_out("dauzere", 1), *held_out("*_rdata", 1, least_operations=150), *held_out("taillard", 2, 300, 600)]
FOLDER = ROOT / "runs/slight-rule"


def with_release(name: str) -> Path:
    path = FOLDER / "shops" / f"{name}-released.json"
    path.parent.mkdir(parents=True, exist_ok=True)
    write(Instance(read(name).jobs, name=path.stem, rules=Rules(release={1: 1})), path, to="shop-json")
    return path


if __name__ == "__main__":
    instances = [each for name in NAMES for each in (name, str(with_release(name)))]
    about = "auto on random held-out instances, as they are and with a release date of 1 for the first job."
    stored = run_trial(FOLDER.name, Trial(about, instances, 10, THREE_SEEDS, ("auto",)))
    makespans = {(each.run.instance, each.run.seed): float(each.run.makespan or 0) for each in stored}
    rows = []
    for title, names in [*((name, [name]) for name in NAMES), ("all", NAMES)]:
        plain = [each.run for each in stored if each.run.instance in names]
        longer = over_seeds(
            plain, lambda run: makespans[f"{run.instance}-released", run.seed] / makespans[run.instance, run.seed] - 1
        )
        rows.append({"instance": title, "longer with the release date": longer})
    notes = [
        about,
        method("python benchmarks/slight_rule.py", stored),
        "A figure is the mean over the seeds, with the lowest and the highest seed.",
    ]
    (ROOT / "reports/slight-rule.md").write_text(text := render([table_of(rows, "A slight rule", notes)], "markdown"))
    print(text)
