import numpy as np
import pytest
from fjsp_solvers.kernels.building import build_shop
from fjsp_solvers.kernels.construction import construct
from fjsp_solvers.kernels.objectives import OBJECTIVES
from fjsp_solvers.kernels.occupancy import new_occupancy
from fjsp_solvers.kernels.paths import plan_by
from fjsp_solvers.kernels.serial_decoder import FROM_STARTS, decode_serially
from fjsp_solvers.kernels.shop import Plan
from fjsp_solvers.search.annealing.search import Annealing
from fjsp_solvers.search.job_tabu.search import JobTabuSearch
from fjsp_solvers.search.state import TabuParameters
from fjsp_solvers.search.tabu.search import TabuSearch
from support.kernels import schedule_for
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
        assert validate(schedule := schedule_for(shop, plan), instance).active
        decode_serially(shop, plan, table := new_occupancy(shop), FROM_STARTS, True)
        assert table.values.tolist() == list(inspect(instance, schedule).values.values())


@pytest.mark.parametrize(
    ("kind", "objective"),
    [(TabuSearch, "makespan"), (JobTabuSearch, "tardiness"), (Annealing, "tardiness"), (Annealing, "max_load")],
)
def test_moves_keep_the_graph_as_a_fresh_timing_has_it(kind, objective):
    improved = 0
    for seed in range(80):
        instance, generator = shop_of(random_content(seed, LARGER)), np.random.default_rng(seed)
        shop = build_shop(instance, (objective, "setup_time"))  # With setups in the goal, decoding takes no gaps.
        searcher = kind(shop, generator)
        searcher.begin(construct(shop, generator, noise=1))
        graph, first = searcher.state.graph, searcher.best
        for _ in range(10):
            searcher.advance(TabuParameters(2, 2, 2), 7, -1, (0, 1))
            verdict = validate(schedule := schedule_for(shop, Plan(graph.order, graph.option)), instance)
            assert verdict.feasible and [entry.end for entry in schedule.operations] == graph.end[:-1].tolist()
        assert inspect(instance, schedule_for(shop, searcher.state.best)).values[objective] == searcher.best <= first
        improved += searcher.best < first
    assert improved > 5
