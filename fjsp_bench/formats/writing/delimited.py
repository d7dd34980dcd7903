"""Writing CSV and TSV in which a spreadsheet finds no formula."""

import csv
import io
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Any

from ...model.times import show, show_moment
from ..conventions import guarded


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
    if isinstance(value, datetime):
        return show_moment(value)
    if isinstance(value, str):
        return guarded(value)
    return show(value) if isinstance(value, Decimal) else value
