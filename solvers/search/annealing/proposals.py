"""Moves for any objective: within a block of the path to a costly job's end, or to a likely slot on any machine."""

from typing import TypeAlias

from ...compiling.jit import NEVER, Flag, inline, signed, unsigned
from ...kernels.graph import Graph
from ...kernels.graph_steps import setup_between
from ...kernels.randomness import Random, below
from ...kernels.ruled_graph import setups_around
from ...kernels.rules import OLD_OPTION, OLD_RANK, STARTED
from ...kernels.shop import Shop
from ...kernels.timing import job_ready

Move: TypeAlias = tuple[int, int, int]
"""Operation, option and slot. On its own machine, the slot is counted with the operation taken out."""
NO_MOVE = (-1, -1, -1)
_SLOTS_WEIGHED = 4


@inline
def propose(shop: Shop, graph: Graph, random: Random, length: int) -> Move:
    """With a path of `length` 0 in the graph, any operation is taken."""
    position = below(random, length)
    operation = signed(graph.path[position]) if length else below(random, shop.size)
    if shop.rules.operation[operation, STARTED]:
        return NO_MOVE
    options, block = signed(shop.option_first[operation + 1]) - shop.option_first[operation], 0
    while block < position and graph.machine_succ[graph.path[position - block - 1]] == graph.path[position - block]:
        block += 1
    if block and (below(random, 3) > 0 or (options == 1 and not shop.rules.has_setups)):
        other = signed(graph.path[position - (1 if below(random, 2) else 1 + below(random, block))])
        mover, target = (operation, other) if below(random, 2) else (other, operation)
        return if_safe(shop, graph, mover, signed(graph.option[mover]), signed(graph.slot[target]))
    if length and options == 1 and not shop.rules.has_setups:
        return NO_MOVE
    option = shop.option_first[operation] + below(random, options)
    return if_safe(shop, graph, operation, option, likely_slot(shop, graph, random, operation, option))


@inline
def is_in_place(shop: Shop, is_displaced: Flag, operation: int) -> bool:
    return bool(shop.rules.operation[operation, OLD_RANK] > 0 and not is_displaced[operation])


@inline
def homecoming(shop: Shop, graph: Graph, random: Random, is_displaced: Flag) -> Move:
    """Some displaced operation, back to just behind or just before its old neighbours that are in place."""
    facts, operation = shop.rules.operation, below(random, shop.size)
    for _ in range(shop.size):
        if is_displaced[operation]:
            break
        operation = (operation + 1) * (operation + 1 < shop.size)
    option = facts[operation, OLD_OPTION]
    if not is_displaced[operation] or option < 0:
        return NO_MOVE
    machine = shop.option_machine[option]
    first = last = signed(shop.rules.first_free[machine])
    for slot in range(first, signed(graph.slot_end[machine])):
        other = signed(graph.slots[unsigned(slot)])
        if other != operation:
            if is_in_place(shop, is_displaced, other):
                if facts[other, OLD_RANK] > facts[operation, OLD_RANK]:
                    break
                first = last + 1
            last += 1
    return if_safe(shop, graph, operation, option, first + below(random, last - first + 1))


@inline
def neighbours(shop: Shop, graph: Graph, operation: int, option: int, slot: int) -> tuple[int, int]:
    """Those that it would have in a slot."""
    machine = shop.option_machine[option]
    own = signed(graph.slot[operation]) if option == graph.option[operation] else NEVER
    early, late = slot - 1 + (slot > own), slot + (slot >= own)
    before = signed(graph.slots[unsigned(early)]) if early >= shop.slot_first[machine] else shop.size
    return before, signed(graph.slots[unsigned(late)]) if late < graph.slot_end[machine] else shop.size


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
def likely_slot(shop: Shop, graph: Graph, random: Random, operation: int, option: int) -> int:
    """Of a few between its job's arrival and a little after its present end, the one that wastes the least time."""
    machine, is_own = shop.option_machine[option], option == graph.option[operation]
    ready = job_ready(shop.rules, graph.option, graph.end, operation, option)
    first, last = _slot_at(shop, graph, machine, ready), _slot_at(shop, graph, machine, graph.end[operation])
    if below(random, 4) == 0:
        first, last = first - below(random, 3), last + below(random, 8)
    last = min(max(first, last), signed(graph.slot_end[machine]) - is_own)
    first = min(last, max(first, signed(shop.rules.first_free[machine])))
    least, chosen = NEVER, -1
    for _ in range(1 + below(random, _SLOTS_WEIGHED)):
        slot = first + below(random, last - first + 1)
        before, after = neighbours(shop, graph, operation, option, slot)
        entering, leaving = setups_around(shop, graph, before, option, after)
        end = max(ready, graph.end[before] + entering) + shop.option_time[option]
        waste = entering + leaving - setup_between(shop, graph, before, after)
        if after != shop.size:
            waste += max(0, end + leaving + graph.time[after] - graph.end[after])
        if waste < least and not (is_own and slot == graph.slot[operation]):
            least, chosen = waste, slot
    return chosen


@inline
def if_safe(shop: Shop, graph: Graph, operation: int, option: int, slot: int) -> Move:
    """A cycle needs a path from its next on the machine to a predecessor, or from a successor to the one before it."""
    if slot < 0:
        return NO_MOVE
    rules, (before, after) = shop.rules, neighbours(shop, graph, operation, option, slot)
    for arc in range(rules.pred_first[operation], rules.pred_first[operation + 1]):
        if after != shop.size and _may_lead(graph, after, signed(rules.preds[arc])):
            return NO_MOVE
    for arc in range(rules.succ_first[operation], rules.succ_first[operation + 1]):
        if before != shop.size and _may_lead(graph, signed(rules.succs[arc]), before):
            return NO_MOVE
    return operation, option, slot


@inline
def _may_lead(graph: Graph, source: int, target: int) -> bool:
    is_later = graph.rank[source] < graph.rank[target] and graph.end[source] <= graph.end[target] - graph.time[target]
    return bool(source == target or is_later)
