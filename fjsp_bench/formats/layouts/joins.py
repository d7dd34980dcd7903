"""Tables that refer to each other by ids, as one wide table."""

from collections.abc import Sequence

from ...errors import excerpt
from ..cells.column import Column
from ..cells.table import Table
from ..vocabulary import plain_title, role_of


def joined(main: Table, others: Sequence[Table]) -> tuple[dict[str, Column], list[Column]]:
    """The main table's columns by role, with those that the others add to its rows; and the others' ids."""
    roles, ids, waiting = dict(main.by_role), list[Column](), list(others)
    while found := next(((table, link) for table in waiting if (link := _link(table, roles))), None):
        table, (role, key) = found
        waiting.remove(table)
        rows, referring = {label: row for row, label in enumerate(key.labels("id"))}, roles[role].labels(repeats=True)
        if unknown := [label for label in referring if label not in rows]:
            raise roles[role].error(
                referring.index(unknown[0]), f"{excerpt(unknown[0])} is not in {excerpt(table.sheet.name)}"
            )
        if role != "machine" and (unused := rows.keys() - set(referring)):
            raise key.error(rows[min(unused)], f"the {role} {excerpt(min(unused))} has no machine and time")
        picked = [rows[label] for label in referring]
        roles = {own: column.picked(picked) for own, column in table.by_role.items() if column is not key} | roles
        ids.append(key)
    return roles, ids


def _link(table: Table, roles: dict[str, Column]) -> tuple[str, Column] | None:
    """The column that tells the table's rows apart, if we have one in that role."""
    keys = {role: table.by_role.get(role) for role in ("operation", "job", "machine")}
    if own := next((column for column in table.columns if plain_title(column.title) == "id"), None):
        keys[role_of(table.sheet.name) or ""] = own
    for role, key in keys.items():
        if key and role in roles and key.cells and len(set(key.cells)) == len(key.cells):
            # A table that repeats what we have is another routing, not a list to look things up in.
            return (role, key) if not (table.roles.keys() - {role}) & roles.keys() else None
    return None
