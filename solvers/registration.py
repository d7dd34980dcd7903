"""Making the environment known to Gymnasium, whichever of the two packages is imported first.

`gymnasium.make("fjsp_solvers:...")` only imports this package, which does nothing the second time. Importing Gymnasium
from here would slow every command down, so the environment is registered as soon as someone else has imported it.
"""

import importlib.util
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_NAME = "FlexibleJobShop-v0"


def _register(gymnasium: ModuleType) -> None:
    if _NAME not in gymnasium.registry:
        gymnasium.register(_NAME, entry_point="fjsp_solvers.parts.gymnasium_adapter:FlexibleJobShop")


class _OnImport:
    def __init__(self) -> None:
        self._is_looking = False

    def find_spec(self, name: str, _: Sequence[str] | None = None, __: ModuleType | None = None) -> ModuleSpec | None:
        if name != "gymnasium" or self._is_looking:
            return None
        self._is_looking = True
        try:
            spec: Any = importlib.util.find_spec(name)
        finally:
            self._is_looking = False
        if spec is not None:
            run = spec.loader.exec_module

            def run_and_register(module: ModuleType) -> None:
                run(module)
                if module.__name__ == "gymnasium":
                    _register(module)

            spec.loader.exec_module = run_and_register
        return spec  # type: ignore[no-any-return]


def register_with_gymnasium() -> None:
    if hasattr(sys.modules.get("gymnasium"), "register"):
        _register(sys.modules["gymnasium"])
    else:
        sys.meta_path.insert(0, _OnImport())
