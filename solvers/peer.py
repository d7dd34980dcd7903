"""The peer: PyJobShop's own CP-SAT model with CP-SAT's default settings, under our clock."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from fjsp_bench import Budget, InputError, Instance, Outcome, Report

from .cpsat.engine import effort_within, search
from .kernels.incumbent import Incumbent
from .kernels.jit import Times
from .kernels.shop import Plan, Shop, build_shop, machine_count
from .kernels.warm_up import warm_up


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
        shop = build_shop(instance)
        incumbent, theirs = Incumbent(shop, budget, report), _their_model(shop)
        modes = [mode.index for mode in theirs.variables.mode_vars]
        starts = [task.start.index for task in theirs.variables.task_vars]

        def on_solution(solution: Times) -> None:
            option = np.flatnonzero(solution[modes]).astype(np.uint32)
            incumbent.offer(Plan(np.lexsort((shop.option_time[option], solution[starts])).astype(np.uint32), option))

        answer = search(theirs.model, effort_within(budget, 1.0, on_poll=incumbent.publish_when_cheap), on_solution)
        return Outcome(schedule=incumbent.publish(), lower_bound=answer.bound)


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
