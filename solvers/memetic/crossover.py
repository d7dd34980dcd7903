"""The plans from which children and founders are searched."""

import numpy as np
from numpy.typing import NDArray

from ..kernels.clocks import FOREVER
from ..kernels.paths import plan_by, work_around
from ..kernels.shop import Plan, Shop, machine_count
from .population import Individual

_PULL = 0.4
"""How far a job's start times move from one parent's towards the other's."""
_SHIFTS = 0.8
_SCATTER, _SCATTER_OF_LEADS = 0.6, 0.05
_LEAST_SPREAD_OF_STAGES = 0.2
"""Of the machines' mean places in a job, from 0 to 1. Two equal stages have 0.25, and a flow shop has 0.29."""


def start_time_crossover(shop: Shop, mother: Individual, father: Individual, generator: np.random.Generator) -> Plan:
    """Each operation takes either parent's machine, and a start between theirs."""
    jobs = len(shop.job_first) - 1
    share = generator.choice([_PULL, 1 - _PULL], jobs)[shop.job]
    # Within a job the share is constant, so its operations stay in order.
    start = (1 - share) * mother.start + share * father.start
    option = np.where(generator.random(shop.size) < 0.5, father.plan.option, mother.plan.option)
    return plan_by(shop, start, option)


def job_crossover(shop: Shop, mother: Individual, father: Individual, generator: np.random.Generator) -> Plan:
    """Each job takes its machines and starts from one parent. Mostly a job or two also moves in time."""
    jobs = len(shop.job_first) - 1
    is_fathers = (generator.random(jobs) < 0.5)[shop.job]
    start = np.where(is_fathers, father.start, mother.start).astype(float)
    if generator.random() < _SHIFTS:
        start += ((generator.random(jobs) < 2 / jobs) * generator.normal(0, mother.start.std() / 2, jobs))[shop.job]
    return plan_by(shop, start, np.where(is_fathers, father.plan.option, mother.plan.option))


def jobs_in_turn(shop: Shop, plan: Plan, generator: np.random.Generator) -> Plan:
    """On the plan's machines, the jobs one after another: roughly the heavy, short and urgent ones first."""
    time, (release, due, weight) = shop.option_time[plan.option], shop.rules.job.T
    work = np.add.reduceat(time, shop.job_first[:-1].astype(np.intp))
    allowance = np.where(due == FOREVER, work, np.maximum(work, due - release)) / np.maximum(weight, 0.5)
    turn = np.argsort(np.argsort(release + allowance * generator.lognormal(0, _SCATTER, len(work))))
    delay = np.maximum(0, turn * 2 * work.mean() / machine_count(shop) - release)
    return plan_by(shop, delay[shop.job] + work_around(shop, time)[0], plan.option)


def stage_lead(shop: Shop) -> NDArray[np.float64] | None:
    """Returns how late in the flow each job's work lies, or None if the jobs of this job shop share no flow."""
    counts, machine = np.diff(shop.job_first), shop.option_machine
    position = (np.arange(shop.size) - shop.job_first[shop.job] + 0.5) / counts[shop.job]
    stage = (np.bincount(machine, position) / np.maximum(1, np.bincount(machine)))[machine]
    if stage.std() < _LEAST_SPREAD_OF_STAGES:
        return None
    time = shop.option_time + 1e-9
    return np.asarray(np.bincount(shop.job, time * stage) / np.bincount(shop.job, time), np.float64)


def jobs_by_stage(shop: Shop, lead: NDArray[np.float64], generator: np.random.Generator) -> Plan:
    """As in Johnson's rule, the jobs that soon give the late machines much work go first."""
    turn = np.argsort(np.argsort(generator.normal(0, _SCATTER_OF_LEADS * lead.std(), len(lead)) - lead))
    start = turn[shop.job] * shop.option_time.mean() + work_around(shop, shop.option_time)[0]
    return plan_by(shop, start, shop.option_first[:-1].copy())


def better_parent(shop: Shop, mother: Individual, father: Individual, generator: np.random.Generator) -> Plan:
    """Where operations are tied to each other, a mix of two plans would be far from any feasible one."""
    return min(mother, father, key=lambda parent: parent.fitness).plan


CROSSOVERS = {"start times": start_time_crossover, "jobs": job_crossover, "none": better_parent}
