"""The textbook model: a binary for each choice of machine, and one for the order of each pair on each machine."""

import importlib
import time
from itertools import combinations
from typing import Any, NamedTuple

from ..linear import LinearModel, Result
from ..runtime.child import tell_parent


class Problem(NamedTuple):
    """Plain lists, so that the engine's process need not load the kernels."""

    job: list[int]
    options: list[list[tuple[int, int]]]
    """The (machine, time) pairs of each operation."""
    placed: list[tuple[int, int]]
    """Each operation's machine and start in the best schedule so far."""


def minimise(problem: Problem, stage: int, caps: list[int], seconds: float, options: dict[str, Any]) -> Result:
    """One of makespan, max load and total load, with each of them at most its cap.

    The variables begin with one for each option, and then one for each start.
    """
    deadline, model = time.monotonic() + seconds, LinearModel()
    chosen = [{machine: model.binary() for machine, _ in own} for own in problem.options]
    starts = [model.variable(0, caps[0]) for _ in problem.options]
    objectives = makespan, max_load, total_load = [model.variable(0, cap, is_whole=True) for cap in caps]
    model.start |= dict(zip(objectives, caps, strict=True))
    on_machine: dict[int, dict[int, int]] = {}
    for at, own in enumerate(problem.options):
        model.add(dict.fromkeys(chosen[at].values(), 1), 1, 1)
        model.start |= {chosen[at][problem.placed[at][0]]: 1, starts[at]: problem.placed[at][1]}
        is_last = at + 1 == len(starts) or problem.job[at + 1] != problem.job[at]
        end = {chosen[at][machine]: length for machine, length in own} | {starts[at]: 1}
        model.add(end | {makespan if is_last else starts[at + 1]: -1}, high=0)
        for machine, length in own:
            on_machine.setdefault(machine, {})[at] = length
    for machine, lengths in on_machine.items():
        for one, other in combinations(lengths, 2):
            if problem.job[one] != problem.job[other]:
                goes_first, big = model.binary(), caps[0] + max(lengths[one], lengths[other])
                model.start[goes_first] = problem.placed[one][1] + lengths[one] <= problem.placed[other][1]
                both_here = {chosen[one][machine]: big, chosen[other][machine]: big}
                model.add(both_here | {starts[one]: 1, starts[other]: -1, goes_first: big}, high=3 * big - lengths[one])
                model.add(
                    both_here | {starts[other]: 1, starts[one]: -1, goes_first: -big}, high=2 * big - lengths[other]
                )
    if stage:  # The makespan's model, which papers compare with, has no rows for the loads.
        loads = [{chosen[at][on]: length for at, length in lengths.items()} for on, lengths in on_machine.items()]
        for load in loads:
            model.add(load | {max_load: -1}, high=0)
        model.add({key: length for load in loads for key, length in load.items()} | {total_load: -1}, high=0)
    return model.solve(objectives[stage], tell_parent, time_limit=max(1e-3, deadline - time.monotonic()), **options)


def load() -> None:
    importlib.import_module("highspy")
