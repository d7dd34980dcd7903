"""One table, as plain text, Markdown, LaTeX or CSV. Users' text stays text in each."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from ..formats.writing.delimited import format_delimited
from ..model.times import show
from ..notes import printable

_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]|~$!]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|:(?=//)|(?<=www)\.")
_HTML_SPECIAL = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_LATEX_SPECIAL = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
# The letters that pdfLaTeX sets without further packages.
_LATEX_LETTERS = frozenset("ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĚěŁłŃńŐőŒœŘřŚśŠšŰűŹźŻżŽž")


class Column(NamedTuple):
    key: str
    title: str
    kind: str = "number"
    """text, number, or a format such as `.2f` or `.2%`."""


@dataclass(frozen=True)
class Table:
    """A row may list the keys of its best values under `best`."""

    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]
    title: str = ""
    notes: Sequence[str] = ()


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


def _cells(table: Table, escape: Any = str, bold: str = "%s") -> list[list[str]]:
    return [
        [
            (bold if key in row.get("best", ()) else "%s") % escape(cell_text(row.get(key), kind))
            for key, _, kind in table.columns
        ]
        for row in table.rows
    ]


def _grid(table: Table, cells: list[list[str]], titles: list[str], style: str) -> str:
    from tabulate import tabulate

    alignment = ["left" if column.kind == "text" else "right" for column in table.columns] if cells else None
    return tabulate(cells, titles, style, disable_numparse=True, colalign=alignment)


def _plain(table: Table) -> str:
    grid = _grid(table, _cells(table), [printable(column.title) for column in table.columns], "simple")
    return "\n".join(filter(None, [printable(table.title), grid, *map(printable, table.notes)])) + "\n"


def markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", printable(text)).translate(_HTML_SPECIAL)


def _markdown(table: Table) -> str:
    titles = [markdown_text(column.title) for column in table.columns]
    grid = _grid(table, _cells(table, markdown_text, "**%s**"), titles, "pipe")
    notes = "\n".join(f"- {markdown_text(note)}" for note in table.notes)
    return "\n\n".join(filter(None, [table.title and f"### {markdown_text(table.title)}", grid, notes])) + "\n"


def latex_text(text: str) -> str:
    return "".join(
        _LATEX_SPECIAL.get(letter, letter if letter.isascii() or letter in _LATEX_LETTERS else f"(U+{ord(letter):04X})")
        for letter in printable(text)
    )


def _latex(table: Table) -> str:
    rows = [[latex_text(column.title) for column in table.columns], *_cells(table, latex_text, r"\textbf{%s}")]
    header, *body = (" & ".join(row) + r" \\" for row in rows)
    alignment = "".join("l" if column.kind == "text" else "r" for column in table.columns)
    comments = [f"% {printable(line)}" for line in filter(None, [table.title, *table.notes])]
    rules = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule", *body, r"\bottomrule"]
    return "\n".join([*comments, *rules, r"\end{tabular}"]) + "\n"


def _csv(table: Table) -> str:
    keys = [column.key for column in table.columns]
    return format_delimited([keys, *([row.get(key) for key in keys] for row in table.rows)])
