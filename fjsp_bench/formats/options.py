"""What a user can say about a file where its content leaves a doubt."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date, datetime, timedelta, timezone, tzinfo
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, Self

from ..errors import InputError, excerpt, unknown_name
from ..model.times import SECONDS_IN
from ..parameters import Checked, converted_parameters, parameter
from .vocabulary import ROLES, TABLE_KINDS, role_of

REPEATABLE = ("column", "ignore", "value", "table", "skip", "keep", "title_row")
_OFFSET = re.compile(r"(?:UTC|GMT|Z)?(?:([-+])([01]?[0-9]):?([0-5][0-9])?)?\Z", re.IGNORECASE)


@dataclass(frozen=True)
class ReadOptions(Checked):
    reading: str | None = parameter(None, "A file of answers, as `info --save-reading` writes it.")
    input_format: str | None = parameter(
        None, "Read the instance as this layout, such as fjsplib, jobshop or flowshop."
    )
    machine_base: int | None = parameter(None, "The instance's first machine is 0 or 1.", between=(0, 1))
    schedule_base: int | None = parameter(None, "The schedule counts from 0 or 1.", between=(0, 1))
    encoding: str | None = parameter(None, "The code page of text that is not Unicode, such as cp1250.")
    decimal: str | None = parameter(None, "The decimal mark.", one_of=("point", "comma"))
    zero: str | None = parameter(None, "What 0 means in a matrix.", one_of=("cannot-run", "time"))
    sheet: str | None = parameter(None, "Read only this sheet of the workbook.")
    column: list[str] | None = parameter(None, "ROLE=TITLE: what a column holds, such as job=Part. Repeatable.")
    ignore: list[str] | None = parameter(None, "Leave out the column, sheet, file or key of this name. Repeatable.")
    value: list[str] | None = parameter(None, "TITLE:OLD=NEW: replace cells, such as priority:HIGH=3. Repeatable.")
    table: list[str] | None = parameter(None, "KIND=NAME: what a sheet holds, such as downtime=Stops. Repeatable.")
    skip: list[str] | None = parameter(None, "TITLE=VALUE: leave out such rows, as in Status=Cancelled. Repeatable.")
    keep: list[str] | None = parameter(None, "TITLE=VALUE: the rows in this state are to be planned. Repeatable.")
    title_row: list[str] | None = parameter(
        None, "NAME=ROW, or ROW for any table: which row has the titles. With 0 they are `column 1` and so on."
    )
    pick: str | None = parameter(None, "Which of a file's instances, by name or number.")
    unit: str | None = parameter(None, "The unit of times that state none.", one_of=tuple(SECONDS_IN))
    dates: str | None = parameter(None, "Whether 03/04/2027 has the day or the month first.", one_of=("dmy", "mdy"))
    day_numbers: str | None = parameter(
        None, "Whether instants such as 46391 are a spreadsheet's dates.", one_of=("dates", "times")
    )
    start_date: str | None = parameter(None, "The date and time of time 0, such as 2027-01-04 or 2027-01-04T06:00.")
    time_zone: str | None = parameter(None, "The shop's zone, such as Europe/Berlin, for times that name one.")
    round: int | None = parameter(None, "Round times to this many decimals.", between=(0, 6))
    hidden: str | None = parameter(None, "Hidden rows, columns and sheets.", one_of=("read", "skip"))
    repeats: str | None = parameter(None, "Rows that repeat a job's step.", one_of=("once", "separate"))
    schedule_reading: int | None = parameter(None, "Which reading of a schedule without titles.", between=(1, 1000))
    release: int = field(default=4, kw_only=True)
    """Read as an earlier release did, to find the shop of a stored file that does not carry its answers.

    Files now carry them, so a later change of reading needs an option and no further value here.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in REPEATABLE:
            given: Any = getattr(self, key) or []
            if isinstance(given, Mapping) and key != "ignore":
                several = {left: right if isinstance(right, list | tuple) else [right] for left, right in given.items()}
                given = [f"{left}={right}" for left, own in several.items() for right in own]
            vars(self)[key] = [given] if isinstance(given, str) else given
            if not isinstance(listed := getattr(self, key), list | tuple) or {*map(type, listed)} - {str}:
                raise InputError(f"{key} must be a text or a list of texts, not {excerpt(given)}")
        _ = self._roles, self._kinds, self._rows, self._title_rows
        for given in self.value or ():
            if ":" not in given.rpartition("=")[0]:
                raise InputError(f"--value needs TITLE:OLD=NEW, such as priority:HIGH=3, not {excerpt(given)}")
        if self.time_zone is not None and zone_named(self.time_zone) is None:
            raise InputError(f"time_zone is a name such as Europe/Berlin, UTC or +01:00, not {excerpt(self.time_zone)}")
        try:
            if self.start_date is not None and datetime.fromisoformat(self.start_date).tzinfo:
                raise ValueError
        except ValueError:
            raise InputError(f"start_date is a local date such as 2027-01-04, not {excerpt(self.start_date)}") from None

    @cached_property
    def _roles(self) -> dict[str, str]:
        roles = {}
        for word, title in _pairs(self.column, "--column needs ROLE=TITLE, such as job=Part"):
            if (role := word if word in ROLES else role_of(word)) is None:
                raise unknown_name("role", word, ROLES)
            roles[folded(title)] = role
        return roles

    @cached_property
    def _kinds(self) -> dict[str, str]:
        pairs = _pairs(self.table, "--table needs KIND=NAME, such as downtime=Stops")
        for kind in {kind for kind, _ in pairs} - {*TABLE_KINDS}:
            raise unknown_name("kind of table", kind, TABLE_KINDS)
        return {folded(name): kind for kind, name in pairs}

    @cached_property
    def _rows(self) -> dict[str, dict[str, bool]]:
        rows: dict[str, dict[str, bool]] = {}
        for flag, given in (("keep", self.keep), ("skip", self.skip)):
            for title, cell in _pairs(given, f"--{flag} needs TITLE=VALUE, such as Status=Cancelled"):
                rows.setdefault(folded(title), {})[folded(cell)] = flag == "keep"
        return rows

    @cached_property
    def _title_rows(self) -> dict[str, int]:
        parts = [each.rpartition("=") for each in self.title_row or ()]
        for _, _, row in (each for each in parts if not re.fullmatch("[0-9]{1,2}", each[2])):
            raise InputError(f"--title-row needs a row from 0 to 99, as in orders=0, not {excerpt(row)}")
        return {folded(name): int(row) for name, _, row in parts}

    @cached_property
    def _ignored(self) -> set[str]:
        return set(map(folded, self.ignore or ()))

    def role_given_to(self, title: str, table: str = "") -> str | None:
        """`Table!Title` names one table's column, and a bare title that of any table."""
        if not self._roles:
            return None
        return self._roles.get(folded(f"{table}!{title}")) or self._roles.get(folded(title))

    def kind_given_to(self, table: str) -> str | None:
        return self._kinds.get(folded(table))

    def title_row_of(self, table: str) -> int | None:
        return self._title_rows.get(folded(table), self._title_rows.get(""))

    def rows_kept(self, title: str, table: str) -> dict[str, bool]:
        """Returns, by the folded cell, whether the user keeps or skips the rows that have it under this title."""
        return self._rows.get(folded(title), {}) | self._rows.get(folded(f"{table}!{title}"), {})

    def ignores(self, *names: str) -> bool:
        return bool(self._ignored) and not self._ignored.isdisjoint(map(folded, names))

    def replacements(self, title: str, table: str) -> dict[str, str]:
        """By the old cell, in lower case."""
        found = {}
        for left, _, new in (given.rpartition("=") for given in self.value or ()):
            for prefix in (folded(f"{title}:"), folded(f"{table}!{title}:")):
                if folded(left).startswith(prefix):
                    found[folded(left).removeprefix(prefix).strip()] = new.strip()
        return found

    def with_words(self, words: Sequence[str]) -> Self:
        """With more flags, as they would stand in a command."""
        changes: dict[str, Any] = {key: list(getattr(self, key)) for key in REPEATABLE}
        for flag, value in zip(words[::2], words[1::2], strict=True):
            key = flag.removeprefix("--").replace("-", "_")
            changes[key] = [*changes[key], value] if key in REPEATABLE else value
        return dataclasses.replace(self, **converted_parameters(ReadOptions, changes))

    def answers(self) -> dict[str, Any]:
        """Returns the options that are given, as `read` takes them."""
        given = {option.name: getattr(self, option.name) for option in PUBLIC_OPTIONS if option.name != "reading"}
        lists = {key: list(dict.fromkeys(given[key])) for key in REPEATABLE}
        return {key: value for key, value in (given | lists).items() if value not in (None, [])}

    def over(self, saved: Self) -> Self:
        """These options, and those of `saved` where these are silent."""
        changes: dict[str, Any] = {key: [*getattr(saved, key), *getattr(self, key)] for key in REPEATABLE}
        unset = [option.name for option in PUBLIC_OPTIONS if getattr(self, option.name) is None]
        return dataclasses.replace(self, **{key: getattr(saved, key) for key in unset} | changes)


def _pairs(given: Sequence[str] | None, usage: str) -> list[tuple[str, str]]:
    for each in given or ():
        if "=" not in each:
            raise InputError(f"{usage}, not {excerpt(each)}")
    return [each.partition("=")[::2] for each in given or ()]


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    return " ".join(name.casefold().split())


def offset_in(zone: str) -> timedelta | None:
    """From UTC."""
    if not zone or not (match := _OFFSET.match(zone)):
        return None
    return timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0)) * (-1 if match[1] == "-" else 1)


def zone_named(name: str) -> tzinfo | None:
    from zoneinfo import ZoneInfo

    if (offset := offset_in(name)) is not None:
        return timezone(offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


PUBLIC_OPTIONS = [option for option in fields(ReadOptions) if option.metadata]


def read_options(given: Mapping[str, Any], folder: Path = Path()) -> ReadOptions:
    """A reading file is sought in `folder`."""
    names, texts = [option.name for option in PUBLIC_OPTIONS], {}
    for name in given:
        if name not in names:
            raise unknown_name("option", name, names)
    if type(given.get("pick")) is int:
        texts["pick"] = str(given["pick"])
    if type(given.get("title_row")) is int:
        texts["title_row"] = str(given["title_row"])
    if isinstance(given.get("start_date"), date):
        texts["start_date"] = given["start_date"].isoformat()
    if isinstance(given.get("reading"), str | Path):
        texts["reading"] = str(folder / given["reading"])
    return ReadOptions(**converted_parameters(ReadOptions, {**given, **texts}))
