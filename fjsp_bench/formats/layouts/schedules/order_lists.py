"""Machine orders in JSON: a list of [job, operation] pairs for each machine."""

from functools import partial
from typing import Any

from ....errors import excerpt
from ....model.schedule import SCHEDULE_FORMAT
from ...cells.document import Document
from ...cells.json_text import check_version
from ...cells.labels import tidy
from ...cells.source import LocatedError
from ...vocabulary import plain_title
from ..draft import Draft, Entries, check_count, label_in
from ..matching import matched


def read(document: Document) -> Draft | None:
    content, source = document.value, document.source
    keys = (
        [key for key in content if plain_title(key) in ("machineorders", "machines")]
        if isinstance(content, dict)
        else []
    )
    if not keys or not isinstance(orders := content[keys[0]], list | dict) or "operations" in content:
        return None
    by_machine = orders if isinstance(orders, dict) else {f"#{at}": order for at, order in enumerate(orders, 1)}
    items = [
        (machine, item)
        for machine, order in by_machine.items()
        for item in (order if isinstance(order, list) else [order])
    ]
    pairs = [
        [item["job"], item["operation"]] if isinstance(item, dict) and item.keys() == {"job", "operation"} else item
        for _, item in items
    ]
    if not pairs or not _is_pair(pairs[0]):
        return None
    check_count(source, len(pairs))

    def error(message: str, at: int) -> LocatedError:
        return source.error(message, f"entry {at + 1}")

    for at, pair in enumerate(pairs):
        if not _is_pair(pair):
            raise error(f"{excerpt(pair)} is not a [job, operation] pair", at)
    if content.get("format") is not None:
        check_version(source, content["format"], SCHEDULE_FORMAT)
    jobs, operations = ([label_in(pair[side]) for pair in pairs] for side in (0, 1))
    entries = Entries(
        source,
        error,
        jobs,
        operations,
        [tidy(machine) for machine, _ in items],
        counts_from_one=content.get("format") is not None,
    )
    return Draft(
        source, partial(matched, entries), {key: value for key, value in content.items() if key != keys[0]}, entries
    )


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2
