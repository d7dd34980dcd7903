"""From an instance's rules to the tables that kernels read."""

import math
from collections.abc import Callable
from graphlib import TopologicalSorter

import numpy as np

from fjsp_bench import Instance

from ..compiling.jit import Indices, Times, indices, times
from .building_clocks import ShopClocks, kinds_of, shop_clocks
from .building_ties import Arcs, mark_ties
from .clocks import FOREVER, OPEN_PER_PERIOD, PERIOD
from .objectives import OBJECTIVES
from .options import option_count
from .rules import (
    BLOCKS,
    CAPACITY,
    CLOCK,
    COLUMN,
    COPY_FIRST,
    DEADLINE,
    DUE,
    FAMILY,
    FIRST_ROW,
    HOLDERS,
    IS_LAST,
    IS_OLD,
    JOB_RELEASE,
    JOINT_CLOCK,
    LATEST_START,
    LINK,
    MAX_WAIT,
    OLD_OPTION,
    OLD_RANK,
    OPERATION_COLUMNS,
    OWN_CLOCK,
    POST_CLOCK,
    PROFILE_FIRST,
    RELEASE,
    RESOURCE_COLUMNS,
    ROW,
    STARTED,
    STARTER_CLOCK,
    TEAM_CLOCKS,
    TURN,
    UNBROKEN,
    WAIT,
    WEIGHT,
    Rules,
)
from .shop import Shop, machine_count, owners
from .teams import Teams

_Key = tuple[int, int]
_LONGEST_HORIZON = 2**48
"""Far beyond what CP-SAT is trusted with, so nothing is proven within it."""


def build_rules(instance: Instance, shop: Shop, ranking: tuple[str, ...], teams: Teams, team: Indices) -> Rules:
    """`team` has the teams of each option."""
    given, size, crew = instance.effective_rules, shop.size, teams.held(team)
    firsts = shop.job_first.tolist()

    def index(key: tuple[int, int]) -> int:
        return int(firsts[key[0] - 1] + key[1] - 1)

    preds: list[list[int]] = [[] if before == size else [before] for before in shop.job_pred[:-1].tolist()]
    for key, own in given.after.items():
        preds[index(key)] = list(map(index, own))
    sources = np.array([before for own in preds for before in own], np.uint32)
    targets = np.repeat(np.arange(size, dtype=np.uint32), list(map(len, preds)))
    job = np.tile(np.array([0, FOREVER, 1], np.int64), (len(instance.jobs), 1))
    for column, values in ((JOB_RELEASE, given.release), (DUE, given.due), (WEIGHT, given.weight)):
        job[[number - 1 for number in values], column] = list(values.values())
    families = {family: number for number, family in enumerate(dict.fromkeys(given.family.values()), 1)}
    operation = _operation_table(instance, shop, index, job, families)
    operation[:, IS_LAST] = ~np.isin(np.arange(size), sources[shop.job[sources] == shop.job[targets]])
    operation[:, TURN] = _turns(shop, preds if given.after else None, operation)
    tied, members = mark_ties(operation, (sources, targets))
    started = np.flatnonzero(operation[:, STARTED])
    lasts, machines = np.flatnonzero(operation[:, IS_LAST]), len(shop.slot_first) - 1
    clocks = shop_clocks(instance, teams, shop.option_machine, team)
    option = _option_table(shop, clocks, team)
    _mark_old_places(instance, shop, index, operation, option, crew)
    rules = Rules(
        pred_first=_firsts(targets, size),
        preds=sources,
        succ_first=_firsts(sources, size),
        succs=targets[np.argsort(sources, kind="stable")],
        operation=operation,
        with_deadline=_with_deadline(operation, (sources, targets), may_be_pushed=bool(crew.shape[1] or len(tied))),
        tied=tied,
        members=members,
        option=option,
        crew=crew,
        starters=teams.starters(team),
        resource=_resource_table(instance, shop, crew, clocks),
        job=job,
        last_first=_firsts(shop.job[lasts], len(job)),
        lasts=lasts.astype(np.uint32),
        first_free=shop.slot_first[:-1] + np.diff(_firsts(shop.option_machine[shop.option_first[started]], machines)),
        transport=_transport(instance, shop, option),
        setups=_setups(instance, shop, option, operation, families),
        clocks=clocks.clocks,
        goal=np.array(list(map(OBJECTIVES.index, ranking)), np.uint32),
        now=int(given.now),
        horizon=0,
        unit=_unit(instance, shop),
        joint_from=clocks.joint_from,
        has_lags=bool(given.wait or given.transport),
        has_setups=bool(given.setups),
        has_calendars=bool(option[:, [CLOCK, JOINT_CLOCK, STARTER_CLOCK]].any() or clocks.joint_from),
        has_all_options="started" not in instance.features and len(option) == option_count(instance),
    )
    return rules._replace(horizon=_horizon(instance, shop, rules))


def _operation_table(
    instance: Instance, shop: Shop, index: Callable[[_Key], int], job: Times, families: dict[str, int]
) -> Times:
    """Returns the table with the columns that the rules state for single operations."""
    given, operation = instance.effective_rules, times(shop.size, OPERATION_COLUMNS)
    operation[:, RELEASE] = np.maximum(job[shop.job, JOB_RELEASE], int(given.now))
    operation[:, [DEADLINE, LATEST_START, MAX_WAIT]], operation[:, OLD_OPTION] = FOREVER, -1
    for column, facts in (
        (RELEASE, {key: max(given.now, given.opens(key)) for key in (*given.not_before, *given.pinned)}),
        (RELEASE, {key: start for key, (_, start) in given.started.items()}),
        (DEADLINE, _deadlines(instance)),
        (LATEST_START, {key: start for key, (_, start) in (*given.pinned.items(), *given.started.items())}),
        (WAIT, given.wait),
        (MAX_WAIT, given.max_wait),
        (BLOCKS, dict.fromkeys(given.blocking, 1)),
        (STARTED, dict.fromkeys(given.started, 1)),
        (UNBROKEN, dict.fromkeys(given.unbroken, 1)),
        (FAMILY, {key: families[family] for key, family in given.family.items()}),
    ):
        operation[list(map(index, facts)), column] = list(facts.values())
    return operation


def _option_table(shop: Shop, clocks: ShopClocks, team: Indices) -> Indices:
    """Returns the table with its columns of clocks."""
    option = indices(len(shop.option_time), TEAM_CLOCKS)
    option[:, CLOCK], option[:, JOINT_CLOCK] = clocks.of_machine[shop.option_machine], clocks.of_option
    option[:, STARTER_CLOCK] = clocks.of_starters
    return np.hstack([option, clocks.of_team[team]]) if clocks.joint_from else option


def _with_deadline(operation: Times, arcs: Arcs, may_be_pushed: bool) -> Indices:
    """Leaves out an operation that is in time whenever its successor is. Only a crew or a tie can push started work."""
    deadline = operation[:, DEADLINE]
    can_be_late = deadline < FOREVER
    can_be_late[arcs[0][deadline[arcs[1]] <= deadline[arcs[0]]]] = False
    has_fixed_start = (operation[:, LATEST_START] < FOREVER) & (may_be_pushed | (operation[:, STARTED] == 0))
    return np.flatnonzero(can_be_late | has_fixed_start).astype(np.uint32)


def _resource_table(instance: Instance, shop: Shop, crew: Indices, clocks: ShopClocks) -> Times:
    """A resource gets a sequence for each unit of its capacity, and none if it can never be short."""
    given, resource = instance.effective_rules.capacity, times(instance.resources + 2, RESOURCE_COLUMNS)
    resource[:, CAPACITY], resource[:-1, OWN_CLOCK], resource[:-1, POST_CLOCK] = 1, clocks.of_resource, clocks.of_post
    resource[list(given), CAPACITY] = list(given.values())
    holders, owner = times(len(resource) - 1), owners(shop)
    for column in crew.T:
        holders += np.bincount(column[kinds_of([owner, column])[1]], minlength=len(holders))
    resource[:-1, HOLDERS], resource[1:, PROFILE_FIRST] = holders, np.cumsum(2 * holders + 4)
    at_once = np.minimum(holders, machine_count(shop) * crew.shape[1])
    copies = np.where(resource[:-1, CAPACITY] < at_once, resource[:-1, CAPACITY], 0)
    resource[:, COPY_FIRST] = np.cumsum([1, 0, *copies[1:]])
    return resource


def _unit(instance: Instance, shop: Shop) -> int:
    """To end within a longest wait, an operation may do best to leave a single tick of its work for after a pause."""
    rules = instance.effective_rules
    may_pause = any(before not in rules.unbroken for key in rules.max_wait for before in rules.predecessors(key))
    if may_pause and "calendars" in instance.features:
        return 1
    return math.gcd(int(np.gcd.reduce(shop.option_time)), *map(int, rules.times())) or 1


def _deadlines(instance: Instance) -> dict[_Key, int]:
    """A pin gives one too, by which the bounds see how little room it leaves. In closed time, that cannot be met."""
    rules = instance.effective_rules
    ends = {key: rules.deadline[key[0]] for key in instance.steps() if key[0] in rules.deadline}
    for key, end in rules.step_deadline.items():
        ends[key] = min(end, ends.get(key, end))
    for key, (machine, start) in rules.pinned.items():
        if not rules.candidates(key, machine):
            end = rules.calendar(machine).after(start, time := dict(instance.choices(key))[machine])
            is_open = rules.calendar(machine).earliest(start, time, key in rules.unbroken) == start
            ends[key] = min(end if is_open else start, ends.get(key, end))
    return {key: int(end) for key, end in ends.items()}


def _mark_old_places(
    instance: Instance, shop: Shop, index: Callable[[_Key], int], operation: Times, option: Indices, crew: Indices
) -> None:
    """Fills the columns about the old plan. An operation that has started cannot change."""
    given = instance.effective_rules
    old = {key: place for key, place in given.planned.items() if key not in given.started}
    turns = sorted(old, key=lambda key: (old[key][1], dict(instance.choices(key)).get(old[key][0], 0), key))
    for rank, key in enumerate(turns, 1):
        machine, own = old[key][0], np.arange(*shop.option_first[index(key) : index(key) + 2], dtype=np.intp)
        own = own[shop.option_machine[own] == machine - 1]
        if key in given.planned_crew:
            held = given.held(key, machine, given.planned_crew[key])
            wanted = sorted([*held, *[0] * (crew.shape[1] - len(held))])
            own = own[(np.sort(crew[own]) == wanted).all(axis=1)] if len(held) <= crew.shape[1] else own[:0]
        option[own, IS_OLD] = 1
        operation[index(key), [OLD_RANK, OLD_OPTION]] = rank, own[0] if len(own) else -1


def _firsts(groups: Indices, count: int) -> Indices:
    return np.cumsum([0, *np.bincount(groups, minlength=count)]).astype(np.uint32)


def _turns(shop: Shop, preds: list[list[int]] | None, operation: Times) -> Times:
    order = np.arange(shop.size) if preds is None else list(TopologicalSorter(dict(enumerate(preds))).static_order())
    started = operation[:, STARTED]
    starts, takes_time = operation[:, RELEASE] * started, (shop.option_time[shop.option_first[:-1]] > 0) * started
    return np.argsort(np.lexsort((np.argsort(order), takes_time, starts, 1 - started)))


def _transport(instance: Instance, shop: Shop, option: Indices) -> Times:
    """Link 0 is for the machines without transport."""
    given, links = instance.effective_rules.transport, indices(instance.machines)
    linked = sorted({machine - 1 for pair in given for machine in pair})
    links[linked] = range(1, len(linked) + 1)
    option[:, LINK], table = links[shop.option_machine], times(len(linked) + 1, len(linked) + 1)
    for (source, target), time in given.items():
        table[links[source - 1], links[target - 1]] = time
    return table


def _setups(instance: Instance, shop: Shop, option: Indices, operation: Times, families: dict[str, int]) -> Times:
    """A table for each machine: row and column 0 are for no family, and the last row for no operation before."""
    tables, offset, family_of = [times(1)], 1, operation[owners(shop), FAMILY]
    for machine, given in instance.effective_rules.setups.items():
        named = dict.fromkeys(family for pair in given for family in pair if family)
        places = {family: place for place, family in enumerate([*named, ""], 1)}
        table, place_of = times(len(named) + 2, len(named) + 1), indices(len(families) + 1)
        table[[places[before] for before, _ in given], [places[after] for _, after in given]] = list(given.values())
        place_of[[families[family] for family in named]] = range(1, len(named) + 1)
        own = shop.option_machine == machine - 1
        option[own, COLUMN] = place_of[family_of[own]]
        option[own, ROW] = offset + option[own, COLUMN] * table.shape[1]
        option[own, FIRST_ROW] = offset + places[""] * table.shape[1]
        tables.append(table.ravel())
        offset += table.size
    return np.concatenate(tables)


def _horizon(instance: Instance, shop: Shop, rules: Rules) -> int:
    """After the last release, each operation in turn needs at most its longest stay.

    A closed time that begins before the end adds its length, and a new start for the one operation that it meets.
    """
    given, setup = instance.effective_rules, times(instance.machines)
    setup[[machine - 1 for machine in given.setups]] = [max(table.values()) for table in given.setups.values()]
    clock = rules.option[:, JOINT_CLOCK]
    period, per_period = (rules.clocks.clock[clock, column] for column in (PERIOD, OPEN_PER_PERIOD))
    work, repeats = shop.option_time + setup[shop.option_machine], period != FOREVER
    pauses = (work // per_period + 1) * (period - per_period) + rules.operation[owners(shop), UNBROKEN] * period
    starter, own_period = rules.option[:, STARTER_CLOCK], np.where(repeats, period, 1)
    starter_period = rules.clocks.clock[starter, PERIOD]
    for_starter = (np.lcm(own_period, np.where(starter_period == FOREVER, 1, starter_period)) + own_period) * (
        starter > 0
    )
    stays = np.maximum.reduceat(work + pauses * repeats + for_starter, shop.option_first[:-1].astype(np.intp))
    busy = int(stays.sum() + rules.operation[:, WAIT].sum() + shop.size * rules.transport.max())
    last_release, longest_stay = int(rules.operation[:, RELEASE].max()), int(stays.max())
    horizon, all_closed_by = last_release + busy, last_release
    if (calendars := [*given.calendars.values(), *given.resource_calendars.values()]) and (
        given.max_wait or given.blocking
    ):
        # Tied operations may fit only at one place in the shifts. An idle time as long as all periods can be cut out.
        repeat = math.lcm(*(int(own.period) for own in calendars if own.period)) * any(own.period for own in calendars)
        settled = max(last_release, *(int(own.settled) for own in calendars))
        return min(settled + busy + shop.size * repeat, _LONGEST_HORIZON)
    for begin, end in sorted({span for own in calendars for span in own.closed}):
        if begin < horizon and end > last_release:
            horizon += int(end - begin) + longest_stay
            all_closed_by = max(all_closed_by, int(end))
            horizon = min(horizon, all_closed_by + busy)
    return horizon
