"""One column of a table: its cells, and what they hold as labels or numbers."""

import dataclasses
import re
from collections.abc import Sequence
from functools import cached_property
from typing import Self

from ...errors import InputError, excerpt
from ...model.times import Time
from ..vocabulary import is_a_limit
from .labels import as_number, tidy
from .numbers import NUMBER, NumberReader
from .sheet import UNCALCULATED, Sheet
from .source import Advice, LocatedError

# The errors of Excel and LibreOffice, in the languages of our titles.
_ERROR_VALUE = re.compile(r"#(?:N/?[AVD]|N\.A\.|[¡¿]?[^\W\d_]{3,14}(?:/0)?[!?]|#{2,})\Z|Err:\d{3}\Z")
NOTHING = frozenset(("", "-", "--", "---", "\u2013", "\u2014"))


@dataclasses.dataclass(frozen=True, eq=False)
class Column:
    sheet: Sheet
    at: int
    title: str
    header_line: int
    cells: Sequence[str]
    lines: Sequence[int]
    number: NumberReader
    unit: str | None = None
    """By its title, or by the row of units."""
    is_ours: bool = False

    @property
    def key(self) -> tuple[Sheet, int]:
        """The same for every selection of its rows."""
        return self.sheet, self.at

    @property
    def given_role(self) -> str | None:
        return self.sheet.role_given_to(self.title)

    @property
    def rows_kept(self) -> dict[str, bool]:
        return self.sheet.source.options.rows_kept(self.title, self.sheet.name)

    @property
    def ignored(self) -> Advice:
        return "--ignore", self.sheet.address(self.title)

    def taken_as(self, role: str) -> Advice:
        return "--column", f"{role}={self.sheet.address(self.title)}"

    def rows_with(self, cell: str, flag: str) -> Advice:
        return flag, f"{self.sheet.address(self.title)}={cell}"

    def replaced(self, old: str, new: str) -> Advice:
        return "--value", f"{self.sheet.address(self.title)}:{old}={new}"

    @cached_property
    def filled(self) -> list[str]:
        """Its different cells that say something, in order."""
        return [cell for cell in dict.fromkeys(self.cells) if cell not in NOTHING]

    @property
    def is_numeric(self) -> bool:
        return bool(self.filled) and all(map(NUMBER.match, self.filled))

    @property
    def examples(self) -> str:
        return ", ".join(map(excerpt, self.filled[:3])) + ", ..." * (len(self.filled) > 3)

    @cached_property
    def values(self) -> dict[str, None]:
        """Its different cells, in order. A spreadsheet's error among them stops the read."""
        values = dict.fromkeys(self.cells)
        for cell in values if not self.is_ours and re.search("#|Err:", "".join(values)) else ():
            if cell == UNCALCULATED:
                raise self.error_at(
                    cell, "a formula has no saved value; open the workbook in a spreadsheet and save it"
                )
            if _ERROR_VALUE.match(cell):
                raise self.error_at(cell, f"{cell} is a spreadsheet's error, not a value")
        return values

    @property
    def says_nothing(self) -> bool:
        """A limit of 0 is the strictest of all."""
        return {*self.filled} <= {"[]", *["0"] * (not is_a_limit(self.title))}

    def error(self, row: int | None, message: str) -> LocatedError:
        """At a row, counted from 0 below the header, or at the title."""
        return self.sheet.error(
            message, self.header_line or min(self.lines, default=0) if row is None else self.lines[row], self.at
        )

    def place(self, row: int) -> str:
        return str(self.error(row, "")).removesuffix(": ")

    def error_at(self, cell: str, message: str) -> LocatedError:
        return self.error(self.cells.index(cell), message)

    def picked(self, rows: Sequence[int]) -> Self:
        return dataclasses.replace(
            self, cells=[self.cells[row] for row in rows], lines=[self.lines[row] for row in rows]
        )

    def labels(self, what: str = "", repeats: bool = False, are_numbers: bool = False) -> list[str]:
        """With `what`, none may be missing. With `repeats`, a blank stands for the label above it.

        With `are_numbers`, as for steps, `010` is `10`.
        """
        tidied = {cell: tidy(cell) for cell in self.values}
        if are_numbers or self.sheet.source.options.release < 3:
            tidied = {cell: as_number(label) for cell, label in tidied.items()}
        labels = list(map(tidied.__getitem__, self.cells))
        if "" in tidied:
            for row in range(1, len(labels)) if repeats else ():
                labels[row] = labels[row] or labels[row - 1]
            if what and "" in labels:
                raise self.error(labels.index(""), f"the {what} is missing")
        return labels

    def numbers(self) -> list[Time | None]:
        numbers: dict[str, Time | None] = {}
        for cell in self.values:
            try:
                numbers[cell] = self.number(cell) if cell else None
            except InputError as error:
                raise self.fault_in(cell, error) from None
        return list(map(numbers.__getitem__, self.cells))

    def fault_in(self, cell: str, error: InputError) -> LocatedError:
        if "--decimal" in str(error):
            return self.error_at(cell, str(error)).settled_by(("--decimal", "point"), ("--decimal", "comma"))
        return self.error_at(cell, f"{error}, under {excerpt(self.title)}" if self.title else str(error))
