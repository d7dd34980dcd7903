"""Importing OR-Tools safely.

On macOS, OR-Tools 9.15 hangs with two workers or more if pyarrow was loaded before it: the loader mixes their two
copies of Abseil (or-tools#5119, #5301). Its own `cp_model` imports pandas, and with it any installed pyarrow, first.
"""

import functools
import importlib
import logging
import sys

_NATIVE_PART = "ortools.sat.python.cp_model_helper"
_came_after_pyarrow = "pyarrow" in sys.modules
importlib.import_module(_NATIVE_PART)

from ortools.sat.python import cp_model  # noqa: E402

__all__ = ["cp_model", "safe_workers"]


@functools.cache
def safe_workers(wanted: int) -> int:
    if wanted == 1 or not (sys.platform == "darwin" and _came_after_pyarrow):
        return wanted
    logging.getLogger("fjsp_bench").warning(
        "CP-SAT uses one worker: on macOS it can hang with more if pyarrow (or pandas with it) is imported first"
    )
    return 1
