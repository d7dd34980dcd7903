"""Each operation of one critical path is taken out and tried with every machine and worker, at every place.

A place is a *cut* of the graph's order between the operation's neighbours in its job, so no move makes a cycle. Only
the ends and tails between those neighbours change when it is taken out, so the longest path through it is exact.
"""

from typing import NamedTuple, TypeAlias

from ...compiling.jit import NEVER, Indices, Times, indices, inline, kernel, signed, step, times, unsigned
from ...kernels.randomness import below, new_random
from ...kernels.rules import RELEASE
from ...kernels.shop import Shop, new_plan
from ..state import NO_TABU, SCALE, TABU_PENALTY, TabuParameters
from .graph import (
    BEST_LOAD,
    BEST_MAKESPAN,
    ITERATION,
    JOB,
    LOAD,
    MACHINE,
    MAKESPAN,
    WORKER,
    WorkerGraph,
    assign,
    end_of,
    job_head,
    new_graph,
    retime,
    save,
    tail_of,
    worker_of,
)

SCORE, TIES, OPERATION, OPTION, CUT = range(5)
Cuts: TypeAlias = tuple[int, int]
"""From one position in the order to another."""


class Memory(NamedTuple):
    path: Indices
    link: Indices
    """Why each operation of the path starts when it does: MACHINE, WORKER or JOB."""
    kept: Times
    """The ends and tails that taking an operation out has overwritten."""
    least: Times
    """For each sequence: the shortest path through any place in it, and for which operation that is known."""
    arc_tabu: Times
    option_tabu: Times
    choice: Times


def new_memory(shop: Shop, graph: WorkerGraph) -> Memory:
    size, arcs = shop.size + 2, 2 ** min(20, (64 * shop.size).bit_length())
    return Memory(
        indices(size),
        indices(size),
        times(size),
        times(len(graph.last), 2),
        times(arcs),
        times(len(shop.option_time)),
        times(5),
    )


def _example(shop: Shop) -> tuple[object, ...]:
    graph = new_graph(shop, new_plan(shop), new_random())
    return shop, graph, new_memory(shop, graph), NO_TABU, 0, 0


@kernel(_example)
def advance_with_workers(
    shop: Shop, graph: WorkerGraph, memory: Memory, tabu: TabuParameters, moves: int, floor: int
) -> int:
    counters = graph.counters
    for made in range(moves):
        if counters[BEST_MAKESPAN] <= floor:
            return made
        counters[ITERATION] += 1
        memory.choice[SCORE], passed = NEVER, 0
        length = _trace_critical_path(shop, graph, memory)
        for sequence in range(len(graph.last)):
            graph.last[sequence] = shop.size
        for at in range(length):
            # `last` follows the path: it has each sequence's last operation up to the job predecessor.
            before = shop.job_pred[memory.path[at]]
            low = 0 if before == shop.size else graph.position[before] + 1
            passed = _pass_to(shop, graph, passed, low)
            _try_everywhere(shop, graph, memory, tabu, at, length, low)
        if memory.choice[SCORE] == NEVER:
            return made
        _make_move(shop, graph, memory, tabu)
        if (counters[MAKESPAN], counters[LOAD]) < (counters[BEST_MAKESPAN], counters[BEST_LOAD]):
            save(graph)
    return moves


@inline
def _pass_to(shop: Shop, graph: WorkerGraph, passed: int, cut: int) -> int:
    for at in range(passed, cut):
        operation = graph.order[at]
        graph.last[graph.sequence[MACHINE, operation]] = graph.last[graph.sequence[WORKER, operation]] = operation
    for at in range(passed - 1, cut - 1, -1):
        for kind in range(2):
            graph.last[graph.sequence[kind, graph.order[at]]] = graph.pred[kind, graph.order[at]]
    graph.last[graph.none] = shop.size
    return cut


@inline
def _trace_critical_path(shop: Shop, graph: WorkerGraph, memory: Memory) -> int:
    """A random one, from its first operation on. Returns its length."""
    makespan, ties, operation = graph.counters[MAKESPAN], 0, shop.size
    for job in range(len(shop.job_first) - 1):
        first = signed(shop.job_first[job])
        if shop.rules.operation[first, RELEASE] + graph.tail[first] == makespan:
            ties += 1
            operation = first if below(graph.random, ties) == 0 else operation
    length, link = 0, JOB
    while operation < shop.size:
        memory.path[length], memory.link[length], length = operation, link, length + 1
        rest, following, ties = graph.tail[operation] - graph.time[operation], shop.size, 0
        for kind in range(2, -1, -1):
            after = signed(shop.job_succ[operation] if kind == JOB else graph.succ[kind, operation])
            if after < shop.size and after != following and graph.tail[after] == rest:
                ties += 1
                if ties == 1 or below(graph.random, ties) == 0:
                    following, link = after, kind
        operation = following
    memory.link[length] = JOB
    return length


@inline
def _relink(shop: Shop, graph: WorkerGraph, operation: int, is_in: bool) -> None:
    for kind in range(2):
        before, after, sequence = (
            graph.pred[kind, operation],
            graph.succ[kind, operation],
            graph.sequence[kind, operation],
        )
        graph.pred[kind, after] = unsigned(operation) if is_in else before
        if before < shop.size:
            graph.succ[kind, before] = unsigned(operation) if is_in else after
        elif sequence != graph.none:
            graph.first[sequence] = unsigned(operation) if is_in else after


@step
def _try_everywhere(
    shop: Shop, graph: WorkerGraph, memory: Memory, tabu: TabuParameters, at: int, length: int, low: int
) -> None:
    operation = signed(memory.path[at])
    own, high = graph.position[operation], graph.position[shop.job_succ[operation]]
    _relink(shop, graph, operation, False)
    for place in range(own + 1, high):
        other = graph.order[place]
        memory.kept[place], graph.end[other] = graph.end[other], end_of(shop, graph, other)
    for place in range(own - 1, low - 1, -1):
        other = graph.order[place]
        memory.kept[place], graph.tail[other] = graph.tail[other], tail_of(shop, graph, other)
    _try_options(shop, graph, memory, tabu, at, length, low, high)
    for place in range(own + 1, high):
        graph.end[graph.order[place]] = memory.kept[place]
    for place in range(low, own):
        graph.tail[graph.order[place]] = memory.kept[place]
    _relink(shop, graph, operation, True)


@inline
def _neighbours(shop: Shop, graph: WorkerGraph, kind: int, sequence: int) -> tuple[int, int]:
    """At the first cut."""
    before = graph.last[sequence]
    return before, graph.first[sequence] if before == shop.size else graph.succ[kind, before]


@inline
def _least_through(
    shop: Shop, graph: WorkerGraph, memory: Memory, kind: int, sequence: int, operation: int, high: int
) -> int:
    """Without the operation's own time."""
    stamp = graph.counters[ITERATION] * shop.size + operation
    if memory.least[sequence, 1] != stamp:
        ready, rest, least = job_head(shop, graph, operation), graph.tail[shop.job_succ[operation]], NEVER
        before, after = _neighbours(shop, graph, kind, sequence)
        while True:
            least = min(least, max(ready, graph.end[before]) + max(rest, graph.tail[after]))
            if graph.position[after] >= high or graph.tail[after] <= rest:
                break
            before, after = after, graph.succ[kind, after]
        memory.least[sequence, 0], memory.least[sequence, 1] = least, stamp
    return signed(memory.least[sequence, 0])


@inline
def _block_around(graph: WorkerGraph, memory: Memory, at: int, length: int) -> tuple[int, int]:
    """The positions between which an operation stays on the path, as long as it keeps the sequences of its links."""
    first, last, link = at - 1, at + 1, memory.link
    while link[at] == link[at + 1] != JOB and link[first] == link[at]:
        first -= 1
    while link[at] == link[at + 1] != JOB and link[last + 1] == link[at]:
        last += 1
    low = -1 if link[at] == JOB else graph.position[memory.path[first]]
    return low, NEVER if link[at + 1] == JOB else graph.position[memory.path[last]]


@inline
def _try_options(
    shop: Shop, graph: WorkerGraph, memory: Memory, tabu: TabuParameters, at: int, length: int, low: int, high: int
) -> None:
    operation, choice = signed(memory.path[at]), memory.choice
    ready, rest, (block_low, block_high) = (
        job_head(shop, graph, operation),
        graph.tail[shop.job_succ[operation]],
        _block_around(graph, memory, at, length),
    )
    by_machine = MACHINE in (memory.link[at], memory.link[at + 1])
    by_worker = WORKER in (memory.link[at], memory.link[at + 1])
    for option in range(signed(shop.option_first[operation]), signed(shop.option_first[operation + 1])):
        time, machine = shop.option_time[option], signed(shop.option_machine[option])
        price = SCALE * time + tabu.load_weight * (time - graph.time[operation])
        if price + SCALE * (ready + rest) > choice[SCORE]:
            break
        if price + SCALE * _least_through(shop, graph, memory, MACHINE, machine, operation, high) > choice[SCORE]:
            continue
        leaves_machine = by_machine and machine != graph.sequence[MACHINE, operation]
        leaves_worker = by_worker and worker_of(shop, graph, option) != graph.sequence[WORKER, operation]
        stays = time >= graph.time[operation] and not (leaves_machine or leaves_worker)
        useless = (block_low, block_high) if stays else (signed(0), signed(0))
        _try_cuts(shop, graph, memory, operation, option, price, (low, high), useless)


@inline
def _try_cuts(
    shop: Shop,
    graph: WorkerGraph,
    memory: Memory,
    operation: int,
    option: int,
    price: int,
    cuts: Cuts,
    useless: Cuts,
) -> None:
    """Each cut at which the operation has other neighbours on this machine and with this worker."""
    machine, worker, choice, cut = (
        signed(shop.option_machine[option]),
        worker_of(shop, graph, option),
        memory.choice,
        cuts[0],
    )
    ready, rest = job_head(shop, graph, operation), graph.tail[shop.job_succ[operation]]
    before, after = _neighbours(shop, graph, MACHINE, machine)
    earlier, later = _neighbours(shop, graph, WORKER, worker)
    while cut <= cuts[1]:
        head = max(ready, graph.end[before], graph.end[earlier])
        if price + SCALE * (head + rest) > choice[SCORE]:
            return
        around = head + max(rest, graph.tail[after], graph.tail[later])
        if price + SCALE * around <= choice[SCORE] and not useless[0] < cut <= useless[1]:
            is_tabu = (
                (option != graph.option[operation] and memory.option_tabu[option] > graph.counters[ITERATION])
                or _restores_an_arc(shop, graph, memory, MACHINE, operation, machine, before, after)
                or _restores_an_arc(shop, graph, memory, WORKER, operation, worker, earlier, later)
            )
            _consider(graph, choice, price + SCALE * around + TABU_PENALTY * is_tabu, operation, option, cut)
        cut = min(graph.position[after], graph.position[later]) + 1
        if graph.position[after] < cut:
            before = after
            after = graph.succ[MACHINE, before]
        if graph.position[later] < cut:
            earlier = later
            later = graph.succ[WORKER, earlier]


@inline
def _consider(graph: WorkerGraph, choice: Times, score: int, operation: int, option: int, cut: int) -> None:
    """Among equals, each has the same chance."""
    if score <= choice[SCORE]:
        choice[TIES] = choice[TIES] + 1 if score == choice[SCORE] else 1
        if choice[TIES] == 1 or below(graph.random, choice[TIES]) == 0:
            choice[SCORE], choice[OPERATION], choice[OPTION], choice[CUT] = score, operation, option, cut


@inline
def _arc(shop: Shop, memory: Memory, sequence: int, before: int, after: int) -> int:
    """Its cell in the tabu list. An end of a sequence counts as an operation of its own."""
    source, target = before + sequence * (before == shop.size), after + sequence * (after == shop.size)
    return unsigned((source * 40503 + target * 769) & (len(memory.arc_tabu) - 1))


@inline
def _restores_an_arc(
    shop: Shop, graph: WorkerGraph, memory: Memory, kind: int, operation: int, sequence: int, before: int, after: int
) -> bool:
    old, now = signed(graph.sequence[kind, operation]), graph.counters[ITERATION]
    if sequence == old and before == graph.pred[kind, operation]:
        return False
    closed = _arc(shop, memory, old, signed(graph.pred[kind, operation]), signed(graph.succ[kind, operation]))
    entering, leaving = (
        _arc(shop, memory, sequence, signed(before), operation),
        _arc(shop, memory, sequence, operation, signed(after)),
    )
    return bool(
        max(memory.arc_tabu[entering], memory.arc_tabu[leaving], memory.arc_tabu[closed] * (sequence == old)) > now
    )


@inline
def _make_move(shop: Shop, graph: WorkerGraph, memory: Memory, tabu: TabuParameters) -> None:
    choice, counters, order = memory.choice, graph.counters, graph.order
    operation, option = choice[OPERATION], choice[OPTION]
    machine_arcs = (
        signed(graph.sequence[MACHINE, operation]),
        signed(graph.pred[MACHINE, operation]),
        signed(graph.succ[MACHINE, operation]),
    )
    worker_arcs = (
        signed(graph.sequence[WORKER, operation]),
        signed(graph.pred[WORKER, operation]),
        signed(graph.succ[WORKER, operation]),
    )
    if option != graph.option[operation]:
        memory.option_tabu[graph.option[operation]] = (
            counters[ITERATION] + tabu.machine_tenure + below(graph.random, tabu.machine_tenure + 1)
        )
    assign(shop, graph, operation, option)
    at = graph.position[operation]
    target = choice[CUT] - (choice[CUT] > at)
    way = 1 if target > at else -1
    while at != target:
        order[at], at = order[at + way], at + way
    order[at] = operation
    retime(shop, graph)
    until = counters[ITERATION] + tabu.order_tenure + below(graph.random, tabu.order_tenure + 1)
    for kind in range(2):
        sequence, before, after = worker_arcs if kind == WORKER else machine_arcs
        if sequence != graph.sequence[kind, operation] or before != graph.pred[kind, operation]:
            memory.arc_tabu[_arc(shop, memory, sequence, before, operation)] = until
            memory.arc_tabu[_arc(shop, memory, sequence, operation, after)] = until
