"""What a Gantt chart shows, whichever library draws it."""

import colorsys
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ..formats.writing.files import check_writable, suffix_of, write_whole
from ..model.calendar import ALWAYS_OPEN, Calendar, Span, without
from ..model.instance import Instance
from ..model.schedule import OBJECTIVES, Schedule
from ..model.times import Time, exact, in_days_and_hours, moment_of, show, show_moment
from ..presented import Presented
from ..running.run import Run
from ..validation.critical_path import critical_path
from ..validation.feasibility import Inspection, from_now_on, inspect
from ..validation.objectives import job_ends
from ..validation.resources import crews_in
from ..validation.rules import setups_on
from ..validation.visits import Visit

_SUFFIXES = (".svg", ".png", ".pdf", ".html")
_MAX_CLOSED_SPANS = 2000
"""For one machine. More would be too fine to see."""


class Stretch(NamedTuple):
    begin: Time
    end: Time
    machine: int


def check_picture_path(path: Path, suffixes: tuple[str, ...] = _SUFFIXES) -> None:
    suffix_of(path, suffixes)
    check_writable(path)


def makespan_bound(run: Run) -> tuple[str, Time] | None:
    if run.lower_bound is None or run.minimised[0] != "makespan":
        return None
    return f"proven bound {run.scope}".rstrip(), run.lower_bound


def job_colour(job: int) -> tuple[float, float, float]:
    """Light enough for dark labels. Steps of the golden angle keep any number of neighbours apart."""
    return colorsys.hls_to_rgb((0.58 + 0.381966 * (job - 1)) % 1, (0.73, 0.84, 0.65)[job % 3], 0.62)


def name_or_number(names: Sequence[str], number: int, prefix: str = "") -> str:
    return names[number - 1] if 1 <= number <= len(names) else f"{prefix}{number}"


@dataclass(frozen=True, repr=False)
class Chart(Presented):
    instance: Instance
    schedule: Schedule
    bound: tuple[str, Time] | None = None
    """A name, which says whose word it is, and a value."""
    caption: str = ""
    hides_closed: bool = False

    def __repr__(self) -> str:
        return f"<Gantt chart of {self.instance.name}: {self.verdict}>"

    def write(self, path: Path) -> None:
        check_picture_path(path)
        if path.suffix.lower() == ".html":
            from .live_gantt import gantt_page

            write_whole(path, gantt_page(self))
        else:
            from .pictures.gantt import gantt_picture

            write_whole(path, gantt_picture(self, path))

    @cached_property
    def found(self) -> Inspection:
        return inspect(*self._judged)

    @cached_property
    def _judged(self) -> tuple[Instance, Schedule]:
        return from_now_on(self.instance, self.schedule)

    @property
    def now(self) -> Time:
        return self._judged[0].rules.now

    @cached_property
    def visits(self) -> list[Visit]:
        """Repeated and unknown operations are drawn too."""
        visits = []
        for job, operation, machine, start, end in self.schedule.operations:
            known = self.found.visits.get((job, operation))
            end = start + (known.end - known.start if known else 0) if end is None else end
            visits.append(Visit(start, end, job, operation, machine))
        return visits

    @cached_property
    def machines(self) -> list[int]:
        return sorted({visit.machine for visit in self.visits + self._earlier_parts}) or [1]

    @cached_property
    def resource_rows(self) -> dict[int, tuple[int, int]]:
        """Below the machines, by a number that none of them has: a resource, and which place of its capacity."""
        places = sorted({place for _, place in self._holdings})
        return dict(enumerate(places, max(self.instance.machines, *self.machines) + 1))

    @cached_property
    def _holdings(self) -> list[tuple[Visit, tuple[int, int]]]:
        """Each worker of a post has only their own part of an operation."""
        rules, crews, parts = (
            self.instance.rules,
            crews_in(self.instance, self.schedule),
            defaultdict[int, list[Visit]](list),
        )
        for visit in (visit for visit in self.visits if visit.key in crews and visit.start < visit.end):
            for resource, spans in rules.parts_of(visit.key, visit.machine, crews[visit.key], visit[:2]).items():
                parts[resource] += [visit._replace(start=begin, end=end) for begin, end in spans]
        holdings = []
        for resource, holders in parts.items():
            ends: list[Time] = []
            for visit in sorted(holders):
                place = next((at for at, end in enumerate(ends) if end <= visit.start), len(ends))
                place = min(place, rules.capacity.get(resource, 1) - 1)
                ends[place : place + 1] = [visit.end]
                holdings.append((visit, (resource, place)))
        return holdings

    @property
    def rows(self) -> list[int]:
        return [*self.machines, *self.resource_rows]

    @cached_property
    def bars(self) -> list[Visit]:
        """The visits, the work before interruptions, and each visit again for every resource that it holds."""
        numbers = {place: number for number, place in self.resource_rows.items()}
        held = [visit._replace(machine=numbers[place]) for visit, place in self._holdings]
        return self.visits + self._earlier_parts + held

    @cached_property
    def _earlier_parts(self) -> list[Visit]:
        return list(map(Visit._make, self.schedule.standing.earlier_parts() if self.schedule.standing else ()))

    def row_name(self, row: int) -> str:
        if row not in self.resource_rows:
            return name_or_number(self.instance.machine_names, row, "M")
        resource, place = self.resource_rows[row]
        name = name_or_number(self.instance.resource_names, resource, "R")
        return f"{name} ({place + 1})" if resource in self.instance.rules.capacity else name

    def _calendar(self, row: int) -> Calendar:
        rules = self.instance.rules
        if row in self.resource_rows:
            return rules.resource_calendars.get(self.resource_rows[row][0], ALWAYS_OPEN)
        return rules.calendar(row)

    def blocked(self) -> list[Stretch]:
        visits = self.found.visits
        drawn = [(visits[key], until) for key, until in self.found.blocked_until.items()]
        return [Stretch(visit.end, until, visit.machine) for visit, until in drawn if visit.machine in self.machines]

    @cached_property
    def horizon(self) -> tuple[float, float]:
        """With the due dates that are not far beyond the end. A plan with dates begins with its first work."""
        times = [float(time) for visit in self.visits + self._earlier_parts for time in visit[:2]]
        times += [float(self.bound[1])] if self.bound else []
        times += [float(self.now)] if self.now else []
        first = (
            min([*times, *(float(setup.begin) for setup in self.setups())]) if self.instance.start and times else 0.0
        )
        first, last = min([first, *times]), max([first, *times])
        due_dates = (
            float(due) for due in self.instance.rules.due.values() if float(due) - last <= 0.2 * (last - first)
        )
        return first, max([last, *due_dates])

    @property
    def verdict(self) -> str:
        found, rules = self.found, self.instance.rules
        if found.violations or found.objectives is None:
            kinds = dict.fromkeys(violation.kind.replace("_", " ") for violation in found.violations)
            return f"NOT FEASIBLE ({', '.join(kinds)})"
        if self.instance.start:
            return self._verdict_in_dates()
        names = ("makespan", "tardiness", "late_jobs") if rules.due else OBJECTIVES
        names += ("setup_time",) * bool(rules.setups)
        return ", ".join(f"{name.replace('_', ' ')} {show(found.values[name])}" for name in names)

    def _verdict_in_dates(self) -> str:
        shop, values, ends = self.instance, self.found.values, job_ends(self.visits)
        parts = [f"ends {self.when(max(ends.values()))}"]
        if late := [end - shop.rules.due[job] for job, end in ends.items() if end > shop.rules.due.get(job, end)]:
            parts.append(f"{len(late)} of {len(ends)} orders late (by up to {in_days_and_hours(max(late), shop.unit)})")
        elif shop.rules.due:
            parts.append("no order late")
        if values["setup_time"]:
            parts.append(f"{in_days_and_hours(values['setup_time'], shop.unit)} of changeovers")
        return ", ".join(parts)

    def when(self, time: Time) -> str:
        """Returns an instant as a date with its weekday, if the shop has dates."""
        moment = self.instance.start and moment_of(time, self.instance.unit or "", self.instance.start)
        return f"{moment:%a} {show_moment(moment)}" if moment else show(time)

    def critical(self) -> list[Visit]:
        if self.found.violations:
            return []
        drawn = {visit.key: visit for visit in self.visits}
        return [drawn[visit.key] for visit in critical_path(self._judged[0], self.found)]

    def faults(self) -> dict[tuple[int, int], str]:
        """For each operation at fault, its first violation."""
        return {key: each.message for each in reversed(self.found.violations) for key in each.operations}

    def closed(self) -> list[Stretch]:
        last, found = exact(round(1.01 * self.horizon[1], 6)), []
        for machine in self.rows:
            spans = list(islice(self._calendar(machine).closed_until(last), _MAX_CLOSED_SPANS + 1))
            found += [Stretch(*span, machine) for span in spans] if len(spans) <= _MAX_CLOSED_SPANS else []
        return found

    def downtime(self) -> list[Stretch]:
        """The part of the closed time that does not come from the shifts."""
        calendar, last = self._calendar, 1.01 * self.horizon[1]
        spans = [(span, machine) for machine in self.rows for span in calendar(machine).closed[:_MAX_CLOSED_SPANS]]
        return [Stretch(*span, machine) for span, machine in spans if span[0] < last]

    def all_closed(self) -> list[Span]:
        """When no machine is open, unless work is reported to have begun or ended then.

        A machine without shifts, such as an oven, counts as open only while it works.
        """
        closed, calendar = self.closed(), self.instance.rules.calendar
        last = max((stretch.end for stretch in closed), default=0)
        spans: Sequence[Span] = [(0, last)]
        has_shifts = any(calendar(machine).period for machine in self.machines)
        for machine in self.machines:
            if has_shifts and not calendar(machine).period:
                opened = sorted(visit[:2] for visit in self.visits if visit.machine == machine)
            else:
                opened = without([(0, last)], [each[:2] for each in closed if each.machine == machine])
            spans = without(spans, opened)
        marks = sorted(time for visit in self.visits for time in visit[:2])
        return [(begin, end) for begin, end in spans if bisect_right(marks, begin) == bisect_left(marks, end)]

    def at_work(self, visit: Visit) -> Time:
        machine = (
            self.found.visits[visit.key].machine
            if visit.machine in self.resource_rows and visit.key in self.found.visits
            else visit.machine
        )
        worked = self.instance.rules.at_work(machine, self.found.crews.get(visit.key, ()), visit.key).worked
        return (visit.start >= 0 and worked(visit.end) - worked(visit.start)) or visit.end - visit.start

    def setups(self) -> list[Stretch]:
        """Each is drawn just before its operation."""
        found = []
        for machine in self.machines:
            calendar, timeline = self.instance.rules.calendar(machine), self.found.timelines.get(machine)
            for _, visit, setup in setups_on(self._judged[0], timeline) if timeline else ():
                if calendar.holds(setup, unbroken=False):
                    begin = calendar.instant(max(0, calendar.worked(visit.start) - setup), resuming=True)
                    found.append(Stretch(begin, calendar.after(begin, setup), machine))
        return found

    def due_dates(self) -> list[tuple[Time, Visit]]:
        """Each with its job's last operation."""
        visits, due = [visit for visit in self.visits if visit.key in self.found.visits], self.instance.rules.due
        ends = job_ends(visits)
        lasts = {visit.job: visit for visit in visits if visit.end == ends[visit.job] and visit.job in due}
        return [(due[job], visit) for job, visit in lasts.items()]
