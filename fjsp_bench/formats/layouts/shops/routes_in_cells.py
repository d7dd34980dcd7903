"""A row or line per job, with its route written out: `M7[8] -> M4[20]`, or `Saw (3) / Mill (5), Lathe (4)`."""

import dataclasses
import re
from collections.abc import Iterator
from functools import partial

from ....errors import excerpt
from ....model.instance import check_size
from ....model.times import Time
from ...cells.column import NOTHING, Column
from ...cells.document import Document
from ...cells.durations import read_durations
from ...cells.labels import VISIT, tidy
from ...cells.sheet import Sheet
from ...cells.table import Table, is_series
from ...vocabulary import feature_of, is_harmless, role_of, words_in
from ..named import in_turn, named_shop
from ..reading import Reading
from ..routes import Block
from ..shapes import Shape, shape_of

NAMES = ("routes",)
_THEN = re.compile(r"\s*(?:-+>|=>|\u2192|[>,;]|(/|\||or\b))?\s*")


def read(document: Document) -> Iterator[Reading]:
    has_brackets = document.is_plain_text and re.search(r"[\[(]", document.source.text[:2000])
    tables = [rows] if has_brackets and (rows := document.rows_without_titles) else document.tables
    for table in _lines_as_table(document) or [each for each in tables if shape_of(each) is Shape.ROUTES_IN_CELLS]:
        label = _label_of(table)
        columns = [
            each
            for each in table.columns
            if each is not label and not (each.title and (is_harmless(each.title) or feature_of(each.title)))
        ]
        if not (columns := [each for each in columns if any(map(VISIT.match, each.cells))]):
            continue
        lines = columns[0].lines
        visits = [(row, *visit) for row in range(len(lines)) for each in columns for visit in _visits(each, row)]
        check_size(alternatives=len(visits))
        written = dataclasses.replace(
            columns[0], cells=[each[3] for each in visits], lines=[lines[each[0]] for each in visits]
        )
        (times,), unit = read_durations([written])
        routes: list[list[dict[str, Time]]] = [[] for _ in lines]
        for (row, is_alternative, machine, _), time in zip(visits, times, strict=True):
            routes[row] += [] if is_alternative else [{}]
            if time is None or routes[row][-1].setdefault(machine, time) != time:
                raise columns[0].error(row, f"a step has two different times on {excerpt(machine)}")
        if [] in routes:
            raise columns[0].error(routes.index([]), "this job has no operations")
        jobs = dict(zip(Block(label, columns).jobs, map(in_turn, routes), strict=True))
        reading = Reading(
            NAMES[0],
            "a route per job, each step with its machine and time",
            named_shop(document, jobs, is_numbered=True),
            unit=unit,
        )
        yield reading.using([label] if label else [], "job").using(columns, "route")


def _label_of(table: Table) -> Column | None:
    """A first column of visits is the first step, unless its title differs and its names are no machines."""
    if "job" in table.roles or len(table.columns) < 2:
        return table.by_role.get("job")
    first, *others = table.columns
    names = [visit[1] for cell in first.cells if (visit := VISIT.match(cell))]
    if not names:
        return first
    machines = {visit[1] for each in others for cell in each.filled if (visit := VISIT.match(cell))}
    has_own_title = table.has_header and not is_series([first.title, others[0].title])
    return first if has_own_title and len({*names} - machines) == len(first.cells) else None


def _lines_as_table(document: Document) -> list[Table]:
    """`Job 1: M1[10] -> M2[5]`."""
    if not document.is_plain_text or not re.search(
        r"^[^\n:]{1,40}: *[^\n:]{0,60}[\[(]", document.source.text[:2000], re.M
    ):
        return []
    lines = [(number, line.partition(":")) for number, line in document.source.lines() if not line.startswith("#")]
    rows = [(number, [label.strip(), route.strip()]) for number, (label, _, route) in lines]
    first = next((at for at, (_, cells) in enumerate(rows) if VISIT.match(cells[1])), None)
    if first is None or list(map(role_of, words_in(rows[first][1][0]))) != ["job"]:
        return []
    return [Table(Sheet(document.source, "", partial(iter, rows[first:]), "file"))]


def _visits(column: Column, row: int) -> Iterator[tuple[bool, str, str]]:
    """Whether each is an alternative to the one before, its machine and its time."""
    cell, at, is_alternative = column.cells[row], 0, False
    while at < len(cell) and cell not in NOTHING:
        if not (visit := VISIT.match(cell, at)):
            raise column.error(row, f"{excerpt(cell[at:])} is not a machine with its time, such as M1[5]")
        yield is_alternative, tidy((visit[1] or visit[3]).strip()), visit[2] or visit[4]
        then = _THEN.match(cell, visit.end())
        at, is_alternative = (then.end(), bool(then[1])) if then else (len(cell), False)
