"""How kernels are compiled and cached.

Kernels allocate nothing, so Numba's reference counting is switched off. That makes it free to pass named tuples of
arrays to small functions.
"""

import functools
import hashlib
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable
from numpy.typing import NDArray

from fjsp_bench.collector import collector_paused
from fjsp_bench.folders import cache_folder

Indices: TypeAlias = NDArray[np.uint32]
"""Unsigned, which spares Numba its test for negative indices."""
Times: TypeAlias = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Numba turns a mix of signed and unsigned 64-bit values into floats, and compiles a step once per argument type.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)

NEVER = 2**62
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def indices(*shape: int) -> Indices:
    return np.zeros(shape, np.uint32)


def times(*shape: int) -> Times:
    return np.zeros(shape, np.int64)


def inline(function: Function) -> Function:
    """Compile a step that other kernels call. It is cached as part of its callers."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def step(function: Function) -> Function:
    """As `inline`, for a step long enough that a real call costs nothing and compiles sooner."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    folder = _kernel_cache()
    if folder is None:
        return cast(Function, numba.njit(**_OPTIONS)(function))
    # Numba reads this setting while it decorates; the user's own kernels keep theirs.
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def source_digest(package: Path) -> str:
    """Numba misses a change in a callee from another file, so the cache is keyed on all of the solvers' source."""
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in sorted(package.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@functools.cache
def _kernel_cache() -> Path | None:
    folder = cache_folder() / "kernels" / source_digest(Path(__file__).parent.parent)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@contextmanager
def announcing_compilation(announce: Callable[[str], None]) -> Iterator[None]:
    """Call `announce` once if anything has to be compiled rather than loaded."""

    class FirstCompilation(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                kept = "once; they are cached" if _kernel_cache() else f"uncached: cannot write to {cache_folder()}"
                announce(f"compiling kernels ({kept})")

        def on_end(self, _: object) -> None:
            pass

    with collector_paused(), event.install_listener("numba:compile", FirstCompilation()):
        yield
