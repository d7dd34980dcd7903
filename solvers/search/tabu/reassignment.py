"""Moves to another machine: the k-insertion of Mastrolilli and Gambardella (2000)."""

from ...compiling.jit import inline, inline_unless, signed, unsigned
from ...kernels.graph_steps import first_safe_slot, job_sides, setup_between
from ...kernels.ruled_graph import setups_around
from ...kernels.shop import Shop
from ..state import BEST_MAKESPAN, ITERATION, LOAD_CAP, SCALE, SCORE, TABU_PENALTY, SearchState, consider


@inline
def weigh_other_machines(shop: Shop, search: SearchState, operation: int, load_weight: int) -> None:
    graph, counters = search.graph, search.counters
    before, after = graph.machine_pred[operation], graph.machine_succ[operation]
    left = graph.end[before] + setup_between(shop, graph, before, after) + graph.tail[after]
    for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
        time, machine = shop.option_time[option], shop.option_machine[option]
        ready, rest = job_sides(shop, graph, operation, unsigned(option))
        surcharge = load_weight * (time - graph.time[operation])
        if SCALE * (ready + time + rest) + surcharge > search.choice[SCORE]:
            if shop.rules is None:
                break  # The options come shortest first, and there is no transport to tell them apart.
            continue
        load = search.load[machine] + time
        if option == graph.option[operation] or SCALE * load + surcharge > search.choice[SCORE]:
            continue
        is_tabu = search.option_tabu[option] > counters[ITERATION]
        if load > counters[LOAD_CAP] or (
            is_tabu and load >= counters[BEST_MAKESPAN] and search.choice[SCORE] < TABU_PENALTY
        ):
            continue
        around, slot = best_slot(shop, search, operation, unsigned(option), ready, rest)
        penalty = TABU_PENALTY if is_tabu and around + time >= counters[BEST_MAKESPAN] else 0
        # The path through the gap that it leaves is as real as its own; counting that at half weight measured best.
        estimate = SCALE * (around + time) + SCALE // 2 * max(0, left - around - time)
        consider(search, estimate + surcharge + penalty, operation, option, slot)


def _best_slot_with_setups(
    shop: Shop, search: SearchState, operation: int, option: int, ready: int, rest: int
) -> tuple[int, int]:
    graph, machine = search.graph, shop.option_machine[option]
    slot = max(first_safe_slot(shop, graph, operation, machine), signed(shop.rules.first_free[machine]))
    before = graph.slots[unsigned(slot - 1)] if slot > shop.slot_first[machine] else unsigned(shop.size)
    least, chosen = TABU_PENALTY, slot
    while True:
        after = graph.slots[unsigned(slot)] if slot < graph.slot_end[machine] else unsigned(shop.size)
        entering, leaving = setups_around(shop, graph, before, option, after)
        around = max(ready, graph.end[before] + entering) + max(rest, leaving + graph.tail[after])
        if around < least:
            least, chosen = around, slot
        if graph.tail[after] <= rest:
            return least, chosen
        before, slot = after, slot + 1


@inline_unless(_best_slot_with_setups)
def best_slot(shop: Shop, search: SearchState, operation: int, option: int, ready: int, rest: int) -> tuple[int, int]:
    """The least head plus tail that the operation can have on another machine, and the slot that gives it.

    The scan passes only operations whose tail is longer than the job successor's. None of those descends from that
    successor, so no slot on the way makes a cycle.
    """
    graph, machine = search.graph, shop.option_machine[option]
    slot, last = first_safe_slot(shop, graph, operation, machine), graph.slot_end[machine]
    head, least, chosen = ready, TABU_PENALTY, slot
    while True:
        after = graph.slots[unsigned(slot)] if slot < last else unsigned(shop.size)
        around = head + max(rest, graph.tail[after])
        if around < least:
            least, chosen = around, slot
        if graph.tail[after] <= rest:
            return least, chosen
        head, slot = max(ready, graph.end[after]), slot + 1
