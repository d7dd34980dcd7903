"""Tables as LaTeX that needs only the package booktabs. Users' text stays text."""

from collections.abc import Iterator, Sequence

from ..notes import printable
from .tables import Table, cell_texts

_SPECIAL = {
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
_LETTERS = frozenset("ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĚěŁłŃńŐőŒœŘřŚśŠšŰűŹźŻżŽž")
_TEXT_WIDTH_POINTS = 345
"""Of the class article, which has less than most journals."""
_POINTS_PER_DIGIT, _POINTS_PER_LETTER, _POINTS_BETWEEN = 4.6, 4.8, 6
"""At the size of footnotes, with room for bold type."""
_ROWS_PER_BLOCK = 45


def latex_text(text: str) -> str:
    return "".join(
        _SPECIAL.get(letter, letter if letter.isascii() or letter in _LETTERS else f"(U+{ord(letter):04X})")
        for letter in printable(text)
    )


def latex_table(table: Table) -> str:
    cells = cell_texts(table, latex_text, r"\textbf{%s}", r"\rlap{$^{%s}$}" if table.groups else " (%s)")
    if table.groups:
        return _in_blocks(table, cells)
    comments = [f"% {printable(line)}" for line in filter(None, [table.title, *table.notes])]
    header = _line([latex_text(column.title) for column in table.columns])
    return "\n".join([*comments, *_tabular(table, range(len(table.columns)), [header], map(_line, cells))]) + "\n"


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _tabular(table: Table, columns: Sequence[int], header: Sequence[str], body: Iterator[str]) -> list[str]:
    alignment = "".join("l" if table.columns[at].kind == "text" else "r" for at in columns)
    return [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *header,
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
    ]


def _in_blocks(table: Table, cells: list[list[str]]) -> str:
    """Groups of columns that are too wide for a page, and rows that are too many, go on in a further block."""
    lines = [f"% {printable(table.title)}", r"\begingroup\footnotesize\centering\setlength{\tabcolsep}{3pt}"]
    leading = list(range(len(table.columns) - sum(count for _, count in table.groups)))
    for block in _groups_side_by_side(table, leading):
        columns = [*leading, *(at for _, own in block for at in own)]
        for first in range(0, len(cells), _ROWS_PER_BLOCK):
            body = (
                r"\midrule " * bool(table.rows[row].get("is_total") and row > first)
                + _line([cells[row][at] for at in columns])
                for row in range(len(cells))[first : first + _ROWS_PER_BLOCK]
            )
            lines += [*_tabular(table, columns, _header(table, leading, block), body), r"\par\medskip"]
    notes = latex_text(" ".join(table.notes)).replace("(-)", "($-$)")
    return "\n".join([*lines, rf"\raggedright {notes}\par", r"\endgroup"]) + "\n"


def _groups_side_by_side(table: Table, leading: list[int]) -> Iterator[list[tuple[str, range]]]:
    plain = cell_texts(table, mark="%.0s")

    def width_of(at: int, group: str = "") -> float:
        title = table.columns[at].title.removeprefix(f"{group} ")
        per_character = _POINTS_PER_LETTER if table.columns[at].kind == "text" else _POINTS_PER_DIGIT
        longest = max(len(latex_text(text).replace("\\_", "_")) for text in (title, *(row[at] for row in plain)))
        return per_character * longest + _POINTS_BETWEEN

    room, first = _TEXT_WIDTH_POINTS - sum(map(width_of, leading)), len(leading)
    block, used = list[tuple[str, range]](), 0.0
    for group, count in table.groups:
        own = range(first, first := first + count)
        width = max(sum(width_of(at, group) for at in own), _POINTS_PER_LETTER * len(group) + _POINTS_BETWEEN)
        if block and used + width > room:
            yield block
            block, used = [], 0.0
        block.append((group, own))
        used += width
    yield block


def _header(table: Table, leading: list[int], block: list[tuple[str, range]]) -> list[str]:
    above, rules = [""] * len(leading), ""
    below = [latex_text(table.columns[at].title) for at in leading]
    for group, own in block:
        above.append(rf"\multicolumn{{{len(own)}}}{{c}}{{{latex_text(group)}}}")
        rules += rf"\cmidrule(lr){{{len(below) + 1}-{len(below) + len(own)}}}"
        below += [latex_text(table.columns[at].title.removeprefix(f"{group} ")) for at in own]
    return [_line(above), rules, _line(below)]
