"""The bound from prices on tiny shops of every kind, held against brute force and against the referee's check."""

import random
from decimal import Decimal
from itertools import accumulate

import numpy as np
from fjsp_solvers.bounds.lower_bound import LowerBound
from fjsp_solvers.bounds.prices.ascent import lift_by_prices, lift_by_rates
from fjsp_solvers.cpsat.engine import Effort
from fjsp_solvers.runtime.incumbent import initialise

from fjsp_bench import Budget
from fjsp_bench.model.instance import in_ticks, scale_of
from fjsp_bench.validation.certificates import Unsound, certified_bound

from . import holds, real_shops

SUMS = ("tardiness", "late_jobs", "flow_time")


def priced_bound(shop, objective, work=5.0, lift=lift_by_prices):
    """With no other bound to hide it. Little work makes the periods long."""
    incumbent = initialise(in_ticks(shop), Budget(objectives=(objective,)), lambda _: None, np.random.default_rng(1))
    lower = LowerBound(incumbent)
    lower.bound = lower.bound._replace(value=0, certificate=None)
    if lower.gap:
        lift(lower, Effort(60, lambda: False, work=work))
    return lower.bound


def is_accepted(shop, certificate):
    try:
        certified_bound(shop, certificate)
    except Unsound:
        return False
    return True


def trial(_, seed):
    """For each objective: `certified`, `uncertified`, `no bound`, or what is wrong."""
    chance, has_holds = random.Random(seed), seed % 2 == 0
    content = (holds if has_holds else real_shops).random_content(seed)
    if seed % 3:  # With them, a bound has no certificate.
        content.pop("now", None)
        for operation in (each for job in content["jobs"] for each in job["operations"]):
            operation.pop("started", None)
    oracle = (holds.HoldsOracle if has_holds else real_shops.Oracle)(content)
    values = list(map(oracle.values_of if has_holds else oracle.values, oracle.schedules()))
    factor = 1 if has_holds else chance.choice([1, 1, Decimal("0.25"), 977, 10**7 + 19])
    shop = real_shops.scaled(real_shops.shop_of(content), factor)
    optima = {
        name: min(own[name] for own in values) * (1 if name == "late_jobs" else factor) for name in SUMS if values
    }
    return {name: _finding(shop, name, best * scale_of(name, shop), chance, seed) for name, best in optima.items()}


def _finding(shop, objective, optimum, chance, seed):
    too_high = {"kind": "prices", "bound": int(optimum) + 1, "objective": objective}
    tick = max(1, int(max(time for job in shop.jobs for step in job for _, time in step) * shop.scale) // 7)
    for _ in range(3):
        periods, top = chance.randint(1, 60), chance.choice([1, 30, 5000, 10**25]) * tick
        prices = [[chance.randint(0, top) for _ in range(periods)] for _ in range(shop.machines)]
        period, divisor = chance.randint(1, 4 * tick), chance.choice([1, 10, 10**22])
        if is_accepted(shop, too_high | {"period": period, "divisor": divisor, "prices": prices}):
            return f"seed {seed}: random prices prove too much"
        begins = [0, *accumulate(chance.randint(1, 6 * tick) for _ in range(periods))]
        rates = [[chance.randint(0, top // tick) for _ in range(periods)] for _ in range(shop.resources)]
        rated = {"kind": "rates", "begins": begins, "divisor": divisor, "prices": prices, "resource_prices": rates}
        if is_accepted(shop, too_high | rated):
            return f"seed {seed}: random rates prove too much"
    lift = chance.choice([lift_by_prices, lift_by_rates])
    bound = priced_bound(shop, objective, chance.choice([5.0, 5.0, 2e-4]), lift)
    if bound.value > optimum:
        return f"seed {seed}: the bound is {bound.value}, but the optimum is {optimum}"
    if not bound.certificate:
        return "uncertified" if bound.value else "no bound"
    if not is_accepted(shop, bound.certificate):
        return f"seed {seed}: the referee rejects the certificate"
    is_exact = lift is lift_by_rates or not (shop.rules.worker_times or shop.rules.resource_calendars)
    if is_exact and is_accepted(shop, bound.certificate | {"bound": bound.value + 1}):
        return f"seed {seed}: the referee accepts a higher claim"
    changed = [[price + chance.choice([0, 0, 1, 10**6]) for price in own] for own in bound.certificate["prices"]]
    longer = {key: value + 1 for key, value in bound.certificate.items() if key == "period"}
    for forged in ({"prices": changed}, {"divisor": 1}, longer):
        if is_accepted(shop, bound.certificate | {"bound": too_high["bound"]} | forged):
            return f"seed {seed}: a changed certificate proves too much"
    return "certified"
