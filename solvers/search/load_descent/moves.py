"""Compiled moves that lower the machines' loads."""

from ...compiling.jit import NEVER, inline, kernel, signed, unsigned
from ...kernels.graph_steps import save_plan
from ...kernels.places import NO_PLACE, Lifted, find_slot, lift, new_lifted
from ...kernels.randomness import below
from ...kernels.shop import Shop
from ..state import BEST_MAKESPAN, ITERATION, LOAD_CAP, SearchState, new_state, relocate
from ..tabu.reassignment import best_slot

_REPAIRS = 12
_KICK_TENURE = 15


@kernel(lambda shop: (shop, new_state(shop), 0, 0))
def kick(shop: Shop, search: SearchState, kicks: int, load_cap: int) -> bool:
    """Put some operations on faster machines, then unload every machine over the cap, whatever the makespan."""
    graph = search.graph
    for _ in range(20 * kicks):
        operation = below(search.random, shop.size)
        faster = signed(graph.option[operation]) - shop.option_first[operation]
        if faster and kicks:
            kicks -= 1
            _force(shop, search, operation, shop.option_first[operation] + below(search.random, faster))
    search.counters[LOAD_CAP], search.counters[BEST_MAKESPAN] = load_cap, 0
    for _ in range(_REPAIRS):
        busiest = 0
        for machine in range(len(search.load)):
            busiest = machine if search.load[machine] > search.load[busiest] else busiest
        if search.load[busiest] <= load_cap:
            return True
        _unload(shop, search, busiest, load_cap)
    return False


@inline
def _unload(shop: Shop, search: SearchState, machine: int, load_cap: int) -> None:
    """Move off the operation that leaves the least overload and adds the least time, with some noise."""
    graph = search.graph
    least, chosen, chosen_option = NEVER, -1, 0
    for slot in range(shop.slot_first[machine], graph.slot_end[machine]):
        operation = graph.slots[slot]
        own = graph.time[operation]
        for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
            if option != graph.option[operation] and search.option_tabu[option] <= search.counters[ITERATION]:
                time = shop.option_time[option]
                over = max(0, search.load[shop.option_machine[option]] + time - load_cap)
                over += max(0, search.load[machine] - own - load_cap)
                cost = (2 * over + time - own) * (8 + below(search.random, 16)) + below(search.random, 8)
                if cost < least:
                    least, chosen, chosen_option = cost, signed(operation), signed(option)
    if chosen >= 0:
        _force(shop, search, chosen, chosen_option)


@inline
def _force(shop: Shop, search: SearchState, operation: int, option: int) -> None:
    graph = search.graph
    ready, rest = graph.end[shop.job_pred[operation]], graph.tail[shop.job_succ[operation]]
    _, slot = best_slot(shop, search, operation, unsigned(option), ready, rest)
    search.option_tabu[graph.option[operation]] = search.counters[ITERATION] + _KICK_TENURE
    relocate(shop, search, signed(operation), signed(option), slot)


@kernel(lambda shop: (shop, new_state(shop), new_lifted(shop), 0, 0, 0))
def shorten(shop: Shop, search: SearchState, lifted: Lifted, makespan: int, first: int, count: int) -> None:
    """Move each of `count` operations to a faster machine where it fits the makespan and the load cap."""
    graph = search.graph
    for turn in range(first, first + count):
        operation = turn % shop.size
        lift(shop, graph, lifted, operation)
        for option in range(shop.option_first[operation], graph.option[operation]):
            time = shop.option_time[option]
            if (
                time < graph.time[operation]
                and search.load[shop.option_machine[option]] + time <= search.counters[LOAD_CAP]
            ):
                slot = find_slot(shop, graph, lifted, operation, option, makespan + 1)
                if slot != NO_PLACE:
                    relocate(shop, search, operation, signed(option), slot)
                    break
    save_plan(shop, graph, search.best)
