"""A table cut to its answer, for a terminal or a notebook: what all rows share goes below, and the least goes last."""

import dataclasses
from collections.abc import Iterable, Sequence

from ..notes import printable
from ..wrapping import width_of, wrapped
from .tables import GAP, Column, Table, cell_text, cell_texts, grid_lines

_CONTEXT = ("instance", "family", "seed", "objective")
"""These say what a row is about. They lead if they differ between rows, and otherwise go below."""
_NARROWEST_TEXT = 10


def answer_first(table: Table) -> tuple[Table, int]:
    """The table in that order, and how many of its columns are the answer."""
    if not table.answer or not table.rows:
        return table, len(table.columns)
    by_key = {column.key: column for column in table.columns}
    answer = [
        each if isinstance(each, Column) else by_key[each]
        for each in table.answer
        if each in by_key or not isinstance(each, str)
    ]
    taken = {*table.implied, *(column.key for column in answer)}
    rest = [column for column in table.columns if column.key not in taken]
    texts = {column: {cell_text(row.get(column.key), column.kind) for row in table.rows} for column in rest}
    same = [f"{column.title} {text}" for column in rest if len(texts[column]) == 1 for text in texts[column] - {"-"}]
    varying = [column for column in rest if len(texts[column]) > 1]
    context = [column for column in varying if column.key in _CONTEXT]
    columns = [*context, *answer, *(column for column in varying if column not in context)]
    shared = f"{'In all rows' if len(table.rows) > 1 else 'Also'}: {', '.join(same)}."
    return dataclasses.replace(table, columns=columns, notes=[shared] * bool(same) + [*table.notes]), len(
        context + answer
    )


def fitted(tables: Iterable[Table], width: int) -> str:
    return "\n".join(_fitted(table, width) for table in tables)


def _fitted(table: Table, width: int) -> str:
    table, firm = answer_first(table)
    rows = cell_texts(table)
    cells = [[row[at] for row in rows] for at in range(len(table.columns))]
    widths = _widths(table.columns, cells, firm, width)
    left_out = [column.title for column in table.columns[len(widths) :]]
    notes = [*table.notes, *[f"--wide also shows: {', '.join(left_out)}."] * bool(left_out)]
    columns, lines = table.columns[: len(widths)], wrapped(printable(table.title), width) if table.title else []
    lines += grid_lines(columns, widths, zip(*cells[: len(widths)], strict=True)) if table.rows else []
    lines += [line for note in notes for line in wrapped(printable(note), width)]
    lines += ["", *wrapped(printable(table.conclusion), width)] if table.conclusion else []
    return "\n".join(lines) + "\n"


def _widths(columns: Sequence[Column], cells: list[list[str]], firm: int, width: int) -> list[int]:
    """Of the first columns, as many as fit. For the answer's sake, titles take two lines, and then texts do."""
    content = [max(map(width_of, own), default=0) for own in cells]
    whole = [max(own, width_of(column.title)) for own, column in zip(content, columns, strict=True)]

    def excess(widths: list[int]) -> int:
        return sum(widths) + GAP * (len(widths) - 1) - width

    while len(whole) > firm and excess(whole) > 0:
        whole.pop()
    if excess(whole) <= 0:
        return whole
    widths = [
        max(own, *map(width_of, column.title.split() or [""]))
        for own, column in zip(content[:firm], columns, strict=False)
    ]
    while excess(widths) > 0:
        texts = [at for at in range(len(widths)) if columns[at].kind == "text" and widths[at] > _NARROWEST_TEXT]
        if texts or len(widths) == 1:
            widths[max(texts, key=widths.__getitem__, default=0)] -= 1
        else:
            widths.pop()
    return widths
