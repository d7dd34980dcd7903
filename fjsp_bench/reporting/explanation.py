"""A plan in a planner's words: who is late and why, how full the machines are, and what differs from another plan."""

import dataclasses
from collections import defaultdict
from datetime import datetime, timedelta
from decimal import localcontext
from functools import cached_property
from typing import Any

from ..collector import collector_paused
from ..errors import InputError, unknown_name
from ..formats.writing.plan import due_as_typed
from ..formats.writing.shop_json import name_in, names_of
from ..model.calendar import Calendar, Span, overlaps
from ..model.crews import usable_times
from ..model.distributions import Distribution
from ..model.future import Future
from ..model.instance import Instance
from ..model.remarks import OUTSIDE
from ..model.revision import shortfalls
from ..model.rules import Crew, Key
from ..model.schedule import Schedule
from ..model.standing import Standing
from ..model.times import EXACT_ARITHMETIC, Time, moment_of, show_moment, time_of
from ..plans.carrying import Carried
from ..presented import Presented
from ..validation.delays import CAUSES, DOWNTIME, FOR_RESOURCE, Delay, Delays, ends_alone
from ..validation.feasibility import from_now_on, inspect
from ..validation.resources import crews_in, holders_of
from ..validation.visits import Visit
from .differences import Differences

_MAX_WEEKS = 60
_MOST_FUTURES, _LEAST_FUTURES, _PLACINGS = 1000, 100, 200_000


@dataclasses.dataclass(frozen=True, repr=False)
class Explanation(Presented):
    """Times are numbers in the shop's unit. `print` shows its tables, in dates, days and hours."""

    instance: Instance
    schedule: Schedule
    order: str | None = None
    against: Carried | None = None
    may_be_luck: bool = False
    """The two plans were solved apart, and one is not proven to be the best."""
    noise: Distribution | None = None
    """With these factors on its times, each order also gets its chances."""

    def __post_init__(self) -> None:
        if self.order is not None and self.order not in self._jobs:
            raise unknown_name("order", self.order, self._jobs)
        if violations := inspect(*self._ahead).violations:
            raise InputError(f"the plan is not feasible, so it cannot be explained: {violations[0].message}")

    def __repr__(self) -> str:
        return f"<Explanation of a plan for {self.instance.name}>"

    def __str__(self) -> str:
        from .explanation_tables import explanation_tables
        from .tables import render

        return render(explanation_tables(self), "table")

    def to_dict(self) -> dict[str, Any]:
        content: dict[str, Any] = {"instance": self.instance.name, "unit": self.instance.unit, "orders": self.orders}
        content |= {"machines": self.machines, "bottleneck": self.bottleneck}
        content |= {"futures": self.futures} if self.noise else {}
        content |= {"resources": self.resources} if self.resources else {}
        return (
            content
            | ({"steps": self.steps} if self.order is not None else {})
            | (self.differences | {"may_be_luck": self.may_be_luck} if self.against else {})
        )

    @cached_property
    @collector_paused()
    def orders(self) -> list[dict[str, Any]]:
        """Each with its `parts`, which add up to its `time_in_shop`. The latest come first."""
        shop, rows = self.instance, list[dict[str, Any]]()
        with localcontext(EXACT_ARITHMETIC):
            alone, standing = self._ends_alone(), self.schedule.standing or Standing()
            short = shortfalls(shop, standing.histories)
            causes = *CAUSES, *[FOR_RESOURCE] * bool(self._crews), *[DOWNTIME] * bool(self._delays.downtime)
            for name, job in self._jobs.items():
                parts: dict[str, Time] = dict.fromkeys(causes, 0)
                downtime = defaultdict[str, Time](int)
                for delay in self._delays.of(job):
                    parts[delay.cause] += delay.time
                    if delay.cause == DOWNTIME:
                        downtime[self._downtime_of(delay)] += delay.time
                due, end, typed = shop.rules.due.get(job), self._delays.end_of(job), due_as_typed(shop, job)
                row: dict[str, Any] = {"order": name, "due": due, "end": end}
                row["lateness"] = None if due is None else max(0, end - due)
                if shop.start:
                    row["due_at"] = show_moment(typed) if isinstance(typed, datetime) else typed and str(typed)
                    row["ends_at"] = shop.when(end)
                row |= {"downtime": dict(downtime)} if downtime else {}
                row |= {"short": short[job]} if job in short else {}
                row |= {"promised": standing.promised[job]} if job in standing.promised else {}
                row |= self._chances(job) if self.noise else {}
                row |= {"time_in_shop": sum(parts.values()), "parts": parts, "end_alone": min(end, alone[job])}
                rows.append(row | {"on_time_alone": None if due is None else min(end, alone[job]) <= due})
        return sorted(rows, key=lambda row: -(row["lateness"] or 0))

    def _ends_alone(self) -> dict[int, Time]:
        """Running work that waits out a breakdown could also go on elsewhere, if its order had the shop to itself."""
        ends, standing = ends_alone(self._ahead[0]), self.schedule.standing or Standing()
        freed = {}
        for key, own in standing.begun.items():
            if not own.is_running:
                continue
            calendar = self.instance.rules.at_work(own.machine, standing.crews.get(key, ()), key)
            if overlaps((standing.now, self._visits[key].end), calendar.closed):
                freed[key] = own._replace(is_running=False, interrupted_on=own.machine)
        if not freed:
            return ends
        future = Future(self.instance, dataclasses.replace(standing, begun={**standing.begun, **freed}))
        return {job: min(end, ends[job]) for job, end in ends_alone(future.shop).items()}

    @property
    def futures(self) -> int:
        """Is the number of futures behind the chances. A large plan gets fewer, so that they take only seconds."""
        return min(_MOST_FUTURES, max(_LEAST_FUTURES, _PLACINGS // self.instance.operations))

    @cached_property
    def _ends_in_futures(self) -> dict[int, list[Time]]:
        from ..validation.chances import ends_in_futures

        assert self.noise is not None
        return ends_in_futures(*self._ahead, self.noise, self.futures)

    def _chances(self, job: int) -> dict[str, Any]:
        ends, due = sorted(self._ends_in_futures[job]), self.instance.rules.due.get(job)
        chance = None if due is None else sum(end <= due for end in ends) / len(ends)
        return {"chance_on_time": chance, "median_end": ends[len(ends) // 2], "safe_end": ends[len(ends) * 9 // 10]}

    def _downtime_of(self, delay: Delay) -> str:
        if delay.resource:
            return f"the absence of {name_in(self.instance.resource_names, delay.resource)}"
        return f"downtime of {self._machine(delay.machine)}"

    @cached_property
    def steps(self) -> list[dict[str, Any]]:
        """The time of the one `order`, piece by piece."""
        shop = self.instance
        return [
            {
                "step": names_of(shop, delay.visit.key)[1],
                "machine": self._machine(delay.visit.machine),
                "cause": delay.cause,
                "time": delay.time,
                "behind": [name_in(shop.job_names, job) for job in dict.fromkeys(delay.others)],
                **({"resource": name_in(shop.resource_names, delay.resource)} if delay.resource else {}),
                **({"downtime": self._downtime_of(delay)} if delay.cause == DOWNTIME else {}),
            }
            for delay in (() if self.order is None else self._delays.of(self._jobs[self.order]))
        ]

    @cached_property
    def machines(self) -> list[dict[str, Any]]:
        """Work and changeovers against open time, from now to the plan's end: in all, and by week if it has dates."""
        shop, spans, last_on = self.instance, defaultdict[int, list[Span]](list), dict[int, Visit]()
        for visit in sorted(self._visits.values()):
            calendar, before = shop.rules.calendar(visit.machine), last_on.get(visit.machine)
            setup, last_on[visit.machine] = shop.rules.setup(visit.machine, before and before.key, visit.key), visit
            spans[visit.machine].append((calendar.worked(visit.start) - setup, calendar.worked(visit.end)))
        return [
            {"machine": self._machine(machine), **self._loads(shop.rules.calendar(machine), spans[machine])}
            for machine in range(1, shop.machines + 1)
            if self._machine(machine) != OUTSIDE or any(begin < end for begin, end in spans[machine])
        ]

    @cached_property
    def resources(self) -> list[dict[str, Any]]:
        """The time that each worker and tool is held, against that in which it could be used, times its capacity."""
        shop, rows, usable = self.instance, [], usable_times(self.instance)
        holders = holders_of(shop.rules, self._visits.values(), self._crews)
        for resource in range(1, shop.resources + 1):
            calendar = usable.get(resource) or shop.rules.team_calendar([resource])
            spans = [(calendar.worked(each.start), calendar.worked(each.end)) for each in holders.get(resource, ())]
            loads = self._loads(calendar, spans, shop.rules.capacity.get(resource, 1))
            rows.append({"resource": name_in(shop.resource_names, resource), **loads})
        return rows

    def _loads(self, calendar: Calendar, spans: list[Span], capacity: int = 1) -> dict[str, Any]:
        """The spans are on the calendar's working clock."""

        def load(begin: Time, end: Time) -> dict[str, Time]:
            low, high = map(calendar.worked, (begin, end))
            taken = sum(max(0, min(high, to) - max(low, since)) for since, to in spans)
            return {"load": taken, "open": capacity * (high - low)}

        weeks = [{"week": name, **load(begin, end)} for name, begin, end in _weeks(self.instance, *self._span)]
        return {**load(*self._span), "weeks": weeks}

    @cached_property
    def _span(self) -> Span:
        first = max(self.instance.rules.now, self.schedule.standing.now if self.schedule.standing else 0)
        return first, max(first, *(visit.end for visit in self._visits.values()))

    @property
    def bottleneck(self) -> str | None:
        """The machine, worker or tool with the largest share of its open time taken."""
        used = [row for row in (*self.machines, *self.resources) if row["load"]]
        fullest = max(used, key=lambda row: row["load"] / row["open"], default={})
        return fullest.get("machine") or fullest.get("resource")

    @cached_property
    def differences(self) -> dict[str, Any]:
        """From the plan `against`: the orders whose end moved, and the lines of the work lists that changed."""
        standing = self.schedule.standing or Standing()
        return Differences(self.instance, self._visits, self._crews, standing, self.against or Carried({})).to_dict()

    def _machine(self, number: int) -> str:
        return name_in(self.instance.machine_names, number) if number else "?"

    @cached_property
    def _ahead(self) -> tuple[Instance, Schedule]:
        return from_now_on(self.instance, self.schedule)

    @cached_property
    def _jobs(self) -> dict[str, int]:
        return {name_in(self.instance.job_names, job): job for job in range(1, len(self.instance.jobs) + 1)}

    @cached_property
    def _visits(self) -> dict[tuple[int, int], Visit]:
        shop, visits = self.instance, {}
        for job, step, machine, start, end in self.schedule.operations:
            if end is None:
                crew = self._crews.get((job, step), ())
                end = shop.rules.calendar(machine, crew, (job, step)).after(
                    start, shop.time_of((job, step), machine, crew)
                )
            visits[job, step] = Visit(start, end, job, step, machine)
        return visits

    @cached_property
    def _delays(self) -> Delays:
        return Delays(self.instance, self.schedule, self._visits, self._crews)

    @cached_property
    def _crews(self) -> dict[Key, Crew]:
        return crews_in(self.instance, self.schedule)


def _weeks(shop: Instance, first: Time, last: Time) -> list[tuple[str, Time, Time]]:
    """Each is named after its Monday, and cut to this span."""
    unit, zero = shop.unit or "", shop.start
    if zero is None or (begin := moment_of(first, unit, zero)) is None or begin.year > 9990:
        return []
    monday = datetime(begin.year, begin.month, begin.day) - timedelta(begin.weekday())
    weeks: list[tuple[str, Time, Time]] = []
    while len(weeks) < _MAX_WEEKS and (opens := time_of(monday, unit, zero)) < last:
        weeks.append(
            (f"{monday:%Y-%m-%d}", max(first, opens), min(last, time_of(monday := monday + timedelta(7), unit, zero)))
        )
    return weeks
