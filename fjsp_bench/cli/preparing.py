"""The `prepare` command."""

import time

from ..folders import cache_folder
from ..running.cores import available_cores
from ..running.preparing import Preparing
from ..running.registry import enter, parts_as_contestants


def prepare() -> None:
    began = time.monotonic()
    # Between them, these use every kernel.
    users = [*map(enter, ("auto", "hga", "dispatch")), *parts_as_contestants()]
    all_preparing = [Preparing(each, None, ()) for each in users]
    for preparing in all_preparing:
        preparing.begin(available_cores(), is_quiet=True)
    for preparing in all_preparing:
        preparing.finish()
    print(f"The kernels are ready after {time.monotonic() - began:.1f} s. The cache is {cache_folder()}")
