"""FJSPLib's JSON: `operations`, with a record per machine alternative, and `precedences`. Machines count from 0."""

from collections.abc import Iterator

from ....errors import InputError
from ....model.instance import Instance, check_size
from ....model.schedule import whole
from ....model.times import Time
from ...cells.document import Document
from ..graphs import shop_of_graph
from ..json_parts import fields_of, listed
from ..numbered import add_alternative
from ..reading import Reading

NAMES = ("fjsplib-json",)
_KEYS = ("operations", "precedences")


def read(document: Document) -> Iterator[Reading]:
    if isinstance(document.value, dict) and document.value.keys() >= set(_KEYS):
        yield Reading(NAMES[0], "FJSPLib's JSON", _shop(document), keys=_KEYS, is_plain=True)


def _shop(document: Document) -> Instance:
    source, content = document.source, document.value
    operations: dict[int, dict[int, Time]] = {}
    for position, record in enumerate(listed(content.get("operations"), '"operations"'), 1):
        try:
            operation, machine, time = fields_of(document, record, ("operation", "machine", "duration"), "option")
            add_alternative(operations.setdefault(whole(operation), {}), machine, time)
        except InputError as error:
            raise source.error(str(error), f'entry {position} of "operations"') from None
    check_size(len(operations))
    arcs = []
    for position, record in enumerate(listed(content.get("precedences"), '"precedences"'), 1):
        try:
            before, after = map(whole, fields_of(document, record, ("before", "after"), "job"))
            if before not in operations or after not in operations:
                raise InputError(f"operation {after if before in operations else before} has no machine")
            arcs.append((before, after))
        except InputError as error:
            raise source.error(str(error), f'entry {position} of "precedences"') from None
    return shop_of_graph(source, operations, arcs, None)
