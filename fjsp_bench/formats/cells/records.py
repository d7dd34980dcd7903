"""Lists in JSON as sheets. Records within records become one row each, which repeats what the outer ones say."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ...model import limits
from ..vocabulary import find_roles, plain_title, role_of
from .sheet import Row, Sheet
from .source import Source

_OWN_LABELS = ("id", "name", "index", "number")
_PARTS = {"job": "operation", "operation": "machine"}


def text_of(value: Any) -> str:
    if isinstance(value, Decimal):
        text = str(value)
        return text + "0" if text[-4:-3] == "." else text  # 1.125 has no thousands separator.
    if isinstance(value, list):
        return "[" + ";".join(map(text_of, value)) + "]"
    return "" if value is None else str(value).strip()


def holds_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, dict) for each in value)


def sheet_of_records(source: Source, key: str, records: list[dict[str, Any]]) -> Sheet:
    flat = list(_flattened(key, records, {}))
    titles = list(dict.fromkeys(title for record in flat for title in record))
    if len(titles) > limits.MAX_COLUMNS or len(titles) * len(flat) > limits.MAX_CELLS:
        raise source.error(f"its records are over the limit of {limits.MAX_CELLS:,} cells")
    rows = [titles or [""], *([record.get(title, "") for title in titles] or [""] for record in flat)]
    return Sheet(source, key, lambda: enumerate(rows), "key")


def sheet_of_rows(source: Source, key: str, rows: list[list[Any]]) -> Sheet:
    def each_row() -> Iterator[Row]:
        return ((number, list(map(text_of, row)) or [""]) for number, row in enumerate(rows, 1))

    return Sheet(source, key, each_row, "key")


def _flattened(key: str, records: list[dict[str, Any]], outer: dict[str, str]) -> Iterator[dict[str, str]]:
    role, seen = role_of(key), Counter[str]()
    for number, record in enumerate(records, 1):
        inner = next((name for name, value in record.items() if holds_records(value)), None)
        own = {name: text_of(value) for name, value in record.items() if name != inner}
        if role and (inner or outer) and role not in map(role_of, own):
            # The list's name says what its records are; their own label, or else their place, says which.
            label = next((name for name in own if plain_title(name) in _OWN_LABELS), None)
            own[role] = own.pop(label) if label and (role != "operation") else str(number)
        if role and inner and _PARTS.get(role, "") == role_of(inner):
            # Each record with its own parts is a job or an operation, even under an earlier one's id.
            for title in [list(own)[at] for found, at in find_roles(list(own)).items() if found == role]:
                seen[own[title]] += 1
                own[title] += f" ({seen[own[title]]})" * (seen[own[title]] > 1)
        row = outer | {f"{key} {name}" if name in outer else name: text for name, text in own.items()}
        yield from _flattened(inner, record[inner], row) if inner else [row]
