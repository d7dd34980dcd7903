"""The tests of pairs of solvers. The text, the tables and the diagram all show these."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from .conclusions import count_of, percent
from .results import Result, shared_results
from .statistics import MIN_DIFFERING_INSTANCES, SIGNIFICANT, SignedRanks, holm

_BY_FAILURE = 10.0
"""The difference if one solver failed more often. Even its mean with a relative difference is beyond 1."""


class Duel(NamedTuple):
    solver: str
    against: str
    wins: int
    ties: int
    losses: int
    p_value: float | None
    holm_p_value: float | None
    effect_size: float | None
    """The rank-biserial correlation, from -1 to 1. Above 0, the test favours `solver`."""
    advantage: float | None
    """The Hodges-Lehmann estimate of how much lower its value is, where the two differ. None if failures decide."""
    advantage_from: float | None
    advantage_to: float | None
    confidence: float | None
    """Of that interval: 95%, raised by Holm's correction, so that it leaves out 0 when the test is significant."""
    remark: str | None
    """Why these data cannot be significant, whatever their signs."""

    @property
    def is_significant(self) -> bool:
        return self.holm_p_value is not None and self.holm_p_value < SIGNIFICANT

    @property
    def winner(self) -> str | None:
        """The test weighs differences by their size, so it may favour the solver with fewer wins."""
        if not self.is_significant:
            return None
        return self.solver if (self.effect_size or 0) > 0 else self.against

    def reversed(self) -> "Duel":
        effect, advantage, low, high = (
            None if value is None else 0.0 - value
            for value in (self.effect_size, self.advantage, self.advantage_to, self.advantage_from)
        )
        sides = self.against, self.solver, self.losses, self.ties, self.wins
        return Duel(*sides, self.p_value, self.holm_p_value, effect, advantage, low, high, self.confidence, self.remark)


def advantage_over(ours: Result, theirs: Result) -> float:
    """Returns the relative difference, so that large instances do not dominate. It is above 0 if ours is better."""
    if ours[:2] != theirs[:2]:
        return _BY_FAILURE if ours < theirs else -_BY_FAILURE
    return 0.0 if ours == theirs else (theirs.value - ours.value) / max(ours.value, theirs.value)


def duels_of(results: Mapping[str, Mapping[str, Result]], solvers: Sequence[str], control: str | None) -> list[Duel]:
    """Tests every pair that shares an instance, or with a control only the pairs that it is in."""
    pairs = [(control, other) for other in solvers if other != control] if control else combinations(solvers, 2)
    advantages = {
        pair: [advantage_over(*row) for row in shared.values()]
        for pair in pairs
        if (shared := shared_results(results, pair))
    }
    tests = [SignedRanks(own) for own in advantages.values()]
    p_values = [test.p_value if test.count >= MIN_DIFFERING_INSTANCES else None for test in tests]
    tested = [p_value for p_value in p_values if p_value is not None]
    duels = []
    for (pair, own), test, p_value, adjusted in zip(advantages.items(), tests, p_values, holm(p_values), strict=True):
        wins = sum(advantage > 0 for advantage in own)
        tally = wins, len(own) - test.count, test.count - wins
        interval, confidence = (math.inf, math.inf), None
        if p_value is not None and adjusted is not None:
            error_rate = SIGNIFICANT * p_value / adjusted if adjusted else SIGNIFICANT
            interval, confidence = test.interval(error_rate), 1 - error_rate
        estimate, low, high = (value if abs(value) <= 1 else None for value in (test.estimate, *interval))
        remark = "too few instances differ" if p_value is None else _why_out_of_reach(test.count, tested)
        duels.append(Duel(*pair, *tally, p_value, adjusted, test.effect_size, estimate, low, high, confidence, remark))
    return duels


def _why_out_of_reach(differing: int, p_values: Sequence[float]) -> str | None:
    least = 2.0 ** (1 - differing)
    if least * sum(p_value >= least for p_value in p_values) < SIGNIFICANT:
        return None
    return f"too few instances differ for {len(p_values)} tests"


def groups_not_told_apart(solvers: Sequence[str], duels: Sequence[Duel]) -> list[list[str]]:
    """Two solvers share a group exactly if they were tested, and neither beats the other."""
    level = {frozenset(duel[:2]) for duel in duels if not duel.is_significant}
    groups: list[list[str]] = []
    for pair in combinations(solvers, 2):
        if frozenset(pair) in level and not any(set(pair) <= set(group) for group in groups):
            group = list(pair)
            for other in solvers:
                if all(frozenset((other, member)) in level for member in group):
                    group.append(other)
            groups.append(sorted(group, key=solvers.index))
    return groups


def on_duel(duel: Duel) -> str:
    one, other, p_value = duel.solver, duel.against, duel.holm_p_value
    if not duel.wins and not duel.losses:
        return f"{one} and {other} tie on {'all ' * (duel.ties > 1)}{count_of(duel.ties, 'instance')}."
    tally = f"better on {duel.wins}, equal on {duel.ties}, worse on {duel.losses}"
    if p_value is None:
        return f"{one} against {other}: {tally}. A test needs {MIN_DIFFERING_INSTANCES} instances that differ."
    chance = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
    if duel.winner == one:
        return f"{one} beats {other}: {tally} ({chance}).{_on_advantage(duel)}"
    if duel.winner == other:
        return f"{one} against {other}: {tally}. The larger differences favour {other} ({chance})."
    if duel.remark:
        return f"{one} against {other}: {tally}. That cannot be significant, as {duel.remark} ({chance})."
    return f"{one} against {other}: {tally}. That may be chance ({chance})."


def _on_advantage(duel: Duel) -> str:
    if not duel.advantage or duel.advantage_from is None or duel.advantage_to is None:
        return ""
    interval = f"{percent(max(0.0, duel.advantage_from))} to {percent(duel.advantage_to)}"
    return f" Where they differ, it is typically {percent(duel.advantage)} lower ({interval})."


def on_reach(duels: Sequence[Duel], solvers: int) -> list[str]:
    """Says what would help, if there are so many tests that some pair cannot be significant."""
    tested = [duel for duel in duels if duel.p_value is not None]
    if not any(duel.remark for duel in tested):
        return []
    needed = math.floor(math.log2(len(tested) / SIGNIFICANT)) + 2
    subject = "no pair can be" if all(duel.remark for duel in duels) else "some pairs cannot be"
    told = f"With {len(tested)} tests, {subject} significant: a first one needs {needed} instances that differ."
    return [told + f" --against SOLVER makes only {solvers - 1} tests." * (len(tested) >= solvers)]
