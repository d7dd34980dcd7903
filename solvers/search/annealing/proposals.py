"""Moves for any objective: past a neighbour on the path to a costly job's end, or to a likely place with any option."""

from typing import TypeAlias

from ...compiling.jit import NEVER, Flag, inline, signed, step, unsigned
from ...kernels.crews import AFTER, BEFORE, aim_at, is_aimed_at_own_places
from ...kernels.graph import Graph
from ...kernels.graph_steps import neighbours, setup_between
from ...kernels.randomness import Random, below, uniform
from ...kernels.ruled_graph import setups_around
from ...kernels.rules import IS_OLD, OLD_OPTION, OLD_RANK, STARTED
from ...kernels.shop import Shop
from ...kernels.timing import job_ready, place

Move: TypeAlias = tuple[int, int, int, int]
"""An operation, its option, its slot, and an instant. In its crew, it goes behind all that end by that instant.

On its own machine, the slot is counted with the operation taken out.
"""
NO_MOVE = (-1, -1, -1, -1)
_SLOTS_WEIGHED, _CREW_PLACES_WEIGHED = 4, 8


@inline
def propose(shop: Shop, graph: Graph, random: Random, length: int) -> Move:
    """Draws an operation from the graph's path, or any operation if the path's `length` is 0."""
    position = below(random, length)
    operation = signed(graph.path[position]) if length else below(random, shop.size)
    first, has_crews = signed(shop.option_first[operation]), shop.rules.crew.shape[1] > 0
    options, block = shop.option_first[operation + 1] - first, 0
    if shop.rules.operation[operation, STARTED]:  # Only its crew is open.
        return operation, first + below(random, options), signed(graph.slot[operation]), graph.ruled.start[operation]
    while block < position and graph.machine_succ[graph.path[position - block - 1]] == graph.path[position - block]:
        block += 1
    must_resequence = options == 1 and not shop.rules.has_setups
    if position and not block and follows_in_crew(graph, signed(graph.path[position - 1]), operation):
        if must_resequence or below(random, 3) == 0:
            other = signed(graph.path[position - 1])
            mover, instant = (operation, graph.end[other] - 1) if below(random, 2) else (other, graph.end[operation])
            return move_to_instant(shop, graph, mover, signed(graph.option[mover]), instant)
    elif block and (must_resequence or below(random, 3) > (1 if has_crews else 0)):
        other = signed(graph.path[position - (1 if below(random, 2) else 1 + below(random, block))])
        mover, target = (operation, other) if below(random, 2) else (other, operation)
        return mover, signed(graph.option[mover]), signed(graph.slot[target]), graph.end[mover]
    if length and must_resequence:
        return NO_MOVE
    if has_crews:
        return likely_crew_move(shop, graph, random, operation, first, options)
    return likely_move(shop, graph, random, operation, first + below(random, options))


@inline
def follows_in_crew(graph: Graph, before: int, operation: int) -> bool:
    follows = False
    for member in range(len(graph.ruled.crews.pred)):
        follows |= graph.ruled.crews.pred[member, operation] == before
    return bool(follows)


@inline
def is_in_place(shop: Shop, is_displaced: Flag, operation: int) -> bool:
    return bool(shop.rules.operation[operation, OLD_RANK] > 0 and not is_displaced[operation])


@inline
def homecoming(shop: Shop, graph: Graph, random: Random, is_displaced: Flag) -> Move:
    """Returns a move that takes some displaced operation back between those of its old neighbours that are in place."""
    facts, operation = shop.rules.operation, below(random, shop.size)
    for _ in range(shop.size):
        if is_displaced[operation]:
            break
        operation = (operation + 1) * (operation + 1 < shop.size)
    option = facts[operation, OLD_OPTION]
    if not is_displaced[operation] or option < 0:
        return NO_MOVE
    machine, first = shop.option_machine[option], signed(shop.option_first[operation])
    if shop.rules.option[graph.option[operation], IS_OLD]:
        option = signed(graph.option[operation])
    elif shop.rules.crew.shape[1]:
        drawn = first + below(random, shop.option_first[operation + 1] - first)
        option = drawn if shop.rules.option[drawn, IS_OLD] else option
    first = last = signed(shop.rules.first_free[machine])
    for slot in range(first, signed(graph.slot_end[machine])):
        other = signed(graph.slots[unsigned(slot)])
        if other != operation:
            if is_in_place(shop, is_displaced, other):
                if facts[other, OLD_RANK] > facts[operation, OLD_RANK]:
                    break
                first = last + 1
            last += 1
    return operation, option, first + below(random, last - first + 1), graph.end[operation]


@inline
def _slot_at(shop: Shop, graph: Graph, machine: int, time: int) -> int:
    """The machine's first free slot whose operation ends after this time."""
    slot = signed(shop.rules.first_free[machine])
    count = graph.slot_end[machine] - slot
    while count > 0:
        half = count >> 1
        slot += (count - half) * (graph.end[graph.slots[unsigned(slot + half)]] <= time)
        count = half
    return slot


@inline
def move_to_instant(shop: Shop, graph: Graph, operation: int, option: int, instant: int) -> Move:
    """Returns the move behind all that end by an instant, on the machine as in the crew."""
    machine = shop.option_machine[option]
    slot = _slot_at(shop, graph, signed(machine), instant)
    if machine == shop.option_machine[graph.option[operation]] and slot > graph.slot[operation]:
        slot -= 1
    return operation, option, slot, instant


@step
def likely_crew_move(shop: Shop, graph: Graph, random: Random, operation: int, first: int, options: int) -> Move:
    """Draws a few instants, each with one of these options, and returns the move that wastes the least time."""
    crews, start, least, chosen = graph.ruled.crews, graph.ruled.start, NEVER, NO_MOVE
    for _ in range(1 + below(random, _CREW_PLACES_WEIGHED)):
        option = first + min(below(random, options), below(random, options))
        ready, time = job_ready(shop.rules, graph.option, graph.end, operation, option), shop.option_time[option]
        latest = graph.end[operation] + (below(random, 8) * time if below(random, 4) == 0 else 0)
        move = move_to_instant(
            shop, graph, operation, option, ready + signed(uniform(random) ** 0.5 * (latest - ready))
        )
        before, after = neighbours(shop, graph, operation, option, move[2])
        aim_at(shop, crews, start, graph.end, (operation, option, move[3], max(ready, graph.end[before])))
        if (
            option == graph.option[operation]
            and move[2] == graph.slot[operation]
            and is_aimed_at_own_places(crews, operation)
        ):
            continue
        for member in range(len(crews.target)):
            ready = max(ready, graph.end[crews.target[member, BEFORE]])
        entering, leaving = setups_around(shop, graph, before, option, after)
        end = place(shop, graph.ruled.seen_open, operation, option, ready, graph.end[before], entering)[1]
        delay = max(0, end - graph.end[operation], end + leaving - start[after] if after != shop.size else 0)
        for member in range(len(crews.target)):
            later = crews.target[member, AFTER]
            delay = max(delay, end - start[later] if later != shop.size else 0)
        waste = delay + time + entering + leaving - setup_between(shop, graph, before, after)
        if waste < least:
            least, chosen = waste, move
    return chosen


@inline
def likely_move(shop: Shop, graph: Graph, random: Random, operation: int, option: int) -> Move:
    """Draws a few slots from its job's arrival to a little after its end, and returns the least wasteful."""
    machine = signed(shop.option_machine[option])
    is_own = machine == shop.option_machine[graph.option[operation]]
    ready = job_ready(shop.rules, graph.option, graph.end, operation, option)
    first, last = _slot_at(shop, graph, machine, ready), _slot_at(shop, graph, machine, graph.end[operation])
    if below(random, 4) == 0:
        first, last = first - below(random, 3), last + below(random, 8)
    last = min(max(first, last), signed(graph.slot_end[machine]) - is_own)
    first = min(last, max(first, signed(shop.rules.first_free[machine])))
    least, chosen = NEVER, NO_MOVE
    for _ in range(1 + below(random, _SLOTS_WEIGHED)):
        slot = first + below(random, last - first + 1)
        before, after = neighbours(shop, graph, operation, option, slot)
        entering, leaving = setups_around(shop, graph, before, option, after)
        end = max(ready, graph.end[before] + entering) + shop.option_time[option]
        waste = entering + leaving - setup_between(shop, graph, before, after)
        if after != shop.size:
            waste += max(0, end + leaving + graph.time[after] - graph.end[after])
        if waste < least and not (option == graph.option[operation] and slot == graph.slot[operation]):
            least, chosen = waste, (operation, option, slot, end - (shop.option_time[option] + 1) // 2)
    return chosen


@step
def if_safe(shop: Shop, graph: Graph, move: Move) -> Move:
    """Aims the crews for a move, and returns it unless it could make a cycle or would change nothing.

    All that it would follow end by its instant, and all that it would lead end later. So a cycle could only come from
    a path to one of its job's predecessors, or from one of its job's successors.
    """
    operation, option, slot, instant = move
    if operation < 0:
        return NO_MOVE
    crews, (before, after) = graph.ruled.crews, neighbours(shop, graph, operation, option, slot)
    if not _fits_its_job(shop, graph, operation, before, after):
        return NO_MOVE
    if len(crews.target):
        instant = max(graph.end[before], instant if after == shop.size else min(instant, graph.end[after] - 1))
        head = max(graph.end[before], job_ready(shop.rules, graph.option, graph.end, operation, option))
        aim_at(shop, crews, graph.ruled.start, graph.end, (operation, option, instant, head))
    for member in range(len(crews.target)):
        if not _fits_its_job(shop, graph, operation, crews.target[member, BEFORE], crews.target[member, AFTER]):
            return NO_MOVE
    if option == graph.option[operation] and slot == graph.slot[operation] and is_aimed_at_own_places(crews, operation):
        return NO_MOVE
    return operation, option, slot, instant


@inline
def _fits_its_job(shop: Shop, graph: Graph, operation: int, before: int, after: int) -> bool:
    rules, fits = shop.rules, True
    for arc in range(rules.pred_first[operation], rules.pred_first[operation + 1]):
        fits &= after == shop.size or not _may_lead(graph, after, signed(rules.preds[arc]))
    for arc in range(rules.succ_first[operation], rules.succ_first[operation + 1]):
        fits &= before == shop.size or not _may_lead(graph, signed(rules.succs[arc]), before)
    return bool(fits)


@inline
def _may_lead(graph: Graph, source: int, target: int) -> bool:
    is_later = graph.rank[source] < graph.rank[target] and graph.end[source] <= graph.end[target] - graph.time[target]
    return bool(source == target or is_later)
