"""A plant's machines: their groups, and the changeovers and transport that they need."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from itertools import product

from ....errors import excerpt, unknown_name
from ....model.instance import check_size
from ....model.limits import MAX_MACHINES
from ....model.times import Time
from ...cells.column import NOTHING
from ...cells.labels import loosely_spelt, meant_among, tidy
from ...vocabulary import plain_title, words_in
from ..named import machines_in
from .clock import Clock
from .sheets import PAIRS, PlantSheet, of_kind

_EVERY, _FIRST = ("", "*", "all", "any"), ("", "-", "start", "initial", "none", "empty", "idle")


class Machines:
    def __init__(self, sheets: Sequence[PlantSheet], in_routing: Sequence[str]) -> None:
        self.sheets, self._groups = sheets, defaultdict[str, list[str]](list)
        listed: dict[str, None] = {}
        for sheet in self.of_kind("machines"):
            for row, (name, groups, count) in sheet.rows("machine", "group", "count"):
                if not name:
                    raise sheet.error(row, "the machine is missing", "machine")
                copies = _copies(sheet, row, name, count) if "count" in sheet.columns else [name]
                listed |= dict.fromkeys(copies)
                check_size(machines=len(listed))
                for group in (*(machines_in(groups) if groups not in NOTHING else ()), *[name] * (copies != [name])):
                    self._groups[group] += copies
        self.numbers = {name: number for number, name in enumerate(listed or in_routing, 1)}
        self.sheets = [self._settled(sheet) if sheet.kind == PAIRS else sheet for sheet in sheets]

    def _settled(self, sheet: PlantSheet) -> PlantSheet:
        return sheet._replace(
            kind="transport" if any(map(self.members, sheet.columns["from"].labels())) else "changeovers"
        )

    def of_kind(self, kind: str) -> list[PlantSheet]:
        return of_kind(self.sheets, kind)

    def members(self, name: str) -> list[int]:
        """Of a machine or a group. Empty if there is none of this name."""
        names = (
            self._groups.get(meant_among(self._groups, name))
            if name not in self.numbers or name in self._groups
            else None
        )
        return [self.numbers[each] for each in names or [meant_among(self.numbers, name)] if each in self.numbers]

    def unknown(self, name: str) -> str:
        return str(unknown_name("machine", name, [*self.numbers, *self._groups]))

    def named(self, sheet: PlantSheet, row: int, cell: str, role: str = "machine") -> list[int]:
        """A blank stands for all."""
        if members := self.members(cell) or list(self.numbers.values()) * (cell.casefold() in _EVERY):
            return members
        for name in machines_in(cell):
            if not self.members(name):
                raise sheet.error(row, self.unknown(name), role)
        return [number for name in machines_in(cell) for number in self.members(name)]

    def transport(self, clock: Clock) -> dict[tuple[int, int], Time]:
        times: dict[tuple[int, int], Time] = {}
        for sheet in self.of_kind("transport"):
            # What is said of single machines goes before what is said of their groups.
            for row, _, source, target, time in sorted(
                _pairs(sheet, clock), key=lambda entry: sum(each in self.numbers for each in entry[2:4])
            ):
                for pair in product(self.named(sheet, row, source, "from"), self.named(sheet, row, target, "to")):
                    if pair[0] != pair[1] or source == target in self.numbers:
                        times[pair] = time
        return times

    def setups(self, clock: Clock, families: Collection[str]) -> dict[int, dict[tuple[str, str], Time]]:
        setups: dict[int, dict[tuple[str, str], Time]] = defaultdict(dict)
        for sheet in self.of_kind("changeovers"):
            entries = [
                (row, cell, meant_among(families, before), meant_among(families, after), time)
                for row, cell, before, after, time in _pairs(sheet, clock)
            ]
            entries.sort(key=lambda entry: (entry[1] in self.numbers, bool(entry[1])))
            in_name = [
                name
                for name in self.numbers
                if " ".join(words_in(sheet.table.sheet.name)[1:])
                and plain_title(sheet.table.sheet.name).endswith(plain_title(name) or "?")
            ]
            _check_families(sheet, entries, families)
            for row, cell, before, after, time in entries:
                before = "" if before.casefold() in _FIRST and before not in families else before
                for machine in self.named(sheet, row, cell or max(in_name, key=len, default="")):
                    setups[machine][before, after] = time
        return setups


def _copies(sheet: PlantSheet, row: int, name: str, count: str) -> list[str]:
    """A work centre of several like machines."""
    if not (count.isdecimal() and len(count) < 9 and 0 < int(count) <= MAX_MACHINES):
        raise sheet.error(row, f"{excerpt(count)} is no count of machines from 1 to {MAX_MACHINES:,}", "count")
    return [name] if int(count) == 1 else [f"{name} {number}" for number in range(1, int(count) + 1)]


_Entry = tuple[int, str, str, str, Time]


def _pairs(sheet: PlantSheet, clock: Clock) -> Iterator[_Entry]:
    """Row, machine, from, to and time, of a list or of a matrix."""
    seen: dict[tuple[str, str, str], Time] = {}
    for column in sheet.square or [sheet.columns["time"]]:
        for (row, (machine, group, source, target)), time in zip(
            sheet.rows("machine", "group", "from", "to"), clock.lengths(column), strict=True
        ):
            key = machine or group, source, tidy(column.title) if sheet.square else target
            if time is None and not sheet.square:
                raise sheet.error(row, "the time is missing", "time")
            if time is not None:
                if seen.setdefault(key, time) != time:
                    raise column.error(
                        row, f"there are two different times from {excerpt(key[1])} to {excerpt(key[2])}"
                    )
                yield row, *key, time


def _check_families(sheet: PlantSheet, entries: Sequence[_Entry], families: Collection[str]) -> None:
    """A plant's list may cover more than today's products. But a slip in a name would drop a changeover."""
    named = {name: entry[0] for entry in entries for name in entry[2:4] if name.casefold() not in _FIRST}
    unknown = [name for name in named if name not in families]
    folded = [family.casefold() for family in families if family not in named]
    for name in unknown:
        if len(unknown) == len(named) or get_close_matches(name.casefold(), folded, 1, 0.75):
            raise sheet.error(named[name], str(unknown_name("family or product", name, families)))
    by_spelling = {loosely_spelt(name): name for name in named}
    for family in (each for each in families if each not in named):
        if twin := by_spelling.get(loosely_spelt(family)):
            message = f"{excerpt(twin)} and the routing's {excerpt(family)} may be one family or two; spell them alike"
            raise sheet.error(named[twin], message)
    if unknown:
        sheet.table.sheet.source.note(
            f"no operation is of these families in its changeovers: {', '.join(map(excerpt, unknown[:20]))}"
        )
