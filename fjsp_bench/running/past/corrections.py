"""What a replay shows to be wrong with the evidence. After a correction, the past is replayed again."""

from decimal import Decimal

from ...model.calendar import joined, without
from ...model.history import History
from ...model.revision import time_for
from ...model.rules import Key, released_at
from ...model.soundness import in_precedence_order
from ...model.times import Time, exact
from ...validation.replay import NEVER, Stay
from .assumptions import Past
from .evidence import Evidence
from .work import Work, time_on

_NOT_BEGUN = Stay(0, (), NEVER, NEVER)


def finish_predecessors(evidence: Evidence, past: Past) -> bool:
    """A report on a step implies that those before it are finished. Returns whether the replay had left any open."""
    has_changed = False
    for key in reversed(in_precedence_order(evidence.shop)):
        for before in (each for each in evidence.shop.rules.predecessors(key) if _is_implied(evidence, each, key)):
            stay = past.stays.get(before, _NOT_BEGUN)
            if stay.end > (latest := _latest_end(evidence, before, key)):
                _finish(evidence, before, stay.start, latest, likely=evidence.begun_at.get(key, latest))
                has_changed = True
    return has_changed


def _is_implied(evidence: Evidence, before: Key, key: Key) -> bool:
    """A step's own report goes first. An old report implies only what was taken as finished then."""
    own, work, report = evidence.works.get(before), evidence.works.get(key), evidence.reports.get(before)
    if (own and own.end is not None) or (report and report.tells_progress):
        return False
    was_done = before in evidence.rows and evidence.rows[before].state == "done"
    return key in evidence.begun_at or bool(was_done and work and (work.is_known_to_have_begun or work.history.logs))


def _latest_end(evidence: Evidence, before: Key, key: Key) -> Time:
    own, work = evidence.works.get(before), evidence.works.get(key)
    if work and work.has_open_start:
        return work.assumed_from
    start = evidence.begun_at[key] if key in evidence.begun_at else evidence.works[key].first_start
    if own and own.is_known_to_have_begun and own.assumed_from > start:  # The two are known to overlap.
        return max(own.assumed_from, work.end) if work and work.end is not None else NEVER
    return start


def _finish(evidence: Evidence, key: Key, replayed_start: Time, latest: Time, likely: Time) -> None:
    """The work is taken to have ended as planned, or else when the next step is `likely` to have begun."""
    work = evidence.works.get(key) or Work(evidence.shop.choices(key)[0][0], (), likely, likely)
    start = min(latest, work.start if replayed_start > latest else replayed_start)
    work.end = min(latest, max(start, work.assumed_from, min(likely, work.planned_end)))
    work.start = min([start, *(log.start for log in work.history.logs)])
    work.turn, work.pieces, work.has_open_start = min(work.turn, start), evidence.pieces[key], False
    work.history = History(work.end, logs=work.history.logs, is_implied=True)
    evidence.works[key], evidence.begun_at[key] = work, work.start


def forget_earlier_work(evidence: Evidence, past: Past) -> bool:
    """What was assumed before an interruption is to do again if the facts contradict it. Returns whether any is."""
    shop, has_changed = evidence.shop, False
    for key, work in evidence.works.items():
        if work.history.earlier_work and not work.is_known_to_have_begun and _is_contradicted(evidence, past, key):
            done = sum(log.pieces + log.scrap for log in work.history.logs)
            share = exact(round(1 - Decimal(done) / (work.pieces or 1), 9))
            work.rest = time_for(shop, key, work.machine, time_on(shop, key, work.machine, work.crew), share)
            work.history, has_changed = work.history._replace(earlier_work=(), share_before=share), True
            evidence.notes.append(f"{shop.label(key)} cannot have been at work before its interruption, as was assumed")
    return has_changed


def _is_contradicted(evidence: Evidence, past: Past, key: Key) -> bool:
    rules, rows, work = evidence.shop.rules, evidence.rows, evidence.works[key]
    spans = list(joined(work.history.earlier_work))
    first, opens = spans[0][0], released_at(rules, key)
    neighbours = [each for each, stay in past.stays.items() if stay.machine == work.interrupted_on and each != key]
    earlier = (
        each for each in (*rules.predecessors(key), *neighbours) if each in rows and (rows[each].end or 0) <= first
    )
    reported = (past.stays[each][2:] for each in neighbours if each in evidence.reports)
    taken = joined([*rules.calendar(work.interrupted_on).closed, *reported])
    return (
        without(spans, taken) != spans or (0 < opens > first) or any(past.stays[each].end > first for each in earlier)
    )
