"""Timing a disjunctive graph, tracing its critical path, and moving an operation in it."""

from ..compiling.jit import NEVER, Indices, Times, inline, inline_unless, signed, step, unsigned
from . import ruled_graph, ruled_paths
from .graph import Graph
from .randomness import Random, below
from .shop import Plan, Shop


@step
def load_plan(shop: Shop, graph: Graph, plan: Plan) -> None:
    for machine in range(len(graph.slot_end)):
        graph.slot_end[machine] = shop.slot_first[machine]
    for rank in range(shop.size):
        operation = plan.order[rank]
        option = plan.option[operation]
        graph.order[rank], graph.rank[operation] = operation, rank
        _link(shop, graph, operation, option, graph.slot_end[shop.option_machine[option]])
    _load_crews(shop, graph)
    update_times(shop, graph, 0, shop.size - 1)


@inline_unless(ruled_graph.load_crews)
def _load_crews(shop: Shop, graph: Graph) -> None:
    """Puts each operation, in the graph's order, last in its crew's sequences."""


@inline_unless(ruled_graph.detach_crew)
def _detach_crew(shop: Shop, graph: Graph, operation: int) -> None:
    """Takes an operation out of its crew's sequences."""


@inline_unless(ruled_graph.attach_crew)
def _attach_crew(shop: Shop, graph: Graph, operation: int) -> tuple[int, int]:
    """Puts an operation where the crews are aimed. Returns the last rank before it and the first after it."""
    return -1, shop.size


def _save_ruled_starts(shop: Shop, graph: Graph) -> None:
    copy(graph.ruled.start[: shop.size], graph.ruled.best_start)


@inline_unless(_save_ruled_starts)
def _save_starts(shop: Shop, graph: Graph) -> None:
    """Without rules, a plan's order gives its starts again."""


@step
def save_plan(shop: Shop, graph: Graph, plan: Plan) -> None:
    _save_starts(shop, graph)
    copy(graph.order, plan.order)
    copy(graph.option, plan.option)


@inline
def copy(source: Indices | Times, target: Indices | Times) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inline_unless(ruled_graph.update_ruled_times)
def update_times(shop: Shop, graph: Graph, first_rank: int, last_rank: int) -> None:
    """Redo the ends from `first_rank` forward and the tails from `last_rank` back."""
    order, time, end, tail = graph.order, graph.time, graph.end, graph.tail
    for rank in range(first_rank, shop.size):
        operation = order[unsigned(rank)]
        end[operation] = max(end[shop.job_pred[operation]], end[graph.machine_pred[operation]]) + time[operation]
    for rank in range(last_rank, -1, -1):
        operation = order[unsigned(rank)]
        tail[operation] = max(tail[shop.job_succ[operation]], tail[graph.machine_succ[operation]]) + time[operation]


@inline_unless(ruled_paths.makespan_of)
def makespan_of(shop: Shop, graph: Graph) -> int:
    longest = 0
    for job in range(len(shop.job_first) - 1):
        longest = max(longest, graph.tail[shop.job_first[job]])
    return longest


@inline_unless(ruled_paths.trace_critical_path)
def trace_critical_path(shop: Shop, graph: Graph, makespan: int, random: Random) -> int:
    """Write a random critical path to `graph.path`, and return its number of operations."""
    sources = 0
    for job in range(len(shop.job_first) - 1):
        graph.displaced[unsigned(sources)] = shop.job_first[job]
        sources += graph.tail[shop.job_first[job]] == makespan
    operation, length = graph.displaced[below(random, sources)], 0
    while True:
        graph.path[unsigned(length)] = operation
        length += 1
        by_job, by_machine = shop.job_succ[operation], graph.machine_succ[operation]
        if graph.tail[by_job] == graph.tail[by_machine]:
            if graph.tail[by_job] == 0:
                return length
            operation = by_job if below(random, 2) else by_machine
        else:
            operation = by_job if graph.tail[by_job] > graph.tail[by_machine] else by_machine


@inline_unless(ruled_graph.job_sides)
def job_sides(shop: Shop, graph: Graph, operation: int, option: int) -> tuple[int, int]:
    """The head and the tail that its job gives an operation on this option."""
    return graph.end[shop.job_pred[operation]], graph.tail[shop.job_succ[operation]]


@inline_unless(ruled_graph.setup_between)
def setup_between(shop: Shop, graph: Graph, before: int, after: int) -> int:
    """As neighbours on their machine. Either may be the sentinel."""
    return 0


@inline
def first_safe_slot(shop: Shop, graph: Graph, operation: int, machine: int) -> int:
    """Where the insertion window opens: after all on the machine that end by the time the operation is ready.

    What follows this slot ends later than the job predecessor, or comes later in the order than the operation, so it
    is no ancestor. What precedes it ends too early, or comes too early in the order, to be a descendant.
    """
    ready = job_sides(shop, graph, operation, graph.option[operation])[0]
    first = signed(shop.slot_first[machine])
    slot, count = first, graph.slot_end[machine] - first
    while count > 0:
        half = count >> 1
        slot += (count - half) * (graph.end[graph.slots[unsigned(slot + half)]] <= ready)
        count = half
    if graph.time[operation] == 0:
        while slot > first and graph.rank[graph.slots[unsigned(slot - 1)]] >= graph.rank[operation]:
            slot -= 1
    return slot


@inline
def detach(shop: Shop, graph: Graph, operation: int) -> None:
    """Take an operation off its machine and give it no time. Ends and tails are stale until `update_times`."""
    machine = shop.option_machine[graph.option[operation]]
    before, after = graph.machine_pred[operation], graph.machine_succ[operation]
    graph.machine_succ[before], graph.machine_pred[after] = after, before
    graph.machine_pred[operation] = graph.machine_succ[operation] = shop.size
    graph.time[operation] = 0
    _detach_crew(shop, graph, operation)
    graph.slot_end[machine] -= 1
    for slot in range(graph.slot[operation], graph.slot_end[machine]):
        moved = graph.slots[unsigned(slot + 1)]
        graph.slots[slot], graph.slot[moved] = moved, slot


@step
def attach(shop: Shop, graph: Graph, operation: int, option: int, slot: int) -> None:
    """Puts a detached operation in a slot, and where the crews are aimed. Order, ends and tails are then up to date."""
    first_rank, last_rank = insert(shop, graph, operation, option, slot)
    update_times(shop, graph, first_rank, last_rank)


@inline
def insert(shop: Shop, graph: Graph, operation: int, option: int, slot: int) -> tuple[int, int]:
    """Puts a detached operation in a slot, and returns the ranks between which ends and tails are now stale."""
    _link(shop, graph, operation, option, slot)
    before, after = graph.machine_pred[operation], graph.machine_succ[operation]
    follows, leads = _attach_crew(shop, graph, operation)
    follows = follows if before == shop.size else max(follows, signed(graph.rank[before]))
    leads = leads if after == shop.size else min(leads, signed(graph.rank[after]))
    first_rank = last_rank = signed(graph.rank[operation])
    if follows > last_rank:
        last_rank = follows
        _carry_along(shop, graph, shop.job_pred, graph.machine_pred, first_rank, last_rank, 1)
    if leads < first_rank:  # With several sequences, it may have to pass others in both directions.
        first_rank = leads
        _carry_along(shop, graph, shop.job_succ, graph.machine_succ, signed(graph.rank[operation]), first_rank, -1)
    return first_rank, last_rank


@inline
def neighbours(shop: Shop, graph: Graph, operation: int, option: int, slot: int) -> tuple[int, int]:
    """Returns those that an operation would have in a slot. On its own machine, it is counted as taken out."""
    machine = shop.option_machine[option]
    own = signed(graph.slot[operation]) if machine == shop.option_machine[graph.option[operation]] else NEVER
    early, late = slot - 1 + (slot > own), slot + (slot >= own)
    before = signed(graph.slots[unsigned(early)]) if early >= shop.slot_first[machine] else shop.size
    return before, signed(graph.slots[unsigned(late)]) if late < graph.slot_end[machine] else shop.size


@inline
def move(shop: Shop, graph: Graph, operation: int, option: int, slot: int) -> None:
    """Move an operation. On its own machine, `slot` is counted with the operation taken out."""
    detach(shop, graph, operation)
    attach(shop, graph, signed(operation), signed(option), signed(slot))


@inline
def _link(shop: Shop, graph: Graph, operation: int, option: int, slot: int) -> None:
    machine = shop.option_machine[option]
    last = graph.slot_end[machine]
    before = graph.slots[slot - 1] if slot > shop.slot_first[machine] else shop.size
    after = graph.slots[slot] if slot < last else shop.size
    for later in range(last, slot, -1):
        moved = graph.slots[unsigned(later - 1)]
        graph.slots[unsigned(later)], graph.slot[moved] = moved, later
    graph.slot_end[machine] += 1
    graph.slots[slot], graph.slot[operation] = operation, slot
    graph.machine_pred[operation], graph.machine_succ[operation] = before, after
    graph.machine_succ[before] = graph.machine_pred[after] = operation
    graph.option[operation], graph.time[operation] = option, shop.option_time[option]


@inline_unless(ruled_graph.is_marked_by_job_or_crew)
def _is_marked_by_job(shop: Shop, graph: Graph, by_job: Indices, operation: int, direction: int) -> int:
    return unsigned(graph.marked[by_job[operation]])


@inline
def mark_dependents(shop: Shop, graph: Graph, operation: int, direction: int, bit: int) -> None:
    """Marks with a bit all that must follow an operation, or with direction -1 precede it. The caller clears them."""
    by_job = shop.job_pred if direction > 0 else shop.job_succ
    by_machine = graph.machine_pred if direction > 0 else graph.machine_succ
    graph.marked[operation] = bit
    for rank in range(signed(graph.rank[operation]) + direction, shop.size if direction > 0 else -1, direction):
        other = graph.order[unsigned(rank)]
        marks = _is_marked_by_job(shop, graph, by_job, other, direction) | graph.marked[by_machine[other]]
        graph.marked[other] = signed(marks) & bit


@inline
def _carry_along(
    shop: Shop, graph: Graph, by_job: Indices, by_machine: Indices, source: int, target: int, direction: int
) -> None:
    """Repair the order between two ranks: the operation at `source`, and all that depend on it, go past `target`."""
    graph.displaced[0] = graph.order[source]
    graph.marked[graph.order[source]] = 1
    carried, free = 1, signed(source)
    for rank in range(source + direction, target + direction, direction):
        operation = graph.order[unsigned(rank)]
        depends = _is_marked_by_job(shop, graph, by_job, operation, direction) | graph.marked[by_machine[operation]]
        # Both places are written and one counter advances: a branch here would be unpredictable.
        graph.marked[operation] = depends
        graph.displaced[unsigned(carried)] = operation
        graph.order[unsigned(free)], graph.rank[operation] = operation, free
        carried += signed(depends)
        free += direction * (1 - signed(depends))
    for index in range(carried):
        operation = graph.displaced[index]
        graph.marked[operation] = 0
        graph.order[unsigned(free)], graph.rank[operation] = operation, free
        free += direction
