"""A shop in PyJobShop's terms."""

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from ..kernels.clocks import BEGIN, END, FOREVER, open_stretches
from ..kernels.construction import construct
from ..kernels.decoder import timed
from ..kernels.earliest import Earliest
from ..kernels.objectives import OBJECTIVES, Total, named
from ..kernels.rules import (
    BLOCKS,
    CAPACITY,
    CLOCK,
    COLUMN,
    DUE,
    FIRST_ROW,
    JOB_RELEASE,
    MAX_WAIT,
    RELEASE,
    ROW,
    STARTED,
    UNBROKEN,
    WAIT,
    WEIGHT,
)
from ..kernels.shop import Shop, machine_count, owners

_WEIGHTS = {
    "makespan": "weight_makespan",
    "tardiness": "weight_total_tardiness",
    "max_tardiness": "weight_max_tardiness",
    "late_jobs": "weight_tardy_jobs",
    "flow_time": "weight_total_flow_time",
    "setup_time": "weight_total_setup_time",
}
_MAX_BREAKS = 10_000


def their_model(shop: Shop) -> tuple[Any, int]:
    """Its first tasks and modes are our operations and options. Its objective plus the constant is ours."""
    from pyjobshop import Model
    from pyjobshop.solvers.ortools.CPModel import CPModel

    model = Model()
    constant = _add_chains(model, shop) if shop.rules is None else _add_with_rules(model, shop)
    return CPModel(model.data()), constant


def _add_chains(model: Any, shop: Shop) -> int:
    machines = [model.add_machine() for _ in range(machine_count(shop))]
    for first, last in pairwise(shop.job_first.tolist()):
        job = model.add_job()
        tasks = [model.add_task(job) for _ in range(first, last)]
        for operation, task in enumerate(tasks, first):
            for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
                model.add_mode(task, machines[shop.option_machine[option]], int(shop.option_time[option]))
        for before, after in pairwise(tasks):
            model.add_end_before_start(before, after)
    return 0


def _add_with_rules(model: Any, shop: Shop) -> int:
    """A started operation gets a machine of its own, and its real one a break until it is free."""
    rules, relaxed, owner = shop.rules, Earliest(shop), owners(shop)
    objective, facts = OBJECTIVES[rules.goal[0]], rules.operation.tolist()
    machines = [model.add_machine(breaks=own) for own in _breaks(shop, relaxed.free.tolist())]
    jobs = [
        model.add_job(
            weight=job[WEIGHT] if named(objective).total is Total.WEIGHTED_SUM else 1,
            release_date=job[JOB_RELEASE],
            due_date=rules.horizon if job[DUE] == FOREVER else job[DUE],
        )
        for job in rules.job.tolist()
    ]
    tasks: list[Any] = []
    for job, own in zip(shop.job.tolist(), facts, strict=True):
        limits = (
            {"latest_start": own[RELEASE]}
            if own[STARTED]
            else {"allow_breaks": rules.has_calendars and not own[UNBROKEN]}
        )
        limits |= {"allow_idle": True} if own[BLOCKS] else {}
        tasks.append(model.add_task(jobs[job], earliest_start=own[RELEASE], **limits))
    resources = [model.add_renewable(capacity) for capacity in rules.resource[1:-1, CAPACITY].tolist()]
    for option, operation in enumerate(owner.tolist()):
        if facts[operation][STARTED]:
            model.add_mode(
                tasks[operation], model.add_machine(), int(relaxed.ends[operation] - relaxed.starts[operation])
            )
        else:
            time = int(shop.option_time[option])
            crew = Counter(filter(None, rules.crew[option].tolist() if time else ()))
            held = [machines[shop.option_machine[option]], *(resources[each - 1] for each in crew)]
            model.add_mode(tasks[operation], held, time, [0, *crew.values()])
    for operation, (first, last) in enumerate(pairwise(rules.pred_first.tolist())):
        for before in rules.preds[first:last].tolist():
            model.add_end_before_start(tasks[before], tasks[operation], facts[operation][WAIT])
            if facts[before][BLOCKS]:
                model.add_end_at_start(tasks[before], tasks[operation])
            if (longest := facts[operation][MAX_WAIT]) < FOREVER:
                model.add_start_before_end(tasks[operation], tasks[before], -longest)
    past = sum(
        _add_setups(model, shop, machine, own, tasks, int(relaxed.free[machine]))
        for machine, own in enumerate(machines)
    )
    is_constant = objective == "setup_time" and not model.constraints.setup_times  # PyJobShop would refuse that.
    model.set_objective(**{_WEIGHTS[objective]: int(not is_constant)})
    return past if objective == "setup_time" else 0


def _breaks(shop: Shop, free: list[int]) -> list[list[tuple[int, int]]]:
    """Up to twice a first plan's makespan. That later ones are missing can only lower PyJobShop's bound."""
    makespan = int(timed(shop, construct(shop, np.random.default_rng(0))).end.max())
    clocks = dict(zip(shop.option_machine.tolist(), shop.rules.option[:, CLOCK].tolist(), strict=True))
    breaks = []
    for machine, since in enumerate(free):
        stretches = open_stretches(shop.rules.clocks, clocks.get(machine, 0), max(since, 2 * makespan), _MAX_BREAKS)
        spans = (
            []
            if stretches is None
            else [(max(since, row[BEGIN]), row[END]) for row in stretches.tolist() if row[END] > since]
        )
        breaks.append([(end, begin) for (_, end), (begin, _) in pairwise([(0, 0), *spans]) if end < begin])
    return breaks


def _add_setups(model: Any, shop: Shop, number: int, machine: Any, tasks: list[Any], free: int) -> int:
    """PyJobShop has no first setups, so a task without time comes first. Returns the setups of started operations."""
    rules, owner = shop.rules, owners(shop)
    options = np.flatnonzero(shop.option_machine == number).tolist()
    if not options or not rules.option[options[0], FIRST_ROW]:
        return 0
    started = sorted(
        (each for each in options if rules.operation[owner[each], STARTED]),
        key=lambda each: rules.operation[owner[each], RELEASE],
    )
    options = sorted(set(options) - set(started))
    rows = [rules.option[each, ROW] for each in started]
    rows.insert(0, rules.option[(started or options)[0], FIRST_ROW])
    sources = [(tasks[owner[each]], rules.option[each, ROW]) for each in options]
    if rules.setups[rows[-1] + rules.option[options, COLUMN]].any():
        sources.append((model.add_task(earliest_start=free, latest_start=free), rows[-1]))
        model.add_mode(sources[-1][0], machine, 0)
    for source, row in sources:
        for option, setup in zip(options, rules.setups[row + rules.option[options, COLUMN]].tolist(), strict=True):
            if setup and source is not tasks[owner[option]]:
                model.add_setup_time(machine, source, tasks[owner[option]], setup)
    return int(sum(rules.setups[row + rules.option[each, COLUMN]] for row, each in zip(rows, started, strict=False)))
