"""A look at an xlsx workbook's XML. python-calamine gives a blank for an error and for a formula without a value, does
not say which rows are hidden, and takes the memory for any extent that a sheet claims.
"""

import html
import posixpath
import re
import zipfile
from functools import reduce

from ...model import limits
from .archive import unpacked
from .marks import Marks, check_extent, fits
from .sheet import UNCALCULATED
from .source import Source

_MAX_STYLES_BYTES = 4 * 2**20
_PREFIX = re.compile(rb"<(/?)\w{1,10}:(?=(?:c|v|f|row|col|is)\b)")
_FILLED_CELL = re.compile(rb'<c [^<>]*?\br="([A-Z]+)([0-9]+)"[^<>]*(?<!/)>(?!</c>)')
_FORMULA = re.compile(rb"<f\b[^<>]*(?:/>|>[^<]*</f>)\s*(?:<v>([^<]*)</v>)?")


def marks_in_xlsx(source: Source, archive: zipfile.ZipFile) -> dict[str, Marks]:
    """By the sheets' names."""
    for member in archive.infolist():
        if member.filename.endswith(("styles.xml", "workbook.xml", ".rels")) and member.file_size > _MAX_STYLES_BYTES:
            raise source.error(f"its styles or names are over the limit of {_MAX_STYLES_BYTES // 2**20} MiB")
    names = {name.lower(): name for name in archive.namelist()}
    book, relations = (_xml(source, archive, names[part]) for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"))
    targets = {tag["Id"]: tag["Target"] for tag in _tags(relations, "Relationship")}
    if (texts := names.get("xl/sharedstrings.xml")) and _xml(source, archive, texts).count(
        b"si>"
    ) > 8 * limits.MAX_ROWS:
        raise source.error(f"it is over the limit of {4 * limits.MAX_ROWS:,} different texts")
    # XlsxWriter saves 0 as each formula's value, and asks for them to be calculated on opening.
    is_stale = any(tag.get("fullCalcOnLoad") in ("1", "true") for tag in _tags(book, "calcPr"))
    marks, cells = {}, 0
    for sheet in _tags(book, "sheet"):
        target = targets[sheet["id"]]
        xml = _xml(source, archive, names[posixpath.normpath(posixpath.join("/xl", target))[1:].lower()])
        if b"<sheetData" not in xml:
            xml = _PREFIX.sub(rb"<\1", xml)
        rows, columns = _extent(source, xml)
        check_extent(source, rows, columns)
        if (cells := cells + rows * columns) > 2 * limits.MAX_CELLS:
            raise source.error(f"its sheets are over the limit of {2 * limits.MAX_CELLS:,} cells in all")
        marks[sheet["name"]] = _marks(xml, is_stale)
    return marks


def _xml(source: Source, archive: zipfile.ZipFile, name: str) -> bytes:
    xml = unpacked(archive, name)
    if b"<!DOCTYPE" in xml[:10_000] or b"\x00" in xml[:4]:
        raise source.error("the workbook declares XML entities or an encoding that no spreadsheet writes")
    return xml


def _tags(xml: bytes, name: str) -> list[dict[str, str]]:
    return [_attributes(tag) for tag in re.findall(rb"<(?:\w{1,10}:)?%b\s[^<]*" % name.encode(), xml)]


def _attributes(tag: bytes) -> dict[str, str]:
    pairs = re.findall(rb"""(\w{1,30})\s*=\s*(?:"([^"]*)"|'([^']*)')""", tag[:2000])
    return {key.decode(): html.unescape((double or single).decode()) for key, double, single in pairs}


def _number_of(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - 64, letters[:5], 0)


def _extent(source: Source, xml: bytes) -> tuple[int, int]:
    """At least the rows and columns that hold values. A quick estimate serves unless it is over the limit."""
    rows = xml.count(b"<row")
    check_extent(source, rows, 1)
    if xml.count(b"<c ") != xml.count(b'<c r="') or b"<c>" in xml:  # Cells without a reference follow each other.
        widest = max(row.count(b"<c") for row in xml.split(b"<row")[1:] or [b""])
        xml = re.sub(rb"""\sr\s*=\s*["'](\w+)["']""", lambda match: b' r="%b"' % match[1].upper(), xml)
        rows = max([rows, *(int(number[:9]) for number in re.findall(rb'<row [^<>]*?\br="([0-9]+)', xml))])
        return _exact_extent(source, xml, rows, widest)
    last = re.match(rb'<c r="[A-Z]+([0-9]{1,9})', xml[xml.rfind(b'<c r="') :][:30])
    # No row is beyond the last one's first digit followed by nines, unless the search finds one.
    first, more = (last[1][:1], len(last[1]) - 1) if last else (b"9", 0)
    most = int(first + b"9" * more)
    if fits(most, 26) and not re.search(rb'<c r="(?![A-Z][0-%b]?[0-9]{0,%d}")' % (first, more), xml):
        return most, 26
    return _exact_extent(source, xml, 0, 0)


def _exact_extent(source: Source, xml: bytes, rows: int, columns: int) -> tuple[int, int]:
    for at in range(0, len(xml), 2**22):
        found = _FILLED_CELL.findall(xml, at, at + 2**22 + 1000)
        rows = max([rows, *(int(row[:9]) for row in {row for _, row in found})])
        columns = max([columns, *map(_number_of, {letters for letters, _ in found})])
        check_extent(source, rows, columns)
    return rows, columns


def _marks(xml: bytes, is_stale: bool) -> Marks:
    marks = Marks()
    if b'"e"' in xml:
        for error in re.finditer(rb' t="e"[^<>]*>(?:<f\b[^<>]*(?:/>|>[^<]*</f>))?(?:<v>([^<]*))?', xml):
            marks.replaced[_cell_around(xml, error.start())[0]] = (error[1] or b"#N/A").decode()
    if b"</f>" in xml or b"<f " in xml:
        formulas = list(_FORMULA.finditer(xml))
        has_placeholders = is_stale and all(formula[1] in (None, b"", b"0") for formula in formulas)
        for formula in formulas:
            if not formula[1] or has_placeholders:
                place, kind = _cell_around(xml, formula.start())
                if kind != "str" or formula[1]:  # Otherwise its value is the empty text.
                    marks.replaced[place] = UNCALCULATED
    if b"hidden=" in xml:
        for hidden in re.finditer(rb'<(row|col) [^<>]*?hidden="(?:1|true)"[^<>]*', xml):
            tag = _attributes(hidden[0])
            if hidden[1] == b"row":
                marks.hidden_rows.add(int(tag["r"]) - 1)
            else:
                marks.hidden_columns.update(range(int(tag["min"]) - 1, min(int(tag["max"]), limits.MAX_COLUMNS)))
    return marks


def _cell_around(xml: bytes, position: int) -> tuple[tuple[int, int], str]:
    begin = xml.rfind(b"<c ", 0, position + 1)
    tag = _attributes(xml[begin : xml.index(b">", begin)])
    letters = tag["r"].rstrip("0123456789")
    return (int(tag["r"][len(letters) :]) - 1, _number_of(letters.encode()) - 1), tag.get("t", "")
