"""Job shops that give times and machines in two tables of one shape: a row per job, and a column per step."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ...errors import excerpt
from ...model.instance import check_size
from ..cells.column import NOTHING, Column
from ..cells.document import Document
from ..cells.durations import read_durations
from ..cells.labels import numbered_order, tidy
from ..cells.numbers import NUMBER
from ..cells.table import Table
from ..vocabulary import is_harmless, role_of, words_in
from .named import Steps, machines_in, named_shop
from .reading import Reading

ROUTES, RANKS = "two-tables", "visit-order"


class Block(NamedTuple):
    """A table of one row per job."""

    label: Column | None
    columns: list[Column]

    @classmethod
    def of(cls, table: Table) -> "Block":
        label = table.by_role.get("job") or next(filter(partial(_is_label, table), table.columns), None)
        columns = [
            each for each in table.columns if each is not label and not (table.has_header and is_harmless(each.title))
        ]
        if label is None:
            return cls(None, columns)
        label, *columns = table.without_totals(label, [label, *columns])
        order = numbered_order([each.title for each in columns]) if table.has_header else None
        return cls(label, sorted(columns, key=lambda each: order.index(each.title)) if order else columns)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.columns[0].cells) if self.columns else 0, len(self.columns)

    @property
    def jobs(self) -> list[str]:
        labels = self.label.labels("job") if self.label else [str(job + 1) for job in range(self.shape[0])]
        if self.label and len(set(labels)) < len(labels):
            raise self.label.error(None, "two rows are for the same job")
        return labels

    @property
    def is_by_machine(self) -> bool:
        return all(list(map(role_of, words_in(column.title))) == ["machine"] for column in self.columns)

    @property
    def holds_orders(self) -> bool:
        """Each row has the numbers from 0 or 1 on, once each."""
        rows = {frozenset(map(tidy, row)) for row in zip(*(column.cells for column in self.columns), strict=True)}
        return any(rows == {frozenset(map(str, range(base, base + self.shape[1])))} for base in (0, 1))


def _is_label(table: Table, column: Column) -> bool:
    """It has no title, or has names and a title unlike the others', or has names where the others have numbers."""
    others = [each for each in table.columns if each is not column and any(each.cells)]
    if not any(column.cells) or not others or (table.has_header and not column.title):
        return bool(others) and any(column.cells) and (not column.at or not NUMBER.match(column.cells[0]))
    is_odd = table.has_header and not numbered_order([each.title for each in (column, *others[:1])])
    return (
        not column.at
        and not any(map(NUMBER.match, column.cells))
        and (is_odd or all(map(NUMBER.match, others[0].cells)))
    )


def routed_shops(document: Document, times: Block, routes: Block) -> Iterator[Reading]:
    if times.shape != routes.shape or (times.label and routes.label and set(times.jobs) != set(routes.jobs)):
        sizes = " and ".join("{} by {}".format(*block.shape) for block in (times, routes))
        raise routes.columns[0].error(
            None, f"the times and the machines must be for the same jobs and steps, but are {sizes}"
        )
    check_size(times.shape[0] * times.shape[1] // 2)
    durations, unit = read_durations(times.columns, NOTHING)
    cells = [column.labels() for column in routes.columns]
    rows = {job: row for row, job in enumerate(routes.jobs if times.label and routes.label else times.jobs)}
    titles = [tidy(column.title) for column in times.columns]
    named = {cell for column in cells for cell in column} - NOTHING
    by_name = (times.is_by_machine and not routes.is_by_machine) or (
        named <= set(titles) and not all(map(str.isdigit, named))
    )
    readings = [(ROUTES, "by machine" if by_name else "by step")]
    if times.is_by_machine and routes.is_by_machine and routes.holds_orders:
        readings.append((RANKS, "by machine"))
    for layout, keyed in readings:
        jobs: dict[str, Steps] = {}
        for row, job in enumerate(times.jobs):
            route = [column[rows[job]] for column in cells]
            if layout == RANKS:
                route = [title for _, title in sorted(zip(map(int, route), titles, strict=True))]
            jobs[job] = {}
            for step, cell in enumerate(route):
                at = step if keyed == "by step" or cell in NOTHING else _column_of(cell, titles, named)
                time = None if at is None else durations[at][row]
                if cell not in NOTHING and time is not None:
                    jobs[job][str(len(jobs[job]) + 1)] = dict.fromkeys(machines_in(cell), time)
                elif cell not in NOTHING or (time and keyed == "by step"):
                    fault = "this step has a time but no machine" if time else f"{excerpt(cell)} has no time"
                    raise routes.columns[step].error(rows[job], fault)
        shop = named_shop(document, jobs, is_numbered=True)
        about = f"a job shop in two tables with a row per job: its machines in order, and its times {keyed}"
        if layout == RANKS:
            about = "a job shop in two tables with a row per job: each machine's place in its route, and its time there"
        elif len(readings) > 1:
            about += f" (if the titles are the machines, give --input-format {RANKS})"
        reading = Reading(layout, about, shop, layout == ROUTES, unit=unit)
        labels = [block.label for block in (times, routes) if block.label]
        yield reading.using(labels, "job").using(times.columns, "time").using(routes.columns, "machine")


def _column_of(machine: str, titles: Sequence[str], named: set[str]) -> int | None:
    if machine in titles:
        return titles.index(machine)
    at = int(machine) - ("0" not in named) if machine.isdecimal() and len(machine) < 9 else -1
    return at if 0 <= at < len(titles) else None
