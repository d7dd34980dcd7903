"""The shop that is left to plan, as an instance of its own with the same jobs and operations.

A past that went as the rules say becomes started operations. Any other past could be no schedule of the shop. Each
finished operation then becomes a started one of length 0, at its end, on an extra machine; loads and setups count from
now on.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import localcontext

from .calendar import ALWAYS_OPEN, with_closed
from .changeovers import last_on_machines, setup_during
from .instance import Instance, changed
from .revision import revised, time_for
from .rules import Crew, Key, Rules
from .schedule import Schedule
from .soundness import in_precedence_order, misplaced
from .standing import Begun, Standing
from .times import EXACT_ARITHMETIC, Time, from_ticks

Places = Mapping[Key, tuple[int, Time]]
"""Each operation's machine and start."""


class Future:
    def __init__(
        self, whole: Instance, standing: Standing, planned: Places | None = None, crews: Mapping[Key, Crew] = {}
    ) -> None:
        """`planned` is an old plan's open part, for counting changes. Its machine is 0 if the shop has lost it."""
        self.standing, self._extra_machines = standing, dict[int, int]()
        with localcontext(EXACT_ARITHMETIC):
            self._whole = whole = revised(whole, standing.histories)
            self._jobs = [[dict(operation) for operation in job] for job in whole.jobs]
            self._calendars = dict(whole.rules.calendars)
            due = {job: min(end, whole.rules.due.get(job, end)) for job, end in standing.promised.items()}
            rules = dataclasses.replace(
                whole.rules, now=max(standing.now, whole.rules.now), due={**whole.rules.due, **due}
            )
            self._is_literal = self._went_by_the_rules()
            rules = self._with_started(rules) if self._is_literal else self._with_past_summed_up(rules)
        pins = {key: pin for key, pin in {**rules.pinned, **standing.pinned}.items() if not self._is_past(key)}
        least = min([0, *(start for _, start in (planned or {}).values())])
        if planned is not None:
            # To have lost one of its crew is as sure a change as to have lost its machine.
            kept = {
                key: crews[key]
                for key in planned
                if key in crews and all(0 < each <= whole.resources for each in crews[key])
            }
            old = {
                key: (on if on and (key in kept or key not in crews) else self._stand_in(0), start - least)
                for key, (on, start) in planned.items()
            }
            rules = dataclasses.replace(rules, planned=old, planned_crew=kept)
        extra = [f"the past {number}" for number in range(1, len(self._extra_machines) + 1)]
        self.shop = changed(
            whole,
            jobs=self._jobs,
            machines=whole.machines + len(extra),
            machine_names=whole.machine_names and (*whole.machine_names, *extra),
            rules=dataclasses.replace(rules, pinned=pins),
        )

    def narrowed(self, schedule: Schedule) -> Schedule:
        """A plan of the whole shop as one of the future."""
        rows, started = [], self.shop.rules.started
        for entry in schedule.operations:
            if self._is_literal or (key := entry[:2]) not in started:
                rows.append(tuple(entry))
            else:
                rows.append((*key, *started[key], started[key][1] if key in self.standing.done else entry.end))
        done = {} if self._is_literal else self.standing.done
        crews = {key: crew for key, crew in schedule.resources.items() if key not in done}
        if self._whole.rules.post and not self._is_literal:
            crews |= {key: self._crew_from_now(key, crew) for key, crew in crews.items() if key in started}
        return Schedule(rows, schedule.claims, resources=crews)

    def _crew_from_now(self, key: Key, crew: Crew) -> Crew:
        """Returns those who are there when a running operation goes on, as the future begins it anew."""
        rules, (machine, start) = self.shop.rules, self.shop.rules.started[key]

        def is_there(resource: int) -> bool:
            return rules.team_calendar([resource]).earliest(start, 1, unbroken=False) == start

        return tuple(next(filter(is_there, team), team[0]) for team in rules.teams(key, machine, crew))

    def widened(self, schedule: Schedule) -> Schedule:
        """A plan of the future as one of the whole shop, with its past."""
        standing, rows, begun = self.standing, [], dict(self.standing.begun)
        crews, histories = {**standing.crews, **schedule.resources}, dict(standing.histories)
        for job, step, machine, start, end in schedule.operations:
            if (key := (job, step)) in standing.done:
                machine, start, end, _ = standing.done[key]
            elif key in begun and (begun[key].is_running or self._goes_straight_on(key, machine, start, schedule)):
                start, begun[key] = begun[key].start, begun[key]._replace(is_running=True)
                crews |= {key: standing.crews[key]} if key in standing.crews else {}
            elif key in begun:
                histories[key] = standing.history_of(key).set_aside(begun[key].share_left)
                begun[key] = begun[key]._replace(
                    machine=machine, start=start, rest=self.shop.time_of(key, machine, crews.get(key, ()))
                )
            rows.append((job, step, machine, start, end))
        past = {key: crew for key, crew in crews.items() if key in standing.done or key in begun}
        standing = dataclasses.replace(standing, begun=begun, crews=past, histories=histories)
        return Schedule(rows, standing=standing, resources=crews)

    def _goes_straight_on(self, key: Key, machine: int, start: Time, schedule: Schedule) -> bool:
        """Returns whether an interrupted operation only pauses, and no other takes its machine or crew meanwhile."""
        own, now, rules = self.standing.begun[key], self.standing.now, self.shop.rules
        crew = schedule.resources.get(key, ())
        held = set(rules.held(key, machine, crew))
        for other in (each for each in schedule.operations if max(now, each.start) < min(start, each.end or 0)):
            other_crew = schedule.resources.get(other[:2], ())
            if other.machine == machine or not held.isdisjoint(rules.held(other[:2], other.machine, other_crew)):
                return False
        is_same = machine == own.machine and rules.is_same_crew(key, machine, crew, self.standing.crews.get(key, ()))
        if not is_same or self.shop.time_of(key, machine, crew) != own.rest:
            return False
        return own.start < now and start == rules.at_work(machine, crew, key).earliest(now, own.rest, False)

    def _is_past(self, key: Key) -> bool:
        return self.standing.state_of(key) in ("done", "running")

    def _places(self) -> dict[Key, tuple[int, Time]]:
        done, begun = self.standing.done, self.standing.begun
        return {key: own[:2] for key, own in done.items()} | {key: own[:2] for key, own in begun.items()}

    def _went_by_the_rules(self) -> bool:
        whole, standing, places = self._whole, self.standing, self._places()
        if (
            {"resources", "max_wait", "blocking"} & {*whole.features}
            or standing.changeovers
            or not all(own.is_running for own in standing.begun.values())
            or not whole.rules.started.items() <= places.items()
        ):
            return False
        for key, (machine, start) in places.items():
            calendar, time = whole.rules.calendar(machine), dict(whole.choices(key)).get(machine)
            if time is None or start < 0:
                return False
            end = (
                standing.done[key].end
                if key in standing.done
                else calendar.after(max(start, standing.now), standing.begun[key].rest)
            )
            if end != calendar.after(start, time):
                return False
        return not any(misplaced(whole, places))

    def _with_started(self, rules: Rules) -> Rules:
        return self._without_past_deadlines(dataclasses.replace(rules, started=self._places()))

    def _without_past_deadlines(self, rules: Rules) -> Rules:
        """What is finished can no longer meet or miss one."""
        done = self.standing.done
        open_jobs = {job for job, step in self._whole.steps() if (job, step) not in done}
        return dataclasses.replace(
            rules,
            deadline={job: time for job, time in rules.deadline.items() if job in open_jobs},
            step_deadline={key: time for key, time in rules.step_deadline.items() if key not in done},
        )

    def _stand_in(self, machine: int) -> int:
        """The extra machine from which transport takes as long as from this one."""
        return self._extra_machines.setdefault(machine, self._whole.machines + len(self._extra_machines) + 1)

    def _with_past_summed_up(self, rules: Rules) -> Rules:
        sources, started = {source for source, _ in rules.transport}, dict[Key, tuple[int, Time]]()
        for (job, step), (machine, _, end, _) in self.standing.done.items():
            started[job, step] = self._stand_in(machine * (machine in sources)), max(0, end)
            self._jobs[job - 1][step - 1] = {started[job, step][0]: 0}
        family, free, held_until = dict(rules.family), dict[int, Time](), defaultdict[int, list[Time]](list)
        last_on: dict[int, Key] = {}
        for key, own in sorted(self.standing.begun.items(), key=lambda item: (item[1].start, item[0])):
            self._jobs[key[0] - 1][key[1] - 1] = self._rest_of(key, own)
            if own.is_running:
                held = rules.held(key, own.machine, self.standing.crews.get(key, ()))
                room = {each: rules.capacity.get(each, 1) + 1 - held.count(each) for each in held}
                awaited = [end for each in held for end in sorted(held_until[each])[::-1][room[each] - 1 :][:1]]
                start, end = self._going_on(key, own, max(rules.now, own.start, free.get(own.machine, 0), *awaited))
                for each in held:
                    held_until[each].append(end)
                family.pop(last_on.get(own.machine, (0, 0)), None)  # Two at once need no changeover between them.
                started[key], free[own.machine], last_on[own.machine] = (own.machine, start), end, key
        blocking = self._still_blocking(started, set(last_on))
        firsts = dict(sorted(((job, start) for (job, _), (_, start) in started.items()), key=lambda pair: -pair[1]))
        transport = {
            (self._extra_machines[one], to): time
            for (one, to), time in rules.transport.items()
            if one in self._extra_machines
        }
        summed = dataclasses.replace(
            rules,
            started=started,
            after=self._open_precedences(),
            release={job: min(time, firsts.get(job, time)) for job, time in rules.release.items()},
            due={job: time + self._ended_early_by(job) for job, time in rules.due.items()},
            wait={key: self._wait_left(key, time) for key, time in rules.wait.items()},
            not_before={key: time for key, time in rules.not_before.items() if key not in started},
            unbroken=frozenset(key for key in rules.unbroken if key not in started),
            transport={**rules.transport, **transport},
            calendars=self._calendars,
            family=family,
            setups=self._setups_from_now(taken={machine for machine, _ in started.values()}),
            blocking=blocking,
            max_wait=dict(self._max_waits_left()),
        )
        return self._without_past_deadlines(self._with_crews_from_now(summed))

    def _going_on(self, key: Key, own: Begun, ready: Time) -> tuple[Time, Time]:
        """Returns the start and the end of a running operation's rest.

        One that is in a pause must hold its crew until it resumes. So it begins with the last open tick before now, and
        its machine is closed for the first tick after the pause instead.
        """
        crew, tick = self.standing.crews.get(key, ()), from_ticks(1, self._whole.scale)
        calendar = self._whole.rules.at_work(own.machine, crew, key)
        start = calendar.earliest(ready, own.rest, unbroken=False)
        if crew and ready == self.standing.now < start and calendar.worked(ready) >= tick < own.rest:
            usual = self._calendars.get(own.machine, ALWAYS_OPEN)
            self._calendars[own.machine] = with_closed(usual, [*usual.closed, (start, start + tick)])
            return calendar.instant(calendar.worked(ready) - tick, resuming=True), calendar.after(start, own.rest)
        return start, calendar.after(start, own.rest)

    def _with_crews_from_now(self, rules: Rules) -> Rules:
        """What is running keeps its crew, and the rest of what was interrupted takes each worker's share of time."""
        needs = {key: own for key, own in rules.needs.items() if key not in self.standing.done}
        timed = {key: own for key, own in rules.worker_times.items() if key not in self.standing.done}
        for key, own in self.standing.begun.items():
            if own.is_running and (crew := self.standing.crews.get(key)):
                needs[key], timed[key] = tuple(rules.teams(key, own.machine, crew)), {}
            elif own.is_running and (workers := rules.workers(key, own.machine)):
                needs[key], timed[key] = (tuple(workers), *needs.get(key, ())), {}
            elif key in timed:
                table = {} if own.is_running else timed[key]
                timed[key] = {
                    machine: {
                        worker: self._share_of(key, own, machine, time, worker) for worker, time in workers.items()
                    }
                    for machine, workers in table.items()
                }
                self._jobs[key[0] - 1][key[1] - 1] |= {on: min(each.values()) for on, each in timed[key].items()}
        return dataclasses.replace(rules, needs=needs, worker_times=timed)

    def _max_waits_left(self) -> Iterator[tuple[Key, Time]]:
        """One that has run out can no longer be kept, and would only leave the shop without any plan."""
        done, rules = self.standing.done, self._whole.rules
        for key, longest in rules.max_wait.items():
            ends = [done[each].end for each in rules.predecessors(key) if each in done]
            has_begun = key in done or key in self.standing.begun
            if not has_begun and all(end + longest >= self.standing.now for end in ends):
                yield key, longest + min([0, *ends])

    def _still_blocking(self, started: dict[Key, tuple[int, Time]], running_on: set[int]) -> set[Key]:
        """A finished operation whose part has not moved on is put back on its machine, in `started`."""
        whole, done = self._whole, self.standing.done
        awaited = {each for key in whole.steps() if not self._is_past(key) for each in whole.rules.predecessors(key)}
        in_order = sorted(
            done, key=lambda key: (done[key].end, done[key].start, key in whole.rules.blocking and key in awaited)
        )
        last_on = {done[key].machine: key for key in in_order}
        blocking = {key for key in whole.rules.blocking if key not in done}
        for machine, key in last_on.items():
            if key in whole.rules.blocking and key in awaited and machine and machine not in running_on:
                self._jobs[key[0] - 1][key[1] - 1], started[key] = {machine: 0}, (machine, started[key][1])
                blocking.add(key)
        return blocking

    def _rest_of(self, key: Key, own: Begun) -> dict[int, Time]:
        """On another machine it takes that machine's setup, and the time of its pieces that are left."""
        times, whole = {own.machine: own.rest} if own.machine else {}, self._whole
        for machine, time in () if own.is_running else whole.choices(key):
            times.setdefault(machine, self._share_of(key, own, machine, time))
        return times

    def _share_of(self, key: Key, own: Begun, machine: int, time: Time, worker: int = 0) -> Time:
        if worker and (machine, worker) == (own.machine, *self.standing.crews.get(key, ())[:1]):
            return own.rest
        return time_for(self._whole, key, machine, time, own.share_left)

    def _open_precedences(self) -> dict[Key, tuple[Key, ...]]:
        """What has begun waits for nothing. If it overtook a predecessor, its successors still wait for that one."""
        rules, after, overtaken = self._whole.rules, dict[Key, tuple[Key, ...]](), dict[Key, set[Key]]()
        for key in in_precedence_order(self._whole):
            own = rules.predecessors(key)
            indirect = {each for before in own for each in overtaken.get(before, ())}
            if self._is_past(key):
                after[key], overtaken[key] = (), indirect | {each for each in own if each not in self.standing.done}
            elif indirect or key in rules.after:
                after[key] = (*own, *indirect)
        return after

    def _ended_early_by(self, job: int) -> Time:
        """How long before time 0 a finished job ended. It stands at 0, so its due date moves by as much."""
        ends = [self.standing.done.get((job, step)) for step in range(1, len(self._jobs[job - 1]) + 1)]
        return max(0, -max(own.end for own in ends if own)) if all(ends) else 0

    def _wait_left(self, key: Key, wait: Time) -> Time:
        """A wait that began before time 0 has partly passed."""
        ends = [own.end if (own := self.standing.done.get(each)) else 0 for each in self._whole.rules.predecessors(key)]
        return max(0, wait + min(0, max(ends, default=0)))

    def _setups_from_now(self, taken: set[int]) -> dict[int, dict[tuple[str, str], Time]]:
        """A machine's first operation comes after whatever it ran last, unless a started one has `taken` it."""
        rules, standing, last_on = self._whole.rules, self.standing, last_on_machines(self.standing)
        of_family = {family: key for key, family in rules.family.items()}
        setups = {}
        for machine, table in rules.setups.items():
            setups[machine] = {pair: time for pair, time in table.items() if pair[0]}
            for family, key in () if machine in taken else of_family.items():
                under_way = standing.changeovers.get(machine)
                setups[machine]["", family] = setup_during(rules, machine, last_on.get(machine), key, under_way)
        return setups
