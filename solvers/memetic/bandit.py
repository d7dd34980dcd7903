"""Which tabu settings to use, learnt during the run from how their children turn out.

Shops differ: nearly full machines want a high price on load, and long critical blocks want long tenures.
"""

from collections import deque
from typing import Any, NamedTuple

import numpy as np

from ..search.state import TabuParameters

_LOAD_WEIGHTS, _ORDER_TENURES, _MACHINE_TENURES = (1, 5, 16, 48), (2, 4, 7), (3, 7, 14)
_SWEEP_SHARES, _WARMTHS = (0.0, 0.5, 0.9), (0.15, 0.3, 0.6)
_GREED = 10
_MEMORY = 0.9
_PEERS = 16


class ChildParameters(NamedTuple):
    tabu: TabuParameters
    sweep_share: float
    """Of the child's work, before the tabu search."""
    warmth: float
    """How hot its sweeps begin, as a share of a founder's."""


class ParameterBandit:
    def __init__(self) -> None:
        settings = _LOAD_WEIGHTS, _ORDER_TENURES, _MACHINE_TENURES, _SWEEP_SHARES, _WARMTHS
        self._merits: list[dict[Any, float]] = [dict.fromkeys(values, 0.5) for values in settings]
        # Where there is time for few children, these did best.
        self._merits[0][1] = self._merits[2][14] = self._merits[3][0.0] = 0.7
        self._recent: deque[int] = deque(maxlen=_PEERS)

    def draw(self, generator: np.random.Generator) -> ChildParameters:
        """Each setting is drawn on its own; the higher a value's merit, the likelier."""
        drawn = []
        for merits in self._merits:
            # The highest of these has the odds exp(_GREED * merit).
            drawn.append(max(merits, key=lambda value: _GREED * merits[value] + generator.gumbel()))
        return ChildParameters(TabuParameters(*drawn[:3]), *drawn[3:])

    def learn(self, recipe: ChildParameters, makespan: int) -> None:
        """A child's merit is the share of its recent peers that it beats; a tie counts half."""
        if self._recent:
            merit = sum((peer > makespan) + (peer >= makespan) for peer in self._recent) / (2 * len(self._recent))
            for merits, value in zip(self._merits, (*recipe.tabu, *recipe[1:]), strict=True):
                merits[value] = _MEMORY * merits[value] + (1 - _MEMORY) * merit
        self._recent.append(makespan)
