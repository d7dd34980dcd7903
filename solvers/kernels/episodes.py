"""A scenario's future as a pair of shops with the same options: the real one, and the one that is known."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from fjsp_bench import Episode, Instance

from ..compiling.jit import Indices, Times, indices, times
from .building import build_shop, chains
from .clocks import FOREVER, Clocks
from .floor import IS_ONLINE, IS_UNCERTAIN, REPAIR_TIME, Floor
from .rules import CLOCK, FIRST_ROW, JOINT_CLOCK, LINK, RELEASE, ROW, TEAM_CLOCKS, UNBROKEN
from .shop import Shop, machine_count, owners

_TICKS_OF_DRAWS = 1000


class Shops(NamedTuple):
    real: Shop
    known: Shop
    scaled_by: tuple[int, int]
    is_online: bool = False
    is_uncertain: bool = False
    repair_time: int = 0

    def mark(self, floor: Floor, part: int = 0) -> None:
        floor.part[part, [IS_ONLINE, IS_UNCERTAIN, REPAIR_TIME]] = self.is_online, self.is_uncertain, self.repair_time


def shops_of(instance: Instance) -> Shops:
    """The instance must be in ticks."""
    shop = build_shop(instance, with_rules=True)
    return Shops(shop, shop, instance.scaled_by)


def shops_in(episode: Episode) -> Shops:
    """The real options are put in the order of the known ones, as their own order would tell the real times."""
    known = real = build_shop(episode.planned, with_rules=True)
    if episode.is_uncertain:
        real = build_shop(episode.real, with_rules=True)
        rising = [np.lexsort((shop.option_machine, owners(shop))) for shop in (known, real)]
        same = rising[1][np.argsort(rising[0])]
        rules = real.rules._replace(option=real.rules.option[same])
        real = real._replace(option_machine=known.option_machine, option_time=real.option_time[same], rules=rules)
    return Shops(real, known, episode.real.scaled_by, True, episode.is_uncertain, episode.repair_time)


@cache
def _template() -> Shop:
    return build_shop(Instance([[{1: 1}]]), with_rules=True)


def _firsts(counts: Times | Indices) -> Indices:
    firsts = indices(len(counts) + 1)
    np.cumsum(counts, out=firsts[1:], dtype=np.uint32)
    return firsts


def shops_drawn(draws: Any, machines: int, repair_time: float, is_uncertain: bool) -> Shops:
    """Builds them straight from a scenario's draws, with only those tables of the rules that the floor reads."""
    links, size = chains(_firsts(draws.operations)), len(draws.choices)
    has_pred, has_succ = links["job_pred"][:-1] < size, links["job_succ"][:-1] < size
    operation, job = times(size, UNBROKEN + 1), times(len(draws.release), 3)
    operation[links["job_first"][:-1], RELEASE] = draws.release
    job.T[:] = draws.release, np.full(len(job), FOREVER) if draws.due is None else draws.due, draws.weight
    rules = _template().rules._replace(
        pred_first=_firsts(has_pred),
        preds=links["job_pred"][:-1][has_pred],
        succ_first=_firsts(has_succ),
        succs=links["job_succ"][:-1][has_succ],
        operation=operation,
        option=indices(len(draws.machine), TEAM_CLOCKS),
        job=job,
    )
    slot_first = _firsts(np.bincount(draws.machine, minlength=machines))
    options = {"option_first": _firsts(draws.choices), "option_machine": draws.machine.astype(np.uint32)}
    known = Shop(size=size, **links, **options, option_time=draws.planned, slot_first=slot_first, rules=rules)
    if draws.downtime:
        option = rules.option.copy()
        option[:, CLOCK] = option[:, JOINT_CLOCK] = draws.machine + 1
        rules = rules._replace(option=option, clocks=_clocks_around(draws.downtime), has_calendars=True)
    real = known._replace(option_time=draws.real, rules=rules)
    return Shops(real, known, (_TICKS_OF_DRAWS, 1), True, is_uncertain, round(repair_time * _TICKS_OF_DRAWS))


def _clocks_around(downtime: list[Times]) -> Clocks:
    stretches, clocks, first = [], [], 0
    for closed in (times(0, 2), *downtime):
        begins, ends = np.concatenate([[0], closed.ravel(), [FOREVER]]).reshape(-1, 2).T
        stretches.append(np.column_stack([begins, ends, np.cumsum(ends - begins) - (ends - begins)]))
        clocks.append((first, first + len(closed), first + len(begins), FOREVER, FOREVER - begins[-1]))
        first += len(begins)
    return Clocks(np.concatenate(stretches), np.array(clocks, np.int64))


def side_by_side(shops: list[Shop]) -> Shop:
    """Returns one shop that has all of these, each with jobs and machines of its own. It serves only the floor."""
    every = [shop.rules for shop in shops]

    def joined(arrays: list[Any], counts: list[int]) -> Any:
        """Each array's numbers go on from the count of all before it."""
        offsets = np.repeat(np.cumsum([0, *counts[:-1]]), list(map(len, arrays)))
        return (np.concatenate(arrays) + offsets).astype(np.uint32)

    def firsts(arrays: list[Indices]) -> Indices:
        return _firsts(np.concatenate([own[1:] - own[:-1] for own in arrays]))

    sizes, clock_counts = [shop.size for shop in shops], [len(own.clocks.clock) for own in every]
    option = np.concatenate([own.option[:, :TEAM_CLOCKS] for own in every])
    setup_counts, link_counts = [len(own.setups) for own in every], [len(own.transport) for own in every]
    has_lags = any(own.has_lags for own in every)
    shifted = [(CLOCK, clock_counts), (JOINT_CLOCK, clock_counts), (ROW, setup_counts), (FIRST_ROW, setup_counts)]
    for column, counts in shifted + [(LINK, link_counts)] * has_lags:
        option[:, column] = joined([own.option[:, column] for own in every], counts)
    clock = np.concatenate([own.clocks.clock for own in every])
    clock[:, :3] += np.repeat(np.cumsum([0, *(len(own.clocks.stretch) for own in every[:-1])]), clock_counts)[:, None]
    transport, at = times(*[sum(link_counts) if has_lags else 1] * 2), 0
    for own in every if has_lags else ():
        transport[at : at + len(own.transport), at : at + len(own.transport)] = own.transport
        at += len(own.transport)
    rules = _template().rules._replace(
        pred_first=firsts([own.pred_first for own in every]),
        preds=joined([own.preds for own in every], sizes),
        succ_first=firsts([own.succ_first for own in every]),
        succs=joined([own.succs for own in every], sizes),
        operation=np.concatenate([own.operation[:, : UNBROKEN + 1] for own in every]),
        option=option,
        job=np.concatenate([own.job for own in every]),
        transport=transport,
        setups=np.concatenate([own.setups for own in every]),
        clocks=Clocks(np.concatenate([own.clocks.stretch for own in every]), clock),
        has_lags=has_lags,
        has_setups=any(own.has_setups for own in every),
        has_calendars=any(own.has_calendars for own in every),
    )
    return Shop(
        size=sum(sizes),
        **chains(firsts([shop.job_first for shop in shops])),
        option_first=firsts([shop.option_first for shop in shops]),
        option_machine=joined([shop.option_machine for shop in shops], list(map(machine_count, shops))),
        option_time=np.concatenate([shop.option_time for shop in shops]),
        slot_first=firsts([shop.slot_first for shop in shops]),
        rules=rules,
    )
