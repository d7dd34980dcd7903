"""The same operators and VND, with a selection that spreads the population along the trade-off front."""

import numpy as np

from ..compiling.jit import Times
from ..runtime.archive import Archive
from ..runtime.incumbent import Incumbent
from ..runtime.threads import Workers
from .chromosome import Population
from .evolution import Evolution, Settings, plan_in
from .own_operators import OwnOperators

_PLAIN, _KEEPING_LOAD, _FREE = range(3)
_ROTA = (_PLAIN, _KEEPING_LOAD, _PLAIN, _KEEPING_LOAD, _FREE)
"""The VND of successive generations. A free one buys makespan with load, and alone would lose the front's light end."""


def layers(points: Times) -> Times:
    """For distinct points: 0 for those that none dominates, 1 for those that only they dominate, and so on."""
    covers = np.ones((len(points), len(points)), bool)
    for values in points.T:
        covers &= values[:, np.newaxis] <= values
    dominators = covers.sum(axis=0) - 1
    layer = np.full(len(points), -1)
    while (free := (dominators == 0) & (layer < 0)).any():
        layer[free] = layer.max() + 1
        dominators -= covers[free].sum(axis=0)
    return layer


class FrontEvolution(Evolution):
    def __init__(
        self, settings: Settings, incumbent: Incumbent, workers: Workers, threads: int, seed: int, own: OwnOperators
    ) -> None:
        super().__init__(settings._replace(restart_after=0), incumbent, workers, threads, seed, own)
        self.archive = Archive(incumbent.shop)
        self._wanted, self._generations, self._last_gain = settings, 0, 0

    def advance(self) -> bool:
        self._generations += 1
        if self._wanted.restart_after and self._generations - self._last_gain > self._wanted.restart_after:
            self._last_gain = self._generations
            self.found()
        kind = _ROTA[self._generations % len(_ROTA)]
        self._settings = self._settings._replace(vnd=self._wanted.vnd and kind != _PLAIN)
        for bench in self._benches:
            bench.vnd_state.keeps_load[0] = kind == _KEEPING_LOAD
        return super().advance()

    def _keep(self, candidates: Population, identities: np.ndarray) -> None:
        """Members are ranked by layer, and each further member at one point counts as half a layer worse."""
        points, first, point_of = np.unique(candidates.fitness, axis=0, return_index=True, return_inverse=True)
        layer, point_of = layers(points), point_of.ravel()
        for at in np.flatnonzero(layer == 0):
            if self.archive.would_take(tuple(points[at].tolist())):
                self.archive.offer(plan_in(candidates, first[at]))
                self._last_gain = self._generations
        by_point = np.lexsort((self._generator.random(len(point_of)), point_of))
        copy_number = np.arange(len(by_point)) - np.searchsorted(point_of[by_point], point_of[by_point])
        rank = layer[point_of[by_point]] + 0.5 * copy_number + 0.4 * self._generator.random(len(by_point))
        rows = by_point[np.argsort(rank)[: self._settings.population]]
        self.population, self.identities = candidates.taken(rows), identities[rows]
