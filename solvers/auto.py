"""Search, bounds and CP-SAT on one budget, each using what the others find."""

import dataclasses
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fjsp_bench import Budget, Instance, Outcome, Report

from .bounds import prover_effort
from .bounds.ends import lift_by_ends
from .bounds.floor import Floor
from .bounds.load import MAX_OPTIONS as MAX_LOAD_OPTIONS
from .bounds.load import lift_by_loads
from .bounds.ruled import lift_under_rules
from .bounds.sequencing import MAX_OPTIONS, STRONG_PROPAGATION, lift_by_sequencing
from .bounds.ticks import lift_by_ticks
from .cpsat.engine import effort_within
from .cpsat.stages import settle
from .kernels.construction import plan_for
from .kernels.crew import Crew
from .kernels.shop import Shop
from .memetic import polish, set_out
from .memetic.colony import Colony
from .memetic.pace import Pace
from .memetic.rehearsal import Rehearsed

_FIRST_SHARE = 0.8
"""Where later objectives count too."""
_RULED_SHARE = 0.6
_LEAP_WITHIN = 0.03
_OPTIONS_PER_SECOND = 1000
_FIRST_POLISH_MOVES_PER_OPERATION = 500


@dataclass(frozen=True)
class Auto(Rehearsed):
    """Exact: the memetic search, the bounds and CP-SAT together. It ends when the two sides meet."""

    exact: ClassVar[bool] = True
    accepts_start: ClassVar[bool] = True

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        incumbent, generators = set_out(instance, budget, report)
        floor = Floor(incumbent)
        has_more = len(budget.objectives) > 1
        with Crew(budget, incumbent.publish_when_cheap) as crew:
            _close_gap(floor, budget, crew, generators, _FIRST_SHARE if has_more else 1.0)
            more_proven = _settle_the_rest(floor, budget, crew, generators) if has_more else 0
        bound = floor.checked()
        proven = budget.objectives[: 1 + more_proven] if floor.gap == 0 else ()
        return bound.as_outcome(schedule=incumbent.publish(), proven=proven)


def _close_gap(floor: Floor, budget: Budget, crew: Crew, generators: list[np.random.Generator], share: float) -> None:
    """One thread proves for as long as that pays, and then joins the others in the search."""
    shop, alone = floor.incumbent.shop, len(generators) == 1
    pace = Pace(budget, share, crew.halted, spare=floor.incumbent.publishing_seconds)
    colony = Colony(floor.incumbent, pace, lambda: floor.value)
    effort = prover_effort(budget, floor, crew, share * (0.5 if alone else 0.95))

    def work(_: int, generator: np.random.Generator) -> None:
        if generator is generators[0] and _can_prove(shop, budget):
            colony.loads.weigh(floor.lift_by_weights(0.1 * effort.seconds))
            colony.work(generator, until=0.1 if alone or shop.rules is not None else 0.03, children=20 if alone else 2)
            clock = effort.seconds_left()
            if shop.rules is not None:
                lift_under_rules(floor, dataclasses.replace(effort, seconds=clock()).part(_RULED_SHARE), patience=0.2)
                return colony.work(generator)
            for with_ends, part in ((False, 0.02), (True, 0.08)):
                # The share is larger on a short budget, which would otherwise go to building the model.
                loads = effort.part(max(part, min(0.15, 1 / max(1.0, effort.seconds))))
                if (option := lift_by_loads(floor, loads, with_ends)) is not None:
                    colony.suggestions.append(plan_for(shop, option, generator))
            lift_by_ends(floor, effort.part(0.12))
            settings = STRONG_PROPAGATION if len(shop.option_time) < 2 * shop.size else {}
            seconds = min(clock(), budget.remaining() * share)
            rest = dataclasses.replace(effort.part(0.9), seconds=seconds, settings=settings)
            lift_by_sequencing(floor, rest, patience=0.15, leap_within=_LEAP_WITHIN)
            lift_by_ticks(floor, dataclasses.replace(effort.part(0.3), seconds=min(clock(), 0.3 * effort.seconds)))
        return colony.work(generator)

    crew.run(work, generators)


def _can_prove(shop: Shop, budget: Budget) -> bool:
    """If not, building CP-SAT's models would only hold up the search. A shop without choices has no load bound."""
    options, limit = len(shop.option_time), MAX_LOAD_OPTIONS if len(shop.option_time) > shop.size else MAX_OPTIONS
    is_short = budget.remaining() < min(1.0, options / _OPTIONS_PER_SECOND)
    return not is_short and (shop.rules is not None or options <= limit)


def _settle_the_rest(floor: Floor, budget: Budget, crew: Crew, generators: list[np.random.Generator]) -> int:
    """Lower the later objectives, and return how many of them are proven. That needs a proven first one."""
    incumbent = floor.incumbent
    if floor.gap > 0 or len(incumbent.shop.option_time) > MAX_OPTIONS:
        polish(incumbent, crew, Pace(budget, 1 - _FIRST_SHARE if budget.iterations else 1.0, crew.halted), generators)
        return 0
    moves = _FIRST_POLISH_MOVES_PER_OPERATION * incumbent.shop.size
    polish(incumbent, crew, Pace(budget, 0.2, crew.halted, at_most=moves), generators)
    for stage in range(1, stages := len(budget.objectives)):
        share = 0.6 if stage + 1 < stages else 0.8
        if not settle(incumbent, stage, effort_within(budget, share, on_poll=incumbent.publish_when_cheap)).finished:
            polish(incumbent, crew, Pace(budget, 0.2 if budget.iterations else 1.0, crew.halted), generators)
            return stage - 1
    return stages - 1
