"""Small scenarios, and a simulator in plain Python that shares nothing with ours."""

import random

import fjsp_bench as fb
from fjsp_bench.model.distributions import distribution_of
from fjsp_bench.model.instance import changed


def scenario(**facts):
    for key in facts.keys() & {"times", "noise", "breakdowns_every", "breakdowns_last"}:
        facts[key] = distribution_of(key, facts[key], is_factor=key == "noise")
    return fb.Scenario(name="test", **facts)


def mixed_scenario(seed, jobs=12):
    chance = random.Random(seed)
    size = chance.choice([1, 1, 500])
    facts = {"times": chance.choice([f"uniform {size} {9 * size}", f"exponential {5 * size}", [size, 2 * size]])}
    if seed % 2:
        facts["noise"] = chance.choice(["lognormal 40%", "uniform 50%"])
    if seed % 4 > 1:
        facts |= {"breakdowns_every": f"exponential {20 * size}", "breakdowns_last": f"exponential {4 * size}"}
    flexibility = (1, chance.randint(1, 3))
    return scenario(jobs=jobs, machines=3, operations=(1, 4), flexibility=flexibility, load=1.2, due_factor=2, **facts)


def simulated(future, planned, priority):
    """An idle, working machine takes the waiting operation with the lowest `priority(time, ready, queued)`."""
    jobs, machines = range(1, len(future.jobs) + 1), range(1, future.machines + 1)
    ready, step, free, rows, now = (
        {job: future.rules.release.get(job, 0) for job in jobs},
        dict.fromkeys(jobs, 0),
        {},
        [],
        0,
    )
    down = {machine: future.rules.calendar(machine).closed for machine in machines}
    while ready:
        waiting = [(job, *min(planned.jobs[job - 1][step[job]])) for job in ready if ready[job] <= now]
        picks = []
        for job, machine, time in waiting:
            if free.get(machine, 0) <= now and not any(begin <= now < end for begin, end in down[machine]):
                following = [each[0][0] for each in planned.jobs[job - 1][step[job] + 1 :][:1]]
                queued = sum(length for _, other, length in waiting if other in following)
                picks.append((priority(time, ready[job], queued), job, machine))
        if not picks:
            repairs = [end for own in down.values() for _, end in own]
            now = min(time for time in (*ready.values(), *free.values(), *repairs) if time > now)
            continue
        _, job, machine = min(picks)
        end = now + future.jobs[job - 1][step[job]][0][1]
        for begin, repaired in down[machine]:
            end += repaired - begin if now <= begin < end else 0
        step[job] += 1
        rows.append((job, step[job], machine, now, end))
        ready[job] = free[machine] = end
        if step[job] == len(future.jobs[job - 1]):
            del ready[job]
    return sorted(rows)


def other_future(future, schedule, moment, chance):
    """Returns a future that agrees with this one until the moment, if this schedule is followed until then."""
    rules, planned = future.rules, future.forecast.planned
    ended = {entry[:2] for entry in schedule.operations if entry.end <= moment}
    late = {job for job, release in rules.release.items() if release > moment}

    def longer(shop, keys):
        return [
            [
                {machine: time + chance.randint(1, 30) * ((job, at) in keys) for machine, time in step}
                for at, step in enumerate(steps, 1)
            ]
            for job, steps in enumerate(shop.jobs, 1)
        ]

    unknown = {key for key in future.steps() if key[0] in late}
    is_uncertain = future.forecast.scenario.is_uncertain
    release = {job: time + chance.randint(1, 9) * (job in late) for job, time in rules.release.items()}
    calendars = {
        machine: fb.Calendar(closed=[(begin, end + 7 * (end > moment)) for begin, end in own.closed if begin <= moment])
        for machine, own in rules.calendars.items()
    }
    other_plan = planned.replace(jobs=longer(planned, unknown), release=release)
    jobs = (
        longer(future, set(future.steps()) - ended)
        if is_uncertain
        else [list(map(dict, job)) for job in other_plan.jobs]
    )
    other = changed(future.replace(jobs=jobs, release=release, calendars=calendars))
    vars(other)["forecast"] = forecast = type(future.forecast)(future.forecast.scenario, future.forecast.seed)
    vars(forecast)["planned"] = other_plan
    return other
