"""From a kernel's source to machine code. Only this file, `linking` and `references` import Numba."""

import threading
from collections.abc import Callable
from typing import Any

import numba
from numba.extending import intrinsic, overload

from .cache import KernelCache, kernel_folder
from .references import by_reference, has_reference
from .steps import Step, is_raised

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_lock = threading.Lock()

try:
    from .linking import LinkOnlyCompiler

    _STEP_OPTIONS = {**_OPTIONS, "pipeline_class": LinkOnlyCompiler}
except ImportError:  # It builds on Numba's internals. Without it, compiling takes twice as long.
    _STEP_OPTIONS = {**_OPTIONS}


def compiled(
    function: Callable[..., Any],
    by_value: bool,
    given: tuple[Any, ...],
    name: str,
    steps: list[Step],
    announce: Callable[[], None],
) -> Any:
    """Returns the machine code for arguments like those given. It takes them as one tuple.

    `steps` are those that Numba does not know yet, and is emptied.
    """

    def with_values(arguments: tuple[Any, ...]) -> Any:
        return function(*arguments)

    def with_references(arguments: tuple[Any, ...]) -> Any:
        return function(*by_reference(arguments))

    with _lock:
        while steps:
            _register(steps.pop())
    dispatcher = numba.njit(**_OPTIONS)(with_values if by_value else with_references)
    if kernel_folder() is not None and hasattr(dispatcher, "_cache"):
        dispatcher._cache = KernelCache(name, on_miss=announce)
    else:
        announce()
    dispatcher.compile((numba.typeof(given),))
    return dispatcher


def _register(step: Step) -> None:
    def version(*types: Any) -> Callable[..., Any]:
        if step.ruled is None or types[0].types[types[0].fields.index("rules")] == numba.none:
            return step.plain
        return step.ruled

    def by_value(*types: Any) -> Callable[..., Any] | None:
        return None if has_reference(types) else version(*types)

    def with_references(*types: Any) -> Callable[..., Any] | None:
        return version(*types) if has_reference(types) else None

    if step.options.get("forceinline"):
        overload(step.called, jit_options=_STEP_OPTIONS | step.options, strict=False)(version)
        return
    # A step inherits `forceinline` from its caller. That spares it the passing of large values, but not of references.
    overload(step.called, jit_options=_STEP_OPTIONS | step.options, strict=False)(by_value)
    overload(step.called, jit_options=_STEP_OPTIONS | step.options | {"forceinline": False}, strict=False)(
        with_references
    )


def _typed_atomic_load(_: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.load_atomic(data, "monotonic", 1)

    return numba.uint8(flag), generate


_atomic_load = intrinsic(_typed_atomic_load)
_register(Step(is_raised, lambda flag: _atomic_load(flag), {"forceinline": True}))
