"""A look at an OpenDocument spreadsheet's XML, for what python-calamine leaves out, and for its true extent."""

import zipfile
from xml.parsers import expat

from ...model import limits
from .archive import unpacked
from .marks import Marks, check_extent
from .sheet import UNCALCULATED
from .source import Source


def marks_in_ods(source: Source, archive: zipfile.ZipFile) -> dict[str, Marks]:
    xml = unpacked(archive, "content.xml")
    if b"<!DOCTYPE" in xml:
        raise source.error("the workbook declares XML entities, which no spreadsheet writes")
    check_extent(source, xml.count(b"<table:table-row"), 1)
    walk, parser = _Walk(source), expat.ParserCreate()
    parser.StartElementHandler = walk.visit
    parser.Parse(xml, True)
    return walk.sheets


class _Walk:
    """One element stands for any number of like rows or cells."""

    def __init__(self, source: Source) -> None:
        self.sheets: dict[str, Marks] = {}
        self._source, self._marks = source, Marks()
        self._row = self._rows = self._column = self._widest = self._cells = 0

    def visit(self, name: str, attributes: dict[str, str]) -> None:
        is_hidden = attributes.get("table:visibility", "visible") != "visible"
        across = int(attributes.get("table:number-columns-repeated", 1))
        if name == "table:table":
            self._marks = self.sheets[attributes["table:name"]] = Marks()
            self._row = self._rows = self._column = self._widest = 0
        elif name == "table:table-row":
            self._row, self._rows = self._row + self._rows, int(attributes.get("table:number-rows-repeated", 1))
            self._column = 0
            if is_hidden:
                self._marks.hidden_rows.update(range(self._row, min(self._row + self._rows, limits.MAX_ROWS)))
        elif name == "table:table-column":
            if is_hidden:
                self._marks.hidden_columns.update(range(self._column, min(self._column + across, limits.MAX_COLUMNS)))
            self._column += across
        elif name in ("table:table-cell", "table:covered-table-cell"):
            if "office:value-type" in attributes or "table:formula" in attributes:
                self._filled_cell(attributes, across)
            self._column += across

    def _filled_cell(self, attributes: dict[str, str], across: int) -> None:
        place = row, column = self._row, self._column
        self._widest, self._cells = max(self._widest, column + across), self._cells + across * self._rows
        check_extent(self._source, row + self._rows, self._widest)
        if self._cells > limits.MAX_CELLS // 4:  # Each repeated cell becomes a copy.
            raise self._source.error(f"it is over the limit of {limits.MAX_CELLS // 4:,} filled cells")
        if attributes.get("calcext:value-type") == "error":
            self._marks.replaced[place] = "#VALUE!"
        elif "office:value-type" not in attributes:
            self._marks.replaced[place] = UNCALCULATED
        down, right = (int(attributes.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * right > 1:
            self._marks.merged.append((place, (row + down - 1, column + right - 1)))
