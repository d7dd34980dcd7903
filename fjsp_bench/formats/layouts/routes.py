"""Job shops that give times and machines in two tables of one shape: a row per job, and a column per step."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ...errors import excerpt
from ...model.instance import check_size
from ...model.times import Time
from ..cells.column import NOTHING, Column
from ..cells.document import Document
from ..cells.durations import read_durations
from ..cells.labels import as_number, numbered_order, tidy
from ..cells.numbers import NUMBER
from ..cells.rows import only_selects_rows
from ..cells.table import Table
from ..vocabulary import is_harmless, role_of, words_in
from .named import in_turn, machines_in, named_shop
from .reading import Reading

ROUTES, BY_MACHINE, RANKS = "two-tables", "times-by-machine", "visit-order"
_ABOUT = {
    ROUTES: "its machines in order, and its times by step",
    BY_MACHINE: "its machines in order, and its times by machine",
    RANKS: "each machine's place in its route, and its time there",
}


class Block(NamedTuple):
    """A table of one row per job."""

    label: Column | None
    columns: list[Column]

    @classmethod
    def of(cls, table: Table) -> "Block":
        label = table.by_role.get("job") or next(filter(partial(_is_label, table), table.columns), None)
        columns = [
            each
            for each in table.columns
            if each is not label and not (table.has_header and (is_harmless(each.title) or only_selects_rows(each)))
        ]
        if label is None:
            return cls(None, columns)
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
        rows = {
            frozenset(map(as_number, map(tidy, row)))
            for row in zip(*(column.cells for column in self.columns), strict=True)
        }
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


def routed_shops(document: Document, times: Block, routes: Block, is_evident: bool = True) -> Iterator[Reading]:
    """`is_evident` says that something beside the titles, such as a caption, tells how the times are laid out."""
    if times.shape != routes.shape or (times.label and routes.label and set(times.jobs) != set(routes.jobs)):
        sizes = " and ".join("{} by {}".format(*block.shape) for block in (times, routes))
        message = f"the times and the machines must be for the same jobs and steps, but are {sizes}"
        raise routes.columns[0].error(None, message)
    check_size(times.shape[0] * times.shape[1] // 2)
    pair, wanted = _Pair(times, routes), document.options.input_format
    usual = pair.reading(document, ROUTES, BY_MACHINE if pair.has_times_by_machine else ROUTES)
    others = [RANKS] * (times.is_by_machine and routes.is_by_machine and routes.holds_orders)
    usual.about += f" (if the titles are the machines, give --input-format {RANKS})" * bool(others)
    others += [BY_MACHINE] * ((wanted == BY_MACHINE or not is_evident) and routes.holds_orders)
    readings = [pair.reading(document, layout, layout) for layout in others]
    usual.is_certain = is_evident or all(each.instance == usual.instance for each in readings)
    yield from (usual, *readings)


class _Pair:
    def __init__(self, times: Block, routes: Block) -> None:
        self._times, self._routes = times, routes
        self._durations, self._unit = read_durations(times.columns, NOTHING)
        self._cells = [column.labels(are_numbers=True) for column in routes.columns]
        self._titles = [as_number(tidy(column.title)) for column in times.columns]
        self._named = {cell for column in self._cells for cell in column} - NOTHING

    @property
    def has_times_by_machine(self) -> bool:
        are_titles = self._named <= set(self._titles) and not all(map(str.isdigit, self._named))
        return are_titles or (self._times.is_by_machine and not self._routes.is_by_machine)

    def reading(self, document: Document, layout: str, manner: str) -> Reading:
        times, routes = self._times, self._routes
        rows = {job: row for row, job in enumerate(routes.jobs if times.label and routes.label else times.jobs)}
        jobs = {job: in_turn(self._steps(row, rows[job], manner)) for row, job in enumerate(times.jobs)}
        about = f"a job shop in two tables with a row per job: {_ABOUT[manner]}"
        reading = Reading(
            layout, about, named_shop(document, jobs, is_numbered=True), layout == ROUTES, unit=self._unit
        )
        labels = [block.label for block in (times, routes) if block.label]
        return reading.using(labels, "job").using(times.columns, "time").using(routes.columns, "machine")

    def _steps(self, times_row: int, route_row: int, manner: str) -> Iterator[dict[str, Time]]:
        route = [column[route_row] for column in self._cells]
        if manner == RANKS:
            route = [title for _, title in sorted(zip(map(int, route), self._titles, strict=True))]
        for step, cell in enumerate(route):
            at = step if manner == ROUTES or cell in NOTHING else _column_of(cell, self._titles, self._named)
            time = None if at is None else self._durations[at][times_row]
            if cell not in NOTHING and time is not None:
                yield dict.fromkeys(machines_in(cell), time)
            elif cell not in NOTHING or (time and manner == ROUTES):
                fault = "this step has a time but no machine" if time else f"{excerpt(cell)} has no time"
                raise self._routes.columns[step].error(route_row, fault)


def _column_of(machine: str, titles: Sequence[str], named: set[str]) -> int | None:
    if machine in titles:
        return titles.index(machine)
    at = int(machine) - ("0" not in named) if machine.isdecimal() and len(machine) < 9 else -1
    return at if 0 <= at < len(titles) else None
