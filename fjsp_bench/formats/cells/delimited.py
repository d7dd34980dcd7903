"""CSV, TSV and their relatives."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from pathlib import PurePath

from ...model import limits
from ..conventions import unguarded
from .sheet import Row, Sheet
from .source import Source

ALIGNED = "  "
"""Columns lined up with spaces, whose titles may hold single ones."""
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


def possible_sheets(source: Source) -> list[Sheet]:
    """The file as each separator splits it."""
    declared = re.match(r'\s*"?sep=(.)', source.text, re.IGNORECASE)
    top = source.text[:100_000]
    delimiters = [declared[1]] if declared and declared[1] != '"' else ["\t", ";", ",", "|", "\uff0c", ALIGNED, " "]
    name = PurePath(source.name).stem
    return [Sheet(source, name, partial(_rows, source, each), "file", each) for each in delimiters if each in top]


def check_size(sheet: Sheet) -> None:
    text = sheet.source.text
    if text.count(sheet.delimiter) > limits.MAX_CELLS or text.count("\n") > limits.MAX_ROWS:
        raise sheet.error(f"the table is over the limit of {limits.MAX_ROWS:,} rows or {limits.MAX_CELLS:,} cells")


def _rows(source: Source, delimiter: str) -> Iterator[Row]:
    text = source.text.replace("\t", " ") if delimiter == " " else source.text
    if delimiter == ALIGNED:
        for number, line in enumerate(_lines(source, text, delimiter), 1):
            if line := line.strip():
                yield number, re.split(" {2,}", line)
        return
    has_guards = "'" in text
    reader = csv.reader(_lines(source, text, delimiter), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = list(map(str.strip, row))
            if any(cells):
                yield reader.line_num, list(map(unguarded, cells)) if has_guards else cells
    except csv.Error as error:
        raise source.error(f"not valid CSV: {error}", reader.line_num) from None


def _lines(source: Source, text: str, delimiter: str) -> Iterator[str]:
    for match in _LINE.finditer(text):
        line = match.group()
        if len(line) > limits.MAX_COLUMNS and line.count(delimiter) > limits.MAX_COLUMNS:
            raise source.error(f"a row is over the limit of {limits.MAX_COLUMNS:,} columns")
        yield line
