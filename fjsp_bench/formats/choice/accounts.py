"""Every sheet, column, key and line is used, known to be harmless, or waved off by the user. Anything else stops."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from ...errors import excerpt
from ..cells.document import Document
from ..cells.source import LocatedError
from ..cells.table import Table
from ..layouts.json_parts import says_nothing
from ..layouts.reading import Reading, unsupported
from ..vocabulary import LACKING, counted_by, feature_of, is_about_the_file, is_harmless, role_of

_SETTING = re.compile(r"\W*([^\W\d][\w ]{1,30}?)\s*[:=,;\t]\s*[0-9]")


class _Leftover(NamedTuple):
    name: str
    is_harmless: bool
    error: LocatedError


def account_for(document: Document, reading: Reading) -> None:
    """Raises at the first part that is neither used nor harmless. The harmless ones are listed in the reading."""
    for leftover in sorted(
        _leftovers(document, reading),
        key=lambda each: (feature_of(each.name) not in LACKING, not feature_of(each.name)),
    ):
        if not (leftover.is_harmless or document.options.is_lenient):
            raise leftover.error
        reading.left_out += [excerpt(leftover.name)] * bool(leftover.name)
    reading.left_out += map(excerpt, document.options.ignore or ())
    _check_counts(document, reading)


def refuse_features(document: Document, only_tables: bool = False) -> None:
    """Where a file cannot be read, a feature that we lack is the truest cause."""
    for table in document.tables:
        if len(document.tables) > 1 and feature_of(table.sheet.name) in LACKING and table.first_row:
            raise _table(table).error
    for table in [] if only_tables else document.tables:
        if table.has_header and not table.is_ours and not table.is_spaced and any(map(feature_of, table.titles)):
            for leftover in _columns(table, set()):
                if feature_of(leftover.name) in LACKING and not leftover.is_harmless:
                    raise leftover.error


def _fault(kind: str, name: str, feature: str) -> str:
    subject = f"the {kind} {excerpt(name)}"
    return unsupported(subject, feature) if feature else f"{subject} is not understood"


def _leftovers(document: Document, reading: Reading) -> Iterator[_Leftover]:
    used_sheets = {sheet for sheet, _ in reading.columns}
    if isinstance(document.value, dict):
        yield from _keys(document, reading)
    if document.is_plain_text and not used_sheets & {table.sheet for table in document.tables}:
        yield from _settings(document, document.tokens.title)
    elif used_sheets:
        for table in document.tables:
            if table.sheet in used_sheets:
                yield from _settings(document, [(line, "\t".join(cells)) for line, cells in table.above])
                yield from _columns(table, {at for sheet, at in reading.columns if sheet is table.sheet})
            elif table.sheet.kind != "key" and table.sheet not in reading.rivals:
                yield _table(table)


def _settings(document: Document, title: list[tuple[int, str]]) -> Iterator[_Leftover]:
    """A title is harmless, unless it is a line such as `Setup time: 10`."""
    for line, text in title:
        if (setting := _SETTING.match(text)) and feature_of(name := setting[1]) and not document.options.ignores(name):
            message = f"{_fault('line', name, feature_of(name))}; --ignore leaves it out"
            yield _Leftover(name, False, document.source.error(message, line, ("--ignore", name)))


def _columns(table: Table, used: set[int]) -> Iterator[_Leftover]:
    for column in table.columns:
        if column.at not in used:
            title, feature = column.title, feature_of(column.title)
            remedy = "--ignore leaves it out" + ("" if feature else ", and --column ROLE=TITLE says what it holds")
            error = column.error(None, f"{_fault('column', title, feature)}; {remedy}", ("--ignore", title))
            if not title and (stray := next(filter(None, column.cells), "")) and column.at > min(used, default=0):
                yield _Leftover(
                    "", False, column.error_at(stray, f"leftover value {excerpt(stray)}: its column has no title")
                )
            # Beside the steps' numbers, an operation's name only says what the step is.
            is_label = role_of(title) == "operation" or (not feature and is_harmless(title))
            is_all_there = "availab" in title.casefold() and {cell.casefold() for cell in column.cells} <= {
                "true",
                "yes",
            }
            yield _Leftover(title, is_label or is_all_there or column.says_nothing, error)


def _table(table: Table) -> _Leftover:
    sheet = table.sheet
    feature = next(filter(None, map(feature_of, [sheet.name, *table.titles[:50]])), "")
    rows = [cells for _, cells in sheet.rows()]
    is_prose = all(sum(map(bool, cells)) < 2 and not re.fullmatch(r"[-\d\s.,;:]*", "".join(cells)) for cells in rows)
    has_no_rows = table.has_header and not table.first_row
    harmless = has_no_rows or (not feature and (is_prose or is_harmless(sheet.name)))
    error = sheet.source.error(
        f"{_fault(sheet.kind, sheet.name, feature)}; --ignore leaves it out", "", ("--ignore", sheet.name)
    )
    return _Leftover(sheet.name, harmless, error)


def _keys(document: Document, reading: Reading) -> Iterator[_Leftover]:
    for key, value in document.value.items():
        if key not in reading.keys:
            feature = feature_of(key)
            is_count = isinstance(value, int | Decimal) and (bool(counted_by(key)) or key in ("n", "m"))
            is_remark = not feature and (isinstance(value, str) or is_about_the_file(key))
            error = document.source.error(
                f"{_fault('key', key, feature)}; --ignore leaves it out", "", ("--ignore", key)
            )
            if not is_count:
                yield _Leftover(key, is_remark or says_nothing(value), error)


def _check_counts(document: Document, reading: Reading) -> None:
    """A file that says how many jobs it has is held to that."""
    stated = document.value.items() if isinstance(document.value, dict) else ()
    for key, value in stated:
        if isinstance(value, int | Decimal) and counted_by(key) == "job" and value != len(reading.instance.jobs):
            raise document.source.error(f"{excerpt(key)} is {value}, but it has {len(reading.instance.jobs)} jobs")
