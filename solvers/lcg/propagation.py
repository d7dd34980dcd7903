"""Drawing all conclusions from the new events: first by nogoods and arcs, and then by whole machines and rows."""

from ..compiling.jit import inline, signed, step, unsigned
from .disjunctive import arrive, follow_end, follow_order, propagate_machine
from .formula import NONE
from .nogoods import wake_watchers
from .reasons import add_row
from .state import BY_ROW, CONFLICT, EVENTS, FACTS, PROPAGATED, SERVED, WAKED, WORK, Engine
from .trail import follow_arc, is_full, raise_bound


@step
def propagate(engine: Engine) -> bool:
    """Returns False at a conflict, which is then on top of the facts."""
    counts, machines = engine.counts, len(engine.machines.first) - 1
    while True:
        while counts[PROPAGATED] < counts[EVENTS]:
            event = unsigned(counts[PROPAGATED])
            side, value = engine.trail.side[event], engine.trail.value[event]
            counts[PROPAGATED] += 1
            counts[WORK] += 1
            if not wake_watchers(engine, side, engine.trail.old[event], value):
                return False
            if engine.lower[side] == value and not follow_side(engine, side):
                return False
        if counts[SERVED] == counts[WAKED] or is_full(engine) or 2 * counts[FACTS] > len(engine.facts.side):
            return True
        woken = signed(engine.waiting[counts[SERVED] % len(engine.waiting)])
        engine.is_waiting[woken] = False
        counts[SERVED] += 1
        if woken >= machines:
            if not _propagate_row(engine, unsigned(woken - machines)):
                return False
        else:
            for direction in range(2):
                if not propagate_machine(engine, woken, direction):
                    return False


@inline
def _wake(engine: Engine, propagator: int) -> None:
    if not engine.is_waiting[propagator]:
        engine.is_waiting[propagator] = True
        engine.waiting[engine.counts[WAKED] % len(engine.waiting)] = propagator
        engine.counts[WAKED] += 1


@step
def follow_side(engine: Engine, side: int) -> bool:
    arcs, roles, placed = engine.arcs, engine.roles, engine.placing.candidate
    if roles.earlier[side] != NONE:
        one, other, machine = roles.earlier[side], roles.earlier[side ^ 1], engine.machines.machine
        if placed[one] == NONE or placed[other] == NONE or machine[placed[one]] != machine[placed[other]]:
            return True
        _wake(engine, machine[placed[one]])
        return follow_order(engine, 2 * one, 2 * other) and follow_order(engine, 2 * other + 1, 2 * one + 1)
    for at in range(arcs.at.first[side], arcs.at.first[side + 1]):
        arc = arcs.at.items[at]
        if not follow_arc(engine, arcs.source[arc], arcs.length[arc], arcs.target[arc], arcs.condition[arc]):
            return False
    for at in range(roles.wakes.first[side], roles.wakes.first[side + 1]):
        _wake(engine, roles.wakes.items[at])
    if roles.ending_task[side] != NONE:
        return follow_end(engine, roles.ending_task[side])
    return roles.candidate[side] == NONE or arrive(engine, roles.candidate[side])


@inline
def _propagate_row(engine: Engine, row: int) -> bool:
    rows, lower, spare = engine.rows, engine.lower, engine.rows.limit[row]
    for at in range(rows.first[row], rows.first[row + 1]):
        spare -= rows.factor[at] * lower[rows.side[at]]
    if spare < 0:
        engine.counts[CONFLICT] = engine.counts[FACTS]
        add_row(engine, row, unsigned(engine.counts[EVENTS]), unsigned(NONE), 0)
        return False
    for at in range(rows.first[row], rows.first[row + 1]):
        side = rows.side[at]
        if rows.factor[at] * (-lower[side ^ 1] - lower[side]) > spare:
            raise_bound(engine, side ^ 1, -lower[side] - spare // rows.factor[at], BY_ROW, row, 0, 0)
    return True
