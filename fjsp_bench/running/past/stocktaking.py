"""From a plan and the reports to where the work stands, and to the assumptions that had to give way."""

import dataclasses
from collections.abc import Iterator, Sequence
from decimal import localcontext
from typing import Any, NamedTuple

from ...errors import InputError
from ...model.calendar import joined, without
from ...model.history import NO_HISTORY, History
from ...model.instance import Instance
from ...model.remarks import Reported
from ...model.rules import Key
from ...model.standing import Begun, Done, Standing
from ...model.times import EXACT_ARITHMETIC, Time
from ...notes import note
from ...plans.carrying import Carried
from ...validation.replay import NEVER
from .assumptions import Past
from .changeovers import changeovers_under_way
from .corrections import finish_predecessors, forget_earlier_work
from .evidence import Evidence
from .interruptions import Interruptions
from .states import state_of

_NOTED = 10


class Stock(NamedTuple):
    standing: Standing
    overturned: list[dict[str, Any]]
    """The assumptions that have moved, each with its cause."""


def standing_at(shop: Instance, plan: Carried, now: Time, reports: Sequence[Reported], assumes: bool = True) -> Stock:
    """Without `assumes`, what is not reported has not begun."""
    if plan.now is not None and now < plan.now and any(row.state == "done" for row in plan.rows.values()):
        raise InputError(f"the plan has its facts up to {shop.when(plan.now)}, so now cannot be {shop.when(now)}")
    with localcontext(EXACT_ARITHMETIC):
        evidence = Evidence(shop, plan, now, reports)
        past = Past(evidence.shop, evidence.works, now, assumes)
        while finish_predecessors(evidence, past) | forget_earlier_work(evidence, past):
            past = Past(evidence.shop, evidence.works, now, assumes)
        standing = Interruptions(evidence, _standing(evidence, past, assumes)).applied()
        unprepared = set(evidence.reports if assumes else evidence.rows)
        changeovers = dict(changeovers_under_way(evidence.shop, plan, standing, past, unprepared))
        standing = dataclasses.replace(
            standing, pinned=_pins(evidence, standing), changeovers=changeovers, promised=plan.promised
        )
        overturned = list(_overturned(evidence, past, standing, assumes))
    for message in evidence.notes[:_NOTED]:
        note(message)
    if len(evidence.notes) > _NOTED:
        note(f"the like holds for {len(evidence.notes) - _NOTED} more operations")
    return Stock(standing, overturned)


def _standing(evidence: Evidence, past: Past, assumes: bool) -> Standing:
    done, begun, histories = dict[Key, Done](), dict[Key, Begun](), dict[Key, History]()
    for key in evidence.shop.steps():
        state, history = state_of(evidence, past, key, assumes) if key in evidence.works else (None, NO_HISTORY)
        if (history := history._replace(outside=evidence.outside.get(key, ()))) != NO_HISTORY:
            histories[key] = history
        if isinstance(state, Done):
            done[key] = state
        elif state:
            begun[key] = state
    crews = {key: crew for key in (*done, *begun) if (crew := past.stays[key].crew)}
    return Standing(evidence.now, done, begun, crews=crews, histories=histories)


def _pins(evidence: Evidence, standing: Standing) -> dict[Key, tuple[int, Time]]:
    pins = {key: row[:2] for key, row in evidence.rows.items() if row.is_fixed and standing.state_of(key) == "planned"}
    for key, (machine, start) in pins.items():
        if start < evidence.now or not machine:
            cause = "it has not begun in time" if machine else "its machine is gone"
            raise InputError(f"{evidence.shop.label(key)} is fixed, but {cause}; clear its mark")
    return pins


def _overturned(evidence: Evidence, past: Past, standing: Standing, assumes: bool) -> Iterator[dict[str, Any]]:
    shop = evidence.shop
    for key, row in sorted(evidence.rows.items(), key=lambda item: item[1].start):
        work, state = evidence.works[key], standing.state_of(key)
        if key in evidence.reports or work.end is not None or row.start >= evidence.now:
            continue
        if not assumes and not work.is_known_to_have_begun:
            cause = "it is not reported"
        elif key in past.causes and past.worked[key] != without(joined(work.planned), [(evidence.now, NEVER)]):
            cause = past.causes[key].in_words(shop)
            if key in shop.rules.unbroken and state == "planned" and past.causes[key].kind == "downtime":
                evidence.notes.append(f"{shop.label(key)} may not pause, so it starts again: {cause}")
        else:
            continue
        yield {
            "job": key[0],
            "operation": key[1],
            "old_start": row.start,
            "old_end": row.end,
            "state": state,
            "cause": cause,
        }
