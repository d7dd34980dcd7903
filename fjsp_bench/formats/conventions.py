"""What our writers put into a table and our readers take out again: the version line, and guards against formulas."""

import re
import zlib
from collections.abc import Iterable

from ..notes import printable

TABLE_FORMAT = 1
FURTHER_TITLES = (
    *("state", "basis", "fixed", "promised", "pieces", "rest", "share_left", "interrupted_on"),
    *("changeover_on", "changeover_left", "at_work", "history", "check"),
)
"""The columns of our plans that say more of an operation than its place."""
SHOP_FORMAT = PLANT_FORMAT = 3
"""Format 2 has windows, pins, overtime, resources, longest waits and blocking. A shop without them is written as 1."""
READING_FORMAT = 2
"""Format 2 has rows to skip, rows of titles and the newer options. A file without them is written as 1."""
READING_FILE = "reading.toml"
"""In a folder or a zip, it is used unasked."""
OPEN_ANSWER, LEFT_OUT = "?", "ignore"
MARKER = re.compile(r"# fjsp-bench ([a-z]+) format ([0-9]{1,9})")
_FORMULA = re.compile(r"'*\s*[=+\-@\uff1d\uff0b\uff0d\uff20].")
# An Excel that splits at semicolons would see a new cell here, quotes or no quotes.
_FORMULA_INSIDE = re.compile(r";(?='*[ \"]*[=+\-@])")
_GUARD_INSIDE = re.compile(r";'(?='*[ \"]*[=+\-@])")


def guarded(text: str) -> str:
    text = _FORMULA_INSIDE.sub(";'", printable(text))
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return _GUARD_INSIDE.sub(";", text[1:] if text[:1] == "'" and _FORMULA.match(text) else text)


def marker(layout: str) -> str:
    return f"# fjsp-bench {layout} format {TABLE_FORMAT}"


def check_value(numbers: Iterable[object]) -> str:
    """Of a plan's row. While its numbers still give this, an edit was made to its dates and names."""
    digits = (format(float(str(number)), ".12g") for number in numbers if number is not None)
    return f"c{zlib.crc32(' '.join(digits).encode()) % 10**6:06}"


THREE_LISTS = ("StartTimes", "MachineAssignments", "WorkerAssignments")
"""The titles that the FJSSP-W competition gives them."""
