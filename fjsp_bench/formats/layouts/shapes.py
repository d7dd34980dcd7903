"""What a table's header and first row show it to be. The layouts of tables ask here, so that no two claim one table."""

import re
from enum import Enum, auto

from ..cells.labels import VISIT
from ..cells.numbers import NUMBER
from ..cells.table import Table
from ..vocabulary import ROUTINGS, plain_title, role_of, words_in

OPERATION_LABEL = re.compile(
    r"(?:(?:op?|j|job)[ _]?[({]?([0-9]{1,9}) ?(?:[,._;/ -] ?(?:op?)?|op?)([0-9]{1,9})[)}]?|j([0-9]{2})([0-9]{2}))\Z",
    re.IGNORECASE,
)


class Shape(Enum):
    SCHEDULE = auto()
    PAIRED_COLUMNS = auto()
    ROUTES_IN_CELLS = auto()
    ROUTING = auto()
    MATRIX = auto()


def shape_of(table: Table) -> Shape | None:
    """Returns what the file or the user declares it to be, or else the first shape for which it has evidence."""
    options = table.sheet.source.options
    if table.is_ours:
        return {"routing": Shape.ROUTING, "matrix": Shape.MATRIX}.get(table.our_layout)
    if options.kind_given_to(table.sheet.name) == ROUTINGS:
        return Shape.ROUTING
    evidence = _EVIDENCE[-1:] if options.input_format == "matrix" else _EVIDENCE
    return next((shape for shape, is_shown_by in evidence if is_shown_by(table)), None)


def is_whole_routing(table: Table) -> bool:
    return {"job", "machine", "duration"} <= table.roles.keys() and shape_of(table) is Shape.ROUTING


def operation_labels_at(table: Table) -> int | None:
    """The position of labels such as `O3,2`: before all other cells, or under no title."""
    first = next((at for at, cell in enumerate(table.first_row) if cell), 0)
    untitled = [at for at, title in enumerate(table.titles) if not title]
    return next((at for at in (first, *untitled) if OPERATION_LABEL.match("".join(table.first_row[at : at + 1]))), None)


def _is_schedule(table: Table) -> bool:
    roles = table.roles
    is_timed = "start" in roles or "end" in roles
    is_labelled = "machine" in roles and ("job" in roles or "operation" in roles)
    return is_timed and is_labelled


def paired_columns(table: Table) -> list[tuple[int, int]]:
    """The positions of machine and time, if titles such as `Machine 1, Time 1, Machine 2, Time 2` repeat them."""
    if "operation" in table.roles:
        return []
    kinds = [{role_of(word) for word in words_in(title)} & {"machine", "duration"} for title in table.titles[:2000]]
    machines, times = ([at for at, kind in enumerate(kinds) if kind == {role}] for role in ("machine", "duration"))
    return list(zip(machines, times, strict=True)) if len(machines) == len(times) > 1 else []


def _has_routes_in_cells(table: Table) -> bool:
    return not table.is_spaced and any(map(VISIT.match, table.first_row[:3])) and "duration" not in table.roles


def _is_routing(table: Table) -> bool:
    """A matrix may have a machine called `M` or `Station`; a routing also has a column of times."""
    roles, wanted = table.roles, table.sheet.source.options.input_format
    if table.has_numbered_titles and not table.sheet.source.has_several_tables:
        return True
    known = roles.keys() & {"job", "operation", "position", "machine", "duration"}
    if table.is_spaced and len(known) < 3 + (len(table.first_row) != len(table.titles)):
        return False
    if "machine" in roles and "duration" in roles:
        return len(table.titles) > 2
    if "machine" in roles and plain_title(table.titles[roles["machine"]]) not in ("m", "station", "mc"):
        is_named = "".join(table.first_row[roles["machine"] :][:1])[:2].isalpha()
        return len(known) > 2 or ("job" in roles and is_named and len(table.titles) > 2)
    # With a time beside the steps, and nothing else that could be machines, it is a routing that lacks a column.
    others = [cell for at, cell in enumerate(table.first_row) if at not in roles.values()]
    is_time = "duration" in roles and len(plain_title(table.titles[roles["duration"]])) > 1
    is_matrix = bool(others) and all(NUMBER.match(cell) or len(cell) < 2 for cell in others)
    return wanted == "routing" or (is_time and len(known) > 1 and not is_matrix)


def _is_matrix(table: Table) -> bool:
    """A label, and then a column per machine."""
    if not table.has_header or table.has_numbered_titles or table.sheet.kind == "key":
        return False
    roles, label = table.roles, next(filter(None, table.first_row), "")
    if operation_labels_at(table) is not None and len(table.first_row) > 1:
        return True
    if "job" in roles and "operation" in roles:
        return not table.is_spaced or list(roles.values())[:2] == [0, 1]
    is_corner = roles.get("job") == 0 or (not table.titles[0] and bool(table.first_row[:1]) and all(table.titles[1:2]))
    is_aligned = not table.is_spaced or (len(table.first_row) == len(table.titles) > 2 and not NUMBER.match(label))
    return is_corner and is_aligned and any(table.titles[1:]) and len(table.first_row) > 1 and len(roles) < 3


_EVIDENCE = (
    (Shape.SCHEDULE, _is_schedule),
    (Shape.PAIRED_COLUMNS, lambda table: bool(paired_columns(table))),
    (Shape.ROUTES_IN_CELLS, _has_routes_in_cells),
    (Shape.ROUTING, _is_routing),
    (Shape.MATRIX, _is_matrix),
)
