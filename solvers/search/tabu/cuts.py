"""Moves for shops with crews or ties: each operation of the path is tried with every option, at every place.

A place is a *cut* of the graph's order between the operation's neighbours in its job, so no move makes a cycle, however
many sequences it changes. Only the ends and tails between those neighbours change when the operation is taken out, so
the longest path through it is quickly found. The idea is that of Dauzère-Pérès, Roux and Lasserre (1998).
"""

from typing import TypeAlias

from ...compiling.jit import NEVER, inline, signed, step, unsigned
from ...kernels.crews import AFTER, BEFORE, SEQUENCE, bypass, copies_of, set_target
from ...kernels.graph import Graph
from ...kernels.graph_steps import job_sides
from ...kernels.ruled_graph import setup_between, setups_around
from ...kernels.rules import STARTED
from ...kernels.shop import Shop
from ..state import ITERATION, SCALE, SCORE, TABU_PENALTY, SearchState, TabuParameters, consider
from .arc_tabu import restores_an_arc

Ranks: TypeAlias = tuple[int, int]
_BY_JOB, _BY_MACHINE = -1, 0
"""What links two operations of a path, unless it is a crew's sequence."""


@step
def sort_by_middle(shop: Shop, graph: Graph) -> None:
    """Orders the operations by the middle of the time in which each can run, which gives the cuts the most room."""
    order, end, tail = graph.order, graph.end, graph.tail
    for rank in range(1, shop.size):
        operation, to = order[rank], rank
        middle = end[operation] - tail[operation]
        while to and end[order[unsigned(to - 1)]] - tail[order[unsigned(to - 1)]] > middle:
            order[unsigned(to)], to = order[unsigned(to - 1)], to - 1
        order[unsigned(to)] = operation
    for rank in range(shop.size):
        graph.rank[order[rank]] = rank
    graph.rank[shop.size] = shop.size


@step
def weigh_cuts(shop: Shop, search: SearchState, tabu: TabuParameters, length: int) -> None:
    rules, graph, cuts, passed = shop.rules, search.graph, search.cuts, 0
    for machine in range(len(cuts.machine_slot)):
        cuts.machine_slot[machine] = shop.slot_first[machine]
    for sequence in range(len(cuts.crew_slot)):
        cuts.crew_slot[sequence] = graph.ruled.crews.first[sequence]
    cuts.link[0] = cuts.link[length] = _BY_JOB
    for at in range(1, length):
        cuts.link[at] = _link_between(shop, graph, graph.path[at - 1], graph.path[at])
    for at in range(length):
        operation, low, high = graph.path[at], 0, shop.size
        for arc in range(rules.pred_first[operation], rules.pred_first[operation + 1]):
            low = max(low, graph.rank[rules.preds[arc]] + 1)
        for arc in range(rules.succ_first[operation], rules.succ_first[operation + 1]):
            high = min(high, signed(graph.rank[rules.succs[arc]]))
        shortest = shop.option_time[shop.option_first[operation]]
        saving = tabu.load_weight * (graph.time[operation] - shortest)
        if SCALE * (_least_around(shop, graph, operation) + shortest) - saving <= search.choice[SCORE]:
            passed = _pass_to(shop, search, passed, low)
            changed = _take_out(shop, search, operation, (low, high))
            _weigh_options(shop, search, tabu, at, (low, high))
            _put_back(shop, search, operation, (low, high), changed)


@inline
def _link_between(shop: Shop, graph: Graph, before: int, operation: int) -> int:
    rules, crews = shop.rules, graph.ruled.crews
    for arc in range(rules.pred_first[operation], rules.pred_first[operation + 1]):
        if rules.preds[arc] == before:
            return _BY_JOB
    for member in range(len(crews.pred)):
        if crews.pred[member, operation] == before:
            return signed(crews.sequence[member, operation])
    return _BY_MACHINE if graph.machine_pred[operation] == before else _BY_JOB


@inline
def _least_around(shop: Shop, graph: Graph, operation: int) -> int:
    """Returns a head plus tail that the operation's job gives it on any machine."""
    return 0 if shop.rules.has_lags else signed(graph.ruled.ready[operation] + graph.ruled.rest[operation])


@inline
def _pass_to(shop: Shop, search: SearchState, passed: int, cut: int) -> int:
    """Moves each sequence's slot in `search.cuts` from one cut to another."""
    graph, cuts, way = search.graph, search.cuts, 1 if cut > passed else -1
    for rank in range(min(passed, cut), max(passed, cut)):
        operation = graph.order[unsigned(rank)]
        cuts.machine_slot[search.machines[operation]] += way
        for member in range(len(graph.ruled.crews.sequence)):
            cuts.crew_slot[graph.ruled.crews.sequence[member, operation]] += way
    cuts.crew_slot[0] = graph.ruled.crews.first[0]
    return cut


@inline
def _take_out(shop: Shop, search: SearchState, operation: int, cuts: Ranks) -> Ranks:
    """Links its neighbours to each other. Returns up to which rank the tails, and from which the ends, have changed."""
    graph, crews = search.graph, search.graph.ruled.crews
    before, after = graph.machine_pred[operation], graph.machine_succ[operation]
    graph.machine_succ[before], graph.machine_pred[after] = after, before
    tails_to, ends_from = -1 if before == shop.size else signed(graph.rank[before]), signed(graph.rank[after])
    for member in range(len(crews.pred)):
        bypass(crews, member, operation, True)
        before, ends_from = crews.pred[member, operation], min(ends_from, graph.rank[crews.succ[member, operation]])
        tails_to = tails_to if before == shop.size else max(tails_to, graph.rank[before])
    _shorten(shop, search, ends_from, cuts[1], True)
    _shorten(shop, search, tails_to, cuts[0] - 1, False)
    return tails_to, ends_from


@inline
def _shorten(shop: Shop, search: SearchState, first: int, last: int, is_forward: bool) -> None:
    """Estimates the ends or the tails from one rank up to another anew, and notes how much each has gained.

    This is the search's inner loop, so a job's side simply gains what the neighbour in its chain has gained. That is
    exact for chains in a shop that never closes.
    """
    graph, crews = search.graph, search.graph.ruled.crews
    if is_forward:
        length, job_side, gain = graph.end, graph.ruled.ready, search.cuts.end_gain
        by_job, by_machine, by_crew = shop.job_pred, graph.machine_pred, crews.pred
    else:
        length, job_side, gain = graph.tail, graph.ruled.rest, search.cuts.tail_gain
        by_job, by_machine, by_crew = shop.job_succ, graph.machine_succ, crews.succ
    by_first_member = by_crew[0] if len(by_crew) else by_machine
    for rank in range(first, last, 1 if is_forward else -1):
        other = graph.order[unsigned(rank)]
        neighbour = by_machine[other]
        side = length[neighbour]
        if shop.rules.has_setups:
            side += (
                setup_between(shop, graph, neighbour, other)
                if is_forward
                else setup_between(shop, graph, other, neighbour)
            )
        for member in range(1, len(by_crew)):
            side = max(side, length[by_crew[member, other]])
        shorter = max(side, length[by_first_member[other]], job_side[other] - gain[by_job[other]]) + graph.time[other]
        gain[other], length[other] = length[other] - shorter, shorter


@inline
def _put_back(shop: Shop, search: SearchState, operation: int, cuts: Ranks, changed: Ranks) -> None:
    graph, end_gain, tail_gain = search.graph, search.cuts.end_gain, search.cuts.tail_gain
    for rank in range(changed[1], cuts[1]):
        other = graph.order[unsigned(rank)]
        graph.end[other], end_gain[other] = graph.end[other] + end_gain[other], 0
    for rank in range(cuts[0], changed[0] + 1):
        other = graph.order[unsigned(rank)]
        graph.tail[other], tail_gain[other] = graph.tail[other] + tail_gain[other], 0
    graph.machine_succ[graph.machine_pred[operation]] = graph.machine_pred[graph.machine_succ[operation]] = operation
    for member in range(len(graph.ruled.crews.pred)):
        bypass(graph.ruled.crews, member, operation, False)


@inline
def _block_around(shop: Shop, search: SearchState, at: int) -> Ranks:
    """Returns the ranks between which an operation stays on the path, if it keeps the sequences of its links."""
    graph, link, first, last = search.graph, search.cuts.link, at - 1, at + 1
    # With setups, another place inside a machine's block can shorten it.
    if link[at] == link[at + 1] != _BY_JOB and not shop.rules.has_setups:
        while link[first] == link[at]:
            first -= 1
        while link[last + 1] == link[at]:
            last += 1
    low = -1 if link[at] == _BY_JOB else signed(graph.rank[graph.path[first]])
    return low, NEVER if link[at + 1] == _BY_JOB else signed(graph.rank[graph.path[last]])


@inline
def _machine_neighbours(shop: Shop, search: SearchState, machine: int, operation: int) -> tuple[int, int]:
    """Returns the operations on each side of the first cut on a machine."""
    graph, slot = search.graph, search.cuts.machine_slot[machine]
    before = graph.slots[unsigned(slot - 1)] if slot > shop.slot_first[machine] else unsigned(shop.size)
    after = graph.slots[unsigned(slot)] if slot < graph.slot_end[machine] else unsigned(shop.size)
    return before, graph.machine_succ[operation] if after == operation else after


@inline
def _least_on_machine(shop: Shop, search: SearchState, operation: int, option: int, high: int, stamp: int) -> int:
    """Returns the least head plus tail that any place on the option's machine gives, whatever the crew."""
    graph, known, machine = search.graph, search.cuts.least, shop.option_machine[option]
    if known[machine, 1] != stamp:
        (ready, rest), least = job_sides(shop, graph, operation, unsigned(option)), NEVER
        before, after = _machine_neighbours(shop, search, machine, operation)
        while True:
            least = min(least, max(ready, graph.end[before]) + max(rest, graph.tail[after]))
            if graph.rank[after] >= high or graph.tail[after] <= rest:
                break
            before, after = after, graph.machine_succ[after]
        known[machine, 0], known[machine, 1] = least, stamp
    return signed(known[machine, 0])


@inline
def _least_in_sequence(search: SearchState, operation: int, sequence: int, high: int, stamp: int) -> int:
    """Returns the least head plus tail that any place in a resource's sequence gives, in a shop without lags."""
    graph, holder, known, row = (
        search.graph,
        search.graph.ruled.crews.holder,
        search.cuts.least,
        len(search.load) + sequence,
    )
    if known[unsigned(row), 1] != stamp:
        ready, rest, least = graph.ruled.ready[operation], graph.ruled.rest[operation], NEVER
        slot = search.cuts.crew_slot[unsigned(sequence)]
        before = holder[unsigned(slot - 1)]
        while True:
            slot += holder[unsigned(slot)] == operation
            after = holder[unsigned(slot)]
            least = min(least, max(ready, graph.end[before]) + max(rest, graph.tail[after]))
            if graph.rank[after] >= high or graph.tail[after] <= rest:
                break
            before, slot = after, slot + 1
        known[unsigned(row), 0], known[unsigned(row), 1] = least, stamp
    return signed(known[unsigned(row), 0])


@inline
def _weigh_options(shop: Shop, search: SearchState, tabu: TabuParameters, at: int, cuts: Ranks) -> None:
    graph, operation, members = search.graph, search.graph.path[at], shop.rules.crew.shape[1]
    around, rebate = _least_around(shop, graph, operation), tabu.load_weight * graph.time[operation]
    stamp = search.counters[ITERATION] * shop.size + operation
    for option in range(shop.option_first[operation], shop.option_first[unsigned(operation + 1)]):
        price = (SCALE + tabu.load_weight) * shop.option_time[option] - rebate
        if price + SCALE * around > search.choice[SCORE]:
            break
        if price + SCALE * _least_on_machine(shop, search, operation, option, cuts[1], stamp) > search.choice[SCORE]:
            continue
        first, count = copies_of(shop, option, 0) if members else (0, 0)
        is_known = count == 1 and not shop.rules.has_lags
        if (
            is_known
            and price + SCALE * _least_in_sequence(search, operation, first, cuts[1], stamp) > search.choice[SCORE]
        ):
            continue
        copy, copies = 0, count
        while copy == 0 or copy < copies:
            if members > 1:
                copies = max(count, _aim_further_members(shop, search, operation, unsigned(option), copy))
            sequence = first if count == 1 else first + copy % count if count else 0
            _weigh_places(shop, search, at, unsigned(option), sequence, price, cuts)
            copy += 1


@step
def _aim_further_members(shop: Shop, search: SearchState, operation: int, option: int, copy: int) -> int:
    """Aims all members but the first at the first cut, in this copy of their resources. Returns the most copies."""
    crews, most = search.graph.ruled.crews, 1
    for member in range(1, len(crews.target)):
        sequence, count = copies_of(shop, option, member)
        if count > 1:
            turn, most = copy, max(most, count)
            for earlier in range(member):
                turn += shop.rules.crew[option, earlier] == shop.rules.crew[option, member]
            sequence += turn % count
        sequence = sequence if count else 0
        search.cuts.at[member] = slot = search.cuts.crew_slot[sequence]
        set_target(crews, member, sequence, slot, operation)
    return most


@inline
def _keeps_links(shop: Shop, search: SearchState, at: int, option: int) -> bool:
    crews, keeps = search.graph.ruled.crews, True
    for link in (search.cuts.link[at], search.cuts.link[at + 1]):
        is_kept = link == _BY_JOB or (
            link == _BY_MACHINE and shop.option_machine[option] == search.machines[search.graph.path[at]]
        )
        for member in range(len(crews.target)):
            is_kept |= link > 0 and crews.target[member, SEQUENCE] == link
        keeps &= is_kept
    return bool(keeps)


@inline
def _weigh_places(
    shop: Shop, search: SearchState, at: int, option: int, sequence: int, price: int, cuts: Ranks
) -> None:
    """Weighs each cut at which the path's operation has other neighbours on this machine or in this crew.

    The first member has `sequence`. Most crews have no other, and it is much quicker to keep that one out of memory.
    """
    graph, crews, operation, cut = search.graph, search.graph.ruled.crews, search.graph.path[at], cuts[0]
    ready, rest = job_sides(shop, graph, operation, option)
    before, after = _machine_neighbours(shop, search, shop.option_machine[option], operation)
    slot = search.cuts.crew_slot[unsigned(sequence)]
    earlier = crews.holder[unsigned(slot - 1)]
    while cut <= cuts[1]:
        slot += crews.holder[unsigned(slot)] == operation
        later = crews.holder[unsigned(slot)]
        head, tail = max(ready, graph.end[before], graph.end[earlier]), max(rest, graph.tail[later])
        next_rank = signed(min(graph.rank[after], graph.rank[later]))
        for member in range(1, len(crews.target)):
            head = max(head, graph.end[crews.target[member, BEFORE]])
            tail = max(tail, graph.tail[crews.target[member, AFTER]])
            next_rank = min(next_rank, graph.rank[crews.target[member, AFTER]])
        if price + SCALE * (head + rest) > search.choice[SCORE]:
            return
        entering, leaving = setups_around(shop, graph, before, option, after)
        score = price + SCALE * (max(head, graph.end[before] + entering) + max(tail, leaving + graph.tail[after]))
        if score <= search.choice[SCORE]:
            if len(crews.target):
                set_target(crews, 0, sequence, slot, operation)
            _consider_place(shop, search, score, at, option, cut, before, after)
        cut = next_rank + 1
        if graph.rank[after] < cut:
            before = after
            after = graph.machine_succ[before]
        if graph.rank[later] < cut:
            earlier, slot = later, slot + 1
        for member in range(1, len(crews.target)):
            if cut <= cuts[1] and graph.rank[crews.target[member, AFTER]] < cut:
                search.cuts.at[member] += 1 + (crews.holder[search.cuts.at[member]] == operation)
                set_target(crews, member, crews.target[member, SEQUENCE], search.cuts.at[member], operation)


@step
def _consider_place(
    shop: Shop, search: SearchState, score: int, at: int, option: int, cut: int, before: int, after: int
) -> None:
    graph, crews, machine = search.graph, search.graph.ruled.crews, shop.option_machine[option]
    operation = signed(graph.path[at])
    if shop.option_time[option] >= graph.time[operation] and _keeps_links(shop, search, at, option):
        low, high = _block_around(shop, search, at)
        if low < cut <= high:
            return
    if after != shop.size and shop.rules.operation[after, STARTED]:
        return
    is_tabu = option != graph.option[operation] and search.option_tabu[option] > search.counters[ITERATION]
    is_tabu = is_tabu or restores_an_arc(shop, search, operation, machine, before, after)
    slot = signed(shop.slot_first[machine])
    if before != shop.size:
        has_left_a_hole = machine == search.machines[operation] and graph.slot[before] > graph.slot[operation]
        slot = signed(graph.slot[before]) + (0 if has_left_a_hole else 1)
    if consider(search, score + (TABU_PENALTY if is_tabu else 0), operation, signed(option), slot):
        for member in range(len(crews.target)):
            for column in range(3):
                search.cuts.chosen[member, column] = crews.target[member, column]
