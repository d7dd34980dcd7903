"""Machine orders as lines: `M1: (1,1) (3,2)` or `Lathe: O1,1 -> O3,2`, and optionally `makespan: 9`."""

import re
from functools import partial

from ....model.schedule import OBJECTIVES
from ...cells.document import Document
from ...cells.labels import tidy
from ...vocabulary import plain_title, role_of, words_in
from ..draft import Draft, Entries, check_count
from ..matching import matched

_LINE = re.compile(r"([^:]{1,100}):(.*)")
_ITEM = re.compile(r"(?:O|J)?\(?([0-9]{1,9}) ?[,./_-] ?O?([0-9]{1,9})\)?", re.IGNORECASE)


def read(document: Document) -> Draft | None:
    if not document.is_plain_text or ":" not in (source := document.source).text:
        return None
    check_count(source, source.text.count("\n"))
    header, rows = {}, list[tuple[int, str, str, str]]()
    for number, line in source.lines():
        parts = None if line.startswith(("#", "//")) else _LINE.match(line)
        if parts and plain_title(parts[1]) in map(plain_title, OBJECTIVES):
            header[parts[1]] = parts[2]
        elif parts and _is_an_order(parts[1], parts[2]):
            rows += [(number, tidy(job), tidy(step), tidy(parts[1].strip())) for job, step in _ITEM.findall(parts[2])]
            check_count(source, len(rows))
        elif rows and not line.startswith(("#", "//")):
            return None
    if not rows:
        return None
    jobs, operations, machines = ([str(row[at]) for row in rows] for at in (1, 2, 3))
    entries = Entries(source, lambda message, at: source.error(message, rows[at][0]), jobs, operations, machines)
    return Draft(source, partial(matched, entries), header, entries)


def _is_an_order(label: str, items: str) -> bool:
    """In `O(1,1)[0-5]`, every second pair is an interval. A list of numbers has no pairs, whatever parts them."""
    shapes = {re.sub(r"[0-9 ]+", "", item[0]).lower() for item in _ITEM.finditer(items)}
    is_flat = shapes == {","} and bool(re.search(r"[0-9] ?, ?[0-9]+ ?, ?[0-9]", items)) and "[" not in items.strip()[1:]
    has_intervals = bool(re.search(r"[0-9)] ?\[", items))
    is_by_job = "job" in map(role_of, words_in(label))
    return len(shapes) < 2 and not (is_flat or has_intervals or is_by_job or _ITEM.sub("", items).strip(" \t,;->[]"))
