"""Random shops of any size that mix all rules, each made around a schedule, so that it is known to have one.

The seeds go through every pair of rule fields under every objective. A field that only delays work is drawn before the
schedule is made, and one that could rule it out is read off that schedule.
"""

import dataclasses
import math
import random
from collections import defaultdict
from itertools import combinations, count, product
from typing import NamedTuple

from fjsp_bench import Calendar, InputError, Instance, Rules, Schedule, validate
from fjsp_bench.model.fields import FIELDS
from fjsp_bench.model.instance import changed
from fjsp_bench.model.schedule import ALL_OBJECTIVES

PAIRS = list(combinations([field.name for field in FIELDS], 2))
CASES = list(product(PAIRS, ALL_OBJECTIVES))
random.Random(0).shuffle(CASES)
_FELT_ONLY_WITH = {
    "family": "setups",
    "setups": "family",
    "unbroken": "calendars",
    "capacity": "needs",
    "resource_calendars": "needs",
    "post": "needs",
    "planned_crew": "needs",
    "started": "now",
}
_NEEDED_BY = {
    "tardiness": "due",
    "max_tardiness": "due",
    "late_jobs": "due",
    "setup_time": "setups",
    "changes": "planned",
}


class Planted(NamedTuple):
    shop: Instance
    schedule: Schedule
    objectives: tuple[str, ...]


class _Drawing:
    """Each method that is named for a field returns its value."""

    def __init__(self, chance, most_operations, wanted):
        self.chance, self.top = chance, chance.choice([3, 9, 9, 60])
        size = round(math.exp(chance.uniform(math.log(4), math.log(most_operations))))
        length = chance.randint(2, max(2, min(8, size // 2)))
        self.machines = range(1, chance.randint(2, 2 + math.isqrt(size)) + 1)
        self.resources = range(1, chance.randint(2, 6) + 1)
        shortest, widest = 1 if "setups" in wanted or chance.random() < 0.7 else 0, chance.randint(1, 3)
        self.jobs = [
            [
                {machine: chance.randint(shortest, self.top) for machine in self.some(self.machines, widest)}
                for _ in range(chance.randint(2, length))
            ]
            for _ in range(max(2, size // length))
        ]
        self.numbers = range(1, len(self.jobs) + 1)
        self.keys = [(job, step) for job in self.numbers for step in range(1, len(self.jobs[job - 1]) + 1)]
        self.span = self.top * len(self.keys) // len(self.machines) + self.top
        self.rows, self.rules = {}, Rules()

    def some(self, among, most):
        return self.chance.sample(among, self.chance.randint(1, min(most, len(among))))

    def share(self, among):
        """Returns a few, a third or all."""
        among = list(among)
        wanted = self.chance.choice([1, 3, 1 + len(among) // 3, len(among)])
        return self.chance.sample(among, min(wanted, len(among)))

    def calendar(self):
        chance, period = self.chance, self.top * 4
        spans = [[(at := chance.randint(0, self.span), at + chance.randint(1, self.top))] for _ in range(2)]
        if chance.random() < 0.4:
            return Calendar(closed=spans[0])
        shift = chance.randint(0, self.top), period - chance.randint(1, self.top)
        return Calendar(period, [shift], *(own if chance.random() < 0.5 else [] for own in spans))

    def after(self):
        later = self.share(self.keys[1:])
        return {key: self.some(self.keys[max(0, (at := self.keys.index(key)) - 8) : at], 2) for key in later}

    def release(self):
        return {job: self.chance.randint(1, self.span // 2 + 1) for job in self.share(self.numbers)}

    def due(self):
        return {job: self.chance.randint(0, self.span) for job in self.numbers}

    def weight(self):
        return {job: self.chance.choice([0, 2, 3, 100]) for job in self.share(self.numbers)}

    def not_before(self):
        return {key: self.chance.randint(1, self.span) for key in self.share(self.keys)}

    def wait(self):
        return {key: self.chance.randint(1, self.top) for key in self.share(self.keys)}

    def transport(self):
        return {
            pair: self.chance.randint(1, self.top // 3 + 1) for pair in self.share(product(self.machines, repeat=2))
        }

    def calendars(self):
        return {machine: self.calendar() for machine in self.share(self.machines)}

    def unbroken(self):
        return frozenset(self.share(self.keys))

    def family(self):
        return {key: self.chance.choice("abc") for key in self.keys if self.chance.random() < 0.9}

    def setups(self):
        pairs, times = list(product(["", *"abc"], "abc")), [0, 1, self.top]
        return {machine: {pair: self.chance.choice(times) for pair in pairs} for machine in self.share(self.machines)}

    def capacity(self):
        return {resource: self.chance.randint(2, 3) for resource in self.share(self.resources)}

    def resource_calendars(self):
        return {resource: self.calendar() for resource in self.share(self.resources)}

    def post(self):
        return {resource: self.chance.choice("ab") for resource in self.resources if self.chance.random() < 0.8}

    def needs(self):
        return {
            key: [self.some(self.resources, 3) for _ in range(self.chance.randint(1, 2))]
            for key in self.share(self.keys)
        }

    def worker_times(self):
        return {
            (job, step): {
                machine: {
                    worker: time + self.chance.randint(0, 3 * at)
                    for at, worker in enumerate(self.some(self.resources, 3))
                }
                for machine, time in self.jobs[job - 1][step - 1].items()
            }
            for job, step in self.share(self.keys)
        }

    def deadline(self):
        ends = {job: max(end for key, (_, _, end) in self.rows.items() if key[0] == job) for job in self.numbers}
        return {job: ends[job] + self.chance.choice([0, self.top]) for job in self.share(self.numbers)}

    def step_deadline(self):
        return {key: self.rows[key][2] + self.chance.choice([0, self.top]) for key in self.share(self.keys)}

    def pinned(self):
        return {key: self.rows[key][:2] for key in self.share(self.keys)[: 1 + len(self.keys) // 3]}

    def planned(self):
        """The old plan is near the schedule, but has some operations on other machines and in another order."""
        return {
            key: (
                machine if self.chance.random() < 0.9 else self.chance.choice(self.machines),
                max(0, start + self.chance.choice([0, 0, 0, -3, 3]) * self.top),
            )
            for key, (machine, start, _) in self.rows.items()
            if self.chance.random() < 0.9
        }

    def planned_crew(self):
        return {
            key: crew if self.chance.random() < 0.8 else [self.chance.choice(self.resources) for _ in crew]
            for key, crew in self.crews.items()
        }

    def now(self):
        return self.chance.randint(1, self.span // 3 + 1)

    def started(self):
        return {key: row[:2] for key, row in self.rows.items() if row[1] < self.rules.now}

    def max_wait(self):
        followers = [key for key in self.keys if self.rules.predecessors(key)]
        return {
            key: self.rows[key][1] - min(self.rows[each][2] for each in self.rules.predecessors(key))
            for key in self.share(followers)
        }

    def blocking(self):
        leaves = defaultdict(int)
        for key in self.keys:
            for before in self.rules.predecessors(key):
                leaves[before] = max(leaves[before], self.rows[key][1])

        def may_block(key):
            machine, start, _ = self.rows[key]
            later = [
                (row[1], each)
                for each, row in self.rows.items()
                if row[0] == machine and row[1] >= start and each != key
            ]
            begins, follower = min(later, default=(math.inf, key))
            free = max(leaves[key], self.rules.now) if begins >= self.rules.now else leaves[key]
            return self.rules.calendar(machine).after(free, self.rules.setup(machine, key, follower)) <= begins

        return frozenset(self.share(filter(may_block, list(leaves))))

    def plant(self, shop, has_started_work):
        """Appends the operations in a random order, each with a random machine and crew. Returns their crews."""
        rules, chance, crews = dataclasses.replace(shop.rules, now=0), self.chance, {}
        last_on, free_from, left = {}, defaultdict(list), list(self.keys)
        reach = chance.choice([1, 4, len(left)])
        while left:
            free = [key for key in left if all(each in self.rows for each in rules.predecessors(key))]
            left.remove(key := chance.choice(free[:reach]))
            machine, crew, time = chance.choice(
                [
                    (machine, crew, time)
                    for machine, least in shop.choices(key)
                    for crew, time in rules.crews(key, machine, least)
                    if rules.calendar(machine, crew, key).holds(time, key in rules.unbroken)
                ]
            )
            ready = rules.ready(key, machine, lambda each: self.rows[each][::2])
            for resource in (taken := rules.held(key, machine, crew)):
                held = sorted(free_from[resource])
                ready = max(
                    [ready, *held[: max(0, len(held) + taken.count(resource) - rules.capacity.get(resource, 1))]]
                )
            before = last_on.get(machine)
            place = key, machine, time, ready, before, self.rows[before][2] if before else 0, crew
            if (start := rules.earliest(*place)) >= shop.rules.now or not has_started_work:
                start = shop.rules.earliest(*place)
            self.rows[key] = machine, start, end = machine, start, rules.calendar(machine, crew, key).after(start, time)
            last_on[machine], crews[key] = key, crew
            for resource in taken:
                free_from[resource].append(end)
        return crews


_READ_OFF = ("deadline", "step_deadline", "pinned", "planned", "planned_crew", "started", "max_wait", "blocking")


def planted(seed, most_operations=150, without=()):
    """`without` names fields that the shop must not have, unless they are of the seed's own pair."""
    pair, objective = CASES[seed % len(CASES)]
    for attempt in count():
        chance = random.Random(f"planted {seed} {attempt}")
        share = chance.choice([0, 0.15, 0.4])
        wanted = {*pair, *(field.name for field in FIELDS if field.name not in without and chance.random() < share)}
        objectives = tuple(dict.fromkeys([objective, *chance.sample(ALL_OBJECTIVES, chance.choice([0, 0, 1, 2]))]))
        wanted |= {_NEEDED_BY[name] for name in objectives if name in _NEEDED_BY}
        wanted |= {_FELT_ONLY_WITH[name] for name in wanted if name in _FELT_ONLY_WITH}
        wanted |= {"planned"} if "planned_crew" in wanted else set()
        wanted |= {"resource_calendars"} if "post" in wanted else set()
        try:
            shop, schedule = _made(_Drawing(chance, most_operations, wanted), sorted(wanted))
        except InputError:
            continue
        if all(getattr(shop.effective_rules, name) for name in pair) and validate(schedule, shop).feasible:
            return Planted(shop, schedule, objectives)


def _made(drawing, wanted):
    drawn = Rules(**{name: getattr(drawing, name)() for name in wanted if name not in _READ_OFF})
    shop = Instance(drawing.jobs, len(drawing.machines), rules=drawn)
    drawing.rules, drawing.crews = shop.rules, drawing.plant(shop, "started" in wanted)
    read_off = {name: getattr(drawing, name)() for name in wanted if name in _READ_OFF}
    schedule = Schedule([(*key, *row) for key, row in drawing.rows.items()], resources=drawing.crews)
    return changed(shop, rules=dataclasses.replace(shop.rules, **read_off)), schedule
