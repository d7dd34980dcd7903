"""Files that are lines of numbers."""

import re
from bisect import bisect_right
from functools import cached_property

from ...errors import InputError, excerpt
from ...model import limits
from ...model.times import Time
from .numbers import NUMBER, NumberReader
from .source import LocatedError, Source

_MAX_TOKENS = 2 * limits.MAX_ALTERNATIVES + 2 * limits.MAX_OPERATIONS
_SPACE_OR_NOT = bytes(32 if chr(code) in " \t\r\n;,\x1c\x1d\x1e\x1f" else 120 for code in range(256))
_COMMENT = re.compile(r"(?:#|//|^%).*")
_TITLE_LINES = 50
DECORATION = re.compile(
    r"[-+=*_~|:\s]*+(?:(?:eof|end(?: of (?:data|file))?)[-+=*_~\s]*|(?<=[-+=*_~|:\s]{3}))\Z", re.IGNORECASE
)
"""A rule, or a mark for the end."""


class Tokens:
    """The numbers of a file after its title and comments, each with its line."""

    def __init__(self, source: Source, least: int = 2) -> None:
        """The first line that counts begins with `least` numbers."""
        self.source, self._least = source, least
        self.title: list[tuple[int, str]] = []
        self.words: list[str] = []
        self.line_starts: list[int] = []
        """For each line with content, the index of its first word."""
        self._line_numbers: list[int] = []
        if source.text.encode("ascii", "replace").translate(_SPACE_OR_NOT).count(b" x") > _MAX_TOKENS:
            raise source.error(f"the file is over the limit of {_MAX_TOKENS:,} numbers")
        self._split()
        self._number = NumberReader(source.options.decimal, self._body, point_is_usual=";" not in source.text[:2000])

    def _body(self) -> list[str]:
        return self.words[len(self.line(0)) :]

    def _split(self) -> None:
        separators = ""
        for number, line in self.source.lines():
            if "#" in line or "/" in line or line[0] == "%":
                line = _COMMENT.sub("", line)
            if not self.words:
                # A header such as `3,3,1.57` shows that commas separate; elsewhere they are decimal marks.
                separators = ';",' if re.match(r'"?[0-9]+"? *,', line) else ';"'
            for separator in separators:
                line = line.replace(separator, " ")
            words = line.split(maxsplit=_MAX_TOKENS)
            if words and not self.words and not _is_header(words, self._least):
                self.title.append((number, line))
                if len(self.title) > _TITLE_LINES:
                    return
            elif words and not DECORATION.match(line):
                self.line_starts.append(len(self.words))
                self._line_numbers.append(number)
                self.words += words
                if len(self.words) > _MAX_TOKENS:
                    raise self.source.error(f"the file is over the limit of {_MAX_TOKENS:,} numbers")

    @cached_property
    def plain_numbers(self) -> list[int] | None:
        """All words as numbers, if those after the header are plain digits: the usual case, and the fast one."""
        body = self._body()
        digits = "".join(body)
        if not (digits.isdigit() and digits.isascii()) or max(map(len, body)) > 15:
            return None
        return [0] * (len(self.words) - len(body)) + list(map(int, body))

    def line(self, index: int) -> list[str]:
        return self.words[self.line_starts[index] : self.line_end(index)]

    def line_number(self, index: int) -> int:
        return self._line_numbers[index]

    def line_end(self, index: int) -> int:
        return self.line_starts[index + 1] if index + 1 < len(self.line_starts) else len(self.words)

    def error(self, position: int, message: str) -> LocatedError:
        return self.source.error(message, self._line_numbers[bisect_right(self.line_starts, position) - 1])

    def time(self, position: int) -> Time:
        try:
            time = self._number(self.words[position])
        except InputError as error:
            raise self.error(position, str(error)) from None
        if time < 0:
            raise self.error(position, f"the time {self.words[position]} is negative")
        return time

    def whole(self, position: int, what: str) -> int:
        word = self.words[position]
        if not (word.isdigit() and word.isascii() and len(word) < 16):
            if not re.fullmatch(r"\+?[0-9]{1,15}(?:[.,]0*)?", word):
                raise self.error(position, f"{what} must be a whole number, not {excerpt(word)}")
            word = re.split("[.,]", word)[0]
        return int(word)


def _is_header(words: list[str], least: int) -> bool:
    return len(words) >= least and all(map(NUMBER.match, words[:least]))
