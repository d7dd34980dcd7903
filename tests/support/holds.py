"""Seeded tiny shops with workers, tools, longest waits and blocking beside all other rules, and their brute force."""

import math
import random
from decimal import Decimal
from functools import cache
from itertools import combinations, count, product

from fjsp_bench import InputError, Schedule, solve, validate

from .real_shops import WITHOUT_CHANGES, Oracle, _drawn, scaled, shop_of

SIZES = ((2, 2), (2, 1, 1), (3, 1), (2, 2, 1), (3, 2))
_MOST_CHOICES, _HORIZON = 40, 220


def random_content(seed, with_posts=False):
    """A shop as shop-json has it, which is accepted."""
    for attempt in count():
        content = _with_holds(_drawn(chance := random.Random(f"holds {seed} {attempt}"), SIZES), chance)
        content = _with_posts_and_old_crews(content, chance) if with_posts else content
        try:
            shop = shop_of(content)
        except InputError:
            continue
        oracle = HoldsOracle(content)
        is_new = ({"posts"} if with_posts else {"resources", "max_wait", "blocking"}) & {*shop.features}
        if is_new and math.prod(len(oracle.ways(key)) for key in oracle.operations) <= _MOST_CHOICES:
            return content


def _with_holds(content, chance):
    names = ["needs", "times", "absent", "max_wait", "blocking", "windows"]
    wanted = {name for name in names if chance.random() < 0.5}
    has = lambda name, share=1: name in wanted and chance.random() < share  # noqa: E731

    def shifts():
        period, begin = chance.choice([6, 12]), chance.randint(0, 2)
        return {"period": period, "open": [[begin, begin + chance.randint(period // 2, period - 2)]]}

    for machine in content["machines"]:
        machine |= {"shifts": shifts()} if "shifts" in machine else {}
    resources = content["resources"] = [{"name": name, "capacity": chance.choice([1, 1, 2])} for name in "xyz"]
    for resource in resources:
        resource |= {"shifts": shifts()} if has("absent", 0.5) else {}
        resource |= {"closed": [[at := chance.randint(0, 20), at + chance.randint(1, 6)]]} if has("absent", 0.4) else {}
        resource |= {"overtime": [[at := chance.randint(0, 20), at + 4]]} if has("absent", 0.2) else {}
    for job in content["jobs"]:
        for operation in job["operations"]:
            for machine, time in operation["times"].items():
                if has("times", 0.5):
                    workers = chance.sample("xyz", chance.randint(1, 2))
                    operation["times"][machine] = {worker: time + chance.randint(0, 3) for worker in workers}
            if has("needs", 0.8):
                operation["needs"] = [
                    chance.sample("xyz", chance.choice([1, 1, 2])) for _ in range(chance.randint(1, 2))
                ]
            operation |= {"max_wait": chance.choice([0, 0, 1, 3, 6])} if has("max_wait", 0.7) else {}
            operation |= {"blocking": True} if has("blocking", 0.7) else {}
            operation |= {"not_before": chance.randint(0, 12)} if has("windows", 0.1) else {}
            if has("windows", 0.1) and "started" not in operation:
                operation["pinned"] = {"machine": chance.choice([*operation["times"]]), "start": chance.randint(0, 20)}
        job |= {"deadline": chance.randint(10, 40)} if has("windows", 0.3) else {}
    return content


def _with_posts_and_old_crews(content, chance):
    """Two or all three workers share a post, and mostly work at different times. Most operations have an old place."""
    for at, resource in enumerate(chance.sample(content["resources"], chance.choice([2, 2, 3]))):
        resource["post"] = "hand"
        if chance.random() < 0.8:
            resource["shifts"] = {"period": 12, "open": [[4 * at, min(12, 4 * at + chance.randint(3, 5))]]}
    oracle = HoldsOracle(content)
    for key, operation in oracle.operations.items():
        if chance.random() < 0.4:
            operation["needs"] = [chance.sample("xyz", chance.randint(2, 3))]
        if (ways := oracle.ways(key)) and chance.random() < 0.8:
            machine, crew, *_ = chance.choice(ways)
            operation["planned"] = {"machine": machine, "start": chance.randint(0, 12)}
            operation |= {"planned_crew": list(crew)} if chance.random() < 0.8 else {}
    return content


class HoldsOracle(Oracle):
    """For each order of the starts and each choice, every rule only ever pushes a start later. So one schedule is least."""

    def __init__(self, content):
        super().__init__(content)
        self.resources = {each["name"]: each for each in content["resources"]}
        self.machines_alone, self.machines = self.machines, self.machines | self.resources
        self.stay = cache(self.stay)

    def ways(self, key):
        """Machine, crew, time, and for each of the crew those who may take over."""
        ways = []
        for machine, times in self.operations[key]["times"].items():
            for worker, time in times.items() if isinstance(times, dict) else [(None, times)]:
                for others in product(*self.operations[key].get("needs", [])):
                    crew = (*[worker] * bool(worker), *others)
                    held = sum(teams := self.teams(key, machine, crew), ())
                    if all(held.count(each) <= self.resources[each]["capacity"] for each in held):
                        ways.append((machine, crew, time, teams))
        return ways

    def teams(self, key, machine, crew):
        times, post = self.operations[key]["times"][machine], lambda name: self.resources[name].get("post", name)
        places = [*([times] if isinstance(times, dict) else []), *self.operations[key].get("needs", [])]
        pairs = zip(places, crew, strict=True)
        return tuple(tuple(each for each in place if post(each) == post(name)) for place, name in pairs)

    def stay(self, way, may_pause, start):
        """The first start from this one, and its end."""
        machine, crew, time, teams = way

        def is_open(at):
            return self.is_open(machine, at) and all(any(self.is_open(name, at) for name in team) for team in teams)

        while start <= _HORIZON and not all(
            is_open(start + tick) and all(self.is_open(name, start) for name in crew)
            for tick in range(min(time, 1) if may_pause else time)
        ):
            start += 1
        end = start
        while time and start <= _HORIZON:
            end, time = end + 1, time - is_open(end)
        return start, end

    def leave(self, key, starts, ends):
        successors = [starts[each] for each in starts if key in self.after[each]]
        return max([ends[key], *successors * self.operations[key].get("blocking", False)])

    def least_start(self, key, ways, starts, ends):
        """What the others demand. `ways` are in the order of the starts."""
        operation, (machine, _, time, teams) = self.operations[key], ways[key]
        earlier = list(ways)[: list(ways).index(key)]
        before = next((each for each in reversed(earlier) if ways[each][0] == machine), None)
        free = max(self.leave(before, starts, ends) if before else 0, 0 if "started" in operation else self.now)
        travel = self.content.get("transport", {})
        least = [
            self.jobs[key[0]].get("release", 0),
            operation.get("not_before", 0),
            self.worked_off(machine, free, self.setup(machine, before, key)),
            *(operation[rule]["start"] for rule in ("started", "pinned") if rule in operation),
            *(starts[each] for each in earlier[-1:]),
            *(
                ends[each] + operation.get("wait", 0) + travel.get(ways[each][0], {}).get(machine, 0)
                for each in self.after[key]
            ),
        ]
        for resource in (crew := sum(teams, ())) if time else ():
            holders = (each for each in earlier if ways[each][2])
            held = sorted(ends[each] for each in holders for own in sum(ways[each][3], ()) if own == resource)
            least += held[: max(0, len(held) + crew.count(resource) - self.resources[resource]["capacity"])]
        return max(least)

    def settled(self, ways, starts):
        """The least starts from these, and their ends. None if there are none."""
        stay = lambda key, at: self.stay(ways[key], self.operations[key].get("pause", True), at)  # noqa: E731
        ends = {key: stay(key, start)[1] for key, start in starts.items()}
        while True:
            earlier = dict(starts)
            for key in ways:
                starts[key], ends[key] = stay(key, max(starts[key], self.least_start(key, ways, starts, ends)))
            for key in reversed(ways):
                for each in self.after[key]:
                    while starts[each] <= _HORIZON and starts[key] - ends[each] > self.operations[key].get(
                        "max_wait", math.inf
                    ):
                        starts[each], ends[each] = stay(each, starts[each] + 1)
            if not all(self.is_in_time(key, starts[key], ends[key]) for key in ways):
                return None
            if starts == earlier:
                return starts, ends

    def is_in_time(self, key, start, end):
        operation = self.operations[key]
        latest = min([_HORIZON, *(operation[rule]["start"] for rule in ("started", "pinned") if rule in operation)])
        return start <= latest and end <= self.jobs[key[0]].get("deadline", end)

    def may_follow(self, key, machine, ways):
        operation = self.operations[key]
        are_started = ("started" in self.operations[each] for each in ways if ways[each][0] == machine)
        is_its_own = all(operation[rule]["machine"] == machine for rule in ("started", "pinned") if rule in operation)
        return is_its_own and ("started" not in operation or all(are_started))

    def schedules(self, ways=None, timed=({}, {})):
        """Each is the ways, the starts and the ends."""
        if len(ways := ways or {}) == len(self.operations):
            yield ways, *timed
        for key in self.operations:
            for way in self.ways(key) if key not in ways and all(each in ways for each in self.after[key]) else ():
                if self.may_follow(key, way[0], ways) and (
                    more := self.settled(ways | {key: way}, timed[0] | {key: 0})
                ):
                    yield from self.schedules(ways | {key: way}, more)

    def values_of(self, schedule):
        ways, starts, ends = schedule
        plain = Oracle.__new__(Oracle)
        plain.jobs, plain.machines = self.jobs, self.machines_alone
        plain.operations = {key: own | {"times": {ways[key][0]: ways[key][2]}} for key, own in self.operations.items()}
        placed = {key: (ways[key][0], starts[key], ends[key]) for key in ways}
        return plain.values(placed) | {"changes": self.changes(ways, placed)}

    def changes(self, ways, placed):
        """The old operations, less the most that have their old machines and crews and are in their old order."""
        old = {key: own for key, own in self.operations.items() if "planned" in own and "started" not in own}

        def has_stayed(key):
            machine, crew, _, teams = ways[key]
            return machine == old[key]["planned"]["machine"] and sorted(sum(teams, ())) == sorted(
                sum(self.teams(key, machine, old[key].get("planned_crew", crew)), ())
            )

        def turn(key):
            times = old[key]["times"][old[key]["planned"]["machine"]]
            return old[key]["planned"]["start"], min(times.values()) if isinstance(times, dict) else times, key

        stayed = sorted(filter(has_stayed, old), key=turn)
        return len(old) - max(
            size
            for size in range(len(stayed) + 1)
            for kept in combinations(stayed, size)
            if all(
                placed[one] <= placed[other] for one, other in combinations(kept, 2) if ways[one][0] == ways[other][0]
            )
        )

    def as_plan(self, schedule):
        ways, starts, ends = schedule
        rows = self.as_schedule({key: (ways[key][0], starts[key], ends[key]) for key in ways}).operations
        crews = [[list(self.resources).index(each) + 1 for each in crew] for _, crew, *_ in ways.values()]
        return Schedule(rows, resources={row[:2]: crew for row, crew in zip(rows, crews, strict=True)})


def trial(solvers, seed, with_posts=False):
    """For each solver: `proven`, `unproven`, `no schedule, proven`, or what is wrong. Times have many sizes."""
    content, chance = random_content(seed, with_posts), random.Random(seed)
    objectives = ("makespan",) if seed % 3 == 0 else tuple(chance.sample(WITHOUT_CHANGES, chance.randint(1, 2)))
    if with_posts and seed % 2:
        objectives = chance.choice([("changes", objectives[0]), (objectives[0], "changes")])
    oracle, factor = HoldsOracle(content), chance.choice([1, 1, 1, Decimal("0.25"), 977, 10**7 + 19])
    if {"max_wait", "calendars"} <= {*shop_of(content).features}:
        factor = 1  # Finer ticks would allow better schedules, in which the last tick of work comes after a pause.
    scores = [(tuple(map(oracle.values_of(each).get, objectives)), each) for each in oracle.schedules()]
    best, schedule = min(scores, key=lambda each: each[0], default=(None, None))
    if schedule and (faults := validate(oracle.as_plan(schedule), shop_of(content)).violations):
        return dict.fromkeys(solvers, f"seed {seed}: the validator rejects the oracle's schedule: {faults}")
    best = best and tuple(
        value * (1 if name in ("late_jobs", "changes") else factor)
        for name, value in zip(objectives, best, strict=True)
    )
    return {solver: _finding(scaled(shop_of(content), factor), solver, objectives, best, seed) for solver in solvers}


def _finding(shop, solver, objectives, best, seed):
    limits = {"iterations": 1} if solver in ("memetic", "lns") else {"time_limit": 20}
    try:
        run = solve(shop, solver, threads=1 + seed % 2, seed=seed, objective=",".join(objectives), **limits)
    except InputError as error:
        return "declined" if "pyjobshop" in str(error) else f"seed {seed}: {error}"
    if run.failure not in ("", "no_schedule"):
        return f"seed {seed}: {run.failure}: {run.problems} {run.stderr[-1500:]}"
    if best is None:
        proof = "no schedule, proven" if run.status == "infeasible" else "unproven"
        return f"seed {seed}: it gives {run.score}, but there is no schedule" if run.schedule else proof
    count = min(len(run.proven), len(best))
    is_off = run.score and (run.score[: len(best)] < best or run.score[:count] != best[:count])
    if run.status == "infeasible" or (run.lower_bound or 0) > best[0] or is_off:
        return f"seed {seed}: {run.status}, {run.score}, bound {run.lower_bound}; the optimum of {objectives} is {best}"
    if (
        run.schedule
        and run.active is False
        and not shop.effective_rules.setups
        and {"setup_time", "changes"}.isdisjoint(objectives)
    ):
        return f"seed {seed}: not active: {validate(run, shop).left_shifts}"
    is_proven = run.status == "optimal" or (solver in ("bound", "pyjobshop") and run.lower_bound == best[0])
    return "proven" if is_proven else "unproven"
