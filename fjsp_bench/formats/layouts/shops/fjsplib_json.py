"""FJSPLib's JSON: `operations`, with a record per machine alternative, and `precedences`. Machines count from 0."""

from collections.abc import Iterator

from ....errors import InputError
from ....model.instance import check_size
from ....model.schedule import whole
from ....model.times import Time
from ...cells.document import Document
from .. import TITLED
from ..json_parts import fields_of, listed
from ..numbered import RawJob, add_alternative, numbered_shop
from ..reading import Reading, unsupported

NAMES, RANK = ("fjsplib-json",), TITLED
_KEYS = ("operations", "precedences")


def read(document: Document) -> Iterator[Reading]:
    if isinstance(document.value, dict) and document.value.keys() >= set(_KEYS):
        shop = numbered_shop(document.source, _chained_jobs(document), None, usual_base=0)
        yield Reading(NAMES[0], "FJSPLib's JSON", shop, keys=_KEYS)


def _chained_jobs(document: Document) -> list[RawJob]:
    source, content = document.source, document.value
    operations: dict[int, dict[int, Time]] = {}
    for position, record in enumerate(listed(content.get("operations"), '"operations"'), 1):
        try:
            operation, machine, time = fields_of(document, record, ("operation", "machine", "duration"), "option")
            add_alternative(operations.setdefault(whole(operation), {}), machine, time)
        except InputError as error:
            raise source.error(str(error), f'entry {position} of "operations"') from None
    check_size(len(operations))
    successor: dict[int, int] = {}
    predecessor: dict[int, int] = {}
    for position, record in enumerate(listed(content.get("precedences"), '"precedences"'), 1):
        try:
            before, after = map(whole, fields_of(document, record, ("before", "after"), "job"))
            if before not in operations or after not in operations:
                raise InputError(f"operation {after if before in operations else before} has no machine")
            if successor.setdefault(before, after) != after or predecessor.setdefault(after, before) != before:
                raise InputError(unsupported("this", "a precedence graph"))
        except InputError as error:
            raise source.error(str(error), f'entry {position} of "precedences"') from None
    jobs = []
    for operation in sorted(operations.keys() - predecessor.keys()):
        jobs.append([operations[operation]])
        while operation in successor:
            operation = successor[operation]
            jobs[-1].append(operations[operation])
    if sum(map(len, jobs)) < len(operations):
        raise source.error("the precedences form a cycle")
    return jobs
