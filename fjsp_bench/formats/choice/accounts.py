"""Every sheet, column, key and line is used, known to be harmless, or waved off by the user. Anything else stops."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from ...errors import excerpt
from ..cells.column import Column
from ..cells.document import Document
from ..cells.rows import only_selects_rows
from ..cells.source import LocatedError, Questions
from ..cells.table import Table
from ..layouts.json_parts import key_question, says_nothing
from ..layouts.reading import Reading, not_understood
from ..vocabulary import (
    LACKING,
    counted_by,
    feature_of,
    is_about_the_file,
    is_bookkeeping,
    is_remark,
    plant_role_of,
    role_of,
)
from .likeliest import column_questions, table_question

_SETTING = re.compile(r"\W*([^\W\d][\w ]{1,30}?)\s*[:=,;\t]\s*[0-9]")
_TOGETHER = re.compile(r" ?[+&/] ?| and | und ")


class _Leftover(NamedTuple):
    name: str
    questions: Sequence[LocatedError] = ()
    """Is empty if it is harmless."""
    is_table: bool = False


def account_for(document: Document, reading: Reading) -> list[LocatedError]:
    """Asks about all that is neither used nor harmless, tables and rules first. The reading lists the rest."""
    leftovers = list(_leftovers(document, reading))
    leftovers.sort(
        key=lambda each: (feature_of(each.name) not in LACKING, not each.is_table, not feature_of(each.name))
    )
    reading.left_out += [excerpt(each.name) for each in leftovers if each.name]
    reading.left_out += map(excerpt, document.options.ignore or ())
    return [question for each in leftovers for question in each.questions] + [*_joint_machines(document, reading)]


def refuse_features(document: Document, only_tables: bool = False) -> None:
    """Where a file cannot be read, a feature that we lack is the truest cause."""
    questions = []
    for table in document.tables:
        if len(document.tables) > 1 and feature_of(table.sheet.name) in LACKING and table.first_row:
            questions.append(table_question(table))
        elif table.has_header and not (only_tables or table.is_ours or table.is_spaced):
            columns = table.columns if any(feature_of(title) in LACKING for title in table.titles) else ()
            lacking = [each for each in columns if feature_of(each.title) in LACKING and not each.given_role]
            questions += [own for each in lacking if not each.says_nothing for own in column_questions(table, each, ())]
    if questions:
        raise Questions(questions)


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
                yield from _columns(table, reading)
            elif table.sheet.kind != "key" and table.sheet not in reading.rivals:
                yield _Leftover(table.sheet.name, [] if _is_harmless_table(table) else [table_question(table)], True)


def _settings(document: Document, title: list[tuple[int, str]]) -> Iterator[_Leftover]:
    """A title is harmless, unless it is a line such as `Setup time: 10`."""
    for line, text in title:
        if (setting := _SETTING.match(text)) and feature_of(name := setting[1]) and not document.options.ignores(name):
            error = document.source.error(f"{not_understood('line', name)}; --ignore leaves it out", line)
            yield _Leftover(name, [error.settled_by(("--ignore", name))])


def _columns(table: Table, reading: Reading) -> Iterator[_Leftover]:
    used = {at: meaning for (sheet, at), (_, meaning) in reading.columns.items() if sheet is table.sheet}
    for column in table.columns:
        if column.at in used or (plant_role_of(column.title) == "needs" and not any(column.cells)):
            continue
        if not column.title and (stray := next(filter(None, column.cells), "")) and column.at > min(used):
            yield _Leftover("", [column.error_at(stray, f"leftover value {excerpt(stray)}: its column has no title")])
        elif _is_harmless_column(column, reading):
            yield _Leftover(column.title)
        else:
            yield _Leftover(column.title, column_questions(table, column, used.values()))


def _is_harmless_column(column: Column, reading: Reading) -> bool:
    if not column.title or (column.says_nothing and not only_selects_rows(column)):
        return True
    if column.given_role or only_selects_rows(column):
        return False
    if plant_role_of(column.title) == "weight" and not reading.instance.rules.due and not column.is_numeric:
        return True  # Nothing can be late.
    is_all_there = "availab" in column.title.casefold() and {*map(str.casefold, column.filled)} <= {"true", "yes"}
    is_single = plant_role_of(column.title) == "capacity" and column.filled == ["1"]
    # Beside the steps' numbers, an operation's name only says what the step is.
    return (
        is_remark(column.title)
        or is_bookkeeping(column.title)
        or is_single
        or is_all_there
        or role_of(column.title) == "operation"
    )


def _is_harmless_table(table: Table) -> bool:
    if table.has_header and not table.first_row:
        return True
    if any(map(feature_of, [table.sheet.name, *table.titles[:50]])):
        return False
    rows = (cells for _, cells in table.sheet.rows())
    is_prose = all(sum(map(bool, cells)) < 2 and not re.fullmatch(r"[-\d\s.,;:/]*", "".join(cells)) for cells in rows)
    is_list_of_names = table.has_header and all(title and is_remark(title) for title in table.titles[1:])
    return is_prose or (is_list_of_names and "job" in table.roles) or is_remark(table.sheet.name)


def _keys(document: Document, reading: Reading) -> Iterator[_Leftover]:
    for key, value in document.value.items():
        is_count = isinstance(value, int | Decimal) and (bool(counted_by(key)) or key in ("n", "m"))
        if key not in reading.keys and not is_count:
            is_about = is_about_the_file(key) and plant_role_of(key) not in ("due", "weight")
            is_harmless = (not feature_of(key) and (isinstance(value, str) or is_about)) or says_nothing(value, key)
            yield _Leftover(key, [] if is_harmless else [key_question(document, key)])


def _joint_machines(document: Document, reading: Reading) -> Iterator[LocatedError]:
    """`Saw+Mill` beside `Saw` is hardly a third machine, unless a list of the machines has it."""
    keys = [key for key, (_, meaning) in reading.columns.items() if meaning == "machine"]
    names = set(reading.instance.machine_names)
    for name in sorted(names) if len(keys) == 1 else ():
        parts = _TOGETHER.split(name)
        if len(parts) > 1 and (any if "+" in name else all)(part in names for part in parts):
            column = next((each for table in document.tables for each in table.columns if each.key == keys[0]), None)
            if column and name in column.values and not column.is_ours:
                answers = column.replaced(name, ";".join(parts)), column.replaced(name, " ".join(parts))
                message = (
                    f"{excerpt(name)} may mean several machines at once, which is not supported. If either will do, "
                    f"give --value '{answers[0][1]}'; if it is one more machine, --value '{answers[1][1]}'"
                )
                yield column.error_at(name, message).settled_by(*answers)


def check_counts(document: Document, reading: Reading) -> None:
    """A file that says how many jobs it has is held to that."""
    stated = document.value.items() if isinstance(document.value, dict) else ()
    for key, value in stated:
        if isinstance(value, int | Decimal) and counted_by(key) == "job" and value != len(reading.instance.jobs):
            raise document.source.error(f"{excerpt(key)} is {value}, but it has {len(reading.instance.jobs)} jobs")
