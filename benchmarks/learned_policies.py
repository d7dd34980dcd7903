"""`auto` with a tenth of a second on all of sd1 and sd2, beside the published results of learned policies."""

from statistics import fmean

from public_sets import ROOT, method, run_trial, table_of
from samples import Trial, named

from fjsp_bench.catalogue.manifest import entries
from fjsp_bench.reporting.tables import render

LEARNED = {
    "sd1-10x5": (111.67, 105.59, 106.71, 101.67),
    "sd1-20x5": (211.22, 207.53, 197.56, 192.78),
    "sd1-15x10": (166.92, 160.86, 161.28, 153.22),
    "sd1-20x10": (215.78, 214.81, 198.50, 193.91),
    "sd1-30x10": (313.04, 312.59, 281.49, 279.20),
    "sd1-40x10": (416.18, 415.25, 371.45, 370.08),
    "sd2-10x5": (553.61, 483.90, 408.40, 366.74),
    "sd2-20x5": (1059.04, 962.90, 671.03, 629.94),
    "sd2-15x10": (807.47, 756.07, 591.21, 521.83),
    "sd2-20x10": (1045.82, 990.37, 610.16, 552.64),
    "sd2-30x10": (1543.69, 1461.16, 774.56, 725.27),
    "sd2-40x10": (2032.54, 1945.53, 962.58, 914.02),
}
"""Mean makespans, from the results per instance in wrqccc/FJSP-DRL."""
POLICIES = ("Song, greedy", "Song, sampling", "DANIEL, greedy", "DANIEL, sampling")


if __name__ == "__main__":
    about = "Mean makespans over the 100 instances of each size. Some of sd2-10x5 and sd2-15x10 were used for tuning."
    stored = run_trial("learned-policies", Trial(about, named("sd1 sd2"), 0.1))
    rows = []
    for family, published in LEARNED.items():
        runs = [each.run for each in stored if entries()[each.run.instance].family == family]
        means = {
            "auto": fmean(float(run.makespan or "inf") for run in runs),
            "OR-Tools, 1800 s": fmean(entries()[run.instance].best_known for run in runs),
            **dict(zip(POLICIES, published, strict=True)),
        }
        rows.append({"size": family} | {title: f"{mean:.2f}" for title, mean in means.items()})
    notes = [
        about,
        "The results of OR-Tools and of the policies of Song et al. (2023) and Wang et al. (2023, DANIEL) are as "
        "published in wrqccc/FJSP-DRL. They ran on other hardware.",
        method("python benchmarks/learned_policies.py", stored),
    ]
    text = render([table_of(rows, "Beside learned policies", notes)], "markdown")
    (ROOT / "reports/learned-policies.md").write_text(text)
    print(text)
