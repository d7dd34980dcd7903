"""Numbers as people write them, read exactly."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property

from ...errors import InputError, excerpt
from ...model.times import Time, exact

NUMBER = re.compile(r"[-+\u2212]?(?:[0-9]{1,40}(?:[.,][0-9]{0,40})?|[.,][0-9]{1,40})(?:[eE][-+]?[0-9]{1,3})?\Z")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}}){{1,5}}(?![0-9])") for mark in ".,"}
_SPACED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[ '\u2019][0-9]{3}){1,5}(?:[.,][0-9]{1,30})?\Z")
_MARKS = {"point": ".", "comma": ","}


class NumberReader:
    """Reads one file's numbers. `1,500` is one and a half or fifteen hundred: the rest of the file must tell."""

    def __init__(self, decimal: str | None, cells: Callable[[], Iterable[str]], point_is_usual: bool = True) -> None:
        self._given_mark = _MARKS.get(decimal or "")
        self._cells = cells
        self._point_is_usual = point_is_usual

    def __call__(self, text: str) -> Time:
        if text.isdigit() and text.isascii() and len(text) < 16:
            return int(text)
        if _SPACED.match(text):
            text = re.sub("[ '\u2019]", "", text).replace(",", ".")
            return exact(Decimal(text))
        for mark, other in (".,", ",."):
            grouped = _GROUPED[mark].match(text)
            if not grouped or not re.fullmatch(rf"(?:[{other}][0-9]+)?", text[grouped.end() :]):
                continue
            if text.count(mark) > 1 or other in text or self._decimal_mark == other:
                text = text.replace(mark, "")
            elif self._decimal_mark is None and not (mark == "." and self._point_is_usual):
                raise InputError(
                    f"{text} can be read as {text.replace(mark, '.')} or as {text.replace(mark, '')}; "
                    "--decimal point or --decimal comma decides"
                )
            break
        if not NUMBER.match(text):
            raise InputError(f"{excerpt(text)} is not a number" if text else "a number is missing")
        return exact(Decimal(text.replace(",", ".").replace("\u2212", "-")))

    @cached_property
    def _decimal_mark(self) -> str | None:
        if self._given_mark:
            return self._given_mark
        seen = {
            mark
            for cell in self._cells()
            for mark in ".,"
            if mark in cell and NUMBER.match(cell) and not _GROUPED[mark].match(cell)
        }
        return seen.pop() if len(seen) == 1 else None
