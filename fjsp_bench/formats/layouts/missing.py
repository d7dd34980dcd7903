"""The question about a column that a table lacks."""

from collections.abc import Collection

from ..cells.column import Column
from ..cells.dates import has_dates
from ..cells.flags import is_flag
from ..cells.rows import only_selects_rows
from ..cells.source import LocatedError
from ..cells.table import Table
from ..vocabulary import feature_of, is_harmless, plant_role_of, role_named_by, role_of, roles_hinted_by

_ROLES = {"time": "duration", "step": "operation"}
_MAX_OFFERED = 30


def missing_column(table: Table, called: str, expected: str, taken: Collection[Column] = ()) -> LocatedError:
    """It offers the columns that have no other role and whose cells suit this one."""
    role, keys = _ROLES.get(called, called), {column.key for column in (*taken, *table.by_role.values())}
    spare = [each for each in table.columns if each.key not in keys and each.title and _may_hold(role, each)]
    spare.sort(
        key=lambda each: (
            role not in roles_hinted_by(each.title),
            is_harmless(each.title),
            each.is_numeric,
            is_flag(each),
        )
    )
    remedy = f"; if it has another title, --column {called}=TITLE says which" if spare else ""
    error = table.error(f"the {called} column is missing: {expected}{remedy}")
    answers = [each.taken_as(called) for each in spare[:_MAX_OFFERED]]
    named = [each for each in spare if role_named_by(each.title) in (role, *["product"] * (role == "job"))]
    is_advised = named == spare[:1] != [] and not is_flag(named[0])
    return error.settled_by(*answers[:3], rarer=answers[3:], is_advised=is_advised)


def _may_hold(role: str, column: Column) -> bool:
    title, cells = column.title, column.filled[:20]
    if (
        not cells
        or only_selects_rows(column)
        or feature_of(title)
        or plant_role_of(title) not in (None, role, "product", "group")
    ):
        return False
    if role_of(title) not in (None, role, "position") or {"cost", "price"} & {*title.casefold().split("_")}:
        return False
    if role == "duration":
        return all(cell[0].isdigit() for cell in cells) and not has_dates(column)
    return not (has_dates(column) or (column.is_numeric and "." in "".join(cells)))
