"""The contestants, and the parts that they are made of. Only the names listed here are public API.

The solvers register under the entry-point group `fjsp_bench.solvers`. Each part is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .registration import register_with_gymnasium

if TYPE_CHECKING:
    from .hga.own_operators import Individual as Individual
    from .parts.environment import Environment as Environment
    from .parts.improving import improve as improve
    from .parts.policies import solver_from as solver_from
    from .parts.simulating import simulate as simulate
    from .parts.solution import Move as Move
    from .parts.solution import Solution as Solution
    from .parts.solution import decode as decode
    from .parts.solution import evaluate as evaluate
    from .parts.view import View as View
else:
    _HOMES = {
        **dict.fromkeys(("Move", "Solution", "decode", "evaluate"), "parts.solution"),
        "Environment": "parts.environment",
        "Individual": "hga.own_operators",
        "View": "parts.view",
        "improve": "parts.improving",
        "simulate": "parts.simulating",
        "solver_from": "parts.policies",
    }
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = found = getattr(import_module(f".{_HOMES[name]}", __name__), name)
        return found


register_with_gymnasium()
