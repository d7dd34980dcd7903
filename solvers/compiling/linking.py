"""Steps are compiled only to be linked into kernels.

Numba would optimise each step in full and make machine code of it, and again in every caller up to the kernel. That
is most of the time to compile, and only the kernel's code is ever run.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from .references import has_reference

_OVERRIDDEN = ("_optimize_final_module", "_finalize_final_module", "get_pointer_to_function", "codegen")


class _WithoutEnvironments:
    """A function's environment is stored beside its machine code. Only Python objects need one, and steps have none."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, *_: object) -> None:
        pass


class _LinkOnlyLibrary(JITCodeLibrary):  # type: ignore[misc]
    attributes: tuple[str, ...] = ()
    """What LLVM is told about the step."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration and function.linkage == "" and "alwaysinline" not in function.attributes:
                for attribute in self.attributes:
                    function.attributes.add(attribute)
        super().add_ir_module(module)

    @property
    def codegen(self) -> Any:
        return _WithoutEnvironments(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class LinkOnlyCompiler(Compiler):  # type: ignore[misc]
    """With a Numba whose library has other parts, it compiles in the usual way."""

    def __init__(self, *given: Any, **named: Any) -> None:
        super().__init__(*given, **named)
        if self.state.library is None and all(hasattr(JITCodeLibrary, name) for name in _OVERRIDDEN):
            self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), "step")
            if has_reference(self.state.args):
                # A call by reference is cheap, and most loops are too short to gain from being unrolled.
                self.state.library.attributes = ("noinline",) if self.state.flags.fastmath else ("noinline", "optsize")
