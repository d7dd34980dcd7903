"""How many cores this process can keep busy."""

import functools
import math
import os
from contextlib import suppress
from pathlib import Path


def visible_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def available_cores() -> int:
    """A container sees all of its host's cores, but may have the time of only a few."""
    return max(1, int(min(visible_cores(), cpu_quota())))


@functools.cache
def cpu_quota(root: Path = Path("/")) -> float:
    """In cores: the tightest limit of this process's control group and those above it, of version 1 or 2."""
    groups = [Path()]
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if {"", "cpu"} & set(controllers.split(",")):
                own = Path(name.lstrip("/"))
                groups += [own, *own.parents]
    quota, mount = math.inf, root / "sys/fs/cgroup"
    for group in groups:
        first = [mount / "cpu" / group / f"cpu.cfs_{part}_us" for part in ("quota", "period")]
        for files in (first, [mount / group / "cpu.max"]):
            with suppress(OSError, ValueError):  # No limit is written as "max", or as -1.
                allowed, period = map(int, " ".join(file.read_text() for file in files).split())
                quota = min(quota, allowed / period) if allowed > 0 else quota
    return quota
