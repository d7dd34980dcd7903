"""Pictures for print, drawn with Matplotlib. They go straight to files, so they need no back end."""

import os
import sys
from contextlib import suppress


def _import_matplotlib() -> None:
    """Its import fails if MPLBACKEND names a back end that is not installed, as in a command started from Jupyter."""
    wanted = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = wanted
    with suppress(ValueError):  # The caller's own plots keep the back end if it exists.
        matplotlib.rcParams["backend"] = wanted


if os.environ.get("MPLBACKEND") and "matplotlib" not in sys.modules:
    _import_matplotlib()
