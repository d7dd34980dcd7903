"""Whatever the user points to, opened: a text, a JSON value, or the named tables of a workbook, folder or archive."""

import copy
import dataclasses
import os
import re
from collections.abc import Callable, Collection, Sequence
from functools import cached_property, partial
from pathlib import Path, PurePath
from typing import Any, Self

from ...errors import excerpt
from ...model import limits
from ..conventions import READING_FILE
from ..options import ReadOptions
from . import delimited, workbook
from .archive import MAX_MEMBERS, is_content, members_of, open_archive, reading_container
from .header import likeliest_split, table_in
from .literals import value_in
from .records import holds_records, sheet_of_records
from .saved_options import options_in
from .sheet import Sheet
from .source import LocatedError, Source
from .table import Table
from .tokens import Tokens

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_NO_DATA = re.compile(
    r"(?:readme|licen[cs]e|notes?)\b.*|.*\.(?:md|pdf|png|jpe?g|svg|html|docx?|py|ipynb|toml)", re.IGNORECASE
)


class Document:
    keeps_our_order = False
    """Its lists have the order that our protocol for programs defines."""

    def __init__(self, source: Source, files: Sequence[Source] = ()) -> None:
        """`files` are those of a folder."""
        self.source, self.options, self.name = source, source.options, source.stem
        self.files = [source]
        self._sheets: list[Sheet] | None = None
        self._unpacked = 0
        if source.is_zip or source.is_old_workbook:
            self._sheets, files = self._opened(source)
        if files:
            self._take(files)

    @classmethod
    def open(cls, path: Path | Any, options: ReadOptions) -> Self:
        """A file, a folder, a DataFrame or a dict of them."""
        if not isinstance(path, Path):
            from .frames import sheets_in_frames

            document = cls(Source("DataFrame", b"", options))
            document._sheets, document.name = sheets_in_frames(document.source, path), "shop"
            return document
        if not os.path.isdir(path):
            return cls(Source.open(path, options))
        folder, paths = Source(str(path), b"", options), [each for each in sorted(path.iterdir()) if each.is_file()]
        paths = [each for each in paths if is_content(each.name) and is_data(each.name, options)]
        if not 0 < len(paths) <= MAX_MEMBERS or sum(each.stat().st_size for each in paths) > limits.MAX_FILE_BYTES:
            raise folder.error(
                f"a folder must hold from 1 to {MAX_MEMBERS:,} files, within the limit on one file's size"
            )
        document = cls(folder, [Source.open(each, options) for each in paths])
        document.name = path.resolve().name
        return document

    @classmethod
    def opener(cls, path: Path | Any) -> Callable[[ReadOptions], Self]:
        """For opening it under several options. A file is read once, as it may be a pipe."""
        if not isinstance(path, Path) or os.path.isdir(path):
            return partial(cls.open, path)
        source = Source.open(path)
        return lambda options: cls(source.with_options(options))

    def _opened(self, file: Source) -> tuple[list[Sheet] | None, list[Source]]:
        """Returns a workbook's sheets, or an archive's members. All of a folder's workbooks share one limit."""
        if file.is_old_workbook:
            with reading_container(file, "xls workbook"):
                return workbook.sheets_in_xls(file), []
        with reading_container(file, "workbook or zip archive"), open_archive(file, self._unpacked) as archive:
            self._unpacked += sum(member.file_size for member in archive.infolist())
            if workbook.is_workbook(archive):
                return workbook.sheets_in_archive(file, archive), []
            return None, members_of(file, archive)

    def _sheets_inside(self, file: Source) -> list[Sheet]:
        """The only sheet of a workbook in a folder goes by the name of that file."""
        if (sheets := self._opened(file)[0]) is None:
            raise file.error("an archive inside another is not opened; unpack it first")
        return [dataclasses.replace(sheets[0], name=file.stem)] if len(sheets) == 1 else sheets

    def _take(self, files: Sequence[Source]) -> None:
        for saved in [file for file in files if PurePath(file.name).name == READING_FILE][:1]:
            self.options = self.options.over(options_in(saved))
            for file in (self.source, *files):
                file.options = self.options
        by_name = {PurePath(file.name).name: file for file in files}
        kept = {name: file for name, file in by_name.items() if is_data(name, self.options)} or by_name
        if len(by_name) < len(files):
            kept = {file.name.removeprefix(f"{self.source.name}/"): file for file in files}
        others = [name for name in kept if not name.lower().endswith(TABLE_SUFFIXES)]
        if len(kept) > 1 and (others or self.options.pick in kept):
            if 0 < len(others) < len(kept) and self.options.pick is None:
                message = f"{excerpt(others[0])} is no table; --ignore leaves it out, and --pick reads it alone"
                raise self.source.error(message).settled_by(("--ignore", others[0]), ("--pick", others[0]))
            chosen = picked(self.source, list(kept))
            kept = {list(kept)[chosen]: list(kept.values())[chosen]}
            self.name = PurePath(next(iter(kept))).stem
        self.files = list(kept.values())
        if len(self.files) == 1:
            self.source = self.files[0]
            if self.source.is_zip or self.source.is_old_workbook:
                self._sheets = self._sheets_inside(self.source)

    @property
    def rows_without_titles(self) -> Table | None:
        """Is a single table in which no row of titles was found, if it has several columns."""
        if self.is_plain_text and all(table.is_spaced for table in self.tables):
            return Table(likeliest_split(splits)) if (splits := delimited.possible_sheets(self.source)) else None
        return self.tables[0] if len(self.tables) == 1 and not self.tables[0].has_header else None

    def without(self, tables: Collection[Table]) -> Self:
        vars(rest := copy.copy(self))["tables"] = [table for table in self.tables if table not in tables]
        return rest

    @property
    def is_text(self) -> bool:
        """It is one file of text, and so may have any layout."""
        return self._sheets is None and len(self.files) == 1

    @cached_property
    def value(self) -> Any:
        """As JSON, Python or MiniZinc data, without the keys that the user waves off. None if it is no such file."""
        value = value_in(self.source) if self.is_text else None
        if isinstance(value, dict):
            return {key: each for key, each in value.items() if not self.options.ignores(key)}
        return value

    @property
    def is_plain_text(self) -> bool:
        return self.is_text and self.value is None

    @cached_property
    def tokens(self) -> Tokens:
        return Tokens(self.source)

    @cached_property
    def tables(self) -> list[Table]:
        """Every sheet of a workbook or folder has one, if only without a header."""
        tables = self._tables()
        for file in self.files:
            file.tables = tables
        return tables

    def _tables(self) -> list[Table]:
        if self._sheets is not None:
            return [table_in(sheet) or Table(sheet) for sheet in self._sheets]
        if self.value is not None:
            self.source.is_our_plan = isinstance(self.value, dict) and {"format", "fingerprint"} <= self.value.keys()
            lists = self.value if isinstance(self.value, dict) else {"records": self.value}
            sheets = (sheet_of_records(self.source, key, each) for key, each in lists.items() if holds_records(each))
            return [table for sheet in sheets if (table := table_in(sheet))]
        tables = []
        for file in self.files:
            if file.is_zip or file.is_old_workbook:
                tables += [table_in(sheet) or Table(sheet) for sheet in self._sheets_inside(file)]
                continue
            splits = delimited.possible_sheets(file)
            if table := table_in(*splits):
                tables.append(table)
            elif not self.is_text:
                whole = Sheet(file, file.stem, lambda file=file: ((at, [line]) for at, line in file.lines()), "file")  # type: ignore[misc]
                tables.append(table_in(whole) or Table(likeliest_split(splits) if splits else whole))
        return tables


def with_saved(options: ReadOptions, path: Path | Any) -> ReadOptions:
    """With the answers of the reading file that they name, or else of the one in this folder."""
    if options.reading:
        return dataclasses.replace(options, reading=None).over(options_in(Source.open(Path(options.reading))))
    if isinstance(path, Path) and os.path.isfile(path / READING_FILE):
        return options.over(options_in(Source.open(path / READING_FILE)))
    return options


def is_data(name: str, options: ReadOptions | None = None) -> bool:
    return not _NO_DATA.fullmatch(name) and not (options and options.ignores(name, PurePath(name).stem))


def picked(source: Source, names: Sequence[str]) -> int:
    """The position of the instance that the user chose among several."""
    wanted = (source.options.pick or "").casefold()
    for at, name in enumerate(names):
        if wanted and wanted in (name.casefold(), PurePath(name).stem.casefold()):
            return at
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise pick_question(source, names)


def pick_question(source: Source, names: Sequence[str]) -> LocatedError:
    listed = ", ".join(f"{at} {excerpt(name)}" if name else str(at) for at, name in enumerate(names[:20], 1))
    none = f"none is {excerpt(source.options.pick)}; " if source.options.pick else ""
    message = (
        f"it holds {len(names)} instances ({listed}{', ...' * (len(names) > 20)}); "
        f"{none}--pick takes a name or a number"
    )
    return source.error(message).settled_by(("--pick", "1"))
