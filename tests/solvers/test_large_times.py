"""No false proof at any size of time. benchmarks/brute_force.py runs the same trials on many more shops."""

import random
from decimal import Decimal

import pytest
from support.commands import cli
from support.shops import ROOT
from support.trials import PROVERS, trial

from fjsp_bench import Instance, read, solve

SAMPLES = {
    "false-optimum": ("44243.364324 44243.364324 76911.607339", 5),
    "false-optimum-whole": ("133752814016 133752814016 304966083124", 7),
    "contradiction": ("8274764209 7840238095 22635717267", 5),
    "auto-error": ("35209.801598 31335.747856 92451.554939", 5),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_shops_on_which_cp_sat_itself_goes_wrong(name):
    path, best = ROOT / f"tests/samples/large-times/{name}.fjs", tuple(map(Decimal, SAMPLES[name][0].split()))
    for solver in ("cpsat", "auto"):
        assert ((run := solve(path, solver, time_limit=60)).status, run.objectives) == ("optimal", best)
    for solver in ("bound", "pyjobshop"):
        assert solve(path, solver, time_limit=60).lower_bound == best[0]
    found = cli("pareto --time-limit 60 --format json", path).json
    assert (found["complete"], len(found["points"])) == (True, SAMPLES[name][1])


@pytest.mark.parametrize("prover", PROVERS)
def test_a_seeded_sample_agrees_with_brute_force(prover):
    # HiGHS works in floating point, so `milp` claims less on large times.
    assert {trial(prover, seed) for seed in range(16)} <= {"proven", "unproven" if prover == "milp" else "proven"}


def test_a_real_size_of_shop_with_six_decimals_is_still_proven():
    chance = random.Random(0)
    jobs = [
        [{machine: time * 600 + Decimal(chance.randrange(10**8)) / 10**6 for machine, time in step} for step in job]
        for job in read("workshop").jobs
    ]
    assert solve(Instance(jobs), "cpsat", time_limit=100).status == "optimal"
