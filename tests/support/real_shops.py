"""Seeded tiny shops that mix all rules, and their answers by brute force, tick by tick from the rules' own words."""

import json
import random
from decimal import Decimal
from functools import cache
from itertools import count

from fjsp_bench import InputError, Schedule, solve, validate
from fjsp_bench.formats.cells.source import Source
from fjsp_bench.formats.choice.shops import parse_instance
from fjsp_bench.model.instance import changed
from fjsp_bench.model.schedule import ALL_OBJECTIVES

WITHOUT_CHANGES = [name for name in ALL_OBJECTIVES if name != "changes"]


def shop_of(content):
    return parse_instance(Source("shop.json", json.dumps(content).encode()))


def random_content(seed, sizes=((2, 2, 1), (2, 2, 2), (3, 2), (1, 1, 2, 1), (3, 3))):
    """A shop as shop-json has it, which is accepted."""
    for attempt in count():
        content = _drawn(random.Random(f"{seed} {attempt}"), sizes)
        try:
            shop_of(content)
        except InputError:
            continue
        return content


def _drawn(chance, sizes):
    wanted = {
        name
        for name in ["after", "release", "wait", "transport", "shifts", "closed", "setups", "started", "zero"]
        if chance.random() < 0.5
    }
    has = lambda name, share=1: name in wanted and chance.random() < share  # noqa: E731
    names, machines = [f"M{number}" for number in range(chance.randint(2, 3))], []
    for name in names:
        machines.append(machine := {"name": name})
        if has("shifts", 0.7):
            cuts = [*sorted(chance.sample(range(period := chance.randint(6, 16)), 3)), period]
            machine["shifts"] = {
                "period": period,
                "open": [[cuts[0] * chance.randint(0, 1), cuts[1]], cuts[2:]][: chance.randint(1, 2)],
            }
        if has("closed", 0.7):
            machine["closed"] = [[at := chance.randint(0, 25), at + chance.randint(1, 7)] for _ in range(2)]
        if has("setups", 0.8):
            machine["setups"] = {one: {to: chance.choice([0, 1, 2, 9]) for to in "abc"} for one in ("", *"abc")}
    lengths = chance.choice(sizes)
    keys = [[f"J{job}", f"s{step}"] for job, length in enumerate(lengths) for step in range(length)]
    jobs = [{"name": f"J{job}", "operations": []} for job in range(len(lengths))]
    for job, step in keys:
        times = {name: chance.randint(1, 7) for name in chance.sample(names, chance.randint(1, 2))}
        times |= {name: 0 for name in times if has("zero", 0.25) and "setups" not in machines[names.index(name)]}
        operation = {"name": step, "times": times, "pause": chance.random() < 0.7}
        operation |= {"family": chance.choice("abc")} if chance.random() < 0.85 else {}
        operation |= {"wait": chance.randint(1, 4)} if has("wait", 0.5) else {}
        operation |= {"after": chance.sample(keys, chance.randint(0, 2))} if has("after", 0.4) else {}
        if has("started", 0.5 if step == "s0" else 0.1):
            operation["started"] = {"machine": chance.choice(list(times)), "start": chance.randint(0, 12)}
        jobs[int(job[1:])]["operations"].append(operation)
    for job in jobs:
        job |= {"release": chance.randint(0, 9)} if has("release", 0.7) else {}
        job |= {"due": chance.randint(3, 30)} if chance.random() < 0.85 else {}
        job["weight"] = chance.choice([0, 1, 1, 2, 3, 1000])
    content = {"format": 1, "kind": "shop", "machines": machines, "jobs": jobs}
    content |= (
        {"transport": {one: {to: chance.randint(0, 4) for to in names} for one in names}} if has("transport") else {}
    )
    return content | ({"now": chance.randint(0, 9)} if has("started") else {})


class Oracle:
    def __init__(self, content, facts=()):
        """`facts` has (machine, start, end) of what has begun, whatever the rules say."""
        self.content, self.now, self.facts = content, content.get("now", 0), dict(facts)
        self.machines = {machine["name"]: machine for machine in content["machines"]}
        self.jobs = {job["name"]: job for job in content["jobs"]}
        self.operations, self.after = {}, {}
        self.is_open, self.worked_off = cache(self.is_open), cache(self.worked_off)
        for name, job in self.jobs.items():
            for at, operation in enumerate(job["operations"]):
                self.operations[key := (name, operation["name"])] = operation
                self.after[key] = list(
                    map(tuple, operation.get("after", [(name, job["operations"][at - 1]["name"])] * (at > 0)))
                )

    def is_open(self, name, time):
        shifts = self.machines[name].get("shifts")
        in_shift = not shifts or any(begin <= time % shifts["period"] < end for begin, end in shifts["open"])
        in_shift = in_shift or any(begin <= time < end for begin, end in self.machines[name].get("overtime", ()))
        return in_shift and not any(begin <= time < end for begin, end in self.machines[name].get("closed", ()))

    def worked_off(self, name, time, amount):
        while amount:
            time, amount = time + 1, amount - self.is_open(name, time)
        return time

    def setup(self, name, before, key):
        row = (
            self.machines[name]
            .get("setups", {})
            .get("" if before is None else self.operations[before].get("family"), {})
        )
        return row.get(self.operations[key].get("family"), 0)

    def may_start(self, key, name, start, placed, before):
        """`placed` has (machine, start, end) of its predecessors and of the operation before it on the machine."""
        operation, time = self.operations[key], self.operations[key]["times"][name]
        free = max(placed[before][2] if before else 0, 0 if "started" in operation else self.now)
        place = {"machine": name, "start": start}
        travel = self.content.get("transport", {})
        ready = [
            placed[each][2] + operation.get("wait", 0) + travel.get(placed[each][0], {}).get(name, 0)
            for each in self.after[key]
        ]
        return (
            start
            >= max(
                self.jobs[key[0]].get("release", 0), self.worked_off(name, free, self.setup(name, before, key)), *ready
            )
            and start >= operation.get("not_before", 0)
            and all(operation.get(rule, place) == place for rule in ("started", "pinned"))
            and all(
                self.is_open(name, start + tick)
                for tick in range(min(time, 1) if operation.get("pause", True) else time)
            )
        )

    def is_feasible(self, placed):
        lasts = {}
        for key in sorted(placed, key=lambda key: (*placed[key][1:], "started" not in self.operations[key])):
            (name, start, end), before = placed[key], lasts.get(placed[key][0])
            jumps = before and "started" in self.operations[key] and "started" not in self.operations[before]
            if (
                jumps
                or end != self.worked_off(name, start, self.operations[key]["times"][name])
                or not self.may_start(key, name, start, placed, before)
            ):
                return False
            lasts[name] = key
        return True

    def schedules(self):
        """Every semi-active one."""
        last_on = {self.facts[key][0]: key for key in sorted(self.facts, key=lambda key: self.facts[key][2])}
        states = {(frozenset(self.facts.items()), tuple(sorted(last_on.items())))}
        for _ in range(len(self.operations) - len(self.facts)):
            following = set()
            for items, lasts in states:
                placed, last_on = dict(items), dict(lasts)
                free = [
                    key
                    for key in self.operations
                    if key not in placed and all(each in placed for each in self.after[key])
                ]
                pinned = [key for key in self.operations if key not in placed and "started" in self.operations[key]]
                for key in [each for each in free if each in pinned or not pinned]:
                    for name, time in self.operations[key]["times"].items():
                        since = placed[last_on[name]][2] if name in last_on else 0
                        pin = self.operations[key].get("pinned")
                        tried = [pin["start"]] if pin else range(since, since + 400 + 60 * len(placed))
                        starts = (at for at in tried if self.may_start(key, name, at, placed, last_on.get(name)))
                        if (start := next(starts, None)) is not None:
                            own = key, (name, start, self.worked_off(name, start, time))
                            following.add((items | {own}, tuple(sorted((last_on | {name: key}).items()))))
            states = following
        return list(filter(self.meets_deadlines, map(dict, sorted({items for items, _ in states}, key=sorted))))

    def meets_deadlines(self, placed):
        """What has ended can no longer miss one."""
        return all(
            end <= own.get("deadline", end)
            for key, (_, _, end) in placed.items()
            for own in (self.operations[key], self.jobs[key[0]])
            if key not in self.facts or end > self.now
        )

    def values(self, placed):
        ends = {name: max(end for key, (_, _, end) in placed.items() if key[0] == name) for name in self.jobs}
        late = {name: max(0, ends[name] - job.get("due", ends[name])) for name, job in self.jobs.items()}
        lines = {
            name: sorted((key for key in placed if placed[key][0] == name), key=placed.get) for name in self.machines
        }
        loads = [sum(self.operations[key]["times"][name] for key in line) for name, line in lines.items()]
        return {
            "makespan": max(ends.values()),
            "max_load": max(loads),
            "total_load": sum(loads),
            "tardiness": sum(job.get("weight", 1) * late[name] for name, job in self.jobs.items()),
            "max_tardiness": max(late.values()),
            "late_jobs": sum(map(bool, late.values())),
            "flow_time": sum(
                job.get("weight", 1) * (ends[name] - job.get("release", 0)) for name, job in self.jobs.items()
            ),
            "setup_time": sum(
                self.setup(name, *pair)
                for name, line in lines.items()
                for pair in zip([None, *line], line, strict=False)
            ),
        }

    def as_schedule(self, placed):
        numbers = {key: (list(self.jobs).index(key[0]) + 1, int(key[1][1:]) + 1) for key in placed}
        return Schedule(
            [
                (*numbers[key], list(self.machines).index(name) + 1, start, end)
                for key, (name, start, end) in placed.items()
            ]
        )


def trial(solvers, seed):
    """For each solver: `proven`, `unproven`, `declined`, or what is wrong. Times are scaled to many sizes."""
    content, chance = random_content(seed), random.Random(seed)
    objectives = (
        ("makespan", "max_load", "total_load")
        if seed % 5 == 0
        else tuple(chance.sample(WITHOUT_CHANGES, chance.randint(1, 3)))
    )
    oracle, shop, factor = Oracle(content), shop_of(content), chance.choice([1, 1, 1, Decimal("0.25"), 977, 10**7 + 19])
    best = min(tuple(values[name] for name in objectives) for values in map(oracle.values, oracle.schedules()))
    best = tuple(value * (1 if name == "late_jobs" else factor) for name, value in zip(objectives, best, strict=True))
    return {solver: _finding(scaled(shop, factor), solver, objectives, best, seed) for solver in solvers}


def scaled(shop, factor):
    jobs = [[{machine: time * factor for machine, time in step} for step in job] for job in shop.jobs]
    return changed(shop, jobs=jobs, rules=shop.rules.with_times(lambda time: time * factor))


def _finding(shop, solver, objectives, best, seed):
    limits = {"iterations": 3} if solver == "memetic" else {"time_limit": 20}
    try:
        run = solve(shop, solver, threads=1 + seed % 2, seed=seed, objective=",".join(objectives), **limits)
    except InputError as error:
        return "declined" if "pyjobshop" in str(error) else str(error)
    if run.failure:
        return f"{run.failure}: {run.problems} {run.stderr[-1500:]}"
    count = min(len(run.proven), len(best))
    if (run.lower_bound or 0) > best[0] or (
        run.score and (run.score[: len(best)] < best or run.score[:count] != best[:count])
    ):
        return f"it gives {run.score} and the bound {run.lower_bound}, but the optimum of {objectives} is {best}"
    if run.schedule and not (validate(run, shop).semi_active if "setup_time" in objectives else run.active):
        return f"not active: {validate(run, shop).left_shifts}"
    return (
        "proven"
        if run.status == "optimal" or (solver in ("bound", "pyjobshop") and run.lower_bound == best[0])
        else "unproven"
    )
