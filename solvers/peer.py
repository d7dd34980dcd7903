"""The peer: PyJobShop's own CP-SAT model with CP-SAT's default settings, under our clock."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from fjsp_bench import Budget, InputError, Instance, Outcome, Report

from .cpsat.engine import TRUSTED_SUM, effort_within, search
from .cpsat.stages import MAKESPAN, loosest_caps, settle_last_ticks
from .kernels.grain import grain_of
from .kernels.incumbent import Incumbent
from .kernels.jit import Times
from .kernels.quick_bounds import Bound, highest
from .kernels.shop import Plan, Shop, build_shop, machine_count
from .kernels.warm_up import warm_up
from .kernels.weighted_bound import arithmetic_bound


@dataclass(frozen=True)
class PyJobShop:
    """Exact: PyJobShop's model, for the makespan only. Needs the extra [peer]."""

    exact: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if find_spec("pyjobshop") is None:
            raise InputError("PyJobShop is not installed; install fjsp-bench with its extra [peer]")

    def prepare(self, announce: Callable[[str], None]) -> None:
        warm_up(self, announce)

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        incumbent = Incumbent(shop := build_shop(instance), budget, report)
        known, grain = arithmetic_bound(shop, budget), grain_of(shop, loosest_caps(shop)[MAKESPAN], TRUSTED_SUM)
        theirs = _their_model(grain.shop)
        modes = [mode.index for mode in theirs.variables.mode_vars]
        starts = [task.start.index for task in theirs.variables.task_vars]

        def on_solution(solution: Times) -> None:
            option = np.flatnonzero(solution[modes]).astype(np.uint32)
            order = np.lexsort((grain.shop.option_time[option], solution[starts]))
            incumbent.offer(Plan(order.astype(np.uint32), option))

        answer = search(theirs.model, effort_within(budget, 1.0, on_poll=incumbent.publish_when_cheap), on_solution)
        answer = answer._replace(bound=grain.bound(answer.bound))
        details = {"pyjobshop_bound": answer.bound}
        if answer.finished and grain.slack:
            effort = effort_within(budget, 1.0, answer.work)
            answer = settle_last_ticks(incumbent, MAKESPAN, incumbent.objectives, answer, effort)
        return highest(known, Bound(answer.bound)).as_outcome(schedule=incumbent.publish(), details=details)


def _their_model(shop: Shop) -> Any:
    from pyjobshop import Model
    from pyjobshop.solvers.ortools.CPModel import CPModel

    model = Model()
    machines = [model.add_machine() for _ in range(machine_count(shop))]
    for first, last in pairwise(shop.job_first.tolist()):
        job = model.add_job()
        tasks = [model.add_task(job) for _ in range(first, last)]
        for operation, task in enumerate(tasks, first):
            for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
                model.add_mode(task, machines[shop.option_machine[option]], int(shop.option_time[option]))
        for before, after in pairwise(tasks):
            model.add_end_before_start(before, after)
    return CPModel(model.data())
