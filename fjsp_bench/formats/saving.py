"""Writing a reading file: the answers so far, and each open question as a line to fill in."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..errors import InputError
from ..notes import note, notes_held, printable
from .cells.document import with_saved
from .cells.saved_options import options_in
from .cells.source import Advice, LocatedError, Source
from .choice.questions import Inquiry
from .choice.shops import inquire
from .conventions import LEFT_OUT, OPEN_ANSWER, READING_FORMAT
from .options import PUBLIC_OPTIONS, REPEATABLE, ReadOptions
from .vocabulary import ROLES, TABLE_KINDS
from .writing.files import write_whole
from .writing.toml_text import toml_value

_Place = tuple[tuple[str, ...], str]
"""A section and a key."""
_NEWER_KEYS = {"title_row", "day_numbers"}
_HEAD = f"""\
# How fjsp-bench reads one export. Replace each "{OPEN_ANSWER}", and give this file with --reading.
# A column is "{LEFT_OUT}" or has a role: {", ".join(ROLES)}.
# A table's kind is "{LEFT_OUT}" or one of: {", ".join(TABLE_KINDS)}.
"""


def save_reading(path: Path, inquiry: Inquiry) -> None:
    """The answers in a file that is already there are kept."""
    options = inquiry.document.options if inquiry.document and not inquiry.questions else inquiry.options
    if os.path.isfile(path):
        try:
            options = options.over(options_in(Source.open(path)))
        except InputError as error:
            raise InputError(f"{error}; so it is no reading file, and is not replaced") from None
    tables = inquiry.document.tables if inquiry.document and inquiry.reading else []
    names = {table.sheet.name: table.titles for table in tables}
    lines: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
    for (sheet, _), (title, meaning) in inquiry.reading.columns.items() if inquiry.reading else ():
        for (section, key), _ in _entries(("--ignore", sheet.address(title)), names, is_column=True) if title else ():
            lines[section][key] = f"# {_quoted(key)} is understood as: {meaning}"
    for question in inquiry.questions:
        for (section, key), text in _open_lines(question, names):
            lines[section][key] = text
    for (section, key), value in _entries(_words_of(options), names):
        lines[section][key] = f"{_quoted(key)} = {toml_value(value)}"
    unsettled = "".join(f"# {printable(str(each))}\n" for each in inquiry.questions if not each.answers)
    sections = (
        f"\n[{'.'.join(map(_quoted, name))}]\n" + "\n".join(lines[name].values()) + "\n" for name in sorted(lines)
    )
    is_newer = any("rows" in name[::2][:2] or _NEWER_KEYS & own.keys() for name, own in lines.items())
    write_whole(path, f"{_HEAD}format = {READING_FORMAT if is_newer else 1}\n{unsettled}{''.join(sections)}")
    note(f"{path} is written" + ", with the open questions as lines to fill in" * bool(inquiry.questions))


def save_answers(path: Path, options: ReadOptions, place: Path | None) -> None:
    """With the shop's file, the reading file also shows what is understood in it, and what is still open."""
    if place is not None:
        with notes_held():
            inquiry = inquire(place, options)
        return save_reading(path, inquiry)
    return save_reading(path, Inquiry("", with_saved(options, None), None, None, [], None))


def _quoted(text: str) -> str:
    is_bare = text in ("options", "tables", "columns", "values", "rows", "kind", "title_row")
    return text if is_bare else toml_value(text)


def _words_of(options: ReadOptions) -> Iterator[str]:
    for option in PUBLIC_OPTIONS:
        given = getattr(options, option.name)
        for value in given if option.name in REPEATABLE else [given] * (given is not None):
            yield from (f"--{option.name}", str(value))


def _open_lines(question: LocatedError, tables: dict[str, list[str]]) -> Iterator[tuple[_Place, str]]:
    """The places that its likeliest answer would fill, each with all that is offered for it."""
    offers = [dict(_entries(answer, tables)) for answer in question.answers]
    for at, place in enumerate(offers[0] if offers else ()):
        choices = " or ".join(toml_value(offer[place]) for offer in offers if place in offer)
        asked = f"# {printable(str(question))}\n" * (at == 0)
        yield place, f"{asked}{_quoted(place[1])} = {toml_value(OPEN_ANSWER)}  # such as {choices}"


def _entries(
    words: Advice | Iterator[str], tables: dict[str, list[str]], is_column: bool = False
) -> Iterator[tuple[_Place, str]]:
    """Flags and their values, as the lines of a reading file."""
    pairs = iter(words)
    for flag, given in zip(pairs, pairs, strict=True):
        option, (left, _, right) = flag[2:].replace("-", "_"), given.partition("=")
        if option == "table" or (option == "ignore" and given in tables and len(tables) > 1 and not is_column):
            yield (("tables", right if option == "table" else given), "kind"), left if option == "table" else LEFT_OUT
        elif option in ("column", "ignore"):
            section, title = _in_table(right if option == "column" else given, tables)
            yield ((*section, "columns"), title), left if option == "column" else LEFT_OUT
        elif option in ("skip", "keep"):
            section, title = _in_table(left, tables)
            yield ((*section, "rows", title), right), option
        elif option == "title_row" and "=" in given:
            yield (("tables", given.rpartition("=")[0]), option), given.rpartition("=")[2]
        elif option == "value":
            section, cell = _in_table(given.rpartition("=")[0], tables)
            title = _title_before(cell, [title for titles in tables.values() for title in titles])
            yield ((*section, "values", title), cell[len(title) + 1 :]), given.rpartition("=")[2]
        else:
            yield (("options",), option), given


def _in_table(address: str, tables: dict[str, list[str]]) -> tuple[tuple[str, ...], str]:
    name = next((name for name in tables if address.startswith(f"{name}!")), address.partition("!")[0])
    return (("tables", name), address[len(name) + 1 :]) if "!" in address else ((), address)


def _title_before(cell: str, titles: Sequence[str]) -> str:
    return max((title for title in titles if cell.startswith(f"{title}:")), key=len, default=cell.partition(":")[0])
