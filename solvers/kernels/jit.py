"""How kernels are compiled.

Kernels allocate nothing, so Numba's reference counting is switched off. That makes it free to pass named tuples of
arrays to small functions.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import overload, register_jitable
from numpy.typing import NDArray

from fjsp_bench import cache_folder

from .cache import kernel_folder, with_cache
from .linking import LinkOnlyCompiler

Indices: TypeAlias = NDArray[np.uint32]
"""Unsigned, which spares Numba its test for negative indices."""
Times: TypeAlias = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Numba turns a mix of signed and unsigned 64-bit values into floats, and compiles a step once per argument type.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)

NEVER = 2**62
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_STEP_OPTIONS = {**_OPTIONS, "pipeline_class": LinkOnlyCompiler}


def indices(*shape: int) -> Indices:
    return np.zeros(shape, np.uint32)


def times(*shape: int) -> Times:
    return np.zeros(shape, np.int64)


def inline(function: Function) -> Function:
    """Compile a step that other kernels call. It is cached as part of its callers."""
    return cast(Function, register_jitable(forceinline=True, **_STEP_OPTIONS)(function))


def vectorised(function: Function) -> Function:
    """As `inline`, for loops over estimates in floating point, whose sums may be taken in any order."""
    return cast(Function, register_jitable(forceinline=True, fastmath=True, **_STEP_OPTIONS)(function))


def step(function: Function) -> Function:
    """As `inline`, for a step long enough that a real call costs nothing and compiles sooner."""
    return cast(Function, register_jitable(**_STEP_OPTIONS)(function))


def inline_unless(ruled: Callable[..., Any]) -> Callable[[Function], Function]:
    """As `inline`, for a step whose first argument is a shop. For a shop with rules, `ruled` is compiled instead.

    So one graph and one search serve both, and a plain shop pays nothing for the rules, in speed or compilation.
    """

    def register(plain: Function) -> Function:
        def chosen(shop: Any, *rest: Any) -> Callable[..., Any]:
            return plain if shop.types[shop.fields.index("rules")] == numba.none else ruled

        overload(plain, jit_options={"forceinline": True, **_STEP_OPTIONS}, strict=False)(lambda *given: chosen(*given))
        return plain

    return register


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    return cast(Function, with_cache(numba.njit(**_OPTIONS)(function)))


@contextmanager
def announcing_compilation(announce: Callable[[str], None]) -> Iterator[None]:
    """Call `announce` once if anything has to be compiled rather than loaded."""

    class FirstCompilation(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                kept = "once; they are cached" if kernel_folder() else f"uncached: cannot write to {cache_folder()}"
                announce(f"compiling kernels ({kept})")

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", FirstCompilation()):
        yield
