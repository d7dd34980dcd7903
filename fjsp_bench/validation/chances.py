"""How well a plan holds if its operations take other times than planned, and its sequences are kept."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import localcontext

from ..model.distributions import Distribution
from ..model.draws import noise_factors
from ..model.futures import scaled
from ..model.instance import Instance
from ..model.rules import Key
from ..model.schedule import Schedule
from ..model.times import EXACT_ARITHMETIC, Time
from .completion import Completion, completed


def ends_in_futures(shop: Instance, plan: Schedule, noise: Distribution, futures: int) -> dict[int, list[Time]]:
    """Returns each job's end in every future. The futures are those of a scenario with this noise and seeds from 0."""
    places, ends = {entry[:2]: entry[2:4] for entry in plan.operations}, defaultdict[int, list[Time]](list)
    # An operation that could have begun earlier was planned late on purpose, and is not begun earlier.
    earliest = completed(shop, places, plan.resources).operations
    held_back = {entry[:2]: start for entry in earliest if entry.start < (start := places[entry[:2]][1])}
    for seed in range(futures):
        future = _WithOtherTimes(shop, plan, noise_factors(noise, seed, shop.operations).tolist())
        future.floors |= held_back
        with localcontext(EXACT_ARITHMETIC):
            future.run(set(shop.steps()), future.turn)
        for job, end in future.ends():
            ends[job].append(end)
    return ends


class _WithOtherTimes(Completion):
    def __init__(self, shop: Instance, plan: Schedule, factors: Sequence[float]) -> None:
        super().__init__(shop, {entry[:2]: entry[2:4] for entry in plan.operations}, plan.resources, may_gain=True)
        self._factors = dict(zip(shop.steps(), factors, strict=True))

    def time_taken(self, key: Key, time: Time) -> Time:
        return time if key in self.rules.started else scaled(time, self._factors[key])

    def ends(self) -> Iterator[tuple[int, Time]]:
        for job, steps in enumerate(self.shop.jobs, 1):
            yield job, max(self.stays[job, step].end for step in range(1, len(steps) + 1))
