"""Birgin's text: `operations arcs machines`, a line per arc, then a line per operation. All count from 0."""

from collections.abc import Iterator

from ....model.instance import check_size
from ....model.times import Time
from ...cells.document import Document
from ...cells.tokens import Tokens
from ..graphs import shop_of_graph
from ..numbered import add_alternative, is_arc_list
from ..reading import Reading

NAMES = ("arcs",)


def read(document: Document) -> Iterator[Reading]:
    if not (document.is_plain_text and (tokens := document.tokens).words and is_arc_list(tokens)):
        return
    count, arc_count, machines = map(int, tokens.line(0))
    check_size(count, machines)
    arcs = []
    for at in tokens.line_starts[1 : 1 + arc_count]:
        arcs.append((tokens.whole(at, "an operation"), tokens.whole(at + 1, "an operation")))
        if max(arcs[-1]) >= count:
            raise tokens.error(at, f"there is no operation {max(arcs[-1])}: the {count} operations count from 0")
    operations = {number: _operation(tokens, 1 + arc_count + number) for number in range(count)}
    yield Reading(
        NAMES[0],
        "a precedence graph as a list of arcs",
        shop_of_graph(document.source, operations, arcs, machines),
        is_plain=True,
    )


def _operation(tokens: Tokens, line: int) -> dict[int, Time]:
    first, last, times = tokens.line_starts[line], tokens.line_end(line), dict[int, Time]()
    count = tokens.whole(first, "the number of machines")
    if not count or first + 1 + 2 * count != last:
        raise tokens.error(first, f"an operation with {count} machines has {last - first - 1} more numbers")
    with tokens.source.blamed(tokens.line_number(line)):
        for at in range(first + 1, last, 2):
            add_alternative(times, tokens.whole(at, "a machine"), tokens.time(at + 1))
    return times
