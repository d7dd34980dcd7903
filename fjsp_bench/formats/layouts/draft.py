"""A schedule's file as it is written, before the shop tells what its labels and numbers mean."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from ...errors import InputError, excerpt
from ...model import limits
from ...model.instance import Instance
from ...model.rules import Crew, Key
from ...model.schedule import ALL_OBJECTIVES, OBJECTIVES
from ...model.times import Time, exact
from ..cells.column import Column
from ..cells.document import Document
from ..cells.json_text import parse_json
from ..cells.labels import tidy
from ..cells.numbers import NumberReader
from ..cells.source import LocatedError, Source
from ..cells.table import Table
from ..options import ReadOptions, read_options
from ..vocabulary import plain_title

LABELS = ("job", "operation", "machine")
MAX_ENTRIES = 2 * limits.MAX_OPERATIONS


class Candidate(NamedTuple):
    """One way to understand a draft."""

    rows: Sequence[tuple[Any, ...]]
    """(job, operation, machine, start, end). With only the first three, they stand in each machine's order."""
    about: str = ""
    """How it was read, where titles did not say."""
    notes: Sequence[str] = ()
    claims: Sequence[tuple[str, Time]] = ()
    positions: Sequence[int] | None = None
    """Which of the draft's entries the rows are, if the shop no longer has them all."""
    crews: Mapping[Key, Crew] | None = None
    """Where the layout itself tells them."""

    def is_of(self, entries: "Entries | None") -> bool:
        """False if its rows come from a passage of the file, and not from these."""
        return entries is not None and (self.positions is not None or len(self.rows) == len(entries.jobs))


@dataclass
class Draft:
    source: Source
    candidates: Callable[[Instance], Iterable[Candidate]]
    header: dict[str, Any] = field(default_factory=dict)
    """What it says beside its operations."""
    entries: "Entries | None" = None
    """Where titles say what each value is."""
    header_is_for_all: bool = True
    """False where it is the first row of further columns, which may be about that row alone."""
    document: Document | None = None
    """Where the schedule may be only a passage of the file, which the shop must tell."""
    progress: list[Table] = field(default_factory=list)
    """Its sheets of that name."""
    fault: LocatedError | None = None
    """Why the file as a whole is no schedule."""

    def claims(self, shop: Instance | None = None) -> dict[str, Time]:
        """Others define a tardiness or a flow time in their own ways, so those count only if the file is about them."""
        is_about_rules = bool(shop and shop.rules) and self.header_is_for_all
        names = [
            name
            for name in ALL_OBJECTIVES
            if name in OBJECTIVES or is_about_rules or name in self.origin("objective").split(",")
            if name != "changes" or (shop and shop.rules.planned)
        ]
        stated = {plain_title(key): value for key, value in self.header.items() if value is not None}
        with self.source.blamed("its objectives"):
            return {name: number_in(stated[key]) for name in names if (key := plain_title(name)) in stated}

    def is_carried_to(self, shop: Instance) -> bool:
        """It is a dated plan of ours for the shop as that once was, so that only its names and dates still count."""
        entries = self.entries
        if not (entries and entries.clock and entries.names and shop.start):
            return False
        return self.origin("fingerprint") != shop.fingerprint or entries.clock != (shop.unit, shop.start)

    def for_its_shop(self, options: ReadOptions) -> ReadOptions:
        """`--ignore start` is for our plan's own column, and not for the shop's shifts."""
        if not (self.entries and self.entries.counts_from_one):
            return options
        return replace(options, ignore=[each for each in options.ignore or () if each not in ("start", "end")])

    @property
    def stored_answers(self) -> ReadOptions | None:
        """Are the options with which its shop was read."""
        with self.source.blamed("its key read"):
            stored = self.header.get("read")
            if isinstance(stored, str) and stored.startswith("{"):
                stored = parse_json(Source(self.source.name, stored.encode()))
            if not (isinstance(stored, dict) and stored and self.origin("fingerprint")):
                return None
            return read_options({key: value for key, value in stored.items() if key != "reading"})

    @property
    def stated_bound(self) -> Time | None:
        bound = self.header.get("lower_bound")
        with self.source.blamed("its lower_bound"):
            return None if bound is None else number_in(bound)

    @property
    def seed(self) -> int | None:
        stated = str(self.header.get("seed"))
        return int(stated) if re.fullmatch("[0-9]{1,10}", stated) and int(stated) < 2**31 else None

    def origin(self, key: str) -> str:
        value = self.header.get(key, self.header.get(plain_title(key)))
        return value if isinstance(value, str) else ""


@dataclass
class Entries:
    """Lists of one length, with an item per entry. Those that the file lacks are None."""

    source: Source
    error: Callable[[str, int], LocatedError]
    """Makes an error at the entry in this position."""
    jobs: list[str]
    operations: list[str] | None
    machines: list[str] | None
    starts: list[Time] | None = None
    """Without starts, the entries stand in the order in which each machine runs them."""
    ends: list[Time | None] | None = None
    fixed: list[bool] | None = None
    names: dict[str, list[str]] = field(default_factory=dict)
    """By role, where our files give names beside the numbers."""
    clock: tuple[str, datetime] | None = None
    """The unit and the time 0 of its starts and ends, if it has dates."""
    further: dict[str, Column] = field(default_factory=dict)
    """By role: what our plans say of each operation's state, and what a planner has typed in about its progress."""
    edited: set[int] = field(default_factory=set)
    """The entries of our plan whose times someone has changed."""
    outside: dict[str, Column] = field(default_factory=dict)
    """By role: the rows of our plan that are subcontracted steps, with what a planner has typed into them."""
    step_numbers: list[str] | None = None
    """Are what a second column calls the operations, where the first may have names that the shop lacks."""
    day_number_question: LocatedError | None = None
    """Is asked unless the shop bears the starts out as plain times."""
    counts_from_one: bool = False
    """The file has our format version, so its labels are numbers and nothing is guessed."""


def check_count(source: Source, count: int) -> None:
    if count > MAX_ENTRIES:
        raise source.error(f"the schedule is over the limit of {MAX_ENTRIES:,} entries")


def label_in(value: Any) -> str:
    if type(value) is int:
        return str(value)
    if not isinstance(value, str | Decimal):
        raise InputError(f"{excerpt(value)} is neither a number nor a name")
    return tidy(str(value).strip())


def number_in(value: Any) -> Time:
    return NumberReader(None, tuple)(value.strip()) if isinstance(value, str) else exact(value)
