"""A plan as it applies to a shop that may have changed since. Operations are matched by name."""

import dataclasses
import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import compress
from typing import Any, NamedTuple

from ..errors import excerpt
from ..formats.cells.labels import meant_among
from ..formats.layouts.crews import crews_of
from ..formats.layouts.draft import Candidate, Draft, Entries, number_in
from ..formats.layouts.matching import matched
from ..formats.layouts.own_plans import by_names, converted, on_clock_of
from ..formats.layouts.plant.progress import TYPED_INTO_PLANS, reported, reports_in
from ..model.calendar import Span
from ..model.instance import Instance
from ..model.remarks import Reported
from ..model.rules import Crew, Key
from ..model.standing import Begun, Done, Standing
from ..model.times import Time, exact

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


class Carried(NamedTuple):
    rows: dict[Key, PlannedRow]
    now: Time | None = None
    """When it was made, if it had a past."""
    reports: dict[Key, Reported] = {}  # noqa: RUF012
    dropped: Sequence[str] = ()
    """The operations that the shop no longer has."""
    gone: frozenset[str] = frozenset()
    """Their orders."""
    crews: dict[Key, Crew] = {}  # noqa: RUF012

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
            key: Done(row.machine, row.start, row.start if row.end is None else row.end)
            for key, row in rows
            if row.state == "done"
        }
        begun = {
            key: Begun(row.machine, row.start, row.rest, row.share_left, row.state == "running", row.interrupted_on)
            for key, row in rows
            if row.rest is not None and key not in done
        }
        crews = {key: crew for key, crew in self.crews.items() if key in done or key in begun}
        return Standing(max(0, self.now), done, begun, pinned, crews)


def carried_over(draft: Draft, shop: Instance, candidate: Candidate | None = None) -> Carried:
    """`candidate` is its reading, if that is known. Otherwise the draft must have titled starts."""
    entries, source = draft.entries, draft.source
    if candidate is None:
        assert entries is not None, "only titles tell which entries are about other operations"
        candidate = _reading_for(draft, entries, shop)
    entries = entries if candidate.is_of(entries) else None
    positions = range(len(candidate.rows)) if candidate.positions is None else candidate.positions
    keys: list[Key | None] = [None] * (len(entries.jobs) if entries else len(positions))
    rows, extras = dict[Key, PlannedRow](), _Extras(entries, shop)
    for at, (job, step, machine, start, end) in zip(positions, candidate.rows, strict=True):
        if shop.choices(key := (job, step)):
            row = PlannedRow(machine * (0 < machine <= shop.machines), start, end, *extras.of(at, end))
            if rows.setdefault(key, row) != row:
                raise source.error(f"{shop.label(key)} is in it twice")
            keys[at] = key
    lost = [at for at, key in enumerate(keys) if key is None]
    dropped = [_called(entries, at) if entries else shop.label(candidate.rows[at][:2]) for at in lost]
    is_of_this_shop = draft.origin("instance") == shop.name or all(extras.of(at, None)[1] == "done" for at in lost)
    if not rows and not (lost and is_of_this_shop):
        raise source.error(f"none of its operations is one of {shop.name}, such as {excerpt(''.join(dropped[:1]))}")
    gone = frozenset(entries.names.get("job", entries.jobs)[at] for at in lost) if entries else frozenset()
    typed = {role: column for role, column in (entries.further if entries else {}).items() if role in TYPED_INTO_PLANS}
    reports = reported(typed, keys, shop) if typed else {}
    for table in draft.progress:
        reports |= reports_in(table, shop, gone)
    given = crews_of(entries, shop, draft.origin("fingerprint") not in ("", shop.fingerprint)) if shop.resources else []
    crews = {key: crew for key, crew in zip(keys, given, strict=False) if key and crew}
    return Carried(rows, _now_of(draft, shop, rows), reports, dropped, gone, crews)


def _now_of(draft: Draft, shop: Instance, rows: dict[Key, PlannedRow]) -> Time | None:
    entries, stated = draft.entries, draft.header.get("now")
    if not (entries and "state" in entries.further and stated is not None):
        return None
    with draft.source.blamed("its now"):
        return on_clock_of(shop, entries, number_in(stated))


class _Extras:
    """What a plan says of each operation beside its place."""

    def __init__(self, entries: Entries | None, shop: Instance) -> None:
        self._entries, self._shop, self._columns = entries, shop, entries.further if entries else {}
        self._numbers = {
            role: self._columns[role].numbers() for role in ("rest", "share_left") if role in self._columns
        }
        for role, numbers in self._numbers.items():
            for row in [row for row, each in enumerate(numbers) if each is not None and each < 0][:1]:
                raise self._columns[role].error(row, f"the {role} is negative")
        for cell in set(self._columns["state"].cells) - {*_STATES} if "state" in self._columns else ():
            raise self._columns["state"].error_at(
                cell, f"a state is done, running, pinned or planned, not {excerpt(cell)}"
            )

    def of(self, at: int, end: Time | None) -> tuple[Any, ...]:
        if (entries := self._entries) is None:
            return False, ""
        rest, share = (self._numbers[role][at] if role in self._numbers else None for role in ("rest", "share_left"))
        text = self._columns["at_work"].cells[at] if "at_work" in self._columns else ""
        ends = [
            on_clock_of(self._shop, entries, exact(Decimal(each)))
            for each in re.findall(r"\d{1,15}(?:\.\d{1,12})?", text)
        ]
        return (
            bool(entries.fixed and entries.fixed[at]),
            self._columns["state"].cells[at] if "state" in self._columns else "",
            rest and on_clock_of(self._shop, entries, rest, is_length=True),
            1 if share is None else min(1, share),
            list(zip(ends[::2], ends[1::2], strict=False)) if ends[-1:] == [end] else (),  # Or its end was edited.
            self._machine(self._columns["interrupted_on"].cells[at]) if "interrupted_on" in self._columns else 0,
        )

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
