"""One step of a batch of shops for a learning agent: take the actions, go on to the next decisions, and describe them.

Only what a step can have changed is written again. A job shows once it is known, which online is at its release.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import NEVER, Times, inline, kernel, signed, step, times
from .clocks import FOREVER
from .floor import (
    EXPECTED,
    FIRST_MACHINE,
    IS_ONLINE,
    IS_UNCERTAIN,
    LAST_ON,
    NOW,
    PLACED,
    QUEUE_LENGTH,
    QUEUE_WORK,
    QUEUED,
    Floor,
    enqueue,
    expect_source,
    expected_end,
    expected_times,
    first_idle,
    is_idle,
    new_floor,
    next_arrival,
    put,
    setup_for,
)
from .objectives import FLOW_TIME, LATE_JOBS, MAKESPAN, MAX_LOAD, MAX_TARDINESS, SETUP_TIME, TARDINESS, TOTAL_LOAD
from .rules import DUE, JOB_RELEASE, WEIGHT
from .shop import Shop, machine_count

OPERATION_FEATURES = ("known", "placed", "start", "end", "time", "least_time", "time_span", "machines", "work_left")
JOB_FEATURES = ("open", "operations_left", "work_left", "ready", "waited", "time_left", "end", "slack", "weight")
MACHINE_FEATURES = ("free", "time_left", "waited", "load", "queue_length", "queue_work", "operations_left", "work_left")
PAIR_FEATURES = ("time", "start", "end", "setup", "idle")
LINKS = ("job", "job_predecessor", "job_successor", "machine", "machine_predecessor")
ACTIONS = ("non-delay", "active", "any")
NON_DELAY, ACTIVE, ANY = range(3)
FIRST_JOB, LOW_JOB, HIGH_JOB, OPERATIONS_LEFT, CLOSED_COST = range(5)
"""The jobs before LOW_JOB are closed, and none from HIGH_JOB on is known."""
HIDDEN, SHOWN, CLOSED = range(3)
STAGE, NEXT_OPEN, ESTIMATED_END, OPEN_COUNT = range(4)
Single = NDArray[np.float32]


class Tables(NamedTuple):
    """What the agent sees. The first index is the shop."""

    mask: NDArray[np.bool_]
    operations: Single
    jobs: Single
    machines: Single
    pairs: Single
    times: Single
    links: NDArray[np.int32]
    pair_operation: NDArray[np.int32]
    now: NDArray[np.float64]
    reward: NDArray[np.float64]
    done: NDArray[np.bool_]
    actions: Times


class Ledger(NamedTuple):
    part: Times
    job: Times
    job_work: NDArray[np.float64]
    """Is the mean time of each job's operations that are not placed."""
    machine: NDArray[np.float64]
    """Has each machine's load, and the number and the time of the known operations that it could still get."""
    scale: NDArray[np.float64]
    """Has for each part the units of time, of weight and of the objective that a tick is."""
    value: NDArray[np.float64]
    """Is each part's objective as far as it can be foreseen."""
    objective: int
    allowed: int
    has_branches: bool


def new_tables(shops: int, jobs: int, operations: int, machines: int) -> Tables:
    return Tables(
        mask=np.zeros((shops, jobs, machines), bool),
        operations=np.zeros((shops, operations, len(OPERATION_FEATURES)), np.float32),
        jobs=np.zeros((shops, jobs, len(JOB_FEATURES)), np.float32),
        machines=np.zeros((shops, machines, len(MACHINE_FEATURES)), np.float32),
        pairs=np.zeros((shops, jobs, machines, len(PAIR_FEATURES)), np.float32),
        times=np.zeros((shops, operations, machines), np.float32),
        links=np.full((shops, operations, len(LINKS)), -1, np.int32),
        pair_operation=np.full((shops, jobs, machines), -1, np.int32),
        now=np.zeros(shops),
        reward=np.zeros(shops),
        done=np.zeros(shops, bool),
        actions=times(shops),
    )


def new_ledger(shop: Shop, first_jobs: list[int], objective: int, allowed: int) -> Ledger:
    jobs, parts = len(shop.job_first) - 1, len(first_jobs)
    part, job = times(parts + 1, 5), times(jobs, 4)
    part[:, FIRST_JOB] = part[:, LOW_JOB] = part[:, HIGH_JOB] = [*first_jobs, jobs]
    part[:-1, OPERATIONS_LEFT] = np.diff(shop.job_first[part[:, FIRST_JOB]])
    job[:, NEXT_OPEN] = shop.job_first[:-1]
    machine = np.zeros((machine_count(shop), 3))
    in_chains = shop.job_pred[:-1][shop.job_pred[:-1] < shop.size]
    has_branches = not np.array_equal(shop.rules.preds, in_chains) or not np.array_equal(
        shop.rules.succs, in_chains + 1
    )
    return Ledger(
        part, job, np.zeros(jobs), machine, np.ones((parts, 3)), np.zeros(parts), objective, allowed, has_branches
    )


@kernel(lambda shop: (shop, shop, new_floor(shop, shop), new_ledger(shop, [0], 0, 0), new_tables(1, 1, 1, 1), False))
def take_step(real: Shop, known: Shop, floor: Floor, ledger: Ledger, tables: Tables, is_first: bool) -> int:
    """Returns -1, or else the first shop whose action is masked. Nothing has changed then."""
    width = tables.mask.shape[2]
    for part in range(0 if is_first else len(tables.done)):
        action = tables.actions[part]
        is_inside = 0 <= action < tables.mask.shape[1] * width
        if not (tables.done[part] or (is_inside and tables.mask[part, action // width, action % width])):
            return part
    for part in range(len(tables.done)):
        tables.reward[part] = 0.0
        if not tables.done[part]:
            if is_first:
                expect_source(real, floor, part)
            acted = -1 if is_first else _act(real, known, floor, ledger, tables, part)
            _reach_decision(real, known, floor, ledger, part)
            value = _describe(real, known, floor, ledger, tables, part, acted) * ledger.scale[part, 2]
            tables.reward[part], ledger.value[part] = 0.0 if is_first else ledger.value[part] - value, value
    return -1


@inline
def _act(real: Shop, known: Shop, floor: Floor, ledger: Ledger, tables: Tables, part: int) -> int:
    """Returns the job whose operation is placed."""
    row, column = divmod(tables.actions[part], tables.mask.shape[2])
    job, machine = ledger.part[part, FIRST_JOB] + row, floor.part[part, FIRST_MACHINE] + column
    first = signed(real.job_first[ledger.part[part, FIRST_JOB]])
    operation, chosen = first + tables.pair_operation[part, row, column], 0
    for option in range(known.option_first[operation], known.option_first[operation + 1]):
        other = known.option_machine[option]
        chosen = signed(option) if other == machine else chosen
        ledger.machine[other, 1] -= 1
        ledger.machine[other, 2] -= known.option_time[option]
    if ledger.objective == SETUP_TIME:
        ledger.part[part, CLOSED_COST] += setup_for(known, floor, chosen)
    before = floor.machine[machine, LAST_ON]
    put(real, known, floor, signed(part), chosen)
    tables.links[part, operation - first, 3] = column
    tables.links[part, operation - first, 4] = -1 if before == real.size else before - first
    ledger.machine[machine, 0] += known.option_time[chosen]
    ledger.job_work[job] -= _mean_time(known, operation)
    ledger.job[job, OPEN_COUNT] -= 1
    while ledger.job[job, OPEN_COUNT] and floor.state[ledger.job[job, NEXT_OPEN]] == PLACED:
        ledger.job[job, NEXT_OPEN] += 1
    ledger.part[part, OPERATIONS_LEFT] -= 1
    return signed(job)


@inline
def _mean_time(known: Shop, operation: int) -> float:
    first, last, total = signed(known.option_first[operation]), signed(known.option_first[operation + 1]), 0
    for option in range(first, last):
        total += known.option_time[option]
    return total / (last - first)


@inline
def _reach_decision(real: Shop, known: Shop, floor: Floor, ledger: Ledger, part: int) -> None:
    """Once all is placed, time goes on to the end, so that the last description has the real times."""
    while ledger.part[part, OPERATIONS_LEFT]:
        operation = next_arrival(real, floor, part)
        if operation >= 0:
            ledger.part[part, HIGH_JOB] = max(ledger.part[part, HIGH_JOB], real.job[operation] + 1)
            for option in range(real.option_first[operation], real.option_first[operation + 1]):
                enqueue(known, floor, operation, option, 0.0)
        elif first_idle(real, floor, part) >= 0:
            return
    for machine in range(floor.part[part, FIRST_MACHINE], floor.part[part + 1, FIRST_MACHINE]):
        floor.part[part, NOW] = max(floor.part[part, NOW], floor.end[floor.machine[machine, LAST_ON]])


@step
def _describe(real: Shop, known: Shop, floor: Floor, ledger: Ledger, tables: Tables, part: int, acted: int) -> float:
    """Writes the tables, and returns the objective as far as it can be foreseen, in ticks."""
    own, now, is_online = ledger.part[part], floor.part[part, NOW], floor.part[part, IS_ONLINE]
    last_job = ledger.part[part + 1, FIRST_JOB]
    while own[HIGH_JOB] < last_job and (not is_online or known.rules.job[own[HIGH_JOB], JOB_RELEASE] <= now):
        own[HIGH_JOB] += 1
    cost, first_end = 0, NEVER
    for job in range(own[LOW_JOB], own[HIGH_JOB]):
        stage = ledger.job[job, STAGE]
        if stage == CLOSED or (is_online and known.rules.job[job, JOB_RELEASE] > now):
            continue
        if stage == HIDDEN:
            _show(known, floor, ledger, tables, part, job)
        if stage == HIDDEN or job == acted or floor.part[part, IS_UNCERTAIN]:
            _describe_operations(real, known, floor, ledger, tables, part, job)
        first_end = min(first_end, _describe_job(real, known, floor, ledger, tables, part, job))
        end = ledger.job[job, ESTIMATED_END]
        if ledger.job[job, OPEN_COUNT] == 0 and end <= now:
            ledger.job[job, STAGE], own[CLOSED_COST] = CLOSED, _with_cost(known, ledger, own[CLOSED_COST], job)
        else:
            cost = _with_cost(known, ledger, cost, job)
    while own[LOW_JOB] < own[HIGH_JOB] and ledger.job[own[LOW_JOB], STAGE] == CLOSED:
        own[LOW_JOB] += 1
    if ledger.allowed == ACTIVE:
        _mask_late_starts(real, known, floor, ledger, tables, part, first_end)
    tables.now[part], tables.done[part] = now * ledger.scale[part, 0], own[OPERATIONS_LEFT] == 0
    _describe_machines(real, known, floor, ledger, tables, part)
    if ledger.objective == MAX_LOAD or ledger.objective == TOTAL_LOAD:
        return _load_cost(real, floor, ledger, part)
    is_largest = ledger.objective == MAKESPAN or ledger.objective == MAX_TARDINESS
    return float(max(cost, own[CLOSED_COST]) if is_largest else cost + own[CLOSED_COST])


@inline
def _with_cost(known: Shop, ledger: Ledger, total: int, job: int) -> int:
    facts, end, objective = known.rules.job, ledger.job[job, ESTIMATED_END], ledger.objective
    late = max(0, end - facts[job, DUE])
    if objective == MAKESPAN or objective == MAX_TARDINESS:
        return signed(max(total, end if objective == MAKESPAN else late))
    if objective == TARDINESS or objective == FLOW_TIME:
        return signed(total + facts[job, WEIGHT] * (late if objective == TARDINESS else end - facts[job, JOB_RELEASE]))
    return signed(total + (objective == LATE_JOBS and late > 0))


@inline
def _load_cost(real: Shop, floor: Floor, ledger: Ledger, part: int) -> float:
    """Goes by the planned times until the end, and then by the real ones."""
    largest = total = 0.0
    for machine in range(floor.part[part, FIRST_MACHINE], floor.part[part + 1, FIRST_MACHINE]):
        load, operation = ledger.machine[machine, 0], floor.machine[machine, LAST_ON]
        if ledger.part[part, OPERATIONS_LEFT] == 0:
            load = 0.0
            while operation != real.size:
                load, operation = load + real.option_time[floor.option[operation]], signed(floor.before[operation])
        largest, total = max(largest, load), total + load
    return largest if ledger.objective == MAX_LOAD else total


@step
def _show(known: Shop, floor: Floor, ledger: Ledger, tables: Tables, part: int, job: int) -> None:
    """Writes what never changes about a job."""
    rules, unit, first_job = known.rules, ledger.scale[part, 0], ledger.part[part, FIRST_JOB]
    first, begin, end = (
        signed(known.job_first[first_job]),
        signed(known.job_first[job]),
        signed(known.job_first[job + 1]),
    )
    for operation in range(end - 1, begin - 1, -1):
        least, most, row = NEVER, 0, operation - first
        for option in range(known.option_first[operation], known.option_first[operation + 1]):
            time, machine = known.option_time[option], known.option_machine[option]
            least, most = min(least, time), max(most, time)
            tables.times[part, row, machine - floor.part[part, FIRST_MACHINE]] = time * unit
            ledger.machine[machine, 1] += 1
            ledger.machine[machine, 2] += time
        ledger.job_work[job] += _mean_time(known, operation)
        features, links = tables.operations[part, row], tables.links[part, row]
        features[0], features[5], features[6] = 1, least * unit, (most - least) * unit
        features[7], features[8] = (
            known.option_first[operation + 1] - known.option_first[operation],
            ledger.job_work[job] * unit,
        )
        links[0] = job - first_job
        if rules.pred_first[operation] < rules.pred_first[operation + 1]:
            links[1] = rules.preds[rules.pred_first[operation + 1] - 1] - first
        if rules.succ_first[operation] < rules.succ_first[operation + 1]:
            links[2] = rules.succs[rules.succ_first[operation]] - first
    ledger.job[job, STAGE], ledger.job[job, OPEN_COUNT] = SHOWN, end - begin
    tables.jobs[part, job - first_job, 8] = rules.job[job, WEIGHT] * ledger.scale[part, 1]


@step
def _describe_operations(
    real: Shop, known: Shop, floor: Floor, ledger: Ledger, tables: Tables, part: int, job: int
) -> None:
    """An operation that is not placed is estimated to follow the one before at once, in its least time."""
    unit, now, row = ledger.scale[part, 0], floor.part[part, NOW], job - ledger.part[part, FIRST_JOB]
    first, end, latest = known.job_first[ledger.part[part, FIRST_JOB]], known.rules.job[job, JOB_RELEASE], 0
    for operation in range(signed(known.job_first[job]), signed(known.job_first[job + 1])):
        features = tables.operations[part, operation - first]
        if floor.state[operation] == PLACED:
            time, end = known.option_time[floor.option[operation]], expected_end(real, known, floor, part, operation)
            is_known = floor.start[operation] <= now or not floor.part[part, IS_UNCERTAIN]
            start = floor.start[operation] if is_known else max(now, end - time)
            features[1], features[4] = 1, time * unit
        else:
            least = NEVER
            for option in range(known.option_first[operation], known.option_first[operation + 1]):
                least = min(least, known.option_time[option])
            start, end, features[4] = end, end + least, _mean_time(known, operation) * unit
        features[2], features[3], latest = start * unit, end * unit, max(latest, end)
    ledger.job[job, ESTIMATED_END] = latest
    for column in range(tables.mask.shape[2]):
        if tables.pair_operation[part, row, column] >= 0:
            tables.pair_operation[part, row, column], tables.mask[part, row, column] = -1, False
            for feature in range(tables.pairs.shape[3]):
                tables.pairs[part, row, column, feature] = 0


@inline
def _describe_job(real: Shop, known: Shop, floor: Floor, ledger: Ledger, tables: Tables, part: int, job: int) -> int:
    """Writes the job and its pairs, and returns the earliest end of those."""
    unit, now, row = ledger.scale[part, 0], floor.part[part, NOW], job - ledger.part[part, FIRST_JOB]
    left, following, first_end = ledger.job[job, OPEN_COUNT], ledger.job[job, NEXT_OPEN], NEVER
    ready = ledger.job[job, ESTIMATED_END]
    if left and floor.state[following] == QUEUED:
        ready = floor.arrival[following]
    elif left and following > known.job_first[job]:
        ready = expected_end(real, known, floor, part, following - 1)
    elif left:
        ready = known.rules.job[job, JOB_RELEASE]
    features, due, work = tables.jobs[part, row], known.rules.job[job, DUE], ledger.job_work[job] if left else 0.0
    features[0], features[1], features[2], features[3] = left > 0, left, work * unit, ready * unit
    features[4], features[5] = max(0, now - ready) * unit * (left > 0), max(0, ready - now) * unit
    features[6] = ledger.job[job, ESTIMATED_END] * unit
    features[7] = (due - max(now, ready) - work) * unit if left and due != FOREVER else 0.0
    # In a chain only one operation can be next. Where a job branches, the last to be written of two has the pair.
    last = signed(known.job_first[job + 1]) if ledger.has_branches else following + 1
    for operation in range(last - 1, following - 1, -1) if left else range(0):
        state = floor.state[operation]
        if state == QUEUED or (state == EXPECTED and not floor.part[part, IS_ONLINE]):
            first_end = min(first_end, _describe_pairs(real, known, floor, ledger, tables, part, operation))
    return first_end


@inline
def _describe_pairs(
    real: Shop, known: Shop, floor: Floor, ledger: Ledger, tables: Tables, part: int, operation: int
) -> int:
    unit, first_job, first_end = ledger.scale[part, 0], ledger.part[part, FIRST_JOB], NEVER
    row, number = known.job[operation] - first_job, operation - known.job_first[first_job]
    for option in range(signed(known.option_first[operation]), signed(known.option_first[operation + 1])):
        machine = signed(known.option_machine[option])
        column, is_queued = machine - floor.part[part, FIRST_MACHINE], floor.state[operation] == QUEUED
        other = tables.pair_operation[part, row, column]
        if other >= 0 and other != number and not is_queued:
            continue
        start, end = expected_times(real, known, floor, signed(part), option)
        free, setup = (
            expected_end(real, known, floor, part, floor.machine[machine, LAST_ON]),
            setup_for(known, floor, option),
        )
        features = tables.pairs[part, row, column]
        features[0], features[1], features[2] = known.option_time[option] * unit, start * unit, end * unit
        features[3], features[4] = setup * unit, (start - setup - free) * unit
        tables.pair_operation[part, row, column], first_end = number, min(first_end, end)
        tables.mask[part, row, column] = ledger.allowed != NON_DELAY or (is_queued and is_idle(floor, part, machine))
    return first_end


@step
def _mask_late_starts(
    real: Shop, known: Shop, floor: Floor, ledger: Ledger, tables: Tables, part: int, first_end: int
) -> None:
    """Leaves the pairs that start before any could end, as Giffler and Thompson do."""
    first_job, first_machine = ledger.part[part, FIRST_JOB], floor.part[part, FIRST_MACHINE]
    for row in range(ledger.part[part, LOW_JOB] - first_job, ledger.part[part, HIGH_JOB] - first_job):
        for column in range(tables.mask.shape[2]):
            if tables.mask[part, row, column]:
                option = signed(
                    known.option_first[known.job_first[first_job] + tables.pair_operation[part, row, column]]
                )
                while known.option_machine[option] != first_machine + column:
                    option += 1
                start, end = expected_times(real, known, floor, signed(part), option)
                tables.mask[part, row, column] = start < first_end or end == first_end


@inline
def _describe_machines(real: Shop, known: Shop, floor: Floor, ledger: Ledger, tables: Tables, part: int) -> None:
    unit, now, first = ledger.scale[part, 0], floor.part[part, NOW], floor.part[part, FIRST_MACHINE]
    for machine in range(first, floor.part[part + 1, FIRST_MACHINE]):
        features = tables.machines[part, machine - first]
        free = expected_end(real, known, floor, part, floor.machine[machine, LAST_ON])
        features[0], features[1], features[2] = free * unit, max(0, free - now) * unit, max(0, now - free) * unit
        features[3], features[4] = ledger.machine[machine, 0] * unit, floor.machine[machine, QUEUE_LENGTH]
        features[5], features[6] = floor.machine[machine, QUEUE_WORK] * unit, ledger.machine[machine, 1]
        features[7] = ledger.machine[machine, 2] * unit
