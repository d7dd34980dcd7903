"""The date that can be promised for a rush order, and what an earlier one would cost the others."""

import dataclasses
from collections.abc import Callable
from typing import Any

from ..errors import InputError, unknown_name
from ..formats.writing.shop_json import name_in
from ..model.instance import Instance, changed
from ..model.schedule import Schedule, ends_of
from ..model.times import Time
from .interrupts import deferring_ctrl_c
from .referee import with_schedule
from .rescheduling import Remainder, dated
from .run import Run
from .terms import Terms

SOLVES = 5
"""Four come before the plan's own, and all share the time limit."""
Solve = Callable[[Instance, Terms, Schedule | None], Run]


def shared(terms: Terms) -> Terms:
    return dataclasses.replace(terms, time_limit=terms.time_limit and terms.time_limit / SOLVES)


def with_rush_order(rest: Remainder, order: str, terms: Terms, solve: Solve) -> Remainder:
    """With deadlines that hold the order to its earliest end, and the others to their due dates or present ends."""
    shop = rest.shop
    names = [name_in(shop.job_names, job) for job in range(1, len(shop.jobs) + 1)]
    if order not in names:
        raise unknown_name("order", order, names)
    job = names.index(order) + 1
    with deferring_ctrl_c() as pressed:
        repaired = solve(shop, terms, rest.start)
        ends = ends_of(plan := _schedule_of(repaired))
        limits = {other: max(due, ends[other]) for other, due in shop.rules.due.items() if other != job}
        is_interrupted = repaired.interrupted

        def improved(own: Instance, own_terms: Terms, start: Schedule) -> tuple[Schedule, bool]:
            """Returns a plan that is no worse, and whether its first objective is proven."""
            nonlocal is_interrupted
            if is_interrupted := is_interrupted or pressed.is_set():
                return start, False
            is_interrupted = (run := solve(own, own_terms, start)).interrupted
            return start if run.interrupted and run.schedule is None else _schedule_of(run), bool(run.proven)

        hurried = dataclasses.replace(
            terms, objective="flow_time,changes" if "changes" in terms.objectives else "flow_time"
        )
        plan, is_proven = improved(_for_one_order(_with_deadlines(shop, limits), job), hurried, plan)
        first, is_first_proven = improved(_for_one_order(shop, job), hurried, plan)
        first, _ = improved(_with_deadlines(shop, {job: ends_of(first)[job]}), terms, first)
        is_interrupted |= pressed.is_set()
    if_first = ends_of(first)
    late = [
        {"order": names[other - 1], "lateness": if_first[other] - shop.rules.due[other]}
        for other, limit in limits.items()
        if if_first[other] > limit
    ]
    if not late and if_first[job] < ends_of(plan)[job]:
        plan, is_proven = first, is_first_proven
    facts: dict[str, Any] = {"order": order, **dated(shop, ends_of(plan)[job]), "proven": is_proven}
    facts["if_first"] = dated(shop, if_first[job]) | {"late": late}
    facts["later_if_first"] = [
        {"order": names[other - 1], "by": if_first[other] - end}
        for other, end in sorted(ends.items())
        if other != job and if_first[other] > end
    ]
    promised = _with_deadlines(shop, limits | {job: ends_of(plan)[job]})
    answer = dataclasses.replace(with_schedule(repaired, shop, plan), interrupted=True) if is_interrupted else None
    details = {**rest.details, "rush": facts}
    return rest._replace(shop=promised, start=plan, details=details, unmoved=None, rush=job, answer=answer)


def _for_one_order(shop: Instance, job: int) -> Instance:
    """Returns the shop whose flow time is that of this job alone."""
    rules, weights = shop.rules, {other: int(other == job) for other in range(1, len(shop.jobs) + 1)}
    release = rules.release.get(job, 0)
    release = release if any(key[0] == job for key in rules.started) else max(rules.now, release)
    return changed(shop, rules=dataclasses.replace(rules, weight=weights, release={**rules.release, job: release}))


def _schedule_of(run: Run) -> Schedule:
    if run.interrupted and run.schedule is None:
        raise KeyboardInterrupt
    if run.schedule is None or run.failure:
        cause = "; ".join([each["message"] for each in run.conflict] or run.problems)
        raise InputError(f"no date can be promised, as there is no plan to begin from: {cause}")
    return run.schedule


def _with_deadlines(shop: Instance, limits: dict[int, Time]) -> Instance:
    own = shop.rules.deadline
    tighter = {job: min(time, own.get(job, time)) for job, time in limits.items()}
    return changed(shop, rules=dataclasses.replace(shop.rules, deadline={**own, **tighter}))
