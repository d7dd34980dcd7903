"""The one way in for every file: size limit, encoding, line ends and odd spaces."""

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeAlias

from ...errors import InputError
from ...model.limits import MAX_FILE_BYTES
from ...notes import note
from ..options import ReadOptions

if TYPE_CHECKING:
    from .table import Table

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16's, with which it begins.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_REPLACEMENTS = {
    **dict.fromkeys(("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029"), "\n"),
    **dict.fromkeys("\xa0\u2007\u2009\u202f\u3000\f\v", " "),
    **dict.fromkeys("\ufeff\u200b", ""),
}
_FULL_WIDTH = re.compile("[\uff10-\uff19\uff0e]")
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_CONTENT_LINE = re.compile(r"\S[^\n]*")


Advice: TypeAlias = Sequence[str]
"""Words to add to the command."""
_GUESSES = {"--column", "--table", "--title-row", "--input-format", "--pick"}


class Trial(NamedTuple):
    """What a read with further answers has led to."""

    shop: str
    """Is the shop in a few words, or empty if the read did not get that far."""
    error: "LocatedError | None" = None

    @property
    def has_failed(self) -> bool:
        return self.error is not None and not self.error.each[0].answers


class LocatedError(InputError):
    """An error whose message names its file. If it has `answers`, it is a question."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.answers: Sequence[Advice] = ()
        """Are the ways to settle it, the likeliest first."""
        self.rarer_answers: Sequence[Advice] = ()
        """Are offered only in a dialogue."""
        self.advice: Advice = ()
        """Is the answer for which there are two witnesses, a title and its values, if there is one."""
        self.shop = ""
        """Is the shop in a few words, if the read got that far in spite of it."""
        self.retry: Callable[[Advice], Trial] | None = None
        """Reads a shop's file again with further answers."""
        self.place: Path | None = None
        """Is that file or folder."""

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (str(self),)

    @property
    def each(self) -> Sequence["LocatedError"]:
        return (self,)

    def settled_by(self, *answers: Advice, rarer: Sequence[Advice] = (), is_advised: bool = False) -> Self:
        """With `is_advised`, the first answer has two witnesses."""
        self.answers, self.rarer_answers, self.advice = answers, rarer, answers[0] if is_advised else ()
        return self


class Questions(LocatedError):
    """Several at once. Its advice is that of all that have any."""

    def __init__(self, each: Sequence[LocatedError], message: str = "") -> None:
        super().__init__(message or str(each[0]))
        self._each, self.shop = each, each[0].shop
        # What was found under a mere guess at a table or a role is no better than that guess.
        sound = takewhile(lambda one: one.advice or all(_GUESSES.isdisjoint(own) for own in one.answers[:1]), each)
        self.advice = [word for question in sound for word in question.advice]

    @property
    def each(self) -> Sequence[LocatedError]:
        return self._each


class HoldsSchedule(LocatedError):
    """A schedule was given where an instance belongs."""


def stem_of(file_name: str) -> str:
    return Path(file_name.removesuffix(".gz")).stem


class Source:
    """A file's content, and the means to say where in it something is wrong."""

    def __init__(self, name: str, content: bytes, options: ReadOptions | None = None) -> None:
        self.name, self.content, self.options = name, content, options or ReadOptions()
        self.is_not_western = False
        """Known once the text is decoded: its letters beyond ASCII are then wrong."""
        self.tables: Sequence[Table] = ()
        """Are all the tables of the document that it is, or is part of."""
        self.plant_format = 0
        """Is the format that a plant of ours states, once its settings are read."""
        self.is_our_plan = False
        self._noted: set[str] = set()
        if content.startswith(b"\x1f\x8b\x08"):
            self.content = self._unzipped()
        if len(self.content) > MAX_FILE_BYTES:
            raise self.error(f"the file is over the limit of {MAX_FILE_BYTES // 2**20} MiB")

    def _unzipped(self) -> bytes:
        import gzip
        import io
        import zlib

        try:
            return gzip.GzipFile(fileobj=io.BytesIO(self.content)).read(MAX_FILE_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise self.error("not a readable gzip file; is it truncated?") from None

    @classmethod
    def open(cls, path: Path, options: ReadOptions | None = None) -> Self:
        try:
            with path.open("rb") as file:
                content = file.read(MAX_FILE_BYTES + 1)
        except OSError as error:
            raise LocatedError(f"{path}: cannot read it: {error.strerror}") from None
        return cls(str(path), content, options)

    def with_options(self, options: ReadOptions) -> "Source":
        return Source(self.name, self.content, options)

    @property
    def stem(self) -> str:
        return stem_of(self.name)

    @property
    def has_several_tables(self) -> bool:
        return len(self.tables) > 1

    @property
    def is_zip(self) -> bool:
        return self.content.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    @property
    def is_old_workbook(self) -> bool:
        return self.content.startswith(b"\xd0\xcf\x11\xe0")

    @property
    def ends_with_line_break(self) -> bool:
        return self.content[-100:].rstrip(b"\x00\x1a ").endswith((b"\n", b"\r"))

    def error(self, message: str, where: str | int = "") -> LocatedError:
        """`where` is a line number, or a place in words."""
        place = f"line {where}" if isinstance(where, int) else where
        return LocatedError(f"{self.name}, {place}: {message}" if place else f"{self.name}: {message}")

    def holds_schedule(self) -> HoldsSchedule:
        return HoldsSchedule(f"{self.name}: this is a schedule, where an instance belongs")

    @contextmanager
    def blamed(self, where: str | int = "") -> Iterator[None]:
        """Add this file's name to any input error that lacks one."""
        try:
            yield
        except LocatedError:
            raise
        except InputError as error:
            raise self.error(str(error), where) from None

    def note(self, message: str) -> None:
        if message not in self._noted and len(self._noted) < 20:
            self._noted.add(message)
            note(f"{self.name}: {message}")

    @cached_property
    def text(self) -> str:
        text = self._decode()
        for odd, plain in _REPLACEMENTS.items():
            if odd in text:
                text = text.replace(odd, plain)
        if not text.isascii():
            text = _FULL_WIDTH.sub(lambda match: chr(ord(match[0]) - 0xFEE0), text)
        if "```" in text:
            text = _CODE_FENCE.sub("", text)
        text = text.rstrip("\x1a\x00 \n")  # DOS ends a file with Ctrl-Z.
        if "\x00" in text:
            raise self.error("this is not a text file, a workbook or a zip archive")
        if not text or text.isspace():
            raise self.error("the file is empty")
        return text

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, with their numbers."""
        text, number, counted_to = self.text, 1, 0
        for match in _CONTENT_LINE.finditer(text):
            number += text.count("\n", counted_to, match.start())
            counted_to = match.end()
            yield number, match.group()

    def _decode(self) -> str:
        content = self.content
        encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), self.options.encoding)
        if encoding is None:
            zeros_at_even, zeros_at_odd = content[0:200:2].count(0), content[1:200:2].count(0)
            if max(zeros_at_even, zeros_at_odd) > len(content[:200]) // 4:
                encoding = "utf-16-be" if zeros_at_even > zeros_at_odd else "utf-16-le"
        try:
            return content.decode(encoding or "utf-8")
        except LookupError:
            raise self.error(f"unknown encoding {encoding!r}") from None
        except UnicodeError:
            if encoding is not None:
                raise self.error(f"this is not valid {encoding} text; is it cut off?") from None
        self.is_not_western = not _looks_western(content)
        if b"\x00" not in content and not self.is_not_western:
            self.note("not UTF-8, so read as Windows-1252; if names look wrong, give --encoding")
        return content.decode("cp1252", "replace")


def _looks_western(content: bytes) -> bool:
    """Western text has few letters beyond ASCII in a row; Chinese or Cyrillic has whole words of them."""
    runs = re.findall(rb"([A-Za-z]?)([\x80-\x95\x98-\x9f\xa1-\xff]+)(?=([A-Za-z]?))", content[:200_000])
    foreign = [run for before, run, after in runs if len(run) > 2 or (len(run) == 2 and not (before or after))]
    return 2 * sum(map(len, foreign)) <= sum(len(run) for _, run, _ in runs)
