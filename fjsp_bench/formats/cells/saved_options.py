"""The reading file, which keeps a user's options for one export, table by table."""

import tomllib
from collections.abc import Iterator
from typing import Any

from ...errors import InputError, excerpt, unknown_name
from ..conventions import LEFT_OUT, OPEN_ANSWER, READING_FORMAT
from ..options import ReadOptions, read_options
from .json_text import check_version
from .source import Source

_MAX_CHARACTERS = 2**20
_OF_A_TABLE = ("columns", "values", "rows")


def options_in(source: Source) -> ReadOptions:
    """A line that is still open says nothing, so its question is asked again."""
    if len(source.text) > _MAX_CHARACTERS:
        raise source.error(f"a reading file is at most {_MAX_CHARACTERS:,} characters long")
    try:
        content = tomllib.loads(source.text)
    except (ValueError, RecursionError) as error:
        raise source.error(f"not valid TOML: {error}") from None
    check_version(source, content.get("format", READING_FORMAT), READING_FORMAT)
    with source.blamed():
        _check_keys(content, "format", "options", "tables", *_OF_A_TABLE)
        general = {key: value for key, value in _section(content, "options").items() if value != OPEN_ANSWER}
        if "reading" in general:
            raise InputError("one reading file cannot name another")
        words, tables = list(_words_of_table(content, "")), _section(content, "tables")
        for name in tables:
            _check_keys(table := _section(tables, name), "kind", "title_row", *_OF_A_TABLE)
            if (kind := table.get("kind", OPEN_ANSWER)) != OPEN_ANSWER:
                words += ("--ignore", name) if kind == LEFT_OUT else ("--table", f"{kind}={name}")
            if (row := table.get("title_row", OPEN_ANSWER)) != OPEN_ANSWER:
                words += ("--ignore", name) if row == LEFT_OUT else ("--title-row", f"{name}={row}")
            words += _words_of_table(table, f"{name}!")
        return read_options(general).with_words(words)


def _words_of_table(table: dict[str, Any], prefix: str) -> Iterator[str]:
    for title, role in _section(table, "columns").items():
        if role != OPEN_ANSWER:
            yield from ("--ignore", prefix + title) if role == LEFT_OUT else ("--column", f"{role}={prefix}{title}")
    for title in (rows := _section(table, "rows")):
        for cell, verdict in _section(rows, title).items():
            if verdict not in ("skip", "keep", OPEN_ANSWER):
                raise InputError(f'the rows with {excerpt(cell)} are to "skip" or to "keep", not {excerpt(verdict)}')
            yield from () if verdict == OPEN_ANSWER else (f"--{verdict}", f"{prefix}{title}={cell}")
    for title in (values := _section(table, "values")):
        for old, new in _section(values, title).items():
            if isinstance(new, list | dict) or "=" in str(new):
                raise InputError(f"{excerpt(new)} cannot stand for {excerpt(old)}: give a number, or a text without =")
            if new != OPEN_ANSWER:
                yield from ("--value", f"{prefix}{title}:{old}={new}")


def _section(content: dict[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(section := content.get(key, {}), dict):
        raise InputError(f"{excerpt(key)} must be a section, not {excerpt(section)}")
    return section


def _check_keys(content: dict[str, Any], *known: str) -> None:
    for key in content.keys() - set(known):
        raise unknown_name("key", key, known)
