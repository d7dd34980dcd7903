"""JSON whose `operations` are lists in the order that we define: job, operation, machine, start and optionally end."""

from dataclasses import replace

from ...cells.document import Document
from ...cells.header import table_in
from ...cells.records import sheet_of_records
from ..draft import LABELS, Draft
from .titled import draft_of_table


def read(document: Document) -> Draft | None:
    """With our format version, from a program, or if only some have an end. Otherwise the shop must bear it out."""
    content = document.value if isinstance(document.value, dict) else {"operations": document.value or None}
    rows = content.get("operations")
    if not isinstance(rows, list) or not all(isinstance(row, list) and len(row) in (4, 5) for row in rows):
        return None
    is_mixed = len(set(map(len, rows))) > 1
    if rows and content.get("format") is None and not (document.keeps_our_order or is_mixed):
        return None
    records = [dict(zip((*LABELS, "start", "end"), row, strict=False)) for row in rows]
    sheet = sheet_of_records(document.source, "operations", records)
    table = table_in(sheet if rows else replace(sheet, rows=lambda: iter([(0, [*LABELS, "start"])])))
    return draft_of_table(document, table) if table else None
