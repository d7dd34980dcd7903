"""The FJSSP-W competition's schedules: lists of start times, machines and workers, with an item for each operation."""

import csv
import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from ...errors import excerpt
from ...model.instance import Instance
from ...model.schedule import whole
from ..cells.document import Document
from ..cells.json_text import parse_json
from ..cells.source import LocatedError, Source
from ..conventions import THREE_LISTS
from ..vocabulary import plain_title
from .draft import Candidate, Draft, check_count, number_in

_OWN_TITLES = dict(zip(map(plain_title, THREE_LISTS), ("starts", "machines", "workers"), strict=True))
_LISTS = _OWN_TITLES | {title: role for role in _OWN_TITLES.values() for title in (role, role[0])}
_TITLE_LINE = re.compile(r'(?im)\A(?:\s*(?:#|"?sep=).*\n)*\s*.{0,200}?start_? ?times"? *([;,\t]).*machine_? ?assign')
_PUBLIC_NAME = re.compile(
    r"(?i)(?:\d[a-d]?_)?(behnke|brandimarte|hurink_?[serv]data|dppaulli|chambersbarnes|kacem|fattahi)"
    r"(?:geiger|mk)?_?(\d{1,2})(?:_workers)?(?:\.fjsw?)?"
)


def drafts_in(document: Document) -> list[Draft]:
    """Returns a draft for each entry of such a file, and none for any other file."""
    value = document.value
    if isinstance(value, dict) and not _has_the_lists(value):
        value = next((each for each in value.values() if isinstance(each, list) and _has_the_lists(*each[:1])), None)
    if isinstance(value, dict):
        return [_draft(document.source, "", value)]
    if isinstance(value, list) and _has_the_lists(*value[:1]):
        return [_draft(document.source, f"entry {number}", entry) for number, entry in enumerate(value, 1)]
    if document.is_plain_text and (titled := _TITLE_LINE.match(document.source.text[:5000])):
        return [_draft(document.source, line, entry) for line, entry in _rows(document.source, titled[1])]
    return []


def _has_the_lists(entry: Any = None) -> bool:
    if not isinstance(entry, dict) or not {"job", "jobs", "operations"}.isdisjoint(map(plain_title, entry)):
        return False
    flat = (key for key, own in entry.items() if isinstance(own, list) and not any(type(each) is list for each in own))
    return {"starts", "machines"} <= {_LISTS.get(plain_title(key)) for key in flat}


def _rows(source: Source, delimiter: str) -> Iterator[tuple[int, dict[str, Any]]]:
    titles: list[str] = []
    for line, text in source.lines():
        if text.lower().startswith(("#", "sep=", '"sep=')):
            continue
        # With commas between the cells too, a list may lack the quotes that would keep it together.
        quoted = text if '"' in text else re.sub(r"\[[^\[\]]*\]|\[(?:[, ]*\[[^\[\]]*\])+ *\]", r'"\g<0>"', text)
        try:
            cells = [cell.strip() for cell in next(csv.reader([quoted], delimiter=delimiter, skipinitialspace=True))]
        except csv.Error as error:
            raise source.error(str(error), line) from None
        if "starttimes" in map(plain_title, cells):
            titles = cells
        elif any(cells[len(titles) :]) or len(cells) < len(titles):
            raise source.error(f"it has {len(cells)} cells under {len(titles)} titles", line)
        elif any(cells):
            yield line, {title: _value_in(source, line, cell) for title, cell in zip(titles, cells, strict=False)}


def _value_in(source: Source, line: int, cell: str) -> Any:
    try:
        return parse_json(source, re.sub(r"np\.\w+\(([^()]*)\)", r"\1", cell)) if cell.startswith("[") else cell or None
    except LocatedError:
        raise source.error(f"{excerpt(cell)} is not a list such as [0, 3, 5]", line) from None


def _draft(source: Source, place: str | int, entry: Any) -> Draft:
    if not _has_the_lists(entry):
        raise source.error("it lacks the list of start times or that of machines", place)
    facts = {plain_title(key): value for key, value in entry.items() if value is not None}
    lists = {_LISTS[title]: own for title, own in facts.items() if title in _LISTS and isinstance(own, list)}
    if len(set(map(len, filter(None, lists.values())))) > 1 or not (lists["starts"] and lists["machines"]):
        sizes = ", ".join(f"{len(own)} {role}" for role, own in lists.items())
        raise source.error(f"its lists need one item for each operation, but it has {sizes}", place)
    check_count(source, len(lists["starts"]))
    with source.blamed(place):
        numbers = {role: list(map(number_in if role == "starts" else whole, own)) for role, own in lists.items()}
    counts_from_zero = not facts.keys().isdisjoint(_OWN_TITLES) or 0 in numbers["machines"] + numbers.get("workers", [])
    base = int(not counts_from_zero) if source.options.schedule_base is None else source.options.schedule_base
    header = {title: value for title, value in facts.items() if title not in _LISTS}
    if "uncertaintyparameters" in header:
        source.note("its uncertainty is not simulated: the schedule is judged with the planned times")
    elif "fitness" in header:
        header["makespan"] = header.pop("fitness")
    if numbers.get("workers") and (public := _PUBLIC_NAME.fullmatch(str(header.get("instance")))):
        # The same names also stand for shops without workers.
        family = public[1].lower().replace("_", "").replace("brandimarte", "brandimartemk")
        header |= {"instance": f"w-{family}{int(public[2])}", "instance_as_written": header["instance"]}
    return Draft(source, partial(_candidates, source, place, numbers, base), header)


def _candidates(
    source: Source, place: str | int, lists: Mapping[str, list[Any]], base: int, shop: Instance
) -> Iterator[Candidate]:
    if (count := len(lists["starts"])) != shop.operations:
        message = f"it has {count} operations, and {shop.name} has {shop.operations}; is it for another instance?"
        raise source.error(message, place)
    if lists.get("workers") and not shop.resources:
        raise source.error(f"it names workers, and {shop.name} has none; is it for another instance?", place)
    placed = zip(shop.steps(), lists["machines"], lists["starts"], strict=True)
    rows = [(*key, machine + 1 - base, start, None) for key, machine, start in placed]
    crews = {row[:2]: (worker + 1 - base,) for row, worker in zip(rows, lists.get("workers", ()), strict=False)}
    yield Candidate(rows, f"lists with an item for each operation, counting from {base}", crews=crews)
