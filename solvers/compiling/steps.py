"""What Numba must be told of the functions that kernels call."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Step(NamedTuple):
    called: Callable[..., Any]
    """What its name stands for in the source."""
    plain: Callable[..., Any]
    options: dict[str, bool]
    ruled: Callable[..., Any] | None = None


def is_raised(flag: Any) -> bool:
    """Reads a flag inside a kernel. The compiled load is atomic, or it could be hoisted out of the loop."""
    return bool(flag[0])
