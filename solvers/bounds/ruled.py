"""The bound of a shop with rules: CP-SAT on the whole model, for as long as that looks promising."""

from ..cpsat.engine import Effort
from ..cpsat.stages import settle_ruled
from .floor import Floor
from .sequencing import MAX_OPTIONS

_METHOD = "sequencing: no better schedule exists"
_NEAR = 0.15


def lift_under_rules(floor: Floor, effort: Effort, patience: float = 1.0) -> None:
    """After this share of the effort it goes on only if the gap is narrow, and then below the latest best plan."""
    for share in (patience, 1 - patience) if len(floor.incumbent.shop.option_time) <= MAX_OPTIONS else ():
        if floor.gap > 0 and share:
            answer = settle_ruled(
                floor.incumbent, 0, effort.part(share), floor.value, lambda bound: floor.lift(bound, _METHOD)
            )
            floor.lift(answer.bound, _METHOD)
        if floor.gap > _NEAR * floor.value:
            return
