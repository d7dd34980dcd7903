"""Can machines be chosen so that every job and every machine fits in the makespan? A model for HiGHS."""

import math

from fjsp_bench import Instance

from ..linear import LinearModel
from .steps import Step, by_machine, fitting, steps_of

_MAX_MAKESPAN = 10**5
"""HiGHS works in floating point. Beyond this, times are rounded down to a coarser unit."""
_MAX_OPTIONS = 60_000


def loads_rule_out(instance: Instance, makespan: int, seconds: float) -> bool:
    divisor = math.gcd(*(int(time) for job in instance.jobs for step in job for _, time in step)) or 1
    unit = divisor * (makespan // divisor // _MAX_MAKESPAN + 1)
    limit = makespan // unit
    steps = fitting(steps_of(instance, unit), limit)
    if not all(step.times for step in steps):
        return True
    if sum(len(step.times) for step in steps) > _MAX_OPTIONS:
        return False
    model = LinearModel()
    runs_on = [{machine: model.binary() for machine in step.times} for step in steps]
    lengths: list[dict[int, float]] = [{} for _ in instance.jobs]
    for step, chosen in zip(steps, runs_on, strict=True):
        model.add(dict.fromkeys(chosen.values(), 1), 1, 1)
        lengths[step.job - 1] |= {chosen[machine]: time for machine, time in step.times.items()}
    for length in [] if instance.rules.after else lengths:
        model.add(length, high=limit)
    for machine, candidates in by_machine(steps).items():
        own = {runs_on[at][machine]: steps[at] for at in candidates}
        load: dict[int, float] = {chosen: step.times[machine] for chosen, step in own.items()}
        model.add(load | _idle_end(model, own, "before") | _idle_end(model, own, "after"), high=limit)
    return model.solve(None, time_limit=seconds).bound == math.inf


def _idle_end(model: LinearModel, own: dict[int, Step], side: str) -> dict[int, float]:
    """A machine waits for the work before its first step; the work after its last follows it.

    One of its steps gives that wait. An unused machine has none.
    """
    waits = sorted({getattr(step, side) for step in own.values()})
    picks = [model.binary() for _ in waits]
    unused = model.binary()
    model.add(dict.fromkeys([*picks, unused], 1), 1, 1)
    model.add(dict.fromkeys(own, 1) | {unused: len(own)}, high=len(own))
    for wait, pick in zip(waits, picks, strict=True):
        model.add({chosen: -1 for chosen, step in own.items() if getattr(step, side) == wait} | {pick: 1}, high=0)
    return dict(zip(picks, waits, strict=True))
