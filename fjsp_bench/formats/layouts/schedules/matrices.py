"""For shops without a choice of machines: a matrix of start times, or the order of the jobs on each machine."""

from collections import defaultdict, deque
from collections.abc import Iterator
from functools import partial
from typing import Any

from ....model.instance import Instance
from ...cells.document import Document
from ..draft import Candidate, Draft
from ..figures import Line, figures_in, header_of


def read(document: Document) -> Draft:
    return Draft(document.source, partial(_candidates, document), header_of(document))


def _candidates(document: Document, shop: Instance) -> Iterator[Candidate]:
    if shop.flexibility > 1:
        return
    lines, claims = figures_in(document, shop)
    routes = [[operation[0][0] for operation in job] for job in shop.jobs]
    for rows in _without_labels(lines, shop.operations):
        for about, found in (*_start_times(rows, routes), *_job_orders(rows, routes)):
            yield Candidate(found, about, claims=claims)


def _without_labels(lines: list[Line], operations: int) -> Iterator[list[list[Any]]]:
    """The numbers, if they are one per operation without a first row and a first column that count up."""
    rows = [[figure.value for figure in line.figures] for line in lines]
    labels = [[figure.value for figure in line.label] for line in lines]
    if labels != sorted(labels):
        rows = [row for _, row in sorted(zip(labels, rows, strict=True))]
    for top in (0, 1) if rows and (_counts_up(rows[0]) or len(rows[0]) < 3) else (0,):
        for left in (0, 1) if all(rows[top:]) and _counts_up([row[0] for row in rows[top:]]) else (0,):
            if sum(len(row) - left for row in rows[top:]) == operations:
                yield [row[left:] for row in rows[top:]]


def _counts_up(numbers: list[Any]) -> bool:
    return numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))


def _start_times(rows: list[list[Any]], routes: list[list[int]]) -> Iterator[tuple[str, list[tuple[Any, ...]]]]:
    steps = [(job, step, machine) for job, route in enumerate(routes, 1) for step, machine in enumerate(route, 1)]
    lengths, machines = list(map(len, rows)), len(routes[0])
    if lengths == list(map(len, routes)) or len(rows) == 1 or set(lengths) == {1}:
        starts = [start for row in rows for start in row]
        yield (
            "start times, job by job and step by step",
            [(*step, start, None) for step, start in zip(steps, starts, strict=True)],
        )
    if all(sorted(route) == list(range(1, machines + 1)) for route in routes):
        if lengths == [machines] * len(routes):
            yield (
                "start times, with a row per job and a column per machine",
                [(*each, rows[each[0] - 1][each[2] - 1], None) for each in steps],
            )
        if lengths == [len(routes)] * machines:
            yield (
                "start times, with a row per machine and a column per job",
                [(*each, rows[each[2] - 1][each[0] - 1], None) for each in steps],
            )


def _job_orders(rows: list[list[Any]], routes: list[list[int]]) -> Iterator[tuple[str, list[tuple[Any, ...]]]]:
    visits: dict[tuple[int, int], deque[int]] = defaultdict(deque)
    for job, route in enumerate(routes, 1):
        for step, machine in enumerate(route, 1):
            visits[job, machine].append(step)
    shift = int(any(0 in row for row in rows))
    named = [(job + shift, machine) for machine, row in enumerate(rows, 1) for job in row]
    if sorted(named) == sorted(pair for pair, steps in visits.items() for _ in steps):
        yield (
            "the order of the jobs on each machine",
            [(job, visits[job, machine].popleft(), machine) for job, machine in named],
        )
