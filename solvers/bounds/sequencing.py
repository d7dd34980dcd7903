"""Closing the gap on the makespan from both sides, with two questions to the engine of `lcg` that take turns.

The *rising* one refutes ever higher makespans. The *falling* one asks for a schedule just below the best, near which it
looks first. So it improves on the search, and in the end proves the optimum.
"""

import numpy as np

from ..cpsat.engine import Effort
from ..kernels.decoder import Solution
from ..lcg.question import Question, can_ask
from ..lcg.search import OUT_OF_ROOM, REFUTED, SOLVED
from ..strategy import BoundStep
from .lower_bound import LowerBound

_METHOD = "sequencing: no shorter schedule exists"
_OPTIONS_BUILT_PER_SECOND = 20_000
_EVENTS_PER_WORK = 4e6
"""The engine's events in one of CP-SAT's deterministic seconds."""
_CHEAP = 100_000
"""Events. A refutation that takes fewer says nothing on the cost of the next."""
_SLICES_PER_TURN = 20


def lift_by_sequencing(lower: LowerBound, effort: Effort, step: BoundStep) -> None:
    """Only the rising question is asked while the gap is wide. It ends when its patience passes without a gain.

    Once the gap is near and a makespan has been refuted, a full proof is likely, and it gets all of the effort.
    """
    if lower.gap > 0 and not lower.incumbent.misses_deadlines and can_ask(lower.incumbent.shop):
        _Sequencing(lower, effort).close_gap(step)


class _Sequencing:
    def __init__(self, lower: LowerBound, effort: Effort) -> None:
        self._lower, self._incumbent, self._effort = lower, lower.incumbent, effort
        self._clock, self._generator = effort.seconds_left(), np.random.default_rng(effort.seed)
        self._rising: Question | None = None
        self._falling: Question | None = None
        self._stride, self._last_cost = 1, _CHEAP
        self._work = self._rising_work = self._slices = 0
        self._reached = self._incumbent.value
        """A makespan that the engine has reached. Under rules that it does not know, the real one is longer."""
        self._gained_at, self._has_refuted = 0.0, False

    @property
    def _ceiling(self) -> int:
        return min(self._reached, self._incumbent.value)

    def _used(self) -> float:
        """Returns the share of the effort that is gone."""
        if self._effort.work is None:
            return 1 - self._clock() / self._effort.seconds
        return self._work / max(1.0, self._effort.work * _EVENTS_PER_WORK) if self._clock() > 0 else 1.0

    def close_gap(self, step: BoundStep) -> None:
        lower = self._lower
        while lower.value < self._ceiling and self._used() < 1 and not self._effort.should_stop():
            is_near = lower.gap <= max(1, step.near * lower.value)
            patience = (1.0 if self._has_refuted else step.patience) if is_near else step.far_patience
            if self._used() - self._gained_at > patience:
                return
            is_due = not is_near or self._rising_work < step.rising_share * (self._work + 1)
            is_rising = is_due and lower.value + 1 < self._ceiling
            question = self._rising_question() if is_rising else self._falling_question()
            if question is None or not self._advance(question, is_rising):
                return

    def _new_question(self, makespan: int) -> Question | None:
        shop = self._incumbent.shop
        if self._clock() < len(shop.option_time) / _OPTIONS_BUILT_PER_SECOND:
            return None
        return Question(shop, makespan, self._generator)

    def _rising_question(self) -> Question | None:
        """The cost of a refutation rises steeply, so the stride is halved as soon as it proves too long."""
        rising, bound = self._rising, self._lower.value
        if rising is None or rising.makespan < bound:
            self._stride = min(self._stride, (self._ceiling - bound) // 2)
            self._rising = self._new_question(bound + self._stride - 1)
        elif self._stride > 1 and rising.work > 6 * self._last_cost:
            self._stride, self._last_cost = self._stride // 2, rising.work // 4
            rising.makespan = min(rising.makespan, bound + self._stride - 1)
        return self._rising

    def _falling_question(self) -> Question | None:
        self._falling = self._falling or self._new_question(self._ceiling - 1)
        return self._falling

    def _guide(self, is_rising: bool) -> Solution | None:
        """Following the best schedule finds others sooner, and not following it refutes sooner. Both take turns."""
        self._slices += 1
        turn = self._slices // _SLICES_PER_TURN % 4
        return self._incumbent.best if turn < (1 if is_rising else 3) else None

    def _advance(self, question: Question, is_rising: bool) -> bool:
        """Returns False if the engine cannot go on."""
        question.makespan, before = min(question.makespan, self._ceiling - 1), question.work
        state = question.advance(self._guide(is_rising))
        self._work += question.work - before
        self._rising_work += (question.work - before) * is_rising
        if state == REFUTED:
            self._lower.lift(question.makespan + 1, _METHOD)
            self._stride *= 2 if question.work < 2 * self._last_cost else 1
            self._last_cost, self._has_refuted = max(_CHEAP, question.work), True
        elif state == SOLVED:
            plan, self._reached = question.solution()
            self._incumbent.offer(plan)
            self._lower.suggest(plan)
        if state in (REFUTED, SOLVED):
            self._gained_at = self._used()
        return state != OUT_OF_ROOM
