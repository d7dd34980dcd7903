import random
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.shops import ACTIVE, SHOP, small_shops

from fjsp_bench import Instance, Schedule, validate


def with_row(at, row):
    return [*ACTIVE[:at], *([row] if row else []), *ACTIVE[at + 1 :]]


def test_a_right_schedule_has_its_objectives_recomputed():
    verdict = validate(Schedule(ACTIVE), SHOP)
    assert (verdict.feasible, verdict.semi_active, verdict.active) == (True, True, True)
    assert (verdict.makespan, verdict.max_load, verdict.total_load) == (9, 9, 15)


@pytest.mark.parametrize(
    ("rows", "kind", "words"),
    [
        (with_row(4, None), "missing_operation", "job 2, operation 3 is not in"),
        ([*ACTIVE, (1, 1, 2, 20, 25)], "repeated_operation", "already on machine 1 at [0, 3)"),
        ([*ACTIVE, (3, 1, 2, 20, 25)], "unknown_operation", "job 3, operation 1"),
        ([*ACTIVE, (1, 0, 2, 20, 25)], "unknown_operation", "job 1, operation 0"),
        (with_row(1, (1, 2, 2, 3, 7)), "ineligible_machine", "its machines are 3"),
        (with_row(1, (1, 2, 3, 3, 6)), "wrong_duration", "lasts 3, but takes 4"),
        (with_row(2, (2, 1, 2, -1, 1)), "negative_start", "[-1, 1)"),
        (with_row(1, (1, 2, 3, 2, 6)), "precedence", "before the end of job 1, operation 1"),
        (with_row(3, (2, 2, 1, 2, 6)), "overlap", "machine 1 at [2, 6) overlaps job 1, operation 1"),
    ],
)
def test_one_kind_of_damage_gives_that_one_violation(rows, kind, words):
    verdict = validate(Schedule(rows), SHOP)
    assert [violation.kind for violation in verdict.violations] == [kind]
    assert words in verdict.violations[0].message
    assert not verdict.feasible and not verdict.active


@pytest.mark.parametrize("objective", ["makespan", "max_load", "total_load"])
def test_a_false_claim_is_a_violation(objective):
    assert [each.kind for each in validate(Schedule(ACTIVE, {objective: 8}), SHOP).violations] == ["wrong_objective"]


@pytest.mark.parametrize(("start", "feasible"), [(0, True), (2, False), (4, True)])
def test_an_operation_without_time_may_touch_another_but_not_lie_inside(start, feasible):
    shop = Instance([[{1: 4}], [{1: 0}]])
    assert validate(Schedule([(1, 1, 1, 0), (2, 1, 1, start)]), shop).feasible is feasible


def test_a_gap_that_would_hold_an_operation_is_named():
    shop = Instance([[{2: 5}, {1: 1}], [{1: 2}]])
    verdict = validate(Schedule([(1, 1, 2, 0), (1, 2, 1, 5), (2, 1, 1, 6)]), shop)
    assert verdict.semi_active and not verdict.active
    assert "job 2, operation 1 on machine 1 at [6, 8) could move to [0, 2)" in verdict.left_shifts[0]


def test_decimal_times_are_exact():
    verdict = validate(Schedule([(1, 1, 1, 0, 0.1), (1, 2, 1, 0.1, 0.3)]), Instance([[{1: 0.1}, {1: 0.2}]]))
    assert verdict.active and verdict.makespan == Decimal("0.3")


def naively_feasible(rows):
    return all(
        a[3] >= 0
        and not (a[0] == b[0] and a[1] < b[1] and a[4] > b[3])
        and not (a is not b and a[2] == b[2] and a[3] < b[4] and b[3] < a[4])
        for a in rows
        for b in rows
    )


@given(small_shops, st.integers(0, 999))
def test_verdicts_equal_those_of_trying_every_earlier_start(shop, seed):
    chance, rows, ready, free = random.Random(seed), [], {}, {}
    turns = [job for job, steps in enumerate(shop.jobs, 1) for _ in steps]
    for job in chance.sample(turns, len(turns)):
        step = sum(row[0] == job for row in rows) + 1
        machine, time = chance.choice(shop.jobs[job - 1][step - 1])
        start = max(ready.get(job, 0), free.get(machine, 0)) + chance.choice([0] * 30 + [1, -1])
        ready[job] = free[machine] = start + time
        rows.append((job, step, machine, start, start + time))
    verdict = validate(Schedule(rows), shop)
    assert verdict.feasible == naively_feasible(rows)
    if verdict.feasible:
        movable = [
            row
            for row in rows
            if any(
                naively_feasible([(*row[:3], start, start + row[4] - row[3]), *(each for each in rows if each != row)])
                for start in range(row[3])
            )
        ]
        assert len(verdict.left_shifts) == len(movable)
        assert verdict.active == (not movable)
