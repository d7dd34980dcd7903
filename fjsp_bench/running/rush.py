"""The date that can be promised for a rush order, and what an earlier one would cost the others."""

import dataclasses
from collections.abc import Callable
from typing import Any

from ..errors import InputError, unknown_name
from ..formats.writing.shop_json import name_in
from ..model.instance import Instance, changed
from ..model.schedule import Schedule
from ..model.times import Time
from .rescheduling import Remainder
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
    job, repaired = names.index(order) + 1, _schedule_of(solve(shop, terms, rest.start))
    ends = _ends(repaired)
    limits = {other: max(due, ends[other]) for other, due in shop.rules.due.items() if other != job}

    def rushed(limited: Instance, start: Schedule) -> tuple[Instance, Schedule, bool]:
        """The shop in which it must end as early as was found, a plan in which it does, and whether that is proven."""
        weights, rules = {other: int(other == job) for other in ends}, limited.rules
        begun = any(key[0] == job for key in rules.started)
        release = {
            **rules.release,
            job: rules.release.get(job, 0) if begun else max(rules.now, rules.release.get(job, 0)),
        }
        alone = changed(limited, rules=dataclasses.replace(rules, weight=weights, release=release))
        objective = "flow_time,changes" if "changes" in terms.objectives else "flow_time"
        run = solve(alone, dataclasses.replace(terms, objective=objective), start)
        return _with_deadlines(limited, {job: _ends(_schedule_of(run))[job]}), _schedule_of(run), bool(run.proven)

    promised, plan, is_proven = rushed(_with_deadlines(shop, limits), repaired)
    unlimited, start, _ = rushed(shop, plan)
    first = _ends(_schedule_of(solve(unlimited, terms, start)))
    later = [
        {"order": names[other - 1], "lateness": first[other] - shop.rules.due[other]}
        for other, limit in limits.items()
        if first[other] > limit
    ]
    facts: dict[str, Any] = {"order": order, **_end(shop, _ends(plan)[job]), "proven": is_proven}
    facts["if_first"] = _end(shop, first[job]) | {"late": later}
    return rest._replace(shop=promised, start=plan, details={**rest.details, "rush": facts})


def _schedule_of(run: Run) -> Schedule:
    if run.interrupted:
        raise KeyboardInterrupt
    if run.schedule is None or run.failure:
        cause = "; ".join([each["message"] for each in run.conflict] or run.problems)
        raise InputError(f"no date can be promised, as there is no plan to begin from: {cause}")
    return run.schedule


def _ends(schedule: Schedule) -> dict[int, Time]:
    return {entry.job: entry.end or 0 for entry in sorted(schedule.operations, key=lambda entry: entry.end or 0)}


def _end(shop: Instance, time: Time) -> dict[str, Any]:
    return {"end": time, **({"ends_at": shop.when(time)} if shop.start else {})}


def _with_deadlines(shop: Instance, limits: dict[int, Time]) -> Instance:
    own = shop.rules.deadline
    tighter = {job: min(time, own.get(job, time)) for job, time in limits.items()}
    return changed(shop, rules=dataclasses.replace(shop.rules, deadline={**own, **tighter}))
