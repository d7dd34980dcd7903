"""Rows of cells, as text, and the means to name a cell's place."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from .source import LocatedError, Source

Row: TypeAlias = tuple[int, list[str]]
"""A row that is not blank, with its number."""

UNCALCULATED = "#UNCALCULATED!"
"""Stands in a cell whose formula has no saved value, as `#N/A` stands in one whose formula failed."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """A workbook's sheet, a CSV file, or a list in JSON. Dates are ISO text, and lengths of time h:mm:ss."""

    source: Source
    name: str
    rows: Callable[[], Iterator[Row]]
    kind: str = "sheet"
    """sheet, file or key."""
    delimiter: str = ""
    margin: int = 0
    """The blank columns on the left, which the rows leave out."""

    def role_given_to(self, title: str) -> str | None:
        return self.source.options.role_given_to(title, self.name)

    def ignores(self, title: str) -> bool:
        return self.source.options.ignores(title, f"{self.name}!{title}")

    def address(self, title: str) -> str:
        """How an option names one of its columns."""
        return f"{self.name}!{title}" if self.source.has_several_tables else title

    def error(self, message: str, line: int | None = None, column: int | None = None) -> LocatedError:
        return self.source.error(message, self._place(line, column))

    def _place(self, line: int | None, column: int | None) -> str:
        if self.kind == "key":
            return f'entry {line} of "{self.name[:40]}"' if line else f'"{self.name[:40]}"'
        letters, rest = "", 0 if column is None else self.margin + column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        if self.kind == "file":
            return f"line {line}" + f", column {letters}" * bool(letters) if line else ""
        return f"sheet {self.name!r}" + (f", cell {letters}{line}" if letters else f", row {line}") * bool(line)
