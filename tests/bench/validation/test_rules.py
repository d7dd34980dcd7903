import random

import pytest
from support.real_shops import Oracle, random_content, shop_of

from fjsp_bench import Calendar, InputError, Instance, Rules, Schedule, validate
from fjsp_bench.validation.completion import completed
from fjsp_bench.validation.critical_path import critical_path
from fjsp_bench.validation.feasibility import inspect
from fjsp_bench.validation.machine_orders import earliest_schedule

SIZES = ((2, 2), (2, 1, 1), (3, 2))


def cases(count):
    for seed in range(count):
        oracle = Oracle(content := random_content(seed, SIZES))
        schedules = sorted(oracle.schedules(), key=lambda placed: sorted(placed.items()))
        yield oracle, shop_of(content), random.Random(seed).choice(schedules)


def moved(oracle, placed, key, start):
    name = placed[key][0]
    return placed | {key: (name, start, oracle.worked_off(name, start, oracle.operations[key]["times"][name]))}


def test_every_shift_by_one_tick_gets_the_oracles_verdict():
    kinds = set()
    for oracle, shop, placed in cases(150):
        assert inspect(shop, oracle.as_schedule(placed)).values == oracle.values(placed) | {"changes": 0}
        for key, (name, start, end) in placed.items():
            others = [moved(oracle, placed, key, at) for at in (start - 1, start, start + 1) if at >= 0]
            for other in (*others, placed | {key: (name, start, end + 1)}, placed | {key: (name, start, end - 1)}):
                verdict = validate(oracle.as_schedule(other), shop)
                assert verdict.feasible == oracle.is_feasible(other), (oracle.content, other, verdict)
                kinds |= {violation.kind for violation in verdict.violations}
    assert kinds == {"release", "setup", "closed", "moved", "precedence", "overlap", "wrong_duration"}


def test_active_means_that_no_operation_alone_can_start_earlier():
    found = set()
    for oracle, shop, placed in cases(300):
        can_move = any(
            oracle.is_feasible(moved(oracle, placed, key, at)) for key in placed for at in range(placed[key][1])
        )
        verdict = validate(oracle.as_schedule(placed), shop)
        assert verdict.active != can_move, (oracle.content, placed, verdict)
        assert verdict.semi_active or any(start == end for _, start, end in placed.values())
        found.add(can_move)
    assert found == {True, False}


def test_machine_orders_completion_and_the_critical_path():
    for oracle, shop, placed in cases(150):
        schedule = oracle.as_schedule(placed)
        entries = sorted(
            schedule.operations, key=lambda entry: (entry.start, entry.end, entry[:2] not in shop.rules.started)
        )
        if all(entry.start < entry.end for entry in entries):
            assert earliest_schedule(shop, [entry[:3] for entry in entries]).operations == tuple(entries)
        assert validate(completed(shop, {entry[:2]: entry[2:4] for entry in entries[::2]}), shop).feasible
        path = critical_path(shop, found := inspect(shop, schedule))
        assert path[-1].end == found.values["makespan"] and path == sorted(path, key=lambda visit: visit[:2])


def test_messages_speak_of_dates_and_families():
    content = {
        "kind": "shop", "unit": "min", "start": "2027-01-04T00:00",
        "machines": [{"name": "Saw", "shifts": {"period": 1440, "open": [[360, 840]]}, "setups": {"steel": {"brass": 20}}}],
        "jobs": [{"name": name, "operations": [{"times": {"Saw": 30}, "family": name}]} for name in ("steel", "brass")],
    }  # fmt: skip
    closed, setup = validate(Schedule([(1, 1, 1, 350), (2, 1, 1, 395)]), shop_of(content)).violations
    assert closed.message.endswith("starts while its machine is closed, until 2027-01-04 06:00")
    assert "needs a setup of 20 from steel to brass, but has only 5 of open time after job 1 (steel)" in setup.message


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"after": {(1, 1): [(1, 2)]}}, "is in a cycle: job 1, operation . before"),
        ({"unbroken": {(1, 1)}, "calendars": {1: Calendar(10, [(0, 2)])}}, "fits no shift"),
        ({"started": {(1, 2): (1, 9)}}, "waits for job 1, operation 1"),
        ({"started": {(1, 1): (1, 1)}, "release": {1: 2}}, "not ready until 2"),
        ({"family": {(1, 1): "a"}, "setups": {1: {("", "a"): 1}}}, "takes no time on a machine with setups"),
        ({"weight": {1: 1.0005}}, "decimals"),
        ({"release": {3: 1}}, "does not have"),
        ({"release": {1: 10**12}}, "add up to more than the limit"),
    ],
)
def test_a_shop_without_a_feasible_schedule_is_refused(rules, cause):
    with pytest.raises(InputError, match=cause):
        Instance([[{1: 3}, {1: 0}]], rules=Rules(**rules))


def test_the_fingerprint_covers_the_rules_that_count_and_no_names():
    def fingerprint(machines=(1, 2), family="a", **more):
        one, two = machines
        rules = {"family": {(1, 1): family}, "setups": {one: {("", family): 2}}, "transport": {(one, two): 4}} | more
        return Instance([[{one: 3}, {two: 3}]], rules=Rules(**rules)).fingerprint

    assert fingerprint() == fingerprint((2, 1), "b") == fingerprint(unbroken={(1, 1)})
    assert fingerprint(setups={}, transport={}) == Instance([[{1: 3}, {2: 3}]]).fingerprint
    others = [{"due": {1: 9}}, {"now": 1}, {"transport": {(2, 1): 4}}, {"weight": {1: 2}}, {"wait": {(1, 2): 1}}, {}]
    assert len({fingerprint(**each) for each in others}) == len(others)
