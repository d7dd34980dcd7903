"""Which operations have left their place in the old plan."""

from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Indices, Times
from .rules import IS_OLD, OLD_RANK
from .shop import Shop

PRICE_OF_A_CHANGE = 0.02
"""As a share of the objective. A dearer change keeps more of the old plan."""


def displaced(shop: Shop, option: Indices, order: Indices | Times) -> NDArray[np.bool_]:
    """All but the longest run, on each machine, of operations that have their old machine, crew and order."""
    old_rank, stayed = shop.rules.operation[:, OLD_RANK], order[shop.rules.option[option[order], IS_OLD] > 0]
    ends: dict[int, list[tuple[int, int]]] = {}
    before, is_displaced = {}, old_rank > 0
    for operation, machine, rank in zip(
        stayed.tolist(), shop.option_machine[option[stayed]].tolist(), old_rank[stayed].tolist(), strict=True
    ):
        at = bisect_left(own := ends.setdefault(machine, []), (rank, operation))
        own[at : at + 1], before[operation] = [(rank, operation)], own[at - 1][1] if at else -1
    for own in ends.values():
        last = own[-1][1]
        while last >= 0:
            is_displaced[last], last = False, before[last]
    return np.asarray(is_displaced)
