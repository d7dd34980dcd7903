"""Files made in memory, and the readers' answer to them."""

import io
import shlex
import zipfile

import openpyxl

from fjsp_bench.formats.cells.source import Source
from fjsp_bench.formats.choice.shops import parse_instance
from fjsp_bench.formats.options import ReadOptions

from .commands import cli


def parse(content, **options):
    return parse_instance(
        Source("in", content.encode() if isinstance(content, str) else content, ReadOptions(**options))
    )


def workbook(*sheets, edit=lambda book: None, **named):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in [*((None, rows) for rows in sheets), *named.items()]:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    edit(book)
    book.save(buffer)
    return buffer.getvalue()


def archive(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return buffer.getvalue()


def offered(ended, lead="try:"):
    return [line.partition(f"{lead} fjsp-bench ")[2] for line in ended.err.splitlines() if line.startswith(lead)]


def following_advice(line, *more, choices=()):
    """Runs a command, and then each that its error advises, or that it offers with a last word among the `choices`."""
    ended, taken = cli(line, *more), []
    while ended.code == 2:
        chosen = [
            each for each in offered(ended, "only if it is true of your shop:") if shlex.split(each)[-1] in choices
        ]
        if not (tries := offered(ended) + chosen):
            break
        taken.append(tries[0])
        assert len(taken) < 15, taken[-1]
        ended = cli(taken[-1])
    return ended, len(taken)


def ods(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    body = f'<office:body><office:spreadsheet><table:table table:name="Plan">{rows}</table:table></office:spreadsheet></office:body>'
    manifest = '<manifest:manifest xmlns:manifest="urn:oasis:names:tc:opendocument:xmlns:manifest:1.0"/>'
    content = f'<office:document-content {spaces} xmlns:calcext="urn:x">{body}</office:document-content>'
    return archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": manifest,
            "content.xml": content,
        }
    )
