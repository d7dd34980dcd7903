"""A text that holds several instances, one after another, each below its own lines of description."""

import re

from ..vocabulary import feature_of, kind_of_block
from .source import Source
from .tokens import DECORATION

_WORDY_LINE = re.compile(r"^[^\n]*?[A-DF-Za-df-z][^\n]*", re.MULTILINE)
_SIZE_LINE = re.compile(r"[-+=*#\s]*+[0-9]+(?:[ \t]+[0-9.]+){1,5}[ \t]*\n")
_NAMED = re.compile(r"^\W*instance +(\S+)\s*$", re.IGNORECASE | re.MULTILINE)
_MAX_LINES_OF_WORDS = 20_000


def sections_of(source: Source) -> list[tuple[str, Source]]:
    """Each with its name or description. Line numbers stay those of the whole file."""
    text, starts = source.text, []
    for count, wordy in enumerate(_WORDY_LINE.finditer(text)):
        if count > _MAX_LINES_OF_WORDS:
            return []
        is_caption = len(wordy[0].split()) < 5 and (kind_of_block(wordy[0]) or feature_of(wordy[0]))
        size = _SIZE_LINE.match(text[wordy.end() + 1 : wordy.end() + 500])
        if size and not is_caption and not wordy[0].lstrip().startswith(("#", "%", "//")):
            starts.append(wordy)
    if len(starts) < 2:
        return []
    sections, described_from = [], 0
    for start, following in zip(starts, [*starts[1:], None], strict=True):
        lines = text[start.start() : following.start() if following else len(text)].split("\n")
        while lines and not re.fullmatch(r"[-\s0-9.]*[0-9][-\s0-9.]*", lines[-1]):
            lines.pop()
        rows = [line.split() for line in lines[1:] if line.strip() and not DECORATION.match(line)]
        if len(rows) < 2 or len(rows) <= min(int(word[:9]) for word in (*rows[0][:2], "999999999") if word.isdecimal()):
            return []
        names = _NAMED.findall(text, described_from, start.end())
        body = "\n".join(lines) + "\n"
        described_from = start.start() + len(body)
        name = names[-1] if names else start[0].strip()
        sections.append((name, (text.count("\n", 0, start.start()), body)))
    if len({name for name, _ in sections}) == 1:
        sections = [("", section) for _, section in sections]
    return [(name, Section(source, *section)) for name, section in sections]


class Section(Source):
    def __init__(self, whole: Source, lines_before: int, body: str) -> None:
        super().__init__(whole.name, b"\n", whole.options)
        self._lines_before, self._body = lines_before, body

    def _decode(self) -> str:
        return "\n" * self._lines_before + self._body
