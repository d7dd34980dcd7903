import dataclasses
import json
from collections import Counter

import pytest
from fjsp_solvers.bounds.prices.ascent import lift_by_rates
from support.commands import cli
from support.priced import priced_bound, trial

from fjsp_bench import Budget, Calendar, Instance, Rules, generate, read, validate
from fjsp_bench.campaigns.renumbering import Renumbering
from fjsp_bench.model.instance import changed
from fjsp_bench.validation.certificates import Unsound, certified_bound

# Two jobs of 2 are both due at 2 on one machine, so one of them is 2 late.
RIVALS = Instance([[{1: 2}], [{1: 2}]], rules=Rules(due={1: 2, 2: 2}))
BY_HAND = {"kind": "prices", "bound": 2, "objective": "tardiness", "period": 1, "divisor": 1, "prices": [[1, 1, 0, 0]]}


def test_against_brute_force():
    unused_last_machine, wait_after_a_dropped_arc = 91, 103
    seeds = [*range(30), unused_last_machine, wait_after_a_dropped_arc]
    findings = Counter(each for seed in seeds for each in trial((), seed).values())
    assert findings.keys() <= {"certified", "uncertified", "no bound"} and findings["certified"] > 22


def test_prices_by_hand():
    # Wherever a job starts, it pays and is late for 2 in all. Two jobs make 4, and the prices add up to 2.
    assert certified_bound(RIVALS, BY_HAND) == 2 == priced_bound(RIVALS, "tardiness").value


@pytest.mark.parametrize(
    "change",
    [
        {"bound": 3},
        {"objective": "late_jobs"},
        {"objective": "makespan"},
        {"objective": ["tardiness"]},
        {"period": 0},
        {"divisor": 0},
        {"prices": []},
        {"prices": [[]]},
        {"prices": [[1, 1, 0, 0], [0]]},
        {"prices": [[1, 1, -1, 0]]},
        {"prices": [[1.0, 1, 0, 0]]},
        {"prices": [[1, 1]], "period": 10**29},
    ],
)
def test_a_changed_certificate_is_rejected(change):
    with pytest.raises(Unsound):
        certified_bound(RIVALS, BY_HAND | change)


@pytest.mark.collections
def test_the_certificate_goes_through_a_schedule_file(here):
    run = cli("solve la12-f1.5 --objective tardiness --iterations 20 --out plan.json --format json").json
    assert run["bound_check"] == "certificate" and run["lower_bound"] > 0.85 * run["best_known"]
    verdict = cli("validate plan.json --format json").json
    assert (verdict["certified_objective"], verdict["certified_bound"]) == ("tardiness", run["lower_bound"])
    assert not verdict["proven_optimal"]
    plan = json.loads((here / "plan.json").read_text())
    (here / "plan.json").write_text(json.dumps(plan | {"lower_bound": plan["tardiness"]}))
    assert [each.kind for each in validate("plan.json", read("la12-f1.5")).violations] == ["certificate"]


# One worker, who is there from 0 to 4 of every 10, must do two jobs of 3 that are due at 4.
ONE_WORKER = Instance(
    [[{1: 3}], [{2: 3}]],
    rules=Rules(due={1: 4, 2: 4}, needs={(1, 1): [[1]], (2, 1): [[1]]}, resource_calendars={1: Calendar(10, [(0, 4)])}),
)
RATES = {"kind": "rates", "bound": 4, "objective": "tardiness", "begins": [0, 10], "divisor": 1}
RATES |= {"prices": [], "resource_prices": [[2]]}


def test_rates_by_hand():
    # Each job pays 6, or else is late by 6. The worker's four ticks cost 8.
    assert certified_bound(ONE_WORKER, RATES) == 4
    assert (
        priced_bound(ONE_WORKER, "tardiness").value
        == 0
        < priced_bound(ONE_WORKER, "tardiness", lift=lift_by_rates).value
    )


def test_an_operation_pays_for_its_machine_while_it_waits_for_its_worker():
    # The job works from 0 to 4 and from 10 to 12. The machine's rate between is paid in full, and so cancels out.
    shop = changed(
        ONE_WORKER, jobs=[[{1: 6}]], rules=dataclasses.replace(ONE_WORKER.rules, due={1: 4}, needs={(1, 1): [[1]]})
    )
    paused = RATES | {"bound": 6, "begins": [0, 4, 10, 14, 20], "prices": [[0, 1]], "resource_prices": []}
    assert certified_bound(shop, paused) == 6
    with pytest.raises(Unsound):
        certified_bound(shop, paused | {"bound": 7})


@pytest.mark.parametrize(
    "change",
    [
        {"bound": 5},
        {"objective": "makespan"},
        {"begins": [0]},
        {"begins": [1, 10]},
        {"begins": [0, 10, 10]},
        {"begins": list(range(2000))},
        {"divisor": 0},
        {"resource_prices": [[2, 0]]},
        {"resource_prices": [[2], [0]]},
        {"resource_prices": [[-2]]},
        {"resource_prices": 2},
        {"prices": [[10**29]]},
    ],
)
def test_changed_rates_are_rejected(change):
    with pytest.raises(Unsound):
        certified_bound(ONE_WORKER, RATES | change)


def test_rates_hold_for_a_shop_that_was_solved_renumbered():
    shop = generate(12, 4, operations=(3, 3), flexibility=2, features="due,calendars,workers,tools", seed=3)
    renumbering = Renumbering(shop, 1)
    bound = priced_bound(renumbering.shop, "flow_time", lift=lift_by_rates)
    outcome = renumbering.around(lambda *_: bound.as_outcome())(shop, Budget(), print)
    assert certified_bound(shop, outcome.certificate) == bound.value > 0
