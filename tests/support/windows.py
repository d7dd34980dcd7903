"""Tiny shops with deadlines, pins and overtime, half of them in the middle of a plan, against brute force."""

import copy
import random
from decimal import Decimal
from itertools import combinations, count

from fjsp_bench import InputError, Schedule, reschedule, solve, validate

from .real_shops import WITHOUT_CHANGES, Oracle, random_content, scaled, shop_of

_OF_ENDS = ["makespan", "tardiness", "max_tardiness", "late_jobs", "flow_time"]


def with_windows(content, chance, new_overtime_from=0):
    while True:
        own = copy.deepcopy(content)
        for machine in own["machines"]:
            if "shifts" in machine and chance.random() < 0.4:
                machine["overtime"] = [[at := new_overtime_from + chance.randint(0, 25), at + chance.randint(1, 9)]]
        for job in own["jobs"]:
            job |= {"deadline": chance.randint(10, 70)} if chance.random() < 0.3 else {}
            for operation in (each for each in job["operations"] if "started" not in each):
                pin = {"machine": chance.choice(list(operation["times"])), "start": chance.randint(4, 40)}
                drawn = {"deadline": chance.randint(8, 60), "not_before": chance.randint(1, 25), "pinned": pin}
                operation |= {rule: value for rule, value in drawn.items() if chance.random() < 0.13}
        try:
            shop_of(own)
        except InputError:
            continue
        return own


def changes(old, placed):
    """Of the operations in `old`: those on another machine, and the fewest to take out so the others keep their order."""
    stayed = [key for key in old if old[key][0] == placed[key][0]]
    for size in range(len(stayed), -1, -1):
        for kept in combinations(stayed, size):
            pairs = ((one, other) for one, other in combinations(kept, 2) if old[one][0] == old[other][0])
            if all((old[one] < old[other]) == (placed[one] < placed[other]) for one, other in pairs):
                return len(old) - size


def _under_way(seed, chance):
    """A shop with one new job and new windows, its old plan, now, and how each operation stands."""
    for attempt in count():
        content = random_content(f"{seed} {attempt}", ((2, 2, 1), (2, 2, 2), (1, 2, 2, 1), (3, 2, 1)))
        steps = [each for job in content["jobs"] for each in job["operations"]]
        if "now" not in content and all(all(each["times"].values()) for each in steps):
            break
    plan, now = chance.choice(Oracle(content).schedules()), chance.randint(0, 14)
    new = content["jobs"][-1]["name"] if chance.random() < 0.3 and not any("after" in each for each in steps) else None
    plan = {key: place for key, place in plan.items() if key[0] != new}
    content = with_windows(content, chance, now)
    oracle, facts, reports = Oracle(content), {}, {}
    for key, (name, start, end) in plan.items():
        if start >= now:
            reports[key] = {"done": "0"}
        elif end <= now or chance.random() < 0.3:
            facts[key] = name, start, chance.choice([min(end, now), chance.randint(start + 1, min(end, now))])
            reports[key] = {"end": facts[key][2]}
        else:
            reports[key] = {"remaining": (rest := chance.randint(1, 6))}
            facts[key] = name, start, oracle.worked_off(name, now, rest)
            stops = oracle.machines[name].get("closed", ())
            if any(begin < facts[key][2] and now < until for begin, until in stops):
                return _under_way(f"{seed} again", chance)  # Its rest could go elsewhere.
    return content, plan, now, facts, reports


def trial(solvers, seed):
    """For each solver: `proven`, `no schedule, proven`, `unproven`, or what is wrong."""
    chance = random.Random(seed)
    factor = chance.choice([1, 1, 1, Decimal("0.25"), 977, 10**7 + 19])
    if seed % 2:
        content, plan, now, facts, reports = _under_way(seed, chance)
        objectives = chance.sample(_OF_ENDS, 2)
        objectives.insert(chance.choice([0, 1, 1]), "changes")
    else:
        content, plan, facts = with_windows(random_content(seed), chance), {}, {}
        objectives, now = chance.sample(WITHOUT_CHANGES, chance.randint(1, 3)), content.get("now", 0)
    oracle, shop = Oracle(content | {"now": now}, facts), scaled(shop_of(content), factor)
    old = {key: place for key, place in plan.items() if key not in facts}

    def score(placed):
        values = oracle.values(placed) | {"changes": changes(old, placed)}
        return tuple(values[name] * (1 if name in ("late_jobs", "changes") else factor) for name in objectives)

    def run_of(solver):
        terms = {"time_limit": 20, "threads": 1 + seed // 2 % 2, "seed": seed, "objective": ",".join(objectives)}
        if not plan:
            return solve(shop, solver, **terms)
        rows = [(*row[:3], row.start * factor, row.end * factor) for row in oracle.as_schedule(plan).operations]
        table = [
            {"order": job, "step": step}
            | {title: value * factor if title != "done" else value for title, value in own.items()}
            for (job, step), own in reports.items()
        ]
        return reschedule(Schedule(rows), shop, now * factor, solver, progress=table, **terms)

    best = min(map(score, oracle.schedules()), default=None)
    return {solver: _finding(run_of(solver), shop, best) for solver in solvers}


def _finding(run, shop, best):
    if run.failure:
        return f"{run.failure}: {run.problems} {run.stderr[-1500:]}"
    if best is None or run.status == "infeasible":
        if run.schedule or best is not None:
            return f"it is {run.status} with {run.score}, but the optimum is {best}"
        return "no schedule, proven" if run.status == "infeasible" and run.conflict else "unproven"
    proven = min(len(run.proven), len(best))
    if (run.lower_bound or 0) > best[0] or (
        run.score and (run.score[: len(best)] < best or run.score[:proven] != best[:proven])
    ):
        return f"it gives {run.score} and the bound {run.lower_bound}, but the optimum of {run.objective} is {best}"
    if run.schedule and not validate(run, shop).feasible:
        return "its plan is not valid for the whole shop"
    return "proven" if run.status == "optimal" else "unproven"
