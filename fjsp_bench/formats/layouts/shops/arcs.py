"""Birgin's text: `operations arcs machines`, a line per arc, then a line per operation."""

from collections.abc import Iterator

from ...cells.document import Document
from .. import BARE
from ..numbered import is_arc_list
from ..reading import Reading, unsupported

NAMES, RANK = ("arcs",), BARE


def read(document: Document) -> Iterator[Reading]:
    if document.is_plain_text and document.tokens.words and is_arc_list(document.tokens):
        raise document.tokens.error(0, unsupported("this file", "a precedence graph"))
    yield from ()
