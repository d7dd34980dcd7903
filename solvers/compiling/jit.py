"""The marks for compiled code. A *kernel* is called from Python, and a *step* from kernels and other steps.

All of it is also plain Python, and Numba is imported only when machine code is first wanted. Kernels allocate nothing,
so Numba's reference counting is switched off. Named tuples of arrays are passed by value in the code for plain shops,
and by reference in that for shops with rules.
"""

import functools
import os
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from .cache import cache_name
from .steps import Step

Indices: TypeAlias = NDArray[np.uint32]
"""Unsigned, which spares Numba its test for negative indices."""
Times: TypeAlias = NDArray[np.int64]
Flag: TypeAlias = NDArray[np.uint8]
Example: TypeAlias = Callable[[Any], tuple[Any, ...]]
"""From a shop to arguments of the types with which a kernel is called."""
Function = TypeVar("Function", bound=Callable[..., Any])
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Numba turns a mix of signed and unsigned 64-bit values into floats, and compiles a step once per argument type.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)

NEVER = 2**62
JIT_IS_DISABLED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
_steps: list[Step] = []


def indices(*shape: int) -> Indices:
    return np.zeros(shape, np.uint32)


def times(*shape: int) -> Times:
    return np.zeros(shape, np.int64)


def new_flag() -> Flag:
    return np.zeros(1, np.uint8)


def step(function: Function) -> Function:
    """For a step long enough that a real call costs nothing and compiles sooner."""
    _steps.append(Step(function, function, {}))
    return function


def inline(function: Function) -> Function:
    _steps.append(Step(function, function, {"forceinline": True}))
    return function


def vectorised(function: Function) -> Function:
    """As `step`, for long loops over estimates in floating point, whose sums may be taken in any order."""
    _steps.append(Step(function, function, {"fastmath": True}))
    return function


def inline_unless(ruled: Callable[..., Any]) -> Callable[[Function], Function]:
    """As `inline`, for a step whose first argument is a shop. For a shop with rules, `ruled` is compiled instead.

    So one graph and one search serve both, and a plain shop pays nothing for the rules, in speed or compilation.
    """

    def decorate(plain: Function) -> Function:
        @functools.wraps(plain)
        def either(shop: Any, *rest: Any) -> Any:
            return plain(shop, *rest) if shop.rules is None else ruled(shop, *rest)

        _steps.append(Step(either, plain, {"forceinline": True}, ruled))
        return cast(Function, either)

    return decorate


class Kernel(Generic[Arguments, Result]):
    """It has machine code for each of the two kinds of shop: without rules and with them."""

    def __init__(self, function: Callable[Arguments, Result], example: Example) -> None:
        functools.update_wrapper(self, function)
        self.name = f"{function.__module__}:{function.__name__}"
        self.awaited: set[bool] = set()
        """The kinds that another process is compiling. Until it has done so, the kernel runs as Python."""
        self.compiled: dict[bool, Callable[..., Result]] = {}
        self._function, self._example = function, example
        _steps.append(Step(self, function, {}))

    def __call__(self, *given: Arguments.args, **_: Arguments.kwargs) -> Result:
        has_rules = _has_rules(given[0])
        if has_rules not in self.compiled:
            if JIT_IS_DISABLED or has_rules in self.awaited:
                return self.interpret(*given)
            self._load(given, announce=lambda: None)
        return self.compiled[has_rules](given)

    def bound_to(self, *given: Any) -> Callable[[], Result]:
        """Returns the call with these arguments. It skips checking their types, which can outlast the call."""
        if not JIT_IS_DISABLED and _has_rules(given[0]) not in self.compiled:
            self._load(given, announce=lambda: None)
        compiled: Any = self.compiled.get(_has_rules(given[0]))
        if compiled is None:
            return functools.partial(self.interpret, *given)
        return functools.partial(compiled.compile((compiled.typeof_pyval(given),)), given)

    def interpret(self, *given: Any) -> Result:
        with np.errstate(over="ignore"):  # Hashes and random numbers are meant to wrap.
            return cast(Callable[..., Result], self._function)(*map(_with_python_integers, given))

    def load_for(self, shop: Any, announce: Callable[[], None]) -> None:
        """Take the machine code for this kind of shop from the cache, or else call `announce` and compile it."""
        self._load(self._example(shop), announce)

    def _load(self, given: tuple[Any, ...], announce: Callable[[], None]) -> None:
        from .numba_compiler import compiled

        has_rules = _has_rules(given[0])
        self.compiled[has_rules] = compiled(
            self, not has_rules, given, cache_name(self.name, has_rules), _steps, announce
        )


def kernel(example: Example) -> Callable[[Callable[Arguments, Result]], Kernel[Arguments, Result]]:
    """With the example, a kernel can be compiled before it is called, in any process."""
    return lambda function: Kernel(function, example)


def _has_rules(first_argument: Any) -> bool:
    """A kernel that takes no shop serves shops with rules."""
    return getattr(first_argument, "rules", True) is not None


def _with_python_integers(value: Any) -> Any:
    """NumPy's unsigned scalars wrap below 0, where Numba widens them. A memory view gives Python's own, and sooner."""
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype in (np.uint32, np.int64):
        return value.data
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(map(_with_python_integers, value))
    return value
