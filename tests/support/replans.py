"""What holds for every rescheduling, tried on planted shops. Each law returns `holds`, or else what is wrong."""

import random
import tempfile
from collections import defaultdict
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from fjsp_bench import Calendar, InputError, Schedule, explain, reschedule, solve, validate, write
from fjsp_bench.model.instance import changed
from fjsp_bench.model.remarks import Reported
from fjsp_bench.model.schedule import ends_of
from fjsp_bench.notes import notes_held
from fjsp_bench.plans.pairing import draft_for, plan_in
from fjsp_bench.running.rescheduling import remainder

from .planted import planted


def trial(limits, seed, most_operations=150):
    """`limits` are those of each run, as pairs of a name and a value."""
    case, chance = planted(seed, most_operations), random.Random(seed)
    terms = {"objective": ",".join(case.objectives), "seed": seed, "threads": 1, **dict(limits)}
    plan = case.schedule
    if chance.random() < 0.5:
        plan = solve(case.shop, "memetic", start=plan, **terms).schedule
    now = chance.randint(int(case.shop.rules.now), max(int(case.shop.rules.now), *(row.end for row in plan.operations)))
    laws = {
        "no news, no change": _no_news,
        "one step or two": _one_step_or_two,
        "no work is hidden": _hides_no_work,
        "bad news never helps": _bad_news,
        "a late start keeps every end": _starts_late,
    }
    with notes_held():
        findings = {name: law(case.shop, plan, now, random.Random(seed), terms) for name, law in laws.items()}
    return {name: f"seed {seed}: {fault}" if fault else "holds" for name, fault in findings.items()}


def _rows(schedule):
    return {row[:2]: (*row[2:], schedule.resources.get(row[:2], ())) for row in schedule.operations}


def _saved(schedule, shop, folder, chance):
    write(schedule, path := Path(folder, f"plan.{chance.choice(['json', 'csv'])}"), instance=shop)
    return path


def _no_news(shop, plan, now, chance, terms):
    """It is asked twice, so that the second plan is one with a past."""
    with tempfile.TemporaryDirectory() as folder:
        for at in (now, now + chance.randint(0, 9)):
            run = reschedule(_saved(plan, shop, folder, chance), shop, at, chance.choice(["auto", "memetic"]), **terms)
            if not run.feasible or run.failure:
                return f"at {at}: {run.status}, {run.problems} {run.stderr[-1500:]}"
            if not (verdict := validate(_saved(run.schedule, shop, folder, chance), shop)).feasible:
                return f"at {at}, the new plan is refused: {verdict.violations[0].message}"
            if _rows(run.schedule) != _rows(plan):
                rest = _rest(shop, plan, at, shop)
                as_it_was = rest.future.narrowed(plan)
                if not (
                    verdict := validate(Schedule(as_it_was.operations, resources=as_it_was.resources), rest.shop)
                ).feasible:
                    return f"at {at}, the old plan is refused: {verdict.violations[0].message}"
                if run.value >= (getattr(verdict, run.minimised[0]) or 0):
                    return f"at {at}, it changes the plan for nothing"
            plan = run.schedule
    return ""


def _rest(shop, plan, now, planned_for, reports=()):
    return remainder(shop, plan_in(draft_for(planned_for, plan, {}), shop), now, reports, counts_changes=True)


def _past(standing):
    begun = {key: own[:3] for key, own in standing.begun.items() if own.is_running}
    return standing.done, begun, {key: standing.crews.get(key) for key in (*standing.done, *begun)}


def _one_step_or_two(shop, plan, now, chance, terms):
    """News may come at noon, and is then about the time before ten too."""
    ten = chance.randint(int(shop.rules.now), now)
    if (first := _rest(shop, plan, ten, shop)).unmoved is None:
        return f"at {ten}, the plan cannot be kept"
    news, reports = _news(shop, plan, now, chance) if chance.random() < 0.7 else (shop, [])
    pasts = [
        _past(_rest(news, own, now, shop, reports).future.standing)
        for own in (plan, first.future.widened(first.unmoved))
    ]
    return "" if pasts[0] == pasts[1] else f"the past at {now} differs after a step at {ten}"


def _with_downtime(shop, now, chance):
    rules, span = shop.rules, (begin := chance.randint(0, now), begin + chance.randint(1, 1 + now // 3))
    name = "resource_calendars" if shop.resources and chance.random() < 0.4 else "calendars"
    number = chance.randint(1, shop.machines if name == "calendars" else shop.resources)
    old = getattr(rules, name).get(number, Calendar())
    calendars = {**getattr(rules, name), number: Calendar(old.period, old.open, [*old.closed, span], old.overtime)}
    return _if_accepted(shop, **{name: calendars})


def _if_accepted(shop, **rules):
    """A shop is refused if its started operations could not have started."""
    try:
        return changed(shop, rules=replace(shop.rules, **rules))
    except InputError:
        return shop


def _news(shop, plan, now, chance):
    """Returns the shop with downtime and late material, and reports of every kind."""
    rows, reports = [row for row in plan.operations if row.start < now and row[:2] not in shop.rules.started], []
    for row in chance.sample(rows, min(len(rows), chance.randint(0, 3))):
        start, key = chance.randint(max(0, row.start - 5), now), row[:2]
        end, other = chance.randint(start, now), chance.choice(shop.choices(key))[0]
        kinds = [
            Reported(key, end=chance.randint(row.start, now + 9)),
            Reported(key, start=start, end=end),
            Reported(key, start=start),
            Reported(key, share_done=0),
            Reported(key, remaining=chance.randint(1, 9)),
            Reported(key, start=start, end=end, share_done=0, remaining=chance.randint(1, 9)),
            *[Reported(key, machine=other, start=start, end=end)] * (not shop.resources),
        ]
        reports.append(chance.choice(kinds))
    for _ in range(chance.randint(0, 2)):
        shop = _with_downtime(shop, now, chance)
    if rows and chance.random() < 0.3:
        shop = _if_accepted(
            shop, not_before={**shop.rules.not_before, chance.choice(rows)[:2]: chance.randint(0, now + 5)}
        )
    return shop, reports


def _hides_no_work(shop, plan, now, chance, terms):
    """News comes twice, so that the second overturns what the first has assumed."""
    planned_for, reported = shop, set()
    for at in (now, now + chance.randint(0, 20)):
        shop, reports = _news(planned_for, plan, at, chance)
        rest = _rest(shop, plan, at, planned_for, reports)
        reported |= {each.key for each in reports}
        if fault := _hidden_work(shop, rest, reported):
            return f"at {at}: {fault}"
        if rest.start is None:
            return (
                "" if {"deadlines", "pins", "max_wait", "blocking"} & {*shop.features} else "no sequences can be kept"
            )
        repaired = (
            solve(rest.shop, "memetic", start=rest.start, **terms).schedule if chance.random() < 0.5 else rest.start
        )
        plan, planned_for = rest.future.widened(repaired), shop
        if not (verdict := validate(plan, shop)).feasible:
            return f"at {at}, the new plan is refused: {verdict.violations[0].message}"
        if any(row["end_alone"] < min(row["end"], at) for row in explain(plan, shop).orders):
            return f"at {at}, an open order would end in the past if it were alone"
    return ""


def _hidden_work(shop, rest, reported):
    """Goes through the past tick by tick."""
    standing, rules, users = rest.future.standing, shop.rules, defaultdict(list)
    states = {**standing.done, **standing.begun}
    for key in shop.steps():
        history, own, crew = standing.history_of(key), states.get(key), standing.crews.get(key, ())
        if own is None:
            if dict(rest.shop.choices(key)) != dict(shop.choices(key)):
                return f"{key} has not begun, but has lost work"
            continue
        ticks = [tick for begin, end in history.assumed_work for tick in range(begin, end)]
        is_assumed = history.known_until is None
        if (
            is_assumed
            and key not in reported
            and history.share_before == 1
            and (crew or not rules.candidates(key, own.machine))
            and len(ticks) + getattr(own, "rest", 0) not in _times(shop, key, own.machine, crew)
        ):
            return f"{key} has {len(ticks)} done, and {getattr(own, 'rest', 0)} to do"
        held, teams = rules.held(key, own.machine, crew), rules.teams(key, own.machine, crew)
        for tick in ticks:
            if not _is_open(rules.calendar(own.machine), tick) or tick >= standing.now:
                return f"{key} is at work on a closed machine at {tick}"
            if not all(any(_is_open(rules.team_calendar([each]), tick) for each in team) for team in teams):
                return f"{key} is at work without its crew at {tick}"
        known = [] if is_assumed or len(history.logs) > 1 else [(own.start, history.known_until)]
        facts = {tick for begin, end in (*known, *(log[:2] for log in history.logs)) for tick in range(begin, end)}
        for user in (-own.machine, *held):
            for tick in {*ticks, *(facts if user < 0 or known else ())}:
                users[user, tick].append((key, tick in ticks))
        if is_assumed and (key in standing.done or ticks):
            if own.start < max(rules.release.get(key[0], 0), rules.not_before.get(key, 0)):
                return f"{key} precedes its material"
            for before in rules.predecessors(key):
                done = standing.done.get(before)
                if done is None or own.start < done.end + rules.lag(key, done.machine, own.machine):
                    return f"{key} precedes {before}"
    for (user, tick), there in users.items():
        if len(there) > rules.capacity.get(user, 1) and any(is_assumed for _, is_assumed in there):
            return f"{there} overlap at {tick}"
    return ""


def _times(shop, key, machine, crew):
    """Another worker of the post may have begun it."""
    team = shop.rules.teams(key, machine, crew)[0] if crew else [0]
    return {shop.time_of(key, machine, (each,)) for each in team}


def _is_open(calendar, tick):
    return calendar.worked(tick + 1) > calendar.worked(tick)


def _bad_news(shop, plan, now, chance, terms):
    """The sequences are kept, whether or not they then meet every deadline."""
    rows = [row for row in plan.operations if row.start < now and row[:2] not in shop.rules.started]
    told = [(row[:2], row.end + chance.randint(0, 5)) for row in chance.sample(rows, min(1, len(rows)))]
    worse, later = (_with_downtime(shop, now + 9, chance), 0) if chance.random() < 0.6 else (shop, chance.randint(1, 9))
    ends = []
    for own, delay in ((shop, 0), (worse, later)):
        rest = _rest(own, plan, now, shop, [Reported(key, end=end + delay) for key, end in told if later])
        if rest.start is None:
            return ""
        ends.append(ends_of(rest.future.widened(rest.start)))
    earlier = [job for job, end in ends[1].items() if end < ends[0][job]]
    return f"job {earlier[0]} ends earlier" if earlier else ""


def _starts_late(shop, plan, now, chance, terms):
    margin, kept = chance.randint(0, 9), lambda instance, budget, report: plan
    kept.handles = [*shop.features, *terms["objective"].split(",")]
    late = solve(shop, kept, objective=terms["objective"], start_late=margin)
    if not (verdict := validate(late.schedule, shop)).feasible:
        return verdict.violations[0].message
    old, new = _rows(plan), _rows(late.schedule)
    limits = {job: max(end, shop.rules.due.get(job, 0) - margin) for job, end in ends_of(plan).items()}
    if any(new[key][2] > limits[key[0]] or new[key][1] < old[key][1] for key in old):
        return "an order ends too late, or an operation earlier"
    pairs = (pair for pair in combinations(sorted(old, key=old.get), 2) if old[pair[0]][0] == old[pair[1]][0])
    if any(new[one][1] > new[other][1] for one, other in pairs if old[one][1] < old[other][1]):
        return "a sequence has changed"
    takes_time = all(row[1] < row[2] for row in new.values())
    for key in chance.sample(sorted(old), 3) if takes_time and not shop.resources else ():
        rows = [(*each, row[0], row[1] + (each == key)) for each, row in new.items()]
        end = shop.rules.calendar(new[key][0]).after(new[key][1] + 1, shop.time_of(key, new[key][0]))
        if end <= limits[key[0]] and validate(Schedule(rows), shop).feasible:
            return f"{key} could start later"
    return ""
