"""Each operation's state after the replay: done, begun or neither, for the pieces that now reach it."""

from decimal import Decimal

from ...model.calendar import length_of, without
from ...model.history import History
from ...model.revision import rounded_up, time_for
from ...model.rules import Key
from ...model.standing import Begun, Done
from ...model.times import Time, exact, from_ticks
from ...validation.replay import NEVER
from .assumptions import Past
from .evidence import Evidence
from .work import time_on


def state_of(evidence: Evidence, past: Past, key: Key, assumes: bool) -> tuple[Done | Begun | None, History]:
    """Without `assumes`, work that is known to have begun is not taken to have finished."""
    work, stay = evidence.works[key], past.stays[key]
    worked = past.worked.get(key, []) if stay.start != NEVER else []
    if not assumes and worked and stay.end != NEVER:
        worked = without(worked, [(stay.end - from_ticks(1, evidence.shop.scale), NEVER)])
        stay = stay._replace(end=NEVER)
    history = work.history._replace(assumed_work=tuple((exact(begin), exact(end)) for begin, end in worked))
    if len(history.logs) == 1 and work.has_open_start:
        history = history._replace(logs=(history.logs[0]._replace(start=min(stay.start, history.logs[0].end)),))
    left = exact(work.rest - length_of(worked))
    if stay.end != NEVER:
        state: Done | Begun = Done(work.machine, exact(stay.start), exact(stay.end), work.interrupted_on)
    elif stay.start != NEVER:
        state = _running(evidence, past, key, left)
    elif history.share_before < 1 or history.logs or history.earlier_work:
        state = Begun(
            work.machine, max(evidence.now, work.start), left, history.share_before, False, work.interrupted_on
        )
    else:
        return None, history
    return (
        (state, history) if work.pieces == evidence.pieces[key] else _with_new_quantity(evidence, key, state, history)
    )


def _running(evidence: Evidence, past: Past, key: Key, left: Time) -> Begun:
    """Work is interrupted if a later report has another operation in its place."""
    shop, work, cause = evidence.shop, evidence.works[key], past.causes.get(key)
    other = evidence.works.get(cause.other) if cause and work.is_known_to_have_begun and left == work.rest else None
    if other and other.is_known_to_have_begun and other.assumed_from > work.assumed_from:
        return Begun(work.machine, evidence.now, left, work.history.share_before, False, work.machine)
    if work.is_guessed:
        evidence.notes.append(
            f"{shop.label(key)} is taken to need its machine's open time until {shop.when(work.planned_end)}, "
            "as its start and end in the plan do not give its time"
        )
    share = work.share_left(shop, key, left)
    return Begun(work.machine, exact(past.stays[key].start), left, share, True, work.interrupted_on)


def _with_new_quantity(
    evidence: Evidence, key: Key, state: Done | Begun, history: History
) -> tuple[Done | Begun, History]:
    """The pieces that are done stay done, and the rest follows the number that now reaches the operation."""
    shop, work, pieces = evidence.shop, evidence.works[key], evidence.pieces[key]

    def share_of_new(share: Time) -> Time:
        done = Decimal(1 - share) * work.pieces
        return exact(round(1 - done / pieces, 9)) if done < pieces else 0

    if not (share := share_of_new(state.share_left if isinstance(state, Begun) else 0)):
        end = state.end if isinstance(state, Done) else evidence.now
        return Done(state.machine, min(state.start, end), end), history
    time, setup = time_on(shop, key, state.machine, work.crew), shop.remarks.setup.get((key, state.machine), 0)
    if isinstance(state, Done):
        evidence.notes.append(f"{shop.label(key)} was finished, but its order now has more pieces")
        reopened = Begun(
            state.machine, evidence.now, time_for(shop, key, state.machine, time, share), share, False, state.machine
        )
        return reopened, history._replace(logs=work.logs).set_aside(share)
    setup_left = state.rest - work.pieces * state.share_left * Decimal(time - setup) / pieces
    rest = rounded_up((0 if setup_left < 0 else min(setup, setup_left)) + share * (time - setup), shop)
    history = history._replace(share_before=share_of_new(history.share_before))
    return state._replace(rest=rest, share_left=share), history
