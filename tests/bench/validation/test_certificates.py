import copy
import json

import pytest
from fjsp_solvers.bounds.arithmetic.makespan import longest_job, machine_groups, one_machine, shared_work
from fjsp_solvers.bounds.arithmetic.weights import weighted_work
from fjsp_solvers.kernels.building import build_shop
from hypothesis import given
from hypothesis import strategies as st
from support import contestants
from support.commands import cli
from support.shops import SHOP, optimum, shops, small_shops, tiny_shops

from fjsp_bench import Instance, Outcome, solve, validate
from fjsp_bench.validation.certificates import Unsound, certified_bound

large_shops = shops(times=(0, 7, 10**9 + 1, 3 * 10**10 + 7, 10**11))


def our_bounds(instance):
    shop = build_shop(instance)
    bounds = [argue(shop) for argue in (longest_job, shared_work, machine_groups, one_machine)]
    return [bound for bound in (*bounds, weighted_work(shop, 60)) if bound.certificate]


@given(small_shops | large_shops)
def test_our_certificates_prove_their_bound_and_not_a_tick_more(instance):
    for bound in our_bounds(instance):
        assert certified_bound(instance, bound.certificate) == bound.value
        with pytest.raises(Unsound):
            certified_bound(instance, bound.certificate | {"bound": bound.value + 1})


def places_of_numbers(value):
    for key, each in value.items() if isinstance(value, dict) else enumerate(value):
        yield from (
            [(value, key)] if isinstance(each, int) else places_of_numbers(each) if isinstance(each, list) else ()
        )


@given(tiny_shops | large_shops, st.data())
def test_no_change_of_numbers_proves_more_than_the_optimum(instance, data):
    for bound in our_bounds(instance):
        forged = copy.deepcopy(bound.certificate)
        for holder, key in places_of_numbers(forged):
            holder[key] += data.draw(st.sampled_from([0, 0, 0, 1, -1, 2, 10**9]))
        with pytest.raises(Unsound):
            certified_bound(instance, forged | {"bound": optimum(instance)[0] + 1})


def test_weights_by_hand():
    # Machine 2 is three times slower: with weights 3 and 1 each operation costs 6, and 4 * 6 / (3 + 1) = 6.
    shop = Instance([[{1: 2, 2: 6}]] * 4)
    assert weighted_work(build_shop(shop), 60).certificate == {"kind": "weights", "bound": 6, "weights": [3, 1]}


@pytest.mark.parametrize(
    "certificate",
    [
        [],
        {"kind": ["path"]},
        {"kind": "path", "bound": 10, "operations": [[2, 2], [2, 2], [2, 2], [2, 2]]},
        {"kind": "path", "bound": 10, "operations": [[1, 1], [1, 2], [2, 2]]},
        {"kind": "path", "bound": 1, "operations": [[0, 0]]},
        {"kind": "path", "bound": True, "operations": [[1, 1]]},
        {"kind": "group", "bound": 3, "machines": [1], "head": 6, "tail": 0},
        {"kind": "group", "bound": 3, "machines": [1, 1], "head": 5, "tail": 0},
        {"kind": "weights", "bound": 1, "weights": [2, -1, 0]},
        {"kind": "weights", "bound": 1, "weights": [0, 0, 0]},
        {"kind": "weights", "bound": 1, "weights": [1.5, 1, 1]},
        {"kind": "weights", "bound": 1},
    ],
)
def test_a_malformed_certificate_is_unsound(certificate):
    with pytest.raises(Unsound):
        certified_bound(SHOP, certificate)


def test_validate_checks_the_certificate_in_a_file(here):
    (here / "shop.fjs").write_text("2 2\n2 1 1 1.5 1 2 1\n1 1 1 2\n")
    assert cli("solve shop.fjs --out plan.json").code == 0
    plan = json.loads((here / "plan.json").read_text())
    assert plan["bound_check"] == "certificate" and cli("validate plan.json --format json").json["proven_optimal"]
    raised = plan["certificate"] | {"bound": plan["certificate"]["bound"] + 1}
    for change in ({"certificate": raised}, {"lower_bound": 3.6}):
        (here / "plan.json").write_text(json.dumps(plan | change))
        ended = cli("validate plan.json --format json")
        assert (ended.code, ended.json["proven_optimal"], ended.json["violations"][0]["kind"]) == (
            1,
            False,
            "certificate",
        )


def test_an_engines_word_is_not_a_certificate():
    run = solve(SHOP, "cpsat")
    assert (run.status, run.bound_check, validate(run, SHOP).proven_optimal) == ("optimal", "single_engine", False)


@pytest.mark.parametrize(("bound", "expected"), [(7, ("", 7, "certificate")), (8, ("invalid", None, None))])
def test_any_solver_may_give_a_certificate(bound, expected):
    def arguer(instance, budget, report):
        report(contestants.one_after_another(instance, budget, report))
        return Outcome(certificate={"kind": "path", "bound": bound, "operations": [[1, 1], [1, 2]]})

    run = solve(SHOP, arguer)
    assert (run.failure, run.lower_bound, run.bound_check) == expected
