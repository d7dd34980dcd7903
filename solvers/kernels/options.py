"""Each operation's options: a machine, a crew and a time, without those that no feasible schedule has."""

import math
from functools import cache
from itertools import chain, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_bench import Instance

from ..compiling.jit import Indices, Times, indices
from .building_clocks import longest_shifts
from .teams import Teams

_Needs = tuple[tuple[int, ...], ...]


class Options(NamedTuple):
    """Each array has a row for each option. Those of one operation are together, and the shortest come first."""

    operation: Times
    machine: Indices
    """The machines count from 0."""
    time: Times
    crew: Indices
    """The numbers of its teams, and then zeros."""

    def taken(self, rows: NDArray[np.bool_] | Times) -> "Options":
        return Options._make(column[rows] for column in self)


def usable_options(instance: Instance, teams: Teams) -> Options:
    options = _with_crews(instance, teams) if "resources" in instance.features else _machines_alone(instance)
    rules = instance.effective_rules
    if rules.post:
        held, capacity = teams.held(options.crew), teams.capacities()
        are_enough = [(own == 0) | ((own == held.T).sum(axis=0) <= capacity[own]) for own in held.T]
        options = options.taken(np.all(are_enough, axis=0))
    if rules.calendars or rules.resource_calendars or rules.started or rules.pinned:
        places = (rules.started.get(key) or rules.pinned.get(key) or (0,) for key in instance.steps())
        fixed = np.array([place[0] for place in places])[options.operation]
        is_unbroken = np.array([key in rules.unbroken for key in instance.steps()])[options.operation]
        in_one_piece = np.where(is_unbroken, options.time, np.minimum(options.time, 1))
        fits = in_one_piece <= longest_shifts(instance, teams, options.machine, options.crew)
        if not (is_usable := fits & ((fixed == 0) | (fixed == options.machine + 1))).all():
            options = options.taken(is_usable)
    return options


def option_count(instance: Instance) -> int:
    """Returns the number of options before any is ruled out."""
    rules, count = instance.rules, sum(len(operation) for job in instance.jobs for operation in job)
    teams = Teams(instance)
    of_need = cache(teams.of_need)
    for key in {*rules.needs, *rules.worker_times}:
        ways = sum(len(teams.of_workers(rules.workers(key, machine))) or 1 for machine, _ in instance.choices(key))
        count += ways * math.prod(len(of_need(need)) for need in rules.needs.get(key, ())) - len(instance.choices(key))
    return count


def _machines_alone(instance: Instance) -> Options:
    operations = [operation for job in instance.jobs for operation in job]
    pairs = np.fromiter(chain.from_iterable(chain.from_iterable(operations)), np.int64).reshape(-1, 2)
    owner = np.repeat(np.arange(len(operations)), list(map(len, operations)))
    options = Options(owner, (pairs[:, 0] - 1).astype(np.uint32), pairs[:, 1], indices(len(pairs), 0))
    return options.taken(np.lexsort((options.time, owner)))


def _with_crews(instance: Instance, teams: Teams) -> Options:
    """Each choice of a machine and a worker is combined with each way to meet the operation's needs."""
    rules, kinds, rows = instance.effective_rules, dict[_Needs, int](), []
    for operation, key in enumerate(instance.steps()):
        kind = kinds.setdefault(rules.needs.get(key, ()), len(kinds))
        for machine, least in instance.choices(key):
            for worker, time in (teams.of_workers(rules.workers(key, machine)) or {0: least}).items():
                rows.append((operation, machine - 1, time, worker, kind))
    choices = np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, 5)
    owner, machine, time, worker, kind = choices[np.lexsort((choices[:, 2], choices[:, 0]))].T
    width = max(map(len, kinds))
    by_team = [tuple(map(teams.of_need, needs)) for needs in kinds]
    capacity = teams.capacities()
    ways = [_ways_to_meet(needs, width, capacity, keeps_orders=bool(rules.post)) for needs in by_team]
    counts = np.array(list(map(len, ways)))
    choice = np.repeat(np.arange(len(kind)), counts[kind])
    offsets = (np.cumsum(counts) - counts)[kind] - (np.cumsum(counts[kind]) - counts[kind])
    crew = np.concatenate(ways)[np.arange(len(choice)) + offsets[choice]]
    options = Options(owner[choice], machine.astype(np.uint32)[choice], time[choice], crew)
    return _with_workers(options, worker.astype(np.uint32)[choice], capacity) if worker.any() else options


def _ways_to_meet(needs: _Needs, width: int, capacity: Indices, keeps_orders: bool) -> Indices:
    """Returns a row for each crew. Of crews that differ only in their order after the first place, one is enough."""
    crews, most = list(product(*needs)), {each: int(capacity[each]) for each in chain(*needs)}
    if not keeps_orders and len(most) < sum(map(len, needs)):
        supplied = (own for own in crews if all(own.count(each) <= most[each] for each in own))
        crews = list({(own[0], *sorted(own[1:])): own for own in supplied}.values())
    ways = indices(len(crews), width)
    ways[:, : len(needs)] = np.fromiter(chain.from_iterable(crews), np.uint32).reshape(len(crews), len(needs))
    return ways


def _with_workers(options: Options, worker: Indices, capacity: Indices) -> Options:
    """The worker whose time an option takes comes first in its crew."""
    column = worker[:, np.newaxis]
    is_supplied = (worker == 0) | ((options.crew == column).sum(axis=1) < capacity[worker])
    crew = np.where(column > 0, np.hstack([column, options.crew]), np.hstack([options.crew, column]))
    return options._replace(crew=np.ascontiguousarray(crew if crew[:, -1].any() else crew[:, :-1])).taken(is_supplied)
