import dataclasses
import json

import pytest
from hypothesis import given
from support.commands import cli
from support.shops import front, tiny_shops

from fjsp_bench import read
from fjsp_bench.model.schedule import Objectives
from fjsp_bench.running.fronts import cross_checked_fronts, find_front, hypervolume, score
from fjsp_bench.running.registry import enter
from fjsp_bench.running.terms import Terms


def triples(content):
    return [(point["makespan"], point["max_load"], point["total_load"]) for point in content["points"]]


@given(tiny_shops)
def test_the_exact_front_is_that_of_brute_force(shop):
    found = find_front(shop, enter("cpsat"), Terms(iterations=100))
    assert [point.objectives for point in found.points] == front(shop)
    assert found.complete and all(point.proven and point.active for point in found.points)


@pytest.mark.catalogue
def test_kacems_smallest_front_by_both_solvers():
    exact, heuristic = cli("pareto kacem1 --solver cpsat,hga --iterations 60 --format json").json["fronts"]
    assert triples(exact) == triples(heuristic) == [(11, 9, 34), (11, 10, 32), (12, 8, 32), (13, 7, 33)]
    assert (exact["complete"], heuristic["complete"], heuristic["share_found"]) == (True, False, 1)


@pytest.mark.parametrize("solver", ["cpsat", "hga"])
def test_out_of_time_nothing_is_complete(solver):
    content = cli(f"pareto mk05 --solver {solver} --time-limit 0.001 --format json").json
    assert content["points"] and not content["complete"]
    assert not any(point["pareto_optimal"] for point in content["points"])


def test_a_users_front_is_scored(here):
    whole = cli("pareto workshop --time-limit 120 --out all --plot front.svg --format json").json
    saved = sorted(here.glob("all/*.json"))
    assert whole["complete"] and len(saved) == len(whole["points"]) > 1
    saved[0].write_text(json.dumps(json.loads(saved[0].read_text()) | {"makespan": 1}))
    ended = cli("pareto workshop --time-limit 120 --front all --format json")
    assert ended.code == 1 and f"{saved[0].name} is not feasible" in ended.err
    assert ended.json["fronts"][1]["share_found"] == pytest.approx(1 - 1 / len(saved))
    assert 0 < ended.json["fronts"][1]["hypervolume_ratio"] < 1


def test_a_missing_point_refutes_completeness():
    whole = find_front(read("workshop"), enter("cpsat"), Terms(time_limit=120))
    short, _ = cross_checked_fronts([dataclasses.replace(whole, points=whole.points[1:]), whole])
    assert not short.complete and "contradiction" in short.problems[0]
    assert score(whole, [Objectives(*point.objectives) for point in whole.points]) == (1, 1)


def test_hypervolume_by_hand():
    # Boxes of 3*2*1 and 1*2*3 that share 1*2*1; the third point is outside.
    assert hypervolume([(1, 2, 3), (3, 2, 1), (0, 0, 4)], (4, 4, 4)) == 10
