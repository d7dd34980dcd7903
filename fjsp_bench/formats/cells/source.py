"""The one way in for every file: size limit, encoding, line ends and odd spaces."""

import codecs
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from typing import Self, TypeAlias

from ...errors import InputError
from ...model.limits import MAX_FILE_BYTES
from ...notes import note
from ..options import ReadOptions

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


class LocatedError(InputError):
    """An error whose message names its file. Each piece of `advice` is one way to go on, the likeliest first."""

    def __init__(self, message: str, *advice: Advice) -> None:
        super().__init__(message)
        self.advice = advice
        self.answers = advice
        """All that would settle it, also those that are not advised."""

    def settled_by(self, *answers: Advice) -> Self:
        """For answers that drop a rule or make up a value. Only the user can give those, so none is advised."""
        self.answers = (*self.advice, *answers)
        return self


class Questions(LocatedError):
    """Several at once. Its one piece of advice is the likeliest answer to each that has any."""

    def __init__(self, each: Sequence[LocatedError], message: str = "") -> None:
        # What was found under a mere guess at a role is no better than that guess.
        sound = takewhile(lambda one: one.advice or all("--column" not in own for own in one.answers[:1]), each)
        words = [word for question in sound for advice in question.advice[:1] for word in advice]
        super().__init__(message or str(each[0]), *[words] * bool(words))
        self.each = each
        assumed = [word for question in each for answer in question.answers[:1] for word in answer]
        self.settled_by(*[assumed] * (assumed != words and all(question.answers for question in each)))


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
        self.has_several_tables = False
        """Whether it is, or is part of, a document in which an option must say which table it is for."""
        self.plant_format = 1
        """Known once a plant's settings are read."""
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
    def is_zip(self) -> bool:
        return self.content.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    @property
    def is_old_workbook(self) -> bool:
        return self.content.startswith(b"\xd0\xcf\x11\xe0")

    @property
    def ends_with_line_break(self) -> bool:
        return self.content[-100:].rstrip(b"\x00\x1a ").endswith((b"\n", b"\r"))

    def error(self, message: str, where: str | int = "", *advice: Advice) -> LocatedError:
        """`where` is a line number, or a place in words."""
        place = f"line {where}" if isinstance(where, int) else where
        return LocatedError(f"{self.name}, {place}: {message}" if place else f"{self.name}: {message}", *advice)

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
