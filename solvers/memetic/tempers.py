"""Which tabu settings to use, learnt during the run from how their children turn out.

Shops differ: nearly full machines want a high price on load, and long critical blocks want long tenures.
"""

from collections import deque

import numpy as np

from .memory import Temper

_LOAD_WEIGHTS, _ORDER_TENURES, _MACHINE_TENURES = (2, 6, 16, 48), (2, 4, 7), (3, 7, 14)
_GREED = 10
_MEMORY = 0.9
_PEERS = 16


class Tempers:
    def __init__(self) -> None:
        self._merits = [dict.fromkeys(values, 0.5) for values in (_LOAD_WEIGHTS, _ORDER_TENURES, _MACHINE_TENURES)]
        self._recent: deque[int] = deque(maxlen=_PEERS)

    def draw(self, generator: np.random.Generator) -> Temper:
        """Each setting is drawn on its own; the higher a value's merit, the likelier."""
        drawn = []
        for merits in self._merits:
            weights = np.exp(_GREED * np.array(list(merits.values())))
            drawn.append(int(generator.choice(list(merits), p=weights / weights.sum())))
        return Temper(*drawn)

    def learn(self, temper: Temper, makespan: int) -> None:
        """A child's merit is the share of its recent peers that it beats; a tie counts half."""
        if self._recent:
            merit = sum((peer > makespan) + (peer >= makespan) for peer in self._recent) / (2 * len(self._recent))
            for merits, value in zip(self._merits, temper, strict=True):
                merits[value] = _MEMORY * merits[value] + (1 - _MEMORY) * merit
        self._recent.append(makespan)
