"""From an instance to the arrays that kernels read."""

from typing import Any

import numpy as np

from fjsp_bench import Instance

from ..compiling.jit import Indices
from .building_rules import build_rules
from .objectives import OBJECTIVES
from .options import usable_options
from .shop import Shop
from .teams import Teams


def build_shop(instance: Instance, objectives: tuple[str, ...] = (), with_rules: bool = False) -> Shop:
    """Returns the shop as arrays. With `with_rules`, it has the tables of rules even if it needs none."""
    options = usable_options(instance, teams := Teams(instance))
    shop = Shop(
        size=instance.operations,
        **chains(_offsets([len(job) for job in instance.jobs])),
        option_first=_offsets(np.bincount(options.operation).tolist()),
        option_machine=options.machine,
        option_time=options.time,
        slot_first=_offsets(np.bincount(options.machine).tolist()),
    )
    if not (with_rules or needs_rules(instance, objectives)):
        return shop
    ranking = OBJECTIVES[:3] if _are_usual(objectives) else objectives
    return shop._replace(rules=build_rules(instance, shop, ranking, teams, options.crew))


def needs_rules(instance: Instance, objectives: tuple[str, ...]) -> bool:
    return bool(instance.features) or not _are_usual(objectives)


def _are_usual(objectives: tuple[str, ...]) -> bool:
    return objectives == OBJECTIVES[: min(3, len(objectives))]


def _offsets(counts: list[int]) -> Indices:
    return np.cumsum([0, *counts]).astype(np.uint32)


def without_rules(shop: Shop) -> Shop:
    """A relaxation, as rules only tighten. A job is cut wherever an operation need not wait for the one before."""
    if (rules := shop.rules) is None:
        return shop
    targets = np.repeat(np.arange(shop.size), np.diff(rules.pred_first))
    chained = targets[rules.preds == shop.job_pred[targets]]
    job_first = np.setdiff1d(np.arange(shop.size + 1), chained).astype(np.uint32)
    return shop._replace(**chains(job_first), rules=None)


def chains(job_first: Indices) -> dict[str, Any]:
    """The fields of a shop that say how its operations form jobs."""
    size = int(job_first[-1])
    job_pred = np.arange(-1, size).astype(np.uint32)
    job_pred[job_first] = size
    job_succ = np.arange(1, size + 2, dtype=np.uint32)
    job_succ[job_first[1:] - 1] = job_succ[size] = size
    job = np.repeat(np.arange(len(job_first) - 1, dtype=np.uint32), np.diff(job_first))
    return {"job": job, "job_first": job_first, "job_pred": job_pred, "job_succ": job_succ}
