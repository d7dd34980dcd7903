"""The peer: PyJobShop's own CP-SAT model with CP-SAT's default settings, under our clock."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from typing import ClassVar

import numpy as np

from fjsp_bench import Budget, InputError, Instance, Outcome, Report

from .cpsat.engine import TRUSTED_SUM, effort_within, search
from .cpsat.stages import MAKESPAN, loosest_caps, settle_last_ticks
from .kernels.grain import Grain, grain_of
from .kernels.incumbent import Incumbent
from .kernels.jit import NEVER, Times
from .kernels.paths import plan_by
from .kernels.quick_bounds import Bound, highest
from .kernels.rules import OBJECTIVES
from .kernels.shop import build_shop
from .kernels.warm_up import warm_up
from .kernels.weighted_bound import arithmetic_bound
from .peer_model import their_model


@dataclass(frozen=True)
class PyJobShop:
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
        *OBJECTIVES,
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
        return ""

    def prepare(
        self, announce: Callable[[str], None], instance: Instance | None = None, objectives: tuple[str, ...] = ()
    ) -> None:
        warm_up(self, announce, instance, objectives)

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        incumbent = Incumbent(shop := build_shop(instance, budget.objectives), budget, report)
        known, rules = arithmetic_bound(shop, budget), shop.rules
        grain = Grain(shop, 1, 0) if rules else grain_of(shop, loosest_caps(shop)[MAKESPAN], TRUSTED_SUM)
        theirs, constant = their_model(grain.shop)
        modes = [mode.index for mode in theirs.variables.mode_vars[: len(shop.option_time)]]
        starts = [task.start.index for task in theirs.variables.task_vars[: shop.size]]

        def on_solution(solution: Times) -> None:
            option = np.flatnonzero(solution[modes]).astype(np.uint32)
            incumbent.offer(plan_by(shop, 2 * solution[starts] + (grain.shop.option_time[option] > 0), option))

        answer = search(theirs.model, effort_within(budget, 1.0, on_poll=incumbent.publish_when_cheap), on_solution)
        is_trusted = not rules or (rules.horizon <= TRUSTED_SUM and answer.bound < NEVER)
        answer = answer._replace(bound=(grain.bound(answer.bound) + constant) * is_trusted)
        details = {"pyjobshop_bound": answer.bound}
        if answer.finished and grain.slack:
            effort = effort_within(budget, 1.0, answer.work)
            answer = settle_last_ticks(incumbent, MAKESPAN, incumbent.objectives, answer, effort)
        return highest(known, Bound(answer.bound)).as_outcome(schedule=incumbent.publish(), details=details)
