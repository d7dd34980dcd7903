"""A plan as it applies to a shop that may have changed since. Operations are matched by name."""

import dataclasses
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

from ..errors import excerpt
from ..formats.cells.labels import meant_among
from ..formats.layouts.crews import crews_of
from ..formats.layouts.draft import Candidate, Draft, Entries, number_in
from ..formats.layouts.matching import matched
from ..formats.layouts.own_plans import by_names, converted, on_clock_of
from ..formats.layouts.plant.progress import TYPED_INTO_PLANS, reported, reports_in, steps_in
from ..model.calendar import Span
from ..model.history import NO_HISTORY, History, history_in
from ..model.instance import Instance
from ..model.remarks import Reported, latest_reports
from ..model.rules import Crew, Key
from ..model.standing import Begun, Changeover, Done, Standing
from ..model.times import Time, exact

_NUMBERS = ("rest", "share_left", "pieces", "changeover_left", "promised")
_INSTANT = re.compile(r"\d{1,15}(?:\.\d{1,12})?")
_STATES = ("", "done", "running", "pinned", "planned")


class PlannedRow(NamedTuple):
    machine: int
    """0 if the shop no longer has it."""
    start: Time
    end: Time | None
    is_fixed: bool = False
    state: str = ""
    rest: Time | None = None
    """Of one that had begun: the open time that it still needed at the plan's own `now`."""
    share_left: Time = 1
    at_work: Sequence[Span] = ()
    """Empty if the plan does not say."""
    interrupted_on: int = 0
    history: History = NO_HISTORY
    pieces: Time | None = None
    """The number of pieces that its times are for."""
    is_edited: bool = False
    """Its end may not be the one that was planned."""


class Carried(NamedTuple):
    rows: dict[Key, PlannedRow]
    now: Time | None = None
    """When it was made, if it had a past."""
    reports: Sequence[Reported] = ()
    dropped: Sequence[str] = ()
    """The operations that the shop no longer has."""
    gone: frozenset[str] = frozenset()
    """Their orders."""
    crews: Mapping[Key, Crew] = {}
    changeovers: Mapping[int, Changeover] = {}
    promised: Mapping[int, Time] = {}
    margin: Time | None = None
    """It has one if it was planned backwards."""
    is_of_same_shop: bool | None = None
    """None if the plan does not say for which shop it was made."""

    @property
    def places(self) -> dict[Key, tuple[int, Time]]:
        return {key: row[:2] for key, row in self.rows.items()}

    @property
    def standing(self) -> Standing | None:
        """As the plan states it."""
        rows = self.rows.items()
        pinned = {key: row[:2] for key, row in rows if row.is_fixed and row.state == "pinned"}
        if self.now is None:
            return None
        done = {
            key: Done(row.machine, row.start, row.start if row.end is None else row.end, row.interrupted_on)
            for key, row in rows
            if row.state == "done"
        }
        begun = {
            key: Begun(row.machine, row.start, row.rest, row.share_left, row.state == "running", row.interrupted_on)
            for key, row in rows
            if row.rest is not None and key not in done
        }
        crews = {key: crew for key, crew in self.crews.items() if key in done or key in begun}
        histories = {key: row.history for key, row in rows if row.history != NO_HISTORY}
        return Standing(max(0, self.now), done, begun, pinned, crews, histories, self.changeovers, self.promised)


def carried_over(draft: Draft, shop: Instance, candidate: Candidate | None = None) -> Carried:
    """`candidate` is its reading, if that is known. Otherwise the draft must have titled starts."""
    entries, source = draft.entries, draft.source
    if candidate is None:
        assert entries is not None, "only titles tell which entries are about other operations"
        candidate = _reading_for(draft, entries, shop)
    entries = entries if candidate.is_of(entries) else None
    positions = range(len(candidate.rows)) if candidate.positions is None else candidate.positions
    keys: list[Key | None] = [None] * (len(entries.jobs) if entries else len(positions))
    is_same = draft.origin("fingerprint") == shop.fingerprint if draft.origin("fingerprint") else None
    rows, extras = dict[Key, PlannedRow](), _Extras(entries, shop, now := _now_of(draft, shop), bool(is_same))
    for at, (job, step, machine, start, end) in zip(positions, candidate.rows, strict=True):
        if shop.choices(key := (job, step)):
            row = extras.row(at, machine * (0 < machine <= shop.machines), start, end)
            if rows.setdefault(key, row) != row:
                raise source.error(f"{shop.label(key)} is in it twice")
            keys[at] = key
    lost = [at for at, key in enumerate(keys) if key is None]
    dropped = [_called(entries, at) if entries else shop.label(candidate.rows[at][:2]) for at in lost]
    is_of_this_shop = draft.origin("instance") == shop.name or all(extras.cell("state", at) == "done" for at in lost)
    if not rows and not (lost and is_of_this_shop):
        raise source.error(f"none of its operations is one of {shop.name}, such as {excerpt(''.join(dropped[:1]))}")
    gone = frozenset(entries.names.get("job", entries.jobs)[at] for at in lost) if entries else frozenset()
    typed = {role: column for role, column in (entries.further if entries else {}).items() if role in TYPED_INTO_PLANS}
    reports = reported(typed, [key and (key, None) for key in keys], shop) if typed else []
    if entries and any(column.filled for role, column in entries.outside.items() if role in TYPED_INTO_PLANS):
        reports += reported(entries.outside, steps_in(entries.outside, shop, gone), shop)
    reports = latest_reports(reports, *(reports_in(table, shop, gone) for table in draft.progress))
    given = crews_of(entries, shop, is_same is False) if shop.resources else []
    crews = {key: crew for key, crew in zip(keys, given, strict=False) if key and crew}
    changeovers, promised = dict(extras.changeovers(keys)), dict(extras.promises(keys))
    return Carried(rows, now, reports, dropped, gone, crews, changeovers, promised, _margin_of(draft, shop), is_same)


def _margin_of(draft: Draft, shop: Instance) -> Time | None:
    stated = draft.header.get("start_late", draft.header.get("startlate"))
    if stated is None or draft.entries is None:
        return None
    with draft.source.blamed("its start_late"):
        return on_clock_of(shop, draft.entries, number_in(stated), is_length=True)


def _now_of(draft: Draft, shop: Instance) -> Time | None:
    entries, stated = draft.entries, draft.header.get("now")
    if not (entries and "state" in entries.further and stated is not None):
        return None
    with draft.source.blamed("its now"):
        return on_clock_of(shop, entries, number_in(stated))


class _Extras:
    """What a plan says of each operation beside its place."""

    def __init__(self, entries: Entries | None, shop: Instance, now: Time | None, is_same_shop: bool) -> None:
        self._entries, self._shop, self._columns = entries, shop, entries.further if entries else {}
        self._now, self._is_same_shop = now, is_same_shop
        self._numbers = {role: self._columns[role].numbers() for role in _NUMBERS if role in self._columns}
        for role, numbers in self._numbers.items():
            for row in [row for row, each in enumerate(numbers) if (each or 0) < 0 and role != "promised"][:1]:
                raise self._columns[role].error(row, f"the {role} is negative")
        for cell in set(self._columns["state"].cells) - {*_STATES} if "state" in self._columns else ():
            raise self._columns["state"].error_at(
                cell, f"a state is done, running, pinned or planned, not {excerpt(cell)}"
            )

    def cell(self, role: str, at: int) -> str:
        return self._columns[role].cells[at] if role in self._columns else ""

    def _number(self, role: str, at: int) -> Time | None:
        return self._numbers[role][at] if role in self._numbers else None

    def row(self, at: int, machine: int, start: Time, end: Time | None) -> PlannedRow:
        if (entries := self._entries) is None:
            return PlannedRow(machine, start, end)
        on_clock, state = partial(on_clock_of, self._shop, entries), self.cell("state", at)
        rest, share = self._number("rest", at), self._number("share_left", at)
        share = 1 if share is None else min(1, share)
        ends = [on_clock(exact(Decimal(each))) for each in _INSTANT.findall(self.cell("at_work", at))]
        until = (start if end is None else end) if state == "done" else self._now if state == "running" else None
        span = (
            (start, until)
            if until is not None and (start < until or state == "done" or self.cell("basis", at))
            else None
        )
        with entries.source.blamed():
            history = history_in(self.cell("history", at), self.cell("basis", at), span, on_clock)
        return PlannedRow(
            machine,
            start,
            end,
            bool(entries.fixed and entries.fixed[at]),
            state,
            rest and on_clock(rest, is_length=True),
            share,
            list(zip(ends[::2], ends[1::2], strict=False)) if ends[-1:] == [end] else (),  # Or its end was edited.
            self._machine(self.cell("interrupted_on", at)),
            history if self.cell("basis", at) else history._replace(share_before=share),
            self._number("pieces", at),
            at in entries.edited or (self._is_same_shop and state in ("", "planned") and "check" not in self._columns),
        )

    def changeovers(self, keys: Sequence[Key | None]) -> Iterator[tuple[int, Changeover]]:
        for at, key in enumerate(keys) if "changeover_on" in self._columns else ():
            left, machine = self._number("changeover_left", at), self._machine(self.cell("changeover_on", at))
            if key and machine and self._entries and left is not None:
                yield machine, Changeover(key, on_clock_of(self._shop, self._entries, left, is_length=True))

    def promises(self, keys: Sequence[Key | None]) -> Iterator[tuple[int, Time]]:
        for at, key in enumerate(keys) if "promised" in self._columns else ():
            if key and self._entries and (end := self._number("promised", at)) is not None:
                yield key[0], on_clock_of(self._shop, self._entries, end)

    def _machine(self, name: str) -> int:
        names = self._shop.machine_names or [str(number) for number in range(1, self._shop.machines + 1)]
        return names.index(name) + 1 if name in names else 0


def _called(entries: Entries, at: int) -> str:
    steps = entries.names.get("operation") or entries.operations
    return ", ".join(own[at] for own in (entries.names.get("job", entries.jobs), steps) if own)


def _reading_for(draft: Draft, entries: Entries, shop: Instance) -> Candidate:
    """If its jobs go by names, those that the shop lacks are left out before it is matched."""
    if entries.names and draft.origin("fingerprint") != shop.fingerprint:
        return by_names(entries, shop)
    names = set(shop.job_names)
    is_known = [meant_among(names, job) in names for job in entries.jobs]
    if all(is_known) or not any(is_known) or entries.counts_from_one:
        return next(iter(draft.candidates(shop)))
    timed = converted(entries, shop)
    lists = {key: getattr(timed, key) for key in ("jobs", "operations", "machines", "starts", "ends")}
    fewer: dict[str, Any] = {key: own and list(compress(own, is_known)) for key, own in lists.items()}
    candidate = next(matched(dataclasses.replace(entries, **fewer), shop))
    return candidate._replace(positions=list(compress(range(len(is_known)), is_known)))
