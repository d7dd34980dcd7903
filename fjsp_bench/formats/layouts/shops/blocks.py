"""Text with a size line, then blocks of numbers: Taillard's `Times` and `Machines`, or the times of a flow shop."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ....errors import InputError, excerpt
from ....model.instance import changed
from ....model.rules import Rules
from ...cells.document import Document
from ...cells.durations import read_durations
from ...cells.sheet import Row, Sheet
from ...cells.table import Table
from ...cells.tokens import DECORATION
from ...vocabulary import feature_of, kind_of_block
from ..flow_shops import FLOW_SHOP, flow_shop
from ..reading import Reading, unsupported
from ..routes import BY_MACHINE, ROUTES, Block, routed_shops

NAMES = (ROUTES, BY_MACHINE, FLOW_SHOP)
_TAILLARDS_LEAST = 15
_NUMBERS = re.compile(r"[0-9.\s,;]+\Z")


def read(document: Document) -> Iterator[Reading]:
    if not document.is_plain_text or len((tokens := document.tokens).line_starts) < 2:
        return
    yield from _without_sizes(document)
    if not all(word.isdecimal() and len(word) < 7 for word in tokens.words[:2]):
        return
    jobs, machines = map(int, tokens.words[:2])
    widths = {tokens.line_end(line) - start for line, start in enumerate(tokens.line_starts[1:4], 1)}
    if not widths & {jobs, machines}:
        return
    captioned = _blocks(document)
    if any(len(cells) not in (jobs, machines) for _, rows in captioned for _, cells in rows):
        return
    if len(captioned) == 1 and len(rows := captioned[0][1]) == 2 * jobs:
        captioned = [("", rows[:jobs]), ("", rows[jobs:])]
    blocks = [_block(document, rows) for _, rows in captioned]
    if len(blocks) == 1 and min(jobs, machines) > 1 and blocks[0].shape in ((jobs, machines), (machines, jobs)):
        # Taillard lists a machine per row, after a size line that goes on with his seed and bounds.
        is_taillards = len(tokens.line(0)) == 5 and kind_of_block(captioned[0][0]) == "times"
        is_by_machine = blocks[0].shape != (jobs, machines) or is_taillards
        yield flow_shop(document, blocks[0], is_by_machine, is_certain=is_taillards)
    elif len(blocks) > 1:
        kinds = [
            kind_of_block(caption) or (not caption and ("times", "machines")[block.holds_orders])
            for (caption, _), block in zip(captioned, blocks, strict=True)
        ]
        if {"times", "machines"} <= set(kinds):
            times, routes, transport = kinds.index("times"), kinds.index("machines"), {}
            for at, (caption, rows) in enumerate(captioned):
                if feature_of(caption) == "transport times" and blocks[at].shape == (machines, machines):
                    columns = read_durations(blocks[at].columns)[0]
                    transport = {
                        (source, target): time or 0
                        for target, own in enumerate(columns, 1)
                        for source, time in enumerate(own, 1)
                    }
                elif at not in (times, routes):
                    said = (
                        unsupported(excerpt(caption), feature)
                        if (feature := feature_of(caption))
                        else f"leftover numbers below {excerpt(caption)}"
                    )
                    error = document.source.error(f"{said}; --ignore leaves them out", rows[0][0])
                    raise error.settled_by(("--ignore", caption))
            if blocks[times].shape != (jobs, machines):
                raise document.source.error(
                    f"the times are not those of {jobs} jobs on {machines} machines", captioned[times][1][0][0]
                )
            # Taillard's files list the times by step. Of bare blocks in another size, many list them by machine.
            is_evident = bool(captioned[times][0]) or len(tokens.line(0)) > 3 or min(jobs, machines) >= _TAILLARDS_LEAST
            for reading in routed_shops(document, blocks[times], blocks[routes], is_evident):
                if transport:
                    reading.instance = changed(reading.instance, machines=machines, rules=Rules(transport=transport))
                    reading.about += ", and transport times from the row's machine to the column's"
                yield reading


def _without_sizes(document: Document) -> Iterator[Reading]:
    """Rows of one width may be a flow shop's times. A first column that counts up then numbers the jobs."""
    tokens = document.tokens
    width, count = len(tokens.line(0)), len(tokens.line_starts)
    if width < 3 or len(tokens.words) != width * count or tokens.line_starts != list(range(0, width * count, width)):
        return
    with suppress(InputError):
        block = _block(document, [(tokens.line_number(line), tokens.line(line)) for line in range(count)])
        counts_up = any(tokens.words[::width] == list(map(str, range(base, base + count))) for base in (0, 1))
        block = Block(block.columns[0], block.columns[1:]) if counts_up else block
        reading = flow_shop(document, block, is_by_machine=False, is_certain=False)
        reading.is_mere_guess = not counts_up
        yield reading


def _blocks(document: Document) -> list[tuple[str, list[Row]]]:
    """Below the size line. A caption may be a comment."""
    blocks: list[tuple[str, list[Row]]] = [("", [])]
    for number, line in document.source.lines():
        if number > document.tokens.line_number(0) and not DECORATION.match(line):
            caption = line.strip("#/% :")
            if _NUMBERS.match(line):
                blocks[-1][1].append((number, re.findall(r"[^\s,;]+", line)))
            elif line[0] not in "#/%" or kind_of_block(caption) or feature_of(caption):
                if not (kind_of_block(caption) or feature_of(caption)) and re.search("[0-9]", line):
                    return [("", [(number, [])])]
                blocks.append((caption, []))
    return [(caption, rows) for caption, rows in blocks if rows and not (caption and document.options.ignores(caption))]


def _block(document: Document, rows: list[Row]) -> Block:
    return Block(None, Table(Sheet(document.source, "", partial(iter, rows), "file")).columns)
