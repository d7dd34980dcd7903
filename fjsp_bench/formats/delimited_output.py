"""Writing CSV and TSV in which a spreadsheet finds no formula."""

import csv
import io
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from ..model.times import show
from ..notes import printable

_FORMULA = re.compile(r"'*\s*[=+\-@\uff1d\uff0b\uff0d\uff20].")
# An Excel that splits at semicolons would see a new cell here, quotes or no quotes.
_FORMULA_INSIDE = re.compile(r";(?='*[ \"]*[=+\-@])")
_GUARD_INSIDE = re.compile(r";'(?='*[ \"]*[=+\-@])")


def guarded(text: str) -> str:
    text = _FORMULA_INSIDE.sub(";'", printable(text))
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return _GUARD_INSIDE.sub(";", text[1:] if text[:1] == "'" and _FORMULA.match(text) else text)


def format_delimited(rows: Iterable[Iterable[Any]], delimiter: str = ",") -> str:
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return buffer.getvalue()


def for_excel(text: str) -> str:
    """Without a byte-order mark, Excel reads UTF-8 as the local code page."""
    return text if text.isascii() else "\ufeff" + text


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return guarded(value)
    return show(value) if isinstance(value, Decimal) else value
