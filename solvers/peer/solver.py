"""The peer: PyJobShop's own CP-SAT model with CP-SAT's default settings, under our clock."""

import importlib
from dataclasses import dataclass
from importlib.util import find_spec
from typing import ClassVar

import numpy as np

from fjsp_bench import Budget, InputError, Instance, Outcome, Report

from ..bounds.arithmetic.makespan import Bound, highest
from ..bounds.arithmetic.weights import arithmetic_bound
from ..compiling.jit import NEVER, Times
from ..cpsat.engine import TRUSTED_SUM, effort_within, search
from ..cpsat.limits import loosest_caps
from ..cpsat.stages import settle_last_ticks
from ..kernels.building import build_shop
from ..kernels.objectives import MAKESPAN, OBJECTIVES, Total, named
from ..kernels.paths import plan_by
from ..kernels.rules import TIES
from ..kernels.scaling import TimeScaling, scaling_of
from ..kernels.shop import has_holds
from ..runtime.incumbent import Incumbent
from ..runtime.preparation import Prepared
from .model import their_model

_HOLDS = ("resources", *TIES)


@dataclass(frozen=True)
class PyJobShop(Prepared):
    """Exact: PyJobShop's model, for the first objective only. Needs the extra [peer]."""

    exact: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if find_spec("pyjobshop") is None:
            raise InputError("PyJobShop is not installed; install fjsp-bench with its extra [peer]")

    handles: ClassVar[tuple[str, ...]] = (
        "precedence",
        "release",
        "wait",
        "calendars",
        "setups",
        "started",
        *_HOLDS,
        *(name for name in OBJECTIVES if name != "changes"),
    )

    def declines(self, instance: Instance, objectives: tuple[str, ...]) -> str:
        features = set(instance.features)
        if objectives[0] in ("max_load", "total_load"):
            return "pyjobshop does not minimise loads"
        if {"calendars", "setups"} <= features:
            return "pyjobshop does not handle setups that pause in closed time"
        if features & {"calendars", "started"} and any(
            not time for key in instance.steps() for _, time in instance.choices(key)
        ):
            return "pyjobshop does not handle times of 0 beside closed time"
        if features & {*_HOLDS} and features & {"calendars", "setups", "started"}:
            return (
                "pyjobshop does not handle workers, longest waits or blocking beside calendars, setups or started work"
            )
        if "blocking" in features and features & {"resources", "max_wait", "wait", "precedence"}:
            return "pyjobshop blocks a machine by drawing an operation out, which would change this shop's other rules"
        if _overflows(instance, objectives[0]):
            return "pyjobshop cannot hold such large weights and times in its objective"
        return ""

    def load_libraries(self) -> None:
        super().load_libraries()
        importlib.import_module("pyjobshop.solvers.ortools.CPModel")

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        incumbent = Incumbent(shop := build_shop(instance, budget.objectives), budget, report)
        known, rules = arithmetic_bound(shop, budget), shop.rules
        scaling = TimeScaling(shop, 1, 0) if rules else scaling_of(shop, loosest_caps(shop)[MAKESPAN], TRUSTED_SUM)
        theirs, constant = their_model(scaling.shop)
        modes = [mode.index for mode in theirs.variables.mode_vars[: len(shop.option_time)]]
        starts = [task.start.index for task in theirs.variables.task_vars[: shop.size]]

        def on_solution(solution: Times) -> None:
            option = np.flatnonzero(solution[modes]).astype(np.uint32)
            plan = plan_by(shop, 2 * solution[starts] + (scaling.shop.option_time[option] > 0), option)
            incumbent.offer(plan, solution[starts] if has_holds(shop) else None)

        answer = search(theirs.model, effort_within(budget, 1.0, on_poll=incumbent.publish_when_cheap), on_solution)
        is_trusted = not rules or (rules.horizon <= TRUSTED_SUM and answer.bound < NEVER)
        answer = answer._replace(bound=scaling.bound(answer.bound) + constant if is_trusted else 0)
        details = {"pyjobshop_bound": answer.bound}
        if answer.finished and scaling.slack:
            effort = effort_within(budget, 1.0, answer.work)
            answer = settle_last_ticks(incumbent, MAKESPAN, incumbent.objectives, answer, effort)
        return highest(known, Bound(answer.bound)).as_outcome(schedule=incumbent.publish(), details=details)


def _overflows(instance: Instance, objective: str) -> bool:
    """PyJobShop lets every job end as late as its `MAX_VALUE`, and CP-SAT refuses a sum that could pass 62 bits."""
    from pyjobshop import MAX_VALUE

    weights = sum(instance.rules.weight.get(job, 1) for job in range(1, len(instance.jobs) + 1))
    return named(objective).total is Total.WEIGHTED_SUM and bool(2 * weights * MAX_VALUE >= 2**62)
