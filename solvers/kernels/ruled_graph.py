"""The graph's steps as they are under rules. Starts and ends obey every rule, but tails know no closed time."""

from ..compiling.jit import NEVER, Indices, inline, signed, step, unsigned
from .crews import AFTER, BEFORE, aim_at, crew_free, crew_tail, empty_crews, join_crew, leave_crew
from .graph import Graph
from .rules import COLUMN, ROW
from .shop import Shop
from .timing import job_ready, lag, place, setup_after


@inline
def ready_of(shop: Shop, graph: Graph, operation: int, option: int) -> int:
    """Returns when its job and its ties let an operation start on this option."""
    ready = job_ready(shop.rules, graph.option, graph.end, operation, option)
    return signed(max(ready, graph.ruled.not_before[operation])) if len(shop.rules.tied) else ready


@inline
def leave_of(shop: Shop, graph: Graph, operation: int) -> int:
    """Returns when an operation frees its machine."""
    end: int = graph.end[operation]
    return signed(max(end, graph.ruled.blocks_until[operation])) if len(shop.rules.tied) else end


@inline
def times_from(shop: Shop, graph: Graph, operation: int, ready: int) -> tuple[int, int]:
    """Returns the start and end of an operation behind those before it on its machine and in its crew."""
    option, before, ruled = graph.option[operation], graph.machine_pred[operation], graph.ruled
    ready, setup = (
        max(ready, crew_free(ruled.crews, graph.end, operation)),
        setup_after(shop, graph.option, before, option),
    )
    return place(shop, ruled.seen_open, operation, option, ready, leave_of(shop, graph, before), setup)


@inline
def job_rest(shop: Shop, graph: Graph, operation: int, option: int) -> int:
    rules, rest = shop.rules, graph.ruled.least_rest[operation]
    for arc in range(rules.succ_first[operation], rules.succ_first[operation + 1]):
        after = rules.succs[arc]
        rest = max(rest, lag(rules, option, after, graph.option[after]) + graph.tail[after])
    return signed(rest)


@inline
def sequence_rest(shop: Shop, graph: Graph, operation: int) -> int:
    """Returns the longest path from an operation's end that leaves by its machine or its crew."""
    after = graph.machine_succ[operation]
    by_machine = setup_between(shop, graph, operation, after) + graph.tail[after]
    return signed(max(by_machine, crew_tail(graph.ruled.crews, graph.tail, operation)))


@inline
def setup_between(shop: Shop, graph: Graph, before: int, after: int) -> int:
    if not shop.rules.has_setups or after == shop.size:
        return 0
    return setup_after(shop, graph.option, before, graph.option[after])


@inline
def setups_around(shop: Shop, graph: Graph, before: int, option: int, after: int) -> tuple[int, int]:
    rules = shop.rules
    if not rules.has_setups:
        return 0, 0
    leaving = (
        0 if after == shop.size else rules.setups[rules.option[option, ROW] + rules.option[graph.option[after], COLUMN]]
    )
    return setup_after(shop, graph.option, before, option), leaving


@step
def update_times(shop: Shop, graph: Graph, first_rank: int, last_rank: int) -> None:
    ruled = graph.ruled
    for rank in range(first_rank, shop.size):
        operation = graph.order[unsigned(rank)]
        ruled.ready[operation] = ready = ready_of(shop, graph, operation, graph.option[operation])
        ruled.start[operation], graph.end[operation] = times_from(shop, graph, operation, ready)
    for rank in range(last_rank, -1, -1):
        operation = graph.order[unsigned(rank)]
        ruled.rest[operation] = rest = job_rest(shop, graph, operation, graph.option[operation])
        graph.tail[operation] = max(rest, sequence_rest(shop, graph, operation)) + graph.time[operation]


def update_ruled_times(shop: Shop, graph: Graph, first_rank: int, last_rank: int) -> None:
    """This version is inlined into its callers, and keeps the long loops in one step that they all call."""
    update_times(shop, graph, signed(first_rank), signed(last_rank))


def load_crews(shop: Shop, graph: Graph) -> None:
    crews = graph.ruled.crews
    empty_crews(shop, crews)
    for rank in range(shop.size if len(crews.target) else 0):
        operation = signed(graph.order[rank])
        aim_at(shop, crews, graph.ruled.start, graph.end, (operation, signed(graph.option[operation]), NEVER, 0))
        join_crew(shop, crews, operation)
        # The choice among a resource's sequences goes by the ends so far.
        ready = ready_of(shop, graph, operation, graph.option[operation])
        graph.end[operation] = times_from(shop, graph, operation, ready)[1]


def detach_crew(shop: Shop, graph: Graph, operation: int) -> None:
    if len(graph.ruled.crews.target):
        leave_crew(shop, graph.ruled.crews, signed(operation))


def attach_crew(shop: Shop, graph: Graph, operation: int) -> tuple[int, int]:
    crews, latest, earliest = graph.ruled.crews, -1, shop.size
    if len(crews.target):
        join_crew(shop, crews, signed(operation))
    for member in range(len(crews.target)):
        before, after = crews.target[member, BEFORE], crews.target[member, AFTER]
        latest = latest if before == shop.size else max(latest, signed(graph.rank[before]))
        earliest = earliest if after == shop.size else min(earliest, signed(graph.rank[after]))
    return latest, earliest


def is_marked_by_job_or_crew(shop: Shop, graph: Graph, _: Indices, operation: int, direction: int) -> int:
    rules, crews, marked = shop.rules, graph.ruled.crews, unsigned(0)
    first, others = (rules.pred_first, rules.preds) if direction > 0 else (rules.succ_first, rules.succs)
    for arc in range(first[operation], first[operation + 1]):
        marked |= graph.marked[others[arc]]
    for member in range(len(crews.pred)):
        marked |= graph.marked[crews.pred[member, operation] if direction > 0 else crews.succ[member, operation]]
    return unsigned(marked)


def job_sides(shop: Shop, graph: Graph, operation: int, option: int) -> tuple[int, int]:
    if not shop.rules.has_lags:
        return graph.ruled.ready[operation], graph.ruled.rest[operation]
    return ready_of(shop, graph, operation, option), job_rest(shop, graph, operation, option)
