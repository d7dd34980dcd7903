"""One table, as plain text, Markdown, LaTeX or CSV. Users' text stays text in each."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest
from typing import Any, NamedTuple

from ..formats.writing.delimited import format_delimited
from ..model.times import show
from ..notes import printable
from ..wrapping import width_of, wrapped

GAP = 2
"""Between the columns of plain text."""
_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]|~$!]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|:(?=//)|(?<=www)\.")
_HTML_SPECIAL = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


class Column(NamedTuple):
    key: str
    title: str
    kind: str = "number"
    """text, number, or a format such as `.2f` or `.2%`."""


@dataclass(frozen=True)
class Table:
    """A row may list the keys of its best values under `best`, and signs to show beside values under `marks`."""

    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]
    title: str = ""
    notes: Sequence[str] = ()
    answer: Sequence[str | Column] = ()
    """The columns that come first and stay where room is short; by default all. One may be for that view alone."""
    implied: Sequence[str] = ()
    """The columns that those make needless."""
    conclusion: str = ""
    """What was learned, in a sentence. It ends the plain text."""
    groups: Sequence[tuple[str, int]] = ()
    """A title and a count for each group of the last columns. Each column's title begins with its group's."""


def cell_text(value: Any, kind: str) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str) or kind == "text":
        return printable(str(value))
    if kind == "number":
        return show(value) if isinstance(value, int | Decimal) else f"{value:g}"
    return format(value, f"z{kind}")  # Rounding never leaves a "-0.00".


def render(tables: Iterable[Table], style: str) -> str:
    renderer = {"table": _plain, "markdown": _markdown, "latex": _latex, "csv": _csv}[style]
    return "\n".join(map(renderer, tables))


def cell_texts(table: Table, escape: Any = str, bold: str = "%s", mark: str = " (%s)") -> list[list[str]]:
    return [
        [
            (bold if key in row.get("best", ()) else "%s") % escape(cell_text(row.get(key), kind))
            + (mark % row["marks"][key] if key in row.get("marks", ()) else "")
            for key, _, kind in table.columns
        ]
        for row in table.rows
    ]


def grid_lines(columns: Sequence[Column], widths: list[int], rows: Iterable[Sequence[str]]) -> list[str]:
    """A text that is wider than its column takes several lines."""
    lines = _row(columns, widths, [printable(column.title) for column in columns], from_below=True)
    return lines + [line for row in (["-" * each for each in widths], *rows) for line in _row(columns, widths, row)]


def _row(columns: Sequence[Column], widths: list[int], texts: Sequence[str], from_below: bool = False) -> list[str]:
    way = -1 if from_below else 1
    pieces = [wrapped(text, width)[::way] for text, width in zip(texts, widths, strict=True)]
    lines = []
    for parts in zip_longest(*pieces, fillvalue=""):
        padded = [
            part + " " * (width - width_of(part)) if column.kind == "text" else " " * (width - width_of(part)) + part
            for part, column, width in zip(parts, columns, widths, strict=True)
        ]
        lines.append((" " * GAP).join(padded).rstrip())
    return lines[::way]


def _plain(table: Table) -> str:
    cells = cell_texts(table)
    widths = [
        max([width_of(column.title) + GAP, *(width_of(row[at]) for row in cells)])
        for at, column in enumerate(table.columns)
    ]
    notes = map(printable, [*table.notes, table.conclusion])
    return "\n".join(filter(None, [printable(table.title), *grid_lines(table.columns, widths, cells), *notes])) + "\n"


def markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", printable(text)).translate(_HTML_SPECIAL)


def _markdown(table: Table) -> str:
    from tabulate import tabulate

    titles, cells = (
        [markdown_text(column.title) for column in table.columns],
        cell_texts(table, markdown_text, "**%s**"),
    )
    alignment = ["left" if column.kind == "text" else "right" for column in table.columns] if cells else None
    grid = tabulate(cells, titles, "pipe", disable_numparse=True, colalign=alignment)
    notes = "\n".join(f"- {markdown_text(note)}" for note in table.notes)
    return "\n\n".join(filter(None, [table.title and f"### {markdown_text(table.title)}", grid, notes])) + "\n"


def _latex(table: Table) -> str:
    from .latex import latex_table

    return latex_table(table)


def _csv(table: Table) -> str:
    return format_delimited([keys_of(table), *(record.values() for record in records_of(table))])


def keys_of(table: Table) -> list[str]:
    """For programs, marks have columns of their own."""
    marked = {key for row in table.rows for key in row.get("marks", ())}
    return [key + end for key, _, _ in table.columns for end in ("", " mark")[: 1 + (key in marked)]]


def records_of(table: Table) -> list[dict[str, Any]]:
    keys = keys_of(table)
    rows = ({**row, **{f"{key} mark": mark for key, mark in row.get("marks", {}).items()}} for row in table.rows)
    return [{key: row.get(key) for key in keys} for row in rows]


def table_of(rows: Sequence[dict[str, Any]], notes: Sequence[str] = (), answer: Sequence[str] = ()) -> Table:
    """A table whose columns are the keys of its rows."""
    columns = [
        Column(
            key, key.replace("_", " "), "text" if any(isinstance(row[key], str | bool) for row in rows) else "number"
        )
        for key in rows[0]
    ]
    return Table(columns, rows, notes=notes, answer=answer)
