import numpy as np
import pytest
from fjsp_solvers.kernels.construction import construct
from fjsp_solvers.kernels.decoder import decode, new_timetable
from fjsp_solvers.kernels.incumbent import schedule_of
from fjsp_solvers.kernels.paths import plan_by
from fjsp_solvers.kernels.rules import OBJECTIVES
from fjsp_solvers.kernels.shop import Plan, build_shop
from fjsp_solvers.memetic.memory import Temper
from fjsp_solvers.memetic.searchers import Annealer, JobTabu, Searcher
from support.real_shops import random_content, shop_of

from fjsp_bench import validate
from fjsp_bench.validation.feasibility import inspect

LARGER = ((3, 4, 2, 3), (2, 2, 2, 2, 2, 2))


def test_any_order_decodes_to_an_active_schedule_with_the_referees_values():
    for seed in range(150):
        instance, generator = shop_of(random_content(seed, LARGER)), np.random.default_rng(seed)
        shop = build_shop(instance, OBJECTIVES[3:7])
        plan = plan_by(
            shop,
            generator.random(shop.size),
            generator.integers(shop.option_first[:-1], shop.option_first[1:], dtype=np.uint32),
        )
        assert validate(schedule := schedule_of(shop, plan), instance).active
        decode(shop, plan, table := new_timetable(shop))
        assert table.values.tolist() == list(inspect(instance, schedule).values.values())


@pytest.mark.parametrize(
    ("kind", "objective"),
    [(Searcher, "makespan"), (JobTabu, "tardiness"), (Annealer, "tardiness"), (Annealer, "max_load")],
)
def test_moves_keep_the_graph_as_a_fresh_timing_has_it(kind, objective):
    improved = 0
    for seed in range(80):
        instance, generator = shop_of(random_content(seed, LARGER)), np.random.default_rng(seed)
        shop = build_shop(instance, (objective, "setup_time"))  # With setups in the goal, decoding takes no gaps.
        if kind is Searcher and shop.rules.has_calendars:
            continue
        searcher = kind(shop, generator)
        searcher.begin(construct(shop, generator, noise=1))
        graph, first = searcher.search.graph, searcher.best
        for _ in range(10):
            searcher.advance(Temper(2, 2, 2), 7, -1, (0, 1))
            verdict = validate(schedule := schedule_of(shop, Plan(graph.order, graph.option)), instance)
            assert verdict.feasible and [entry.end for entry in schedule.operations] == graph.end[:-1].tolist()
        assert inspect(instance, schedule_of(shop, searcher.search.best)).values[objective] == searcher.best <= first
        improved += searcher.best < first
    assert improved > 5
