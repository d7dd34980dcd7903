"""What holds for every shop, tried on planted ones. Each law returns how it went, or else what is wrong."""

import random
from decimal import Decimal

from fjsp_bench import Schedule, solve, validate
from fjsp_bench.campaigns.renumbering import Renumbering
from fjsp_bench.model.objectives import DECLARED, Total

from .planted import planted
from .real_shops import scaled

HELD = ("holds", "holds, with no schedule found under hard rules")
_HARD = {"deadlines", "pins", "started", "max_wait", "blocking"}
_GRACE_SECONDS = 2


def trial(limits, seed, most_operations=150):
    """`limits` are those of each run, as pairs of a name and a value."""
    case, chance = planted(seed, most_operations), random.Random(seed)
    terms = {"objective": ",".join(case.objectives), "seed": seed, "threads": 1, **dict(limits)}
    run = solve(case.shop, chance.choice(["auto", "auto", "auto", "memetic", "memetic", "cpsat"]), **terms)
    findings = {
        "every shop is answered": _is_answered(case, run),
        "a start is kept": _keeps_a_start(case, chance, terms),
        "numbers do not matter": _ignores_numbers(case, chance, terms, run),
    }
    return {law: found if found in HELD else f"seed {seed}: {found}" for law, found in findings.items()}


def _score(case, schedule):
    verdict = validate(schedule, case.shop)
    return tuple(getattr(verdict, name) or 0 for name in case.objectives)


def _is_answered(case, run):
    best = _score(case, case.schedule)
    if run.failure not in ("", "no_schedule") or run.status == "infeasible":
        return f"{run.solver}: {run.status}, {run.failure}: {run.problems} {run.stderr[-1500:]}"
    if run.time_limit and run.seconds > run.time_limit + _GRACE_SECONDS and not run.iterations:
        return f"{run.solver} took {run.seconds:.1f} s"
    if (run.lower_bound or 0) > best[0] or (run.schedule and run.score[: len(run.proven)] > best[: len(run.proven)]):
        return f"{run.solver} proves {run.score} and {run.lower_bound}, but the planted schedule has {best}"
    if not run.schedule:
        return HELD[1] if _HARD & {*case.shop.features} else f"{run.solver} finds no schedule"
    return HELD[0]


def _keeps_a_start(case, chance, terms):
    run = solve(case.shop, chance.choice(["auto", "memetic"]), start=case.schedule, **terms)
    if (found := _is_answered(case, run)) != HELD[0]:
        return found if found not in HELD else f"{run.solver} loses its start"
    kept, given = _score(case, run.schedule), _score(case, case.schedule)
    return HELD[0] if kept <= given else f"{run.solver} makes {kept} of {given}"


def _ignores_numbers(case, chance, terms, run):
    shop, factor = case.shop, chance.choice([1, 7, 1000, Decimal("0.25")])
    if {"max_wait", "calendars"} <= {*shop.features}:
        factor = 1  # Finer ticks would allow better schedules, in which the last tick of work comes after a pause.
    rows = [(*row[:3], row.start + (chance.random() < 0.03)) for row in case.schedule.operations]
    for schedule in (case.schedule, Schedule(rows, resources=case.schedule.resources)):
        longer = Schedule([(*row[:3], row.start * factor) for row in schedule.operations], resources=schedule.resources)
        if validate(longer, scaled(shop, factor)).feasible != validate(schedule, shop).feasible:
            return f"scaling by {factor} changes a verdict"
    # The fewest changes are counted in the order of the jobs where operations started together.
    renumbering = Renumbering(scaled(shop, factor), chance.randrange(1000))
    other = solve(scaled(shop, factor) if "changes" in case.objectives else renumbering.shop, "auto", **terms)
    if other.failure not in ("", "no_schedule") or other.status == "infeasible":
        return f"renumbered and scaled by {factor}: {other.status}, {other.failure}: {other.stderr[-1500:]}"
    if other.schedule and "changes" not in case.objectives:
        restored = validate(renumbering.restored(other.schedule), scaled(shop, factor))
        if not restored.feasible or (getattr(restored, case.objectives[0]) or 0) != other.score[0]:
            return "renumbering changes a verdict"
    unit = 1 if DECLARED[case.objectives[0]].total is Total.COUNT else factor
    values = [own.score[0] * scale for own, scale in ((run, unit), (other, 1)) if own.schedule]
    if values and max((run.lower_bound or 0) * unit, other.lower_bound or 0) > min(values):
        return f"renumbered and scaled by {factor}, a bound exceeds a value: {run.lower_bound}, {other.lower_bound}, {values}"
    return HELD[0]
