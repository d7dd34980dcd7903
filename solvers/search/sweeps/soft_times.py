"""Path lengths that add up softly, so that every path counts and not only the longest.

With a softness s, paths of lengths a and b together have the length s log(exp(a/s) + exp(b/s)). Soft times are whole
numbers in which s is `SOFTNESS`, so two small tables replace the logarithm and the exponential at any size of shop.
"""

import numpy as np

from ...compiling.jit import inline, signed, unsigned

SOFTNESS = 256
HEADROOM = 4 * SOFTNESS
"""Paths that exceed the reference by more than this all have the same, prohibitive weight."""
_FAR, _NEGLIGIBLE = 7 * SOFTNESS, HEADROOM + 14 * SOFTNESS
_EXCESS = np.rint(SOFTNESS * np.log1p(np.exp(-np.arange(_FAR + 1) / SOFTNESS))).astype(np.uint8)
_WEIGHT = np.append(np.exp((HEADROOM - np.arange(_NEGLIGIBLE)) / SOFTNESS), 0).astype(np.float32)


@inline
def soft_max(one: int, other: int) -> int:
    return max(one, other) + signed(_EXCESS[unsigned(min(abs(one - other), _FAR))])


@inline
def weight(length: int, reference: int) -> float:
    """exp((length - reference) / s). The weights of different paths add up."""
    return np.float64(_WEIGHT[unsigned(max(0, min(reference + HEADROOM - length, _NEGLIGIBLE)))])
