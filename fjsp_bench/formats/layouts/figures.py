"""The numbers of a schedule that has no titles, however they are wrapped, each with the role that a word gives it."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from ...model.instance import Instance
from ...model.times import Time, exact, show
from ..cells.document import Document
from ..cells.numbers import NumberReader
from ..vocabulary import role_of, words_in
from .draft import check_count

_NUMBER = r"(?:(?<![\w)\]])(?<![0-9] )-)?[0-9]{1,15}(?:\.[0-9]{1,20}(?![.0-9]))?(?:[eE][-+][01][0-9](?![0-9]))?"
_OBJECTIVE = re.compile(r"make ?span|c_?max|schedule length|objective|fitness", re.IGNORECASE)
_HINTED = ("job", "operation", "machine", "start", "end", "duration")


class Figure(NamedTuple):
    value: Time
    hint: str | None = None
    is_name: bool = False
    """It stands for a name in the shop, so it counts from 1."""


class Line(NamedTuple):
    number: int
    label: list[Figure]
    """What stands before a colon, or the place in an outer list."""
    figures: list[Figure]


class Figures(NamedTuple):
    lines: list[Line]
    claims: list[tuple[str, Time]]


def header_of(document: Document) -> dict[str, Any]:
    content = document.value if isinstance(document.value, dict) else {}
    return {key: value for key, value in content.items() if value is not _data_in(document)}


def figures_in(document: Document, shop: Instance) -> Figures:
    if document.value is not None:
        return Figures(_in_lists(_data_in(document), shop), [])
    if document.is_text:
        texts = [(at, line) for at, line in document.source.lines() if not line.startswith(("#", "//", "%"))]
        if all(line.count(";") > 1 and not re.search(r",[0-9]+,|[\[(]", line) for _, line in texts):
            texts = _with_plain_numbers(document, texts)
    else:
        texts = [(at, " ".join(cells)) for table in document.tables[:1] for at, cells in table.sheet.rows()]
    check_count(document.source, max(len(texts), sum(len(line) for _, line in texts) // 60))
    return _in_text(texts, shop)


def _with_plain_numbers(document: Document, texts: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Where semicolons part the cells, a comma may be the decimal mark and a point may part the thousands."""
    rows = [(at, [cell.strip('" ') for cell in line.split(";")]) for at, line in texts]
    number = NumberReader(
        document.options.decimal, lambda: (cell for _, row in rows for cell in row), point_is_usual=False
    )
    plain = []
    for at, row in rows:
        with document.source.blamed(at):
            plain.append(
                (at, ";".join(show(number(cell)) if re.fullmatch("[0-9][0-9.,]*", cell) else cell for cell in row))
            )
    return plain


def _data_in(document: Document) -> Any:
    """The longest list, or mapping of lists."""
    if not isinstance(content := document.value, dict) or all(
        isinstance(each, list) and re.search("[0-9]", key) for key, each in content.items()
    ):
        return content
    lists = [each for key, each in content.items() if isinstance(each, list | dict) and key != "certificate"]
    return max(lists, key=lambda each: len(str(each)), default=[])


def _in_lists(data: Any, shop: Instance) -> list[Line]:
    scan = _scanner(shop)

    def leaves(value: Any) -> list[Figure]:
        if isinstance(value, list):
            return [figure for each in value for figure in leaves(each)]
        if isinstance(value, dict):
            return [each._replace(hint=each.hint or _hint(key)) for key, own in value.items() for each in leaves(own)]
        return [Figure(exact(value))] if type(value) is int or isinstance(value, Decimal) else list(scan(str(value)))

    if isinstance(data, dict):
        return [Line(at, list(scan(key)), leaves(value)) for at, (key, value) in enumerate(data.items(), 1)]
    if not any(isinstance(each, list | dict) for each in data):
        return [Line(1, [], leaves(data))]
    is_deep = any(isinstance(inner, list | dict) for each in data if isinstance(each, list) for inner in each)
    return [Line(at, [Figure(at, None, True)] * is_deep, leaves(each)) for at, each in enumerate(data, 1)]


def _hint(words: str) -> str | None:
    """The last word that is a role: `Start time = ` gives start."""
    roles = [role_of(word) for word in words_in(words[-30:]) if word not in ("time", "t", "at", "c", "p", "s", "e")]
    return next((role for role in reversed(roles) if role in _HINTED), None)


def _scanner(shop: Instance) -> Any:
    known = {
        name: Figure(number, role, True)
        for role in ("job", "machine")
        for number, name in enumerate(getattr(shop, f"{role}_names")[:1000], 1)
        if not name.isdecimal()
    }
    names = "|".join(map(re.escape, sorted(known, key=len, reverse=True))) or "(?!)"
    pattern, hints = re.compile(rf"(?<!\w)({names})(?!\w)|({_NUMBER})"), dict[str, str | None]()

    def scan(text: str) -> Iterator[Figure]:
        end = 0
        for match in pattern.finditer(text):
            words, end = text[max(end, match.start() - 30) : match.start()], match.end()
            if words not in hints:
                # In O(2,1) the letter stands for both numbers.
                is_pair = re.search(r"(?<![a-z])op?\W*$", words, re.I) and re.match(
                    r"[,._][ ]?[0-9]", text[end : end + 3]
                )
                hints[words] = None if is_pair else _hint(words)
            yield known[match[1]] if match[1] else Figure(exact(Decimal(match[2])), hints[words])

    return scan


def _in_text(texts: list[tuple[int, str]], shop: Instance) -> Figures:
    scan, lines, claims = _scanner(shop), list[Line](), list[tuple[str, Time]]()
    heading: list[Figure] = []
    for number, text in texts:
        before, colon, after = text.partition(":")
        label, figures = (list(scan(before)), list(scan(after))) if colon else ([], list(scan(text)))
        if _OBJECTIVE.search(text) and len(label + figures) == 1:
            claims += [("makespan", (label + figures)[0].value)] * ("span" in text.lower() or "max" in text.lower())
        elif len(label + figures) == 1 and (label + figures)[0].hint in ("job", "machine") and not after.strip():
            heading = label + figures
        elif (
            lines
            and not label
            and re.fullmatch(r"(?:\s*\[[0-9., ]+\])+\s*", text)
            and lines[-1].label
            and len(figures) == len(lines[-1].figures)
        ):
            lines[-1] = lines[-1]._replace(figures=_interleaved(lines[-1].figures, figures))
        elif label or figures:
            lines.append(Line(number, heading + label, figures))
    if (
        len(lines) > 1
        and len(lines[0].figures) == 1 < len(lines[1].figures)
        and not lines[0].label
        and re.fullmatch(r"[0-9.\s]+", dict(texts)[lines[0].number])
    ):
        claims.append(("makespan", lines.pop(0).figures[0].value))
    return Figures(lines, claims)


def _interleaved(names: list[Figure], intervals: list[Figure]) -> list[Figure]:
    """OR-Tools' example prints a line of `job_0_task_0`, and below it a line of `[0,3]`."""
    return [figure for at in range(0, len(names), 2) for figure in (*names[at : at + 2], *intervals[at : at + 2])]
