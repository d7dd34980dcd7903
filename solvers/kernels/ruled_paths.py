"""Critical paths under rules: the chains of operations that hold an operation back."""

from ..compiling.jit import inline, signed, step, unsigned
from .clocks import FOREVER
from .graph import Graph
from .randomness import Random, below
from .ruled_graph import leave_of, times_from
from .rules import BLOCKS, DEADLINE, LATEST_START, MAX_WAIT, RELEASE, STARTED
from .shop import Shop
from .timing import lag, setup_after


@inline
def lateness(shop: Shop, graph: Graph, operation: int) -> int:
    """Returns by how much an operation misses its deadline or its latest start. It is negative if there is room."""
    facts, start = shop.rules.operation, graph.ruled.start[operation]
    return signed(max(graph.end[operation] - facts[operation, DEADLINE], start - facts[operation, LATEST_START]))


def makespan_of(shop: Shop, graph: Graph) -> int:
    longest = 0
    for operation in shop.rules.lasts:
        longest = max(longest, graph.end[operation])
    for operation in shop.rules.with_deadline:
        longest = max(longest, graph.ruled.target[0] + lateness(shop, graph, operation))
    return longest


def trace_critical_path(shop: Shop, graph: Graph, makespan: int, random: Random) -> int:
    chosen, count = shop.size, 0
    for operation in shop.rules.lasts:
        if graph.end[operation] == makespan:
            count += 1
            chosen = signed(operation) if below(random, count) == 0 else chosen
    for operation in shop.rules.with_deadline:
        if graph.ruled.target[0] + lateness(shop, graph, operation) == makespan:
            count += 1
            chosen = signed(operation) if below(random, count) == 0 else chosen
    return trace_path_to(shop, graph, chosen, random)


@step
def trace_path_to(shop: Shop, graph: Graph, operation: int, random: Random) -> int:
    """Writes to `graph.path` a random chain of operations that hold this one back, and returns their number.

    It has none that has started. Closed time may lie between two of them, and a tie may lead back in time.
    """
    length, current = 0, operation
    for _ in range(shop.size):
        if current == shop.size or graph.marked[current] or is_fixed(shop, graph, current):
            break
        if not shop.rules.operation[current, STARTED]:
            graph.path[unsigned(length)], graph.marked[current], length = current, 1, length + 1
        current = cause_of(shop, graph, current, random)
    for at in range(length):
        graph.marked[graph.path[at]] = 0
    for at in range(length // 2):
        graph.path[at], graph.path[length - 1 - at] = graph.path[length - 1 - at], graph.path[at]
    return length


@inline
def is_fixed(shop: Shop, graph: Graph, operation: int) -> bool:
    """Returns whether an operation has started, and the plan has it where it did so."""
    facts = shop.rules.operation
    return bool(facts[operation, STARTED] and graph.ruled.start[operation] == facts[operation, RELEASE])


@inline
def cause_of(shop: Shop, graph: Graph, operation: int, random: Random) -> int:
    """Returns one of the operations that hold this one back, or the sentinel."""
    rules, ruled, option = shop.rules, graph.ruled, graph.option[operation]
    cause, has_ties = (shop.size, rules.operation[operation, RELEASE], 0), len(rules.tied) > 0
    for arc in range(rules.pred_first[operation], rules.pred_first[operation + 1]):
        before = signed(rules.preds[arc])
        # A predecessor that this operation has pushed is an effect, and no cause.
        if not (has_ties and ruled.not_before[before] and rules.operation[operation, MAX_WAIT] < FOREVER):
            cause = _later(
                cause, before, graph.end[before] + lag(rules, graph.option[before], operation, option), random
            )
    if has_ties and ruled.not_before[operation]:
        cause = _later(cause, _last_successor(shop, graph, operation), ruled.not_before[operation], random)
    for member in range(len(ruled.crews.pred)):
        before = signed(ruled.crews.pred[member, operation])
        if before != shop.size:
            cause = _later(cause, before, graph.end[before], random)
    before = signed(graph.machine_pred[operation])
    if before == shop.size:
        return signed(cause[0])
    free = leave_of(shop, graph, before) + setup_after(shop, graph.option, before, option)
    is_alone = len(ruled.crews.pred) == 0
    if (
        free < cause[1]
        and rules.has_calendars
        and is_alone
        and times_from(shop, graph, operation, 0)[1] == graph.end[operation]
    ):
        free = cause[1]
    if has_ties and rules.operation[before, BLOCKS] and ruled.blocks_until[before] and below(random, 2):
        before = _last_successor(shop, graph, before)
    return _later(cause, before, free, random)[0]


@inline
def _later(cause: tuple[int, int, int], operation: int, time: int, random: Random) -> tuple[int, int, int]:
    """Returns the later of two causes, or a random one of equals. A cause is an operation, a time and a count."""
    if time > cause[1]:
        return operation, time, 1
    if time < cause[1]:
        return cause
    return (operation if cause[2] == 0 or below(random, cause[2] + 1) == 0 else cause[0]), time, cause[2] + 1


@inline
def _last_successor(shop: Shop, graph: Graph, operation: int) -> int:
    rules, last = shop.rules, shop.size
    for after in rules.succs[rules.succ_first[operation] : rules.succ_first[operation + 1]]:
        last = signed(after) if graph.ruled.start[after] >= graph.ruled.start[last] else last
    return last
