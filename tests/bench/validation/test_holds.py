"""Workers, tools, longest waits and blocking, as the validator sees them."""

import dataclasses
import random

import pytest
from support.holds import HoldsOracle, random_content
from support.real_shops import shop_of

from fjsp_bench import Calendar, InputError, Instance, Rules, Schedule, validate
from fjsp_bench.model.calendar import joint
from fjsp_bench.model.instance import changed

TWO = [[{1: 3}, {2: 2}], [{2: 4}, {1: 1}]]


def kinds(shop, rows, crews=None):
    return [each.kind for each in validate(Schedule(rows, resources=crews), shop).violations]


def rows_with(first=0, second=4, third=0, fourth=4):
    return [(1, 1, 1, first), (1, 2, 2, second), (2, 1, 2, third), (2, 2, 1, fourth)]


def test_a_resource_is_held_by_no_more_than_its_capacity():
    rules = Rules(needs={(1, 1): [[1]], (2, 1): [[1, 2]]})
    shop = Instance(TWO, rules=rules)
    assert kinds(shop, rows_with(), {(2, 1): [2]}) == []
    assert kinds(shop, rows_with(0, 7, 3, 7), {(2, 1): [1]}) == []
    assert kinds(shop, rows_with(0, 7, 2, 7), {(2, 1): [1]}) == ["resource"]
    assert kinds(changed(shop, rules=dataclasses.replace(rules, capacity={1: 2})), rows_with(), {(2, 1): [1]}) == []


@pytest.mark.parametrize("crews", [{}, {(2, 1): [3]}, {(2, 1): [2, 2]}, {(2, 1): [2], (1, 2): [1]}])
def test_an_operation_has_exactly_the_resources_that_it_needs(crews):
    assert kinds(Instance(TWO, rules=Rules(needs={(2, 1): [[1, 2]]})), rows_with(), crews) == ["resource"]


def test_it_takes_its_workers_time_while_machine_and_worker_are_open():
    rules = Rules(worker_times={(1, 1): {1: {1: 3, 2: 4}}}, resource_calendars={2: Calendar(closed=[(1, 3)])})
    shop, rest = Instance(TWO, rules=rules), rows_with(0, 6, 0, 6)[1:]
    assert kinds(shop, [(1, 1, 1, 0, 6), *rest], {(1, 1): [2]}) == []
    assert kinds(shop, [(1, 1, 1, 0, 5), *rest], {(1, 1): [2]}) == ["wrong_duration"]
    assert "closed" in kinds(shop, [(1, 1, 1, 2, 6), *rest], {(1, 1): [2]})
    verdict = validate(Schedule([(1, 1, 1, 0, 6), *rest], resources={(1, 1): [2]}), shop)
    assert (verdict.total_load, verdict.active) == (11, True)


def test_an_operation_that_only_its_worker_holds_up_is_as_early_as_it_can_be():
    shop = Instance([[{1: 3}], [{2: 2}]], rules=Rules(needs={(1, 1): [[1]], (2, 1): [[1]]}))
    assert [validate([(1, 1, 1, 0), (2, 1, 2, start)], shop).active for start in (3, 4)] == [True, False]


def test_a_longest_wait_is_exact_and_leaves_activity_open():
    shop = Instance(TWO, rules=Rules(max_wait={(1, 2): 1}))
    assert (kinds(shop, rows_with()), kinds(shop, rows_with(second=5))) == ([], ["max_wait"])
    assert validate(rows_with(), shop).to_dict()["active"] is None


def test_blocking_jobs_may_swap_machines_at_one_instant():
    shop = Instance(TWO, rules=Rules(blocking={(1, 1), (2, 1)}))
    assert (kinds(shop, rows_with()), kinds(shop, rows_with(second=5))) == ([], ["blocked"])


def test_a_changeover_begins_only_when_the_machine_is_left():
    rules = Rules(blocking={(1, 1)}, family={(1, 1): "a", (2, 2): "b"}, setups={1: {("a", "b"): 1}})
    assert [kinds(Instance(TWO, rules=rules), rows_with(fourth=start)) for start in (4, 5)] == [["setup"], []]


def test_the_oracles_schedules_are_valid_and_one_tick_earlier_they_are_not_the_same():
    """The oracle's starts are the least for their order, so only a change of order can make an earlier one valid."""
    rejected = 0
    for seed in range(25):
        oracle, shop = HoldsOracle(content := random_content(seed)), shop_of(content)
        for _, (ways, starts, ends) in zip(range(4), oracle.schedules(), strict=False):
            verdict = validate(oracle.as_plan((ways, starts, ends)), shop)
            assert verdict.feasible and verdict.flow_time == oracle.values_of((ways, starts, ends))["flow_time"]
            for key in [
                key for key in starts if all(start != starts[key] or each == key for each, start in starts.items())
            ]:
                if starts[key] - 1 not in starts.values():
                    earlier = oracle.as_plan((ways, starts | {key: starts[key] - 1}, ends | {key: None}))
                    assert not validate(earlier, shop).feasible, (seed, key)
                    rejected += 1
    assert rejected > 100


def test_a_joint_calendar_is_open_when_both_are():
    chance = random.Random(1)

    def drawn():
        period, at = chance.choice([None, 4, 6, 9]), chance.randint(0, 30)
        shifts = [(0, chance.randint(1, period - 1))] if period else []
        return Calendar(period, shifts, [(at, at + chance.randint(0, 5))], [(at - 9, at - chance.randint(0, 9))])

    for one, other in ((drawn(), drawn()) for _ in range(200)):
        opens = [[own.worked(at + 1) - own.worked(at) for at in range(120)] for own in (one, other, joint(one, other))]
        assert list(map(min, *opens[:2])) == opens[2]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (Rules(needs={(1, 1): [[3]]}), "the resource '3', which the shop does not have"),
        (Rules(needs={(1, 1): [[]]}), "none is empty"),
        (Rules(needs={(1, 1): [[1], [1]]}), "more of one resource at once"),
        (Rules(capacity={1: 0}), "a capacity is a whole number from 1"),
        (Rules(worker_times={(1, 1): {1: {1: 4}}}), "its fastest worker's time"),
        (Rules(wait={(1, 2): 3}, max_wait={(1, 2): 2}), "must wait 3, but may wait at most 2"),
        (
            Rules(
                needs={(1, 1): [[1]]},
                calendars={1: Calendar(8, [(0, 4)])},
                resource_calendars={1: Calendar(8, [(4, 8)])},
            ),
            "its machine and Ann are never open together",
        ),
    ],
)
def test_an_impossible_need_is_refused_by_name(rules, message):
    with pytest.raises(InputError, match=message):
        Instance(TWO, rules=rules, resource_names=["Ann", "Bo"])


def test_the_certificate_of_work_over_resources():
    shop = Instance(TWO, rules=Rules(needs={key: [[1]] for key in Instance(TWO).steps()}))
    rows = rows_with(0, 3, 5, 9)
    claim = lambda bound, resources=(1,): {"kind": "resources", "bound": bound, "resources": [*resources]}  # noqa: E731
    assert validate(Schedule(rows, certificate=claim(10)), shop).proven_optimal
    for false in (claim(11), claim(10, [1, 1]), claim(10, [2])):
        assert [each.kind for each in validate(Schedule(rows, certificate=false), shop).violations] == ["certificate"]


def test_the_fingerprint_does_not_depend_on_the_resources_numbers():
    def shop(ann, bo, capacity=2):
        rules = Rules(needs={(1, 1): [[ann]]}, worker_times={(1, 2): {2: {ann: 2, bo: 3}}}, capacity={bo: capacity})
        return Instance(TWO, rules=rules)

    assert shop(1, 2).fingerprint == shop(2, 1).fingerprint != shop(1, 2, 3).fingerprint
