"""Tables that refer to each other, as one wide table."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import excerpt
from ...model.instance import check_size
from ..cells.column import Column
from ..cells.labels import as_number
from ..cells.table import Table
from ..vocabulary import is_remark, plain_title, role_of

_LABELS = ("job", "operation", "position", "machine")
_WANTED = {"job", "machine", "duration"}


class _Link(NamedTuple):
    """Columns of ours, and those of another table that hold the same labels."""

    ours: list[Column]
    theirs: list[Column]
    about: str


def joined(main: Table, others: Sequence[Table]) -> tuple[dict[str, Column], list[Column]]:
    """The main table's columns by role, with those that the others add to its rows; and the columns that link them.

    A link table, such as one of operations and their machines, may make several rows of one.
    """
    roles, own, ids, waiting = dict(main.by_role), main.columns, list[Column](), list(others)
    while found := next(((table, link) for table in waiting if (link := _link(table, roles, own))), None):
        table, link = found
        waiting.remove(table)
        ours, theirs = _matching_rows(table, link)
        if len(ours) > len(link.ours[0].cells):
            roles, own = {role: each.picked(ours) for role, each in roles.items()}, [each.picked(ours) for each in own]
        added = {role: each.picked(theirs) for role, each in table.by_role.items() if each not in link.theirs}
        roles = added | roles
        ids += [*link.theirs, *(each for each in link.ours if each.key not in {one.key for one in roles.values()})]
    return roles, ids


def _keys(columns: list[Column]) -> list[tuple[str, ...]]:
    return list(zip(*(column.labels("id", repeats=True) for column in columns), strict=True))


def _matching_rows(table: Table, link: _Link) -> tuple[list[int], list[int]]:
    ours, theirs = _keys(link.ours), _keys(link.theirs)
    if not set(ours) <= set(theirs):  # A spreadsheet may have dropped the leading zeros of one side.
        bare = [[tuple(map(as_number, key)) for key in side] for side in (ours, theirs)]
        if all(len(set(keys)) == len(set(side)) for keys, side in zip(bare, (ours, theirs), strict=True)):
            ours, theirs = bare
    rows = defaultdict(list)
    for row, key in enumerate(theirs):
        rows[key].append(row)
    for row, key in enumerate(ours):
        if key not in rows:
            raise link.ours[0].error(row, f"{excerpt(', '.join(key))} is not in {excerpt(table.sheet.name)}")
    if link.about != "machine" and (unused := rows.keys() - set(ours)):
        message = f"the {link.about} {excerpt(', '.join(min(unused)))} has no machine and time"
        raise link.theirs[0].error(rows[min(unused)][0], message)
    check_size(alternatives=sum(len(rows[key]) for key in ours))
    return [row for row, key in enumerate(ours) for _ in rows[key]], [other for key in ours for other in rows[key]]


def _link(table: Table, roles: dict[str, Column], own: list[Column]) -> _Link | None:
    if not table.first_row or table.roles.keys() >= {"start", "end"}:
        return None
    theirs, adds = dict(table.by_role), table.roles.keys() & _WANTED - roles.keys()
    if column := next((each for each in table.columns if plain_title(each.title) == "id"), None):
        theirs[role_of(table.sheet.name) or ""] = column
    # A table that repeats more of what we have than labels is another routing, not a list to look things up in.
    if not (shared := [role for role in theirs if role in roles]) or not set(shared) <= set(_LABELS):
        return _link_by_values(table, own) if adds and not shared else None
    link = _Link([roles[role] for role in shared], [theirs[role] for role in shared], shared[-1])
    is_mere_list = all(each in link.theirs or is_remark(each.title) for each in table.columns)
    has_all = {*map(as_number, link.ours[0].filled)} <= {*map(as_number, link.theirs[0].filled)}
    if not (adds or is_mere_list or has_all):
        return None  # It is about something else, such as the downtime of some machines.
    names_steps = {*shared} == {"job", "position"} and "operation" in theirs
    is_list = len(set(zip(*(each.cells for each in link.theirs), strict=True))) == len(link.theirs[0].cells)
    return (
        link
        if (is_list and (adds or len(shared) == 1 or names_steps)) or (adds and "machine" in adds and shared != ["job"])
        else None
    )


def _link_by_values(table: Table, own: list[Column]) -> _Link | None:
    """A column whose names all lie in one that tells our rows apart refers to it. Numbers would by chance."""
    keys = [each for each in own if len(each.filled) == len(each.cells) and not each.is_numeric]
    links = [
        _Link([key], [column], "operation")
        for key in keys
        for column in table.columns
        if column.filled and set(column.filled) <= set(key.filled)
    ]
    return links[0] if len(links) == 1 else None
