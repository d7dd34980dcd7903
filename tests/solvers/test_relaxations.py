import numpy as np
from fjsp_solvers.bounds.arithmetic.makespan import longest_job
from fjsp_solvers.bounds.load import refute_loads
from fjsp_solvers.bounds.lower_bound import LowerBound
from fjsp_solvers.bounds.ticks import TickModel
from fjsp_solvers.compiling.jit import NEVER
from fjsp_solvers.cpsat.engine import Effort
from fjsp_solvers.cpsat.limits import limits_for
from fjsp_solvers.kernels.building import build_shop
from fjsp_solvers.runtime.incumbent import initialise
from hypothesis import given
from hypothesis import strategies as st
from support.shops import optimum, tiny_shops

from fjsp_bench import Budget, Instance


def scaled(instance, factor):
    return Instance([[{machine: time * factor for machine, time in step} for step in job] for job in instance.jobs])


def is_refuted(problem):
    return problem.search(Effort(20, lambda: False), lambda _: None).bound == NEVER


def by_ticks(shop, makespan, share):
    (problem := TickModel(shop, *limits_for(shop, makespan), lambda: False)).fit_jobs()
    problem.fit(int(problem.caps[0] * share))
    return problem


@given(tiny_shops, st.sampled_from([1, 1000, 10**9]), st.sampled_from([0.2, 0.5, 1]))
def test_no_relaxation_refutes_the_optimum(instance, factor, share):
    shop, best = build_shop(scaled(instance, factor)), optimum(instance)[0] * factor
    assert not is_refuted(by_ticks(shop, best, share))


@given(tiny_shops)
def test_the_whole_horizon_in_ticks_is_exact_where_all_times_are_positive(instance):
    instance = Instance([[{machine: time + 1 for machine, time in step} for step in job] for job in instance.jobs])
    shop, below = build_shop(instance), optimum(instance)[0] - 1
    assert below < longest_job(shop).value or is_refuted(by_ticks(shop, below, 1))


def refuted_loads(instance):
    lower = LowerBound(initialise(instance, Budget(), lambda _: None, np.random.default_rng(0)))
    refute_loads(lower, Effort(20, lambda: False, work=0.2), near=1.0)
    return lower.value


def test_loads_are_refuted_until_they_fit():
    """The work is 21 in all, but one machine must take two of the jobs."""
    assert refuted_loads(Instance([[{1: time, 2: time}] for time in (6, 7, 8)])) == 13


@given(tiny_shops, st.sampled_from([1, 10**9]))
def test_refuting_loads_stops_at_the_optimum(instance, factor):
    assert refuted_loads(scaled(instance, factor)) <= optimum(instance)[0] * factor
