"""Records of numbers without titles: rows, tuples or sentences. The shop is the evidence for what each number is."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import localcontext
from functools import partial
from itertools import permutations, product
from typing import Any

from ....model.instance import Instance
from ....model.times import EXACT_ARITHMETIC
from ...cells.document import Document
from ..draft import Candidate, Draft
from ..figures import Figure, Line, figures_in, header_of
from ..fitting import share_that_fits
from ..matching import in_order_of_time, steps_by_machine, steps_in_turn

_TIMINGS = (
    ("start", "end"),
    ("start", "duration"),
    ("start",),
    ("start", "end", "duration"),
    ("end", "duration"),
    ("duration", "start"),
    ("start", "duration", "end"),
    ("duration", "start", "end"),
)
_MAX_WIDTH = 7
_SAMPLE = 40
_MAX_CANDIDATES = 24
_Columns = dict[str, Sequence[Any]]


def read(document: Document) -> Draft:
    return Draft(document.source, partial(_candidates, document), header_of(document))


def _candidates(document: Document, shop: Instance) -> Iterator[Candidate]:
    lines, claims = figures_in(document, shop)
    if not (records := _records(document, lines, shop.operations)):
        return
    columns = [[figure.value for figure in column] for column in zip(*records, strict=True)]
    facts = list(zip(*records[:_SAMPLE], strict=True))
    hints = [document.options.role_given_to(str(at + 1)) or _shared_hint(column) for at, column in enumerate(facts)]
    found = []
    with localcontext(EXACT_ARITHMETIC):
        for roles in _assignments(shop, columns, hints):
            for bases in _bases(document, roles, columns, [column[0].is_name for column in facts]):
                given: _Columns = {
                    role: [value + 1 - bases[role] for value in columns[at]] if role in bases else columns[at]
                    for role, at in roles.items()
                }
                if share_that_fits(shop, rows := _rows(shop, given), _SAMPLE) > 0.5:
                    found.append(Candidate(rows, _about(roles, bases, len(columns)), claims=claims))
            if len(found) >= _MAX_CANDIDATES:
                break
    yield from found


def _shared_hint(column: Sequence[Figure]) -> str | None:
    return column[0].hint if len({figure.hint for figure in column}) == 1 else None


def _records(document: Document, lines: list[Line], operations: int) -> list[list[Figure]]:
    """A record per line, or several of one width on each line, which share its label."""
    widths = Counter(len(line.label) + len(line.figures) for line in lines)
    width, count = widths.most_common(1)[0] if lines else (0, 0)
    if 2 <= width <= _MAX_WIDTH and 2 * count > max(len(lines), operations):
        while len(lines[0].label) + len(lines[0].figures) != width and len(lines[0].figures) < 3:
            lines = lines[1:]  # A title, or a line of sizes.
        if odd := next((line for line in lines if len(line.label) + len(line.figures) != width), None):
            raise document.source.error(
                f"it has {len(odd.label) + len(odd.figures)} numbers, where the others have {width}", odd.number
            )
        return [line.label + line.figures for line in lines]
    lines = [line for line in lines if line.figures]
    width = round(sum(len(line.figures) for line in lines) / operations)
    if (
        not lines
        or not 1 <= width <= _MAX_WIDTH
        or len({len(line.label) for line in lines}) > 1
        or any(len(line.figures) % width for line in lines)
    ):
        return []
    records = [
        line.label + line.figures[at : at + width] for line in lines for at in range(0, len(line.figures), width)
    ]
    return records if 2 <= len(records[0]) <= _MAX_WIDTH else []


def _assignments(shop: Instance, columns: list[list[Any]], hints: list[str | None]) -> Iterator[dict[str, int]]:
    """Each column has a role, unless it only counts the records. The usual order comes first."""
    count = len(columns[0])
    highest = {"job": len(shop.jobs), "operation": max(map(len, shop.jobs)), "machine": shop.machines}
    able = {
        role: [
            at
            for at, column in enumerate(columns)
            if hints[at] in (None, role)
            and all(type(value) is int for value in column)
            and 2 * sum(0 <= value <= most for value in column) > count
        ]
        for role, most in highest.items()
    }
    counting = [
        at
        for at, column in enumerate(columns)
        if count > 3
        and sorted(column) in (list(range(count)), list(range(1, count + 1)))
        and hints[at] in (None, "operation")
    ]
    label_sets = [("job", "operation", "machine"), ("job", "machine")]
    label_sets += [("job", "operation")] * (shop.flexibility == 1) + [("machine",)] * (count == shop.operations)
    for labels, skipped in product(label_sets, [None, *counting]):
        for places in product(*(able[role] for role in labels)):
            rest = [at for at in range(len(columns)) if at not in places and at != skipped]
            if len({*places, skipped}) > len(places) and len(rest) <= 3:
                for timing in _TIMINGS:
                    for order in (
                        permutations(rest)
                        if len(timing) == len(rest) and any(hints[at] for at in rest)
                        else [tuple(rest)] * (len(timing) == len(rest))
                    ):
                        if all(
                            hints[at] in (None, role) for role, at in zip(timing, order, strict=True)
                        ) and _is_consistent(dict(zip(timing, (columns[at] for at in order), strict=True))):
                            yield dict(zip((*labels, *timing), (*places, *order), strict=True))


def _is_consistent(times: _Columns) -> bool:
    return len(times) < 3 or all(
        start + length == end
        for start, length, end in zip(times["start"], times["duration"], times["end"], strict=True)
    )


def _bases(
    document: Document, roles: dict[str, int], columns: list[list[Any]], are_names: list[bool]
) -> Iterator[dict[str, int]]:
    """Counting from 0 needs a 0 as evidence; for machines, jobs that count from 0 will do."""
    given, labels = document.options.schedule_base, [role for role in ("job", "operation", "machine") if role in roles]
    zeros = {role for role in labels if 0 in columns[roles[role]]}

    def choices(role: str) -> tuple[int, ...]:
        if are_names[roles[role]] or given is not None:
            return (1 if are_names[roles[role]] else given or 0,)
        return (0, 1) if role in zeros or (role == "machine" and zeros) else (1,)

    return (dict(zip(labels, bases, strict=True)) for bases in product(*map(choices, labels)))


def _rows(shop: Instance, given: _Columns) -> list[tuple[Any, ...]]:
    starts = given.get("start") or [end - length for end, length in zip(given["end"], given["duration"], strict=True)]
    ends = given.get("end") or (
        [start + length for start, length in zip(starts, given["duration"], strict=True)]
        if "duration" in given
        else None
    )
    jobs = given.get("job") or [job for job, steps in enumerate(shop.jobs, 1) for _ in steps]
    steps, machines = given.get("operation"), given.get("machine")
    if "job" not in given:
        steps = steps_in_turn(jobs, range(len(jobs)))
    elif steps is None:
        steps = steps_by_machine(shop, jobs, machines or []) or steps_in_turn(jobs, in_order_of_time(starts, ends))
    if machines is None:
        only = {
            (job, step): own[0][0]
            for job, operations in enumerate(shop.jobs, 1)
            for step, own in enumerate(operations, 1)
        }
        machines = [only.get(pair, 1) for pair in zip(jobs, steps or [], strict=True)]
    return list(zip(jobs, steps or [], machines, starts, ends or [None] * len(jobs), strict=True))


def _about(roles: dict[str, int], bases: dict[str, int], width: int) -> str:
    named = {at: role.replace("operation", "step") + " from 0" * (bases.get(role) == 0) for role, at in roles.items()}
    order = "" if "job" in roles else ", job after job"
    return f"records of ({', '.join(named.get(at, 'a count') for at in range(width))}){order}"
