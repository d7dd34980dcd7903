"""A shop as the reports leave it: with fewer pieces after scrap, and with the dates on which parts come back."""

import dataclasses
from collections.abc import Mapping
from decimal import ROUND_CEILING, Decimal

from .history import NO_HISTORY, History
from .instance import Instance, changed, with_remarks
from .rules import Key
from .soundness import in_precedence_order
from .times import Time, exact


def pieces_after(shop: Instance, key: Key, pieces: Mapping[Key, Time], histories: Mapping[Key, History]) -> Time:
    """Returns how many pieces reach an operation, given the `pieces` that have reached its predecessors."""
    earlier = (each for each in shop.rules.predecessors(key) if each[0] == key[0])
    arriving = (pieces[each] - histories.get(each, NO_HISTORY).scrap for each in earlier)
    return max(0, min(arriving, default=shop.remarks.quantity.get(key[0], 1)))


def pieces_of(shop: Instance, histories: Mapping[Key, History]) -> dict[Key, Time]:
    pieces: dict[Key, Time] = {}
    for key in in_precedence_order(shop):
        pieces[key] = pieces_after(shop, key, pieces, histories)
    return pieces


def shortfalls(shop: Instance, histories: Mapping[Key, History]) -> dict[int, Time]:
    """Returns by how many pieces each order with scrap falls short."""
    short: dict[int, Time] = {}
    for key, pieces in pieces_of(shop, histories).items() if any(own.scrap for own in histories.values()) else ():
        missing = shop.remarks.quantity.get(key[0], 1) - max(0, pieces - histories.get(key, NO_HISTORY).scrap)
        short |= {key[0]: missing} if missing > short.get(key[0], 0) else {}
    return short


def revised(shop: Instance, histories: Mapping[Key, History]) -> Instance:
    if not any(own.scrap or own.outside for own in histories.values()):
        return shop
    rules, jobs = shop.rules, [[dict(operation) for operation in job] for job in shop.jobs]
    worker_times, wait, not_before = dict(rules.worker_times), dict(rules.wait), dict(rules.not_before)
    for key, pieces in pieces_of(shop, histories).items():
        if (share := Decimal(pieces) / shop.remarks.quantity.get(key[0], 1)) < 1:
            jobs[key[0] - 1][key[1] - 1] = {on: time_for(shop, key, on, time, share) for on, time in shop.choices(key)}
            worker_times[key] = {
                machine: {worker: time_for(shop, key, machine, time, share) for worker, time in times.items()}
                for machine, times in rules.worker_times.get(key, {}).items()
            }
        for position, _, back in histories.get(key, NO_HISTORY).outside[-1:]:
            if steps := shop.remarks.outside.get(key, ())[: position + 1]:
                wait[key] = wait.get(key, 0) - sum(step.time for step in steps)
                not_before[key] = max(not_before.get(key, 0), back + wait[key])
    rules = dataclasses.replace(rules, worker_times=worker_times, wait=wait, not_before=not_before)
    return with_remarks(changed(shop, jobs=jobs, rules=rules), shop.remarks)


def time_for(shop: Instance, key: Key, machine: int, time: Time, share: Time) -> Time:
    """Returns the time for a share of the pieces that take `time`. It includes the setup, unless none are left."""
    setup = shop.remarks.setup.get((key, machine), 0)
    return time and rounded_up(share and setup + share * (time - setup), shop)


def rounded_up(time: Time, shop: Instance) -> Time:
    """To the shop's own precision, so that an estimate brings no new decimals. It is never 0."""
    ticks = (Decimal(time) * shop.scale).quantize(Decimal("0.001")).to_integral_value(ROUND_CEILING)
    return exact(max(Decimal(1), ticks) / shop.scale)
