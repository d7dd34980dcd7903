"""The question about a column or a table that was not used, with the likeliest answer."""

import shlex
from collections.abc import Collection

from ...errors import excerpt
from ..cells.column import Column
from ..cells.dates import has_dates
from ..cells.source import LocatedError
from ..cells.table import Table
from ..layouts.plant.facts import DATED_FACTS, FURTHER_ROLES, TIMED_FACTS
from ..layouts.plant.sheets import NEEDS, ROLES_BY_KIND, kind_of, role_in_plant
from ..layouts.reading import left_over, not_understood, unsupported
from ..vocabulary import LACKING, feature_of, is_a_limit, may_be_a_rule, measures_in, roles_hinted_by, urgency_of

_MAX_WORDS_MAPPED = 20


def column_question(table: Table, column: Column, taken: Collection[str]) -> LocatedError:
    """`taken` are the roles that other columns of its table have."""
    own_role = role_in_plant(table, column.title)
    if own_role == "weight" and "weight" not in taken and not column.is_numeric:
        return _weights_in_words(column)
    fault = not_understood("column", column.title)
    if own_role in taken and feature_of(column.title) not in LACKING:
        fault = f"the column {excerpt(column.title)} gives a second {own_role}"
    if role := _likeliest_role(table, column, taken):
        message = (
            f"the column {excerpt(column.title)} ({column.examples}) may have the role {role}; "
            f"{shlex.join(column.taken_as(role))} says so, and --ignore leaves it out"
        )
        return column.error(None, message, column.taken_as(role), column.ignored)
    remedy = "" if feature_of(column.title) else "--column ROLE=TITLE says what it holds, and "
    error = column.error(None, f"{fault}. It holds {column.examples}; {remedy}--ignore leaves it out")
    if own_role == "quantity" and own_role in taken and kind_of(table) == "orders":
        return LocatedError(str(error), column.ignored)  # The order's work is the same in batches of any size.
    return left_over(error, column.title, column.ignored, bool(column.unit) or _has_dates(column))


def _has_dates(column: Column) -> bool:
    return not any(cell.startswith("#") for cell in column.filled) and has_dates(column)


def _likeliest_role(table: Table, column: Column, taken: Collection[str]) -> str | None:
    """A word of its title must suggest the role, and its cells must suit it."""
    if feature_of(column.title) in LACKING or is_a_limit(column.title) or measures_in(column.title) & {"cost", "price"}:
        return None
    possible = ROLES_BY_KIND[kind] if (kind := kind_of(table)) else set(FURTHER_ROLES) - set(NEEDS)
    taken = {
        *taken,
        *(role for title in table.titles if title != column.title and (role := role_in_plant(table, title))),
    }
    labels = ("job", "product", "machine") if may_be_a_rule(column.title) else ()  # As in `machine availability`.
    hinted = [role for role in roles_hinted_by(column.title) if role not in labels]
    if kind == "machines" and role_in_plant(table, column.title) == "quantity":
        hinted = ["count"]
    return next((role for role in hinted if role in possible and role not in taken and _suits(role, column)), None)


def _suits(role: str, column: Column) -> bool:
    if _has_dates(column):
        return role in (*DATED_FACTS, "from", "to", "day")
    if role in (*TIMED_FACTS, "time", "quantity", "weight", "count"):
        return all(cell[0].isdigit() for cell in column.filled)
    return role in ("after", "from", "to") or not column.is_numeric


def _weights_in_words(column: Column) -> LocatedError:
    words = column.filled[:_MAX_WORDS_MAPPED]
    mapped = [each for word in words for each in column.replaced(word, str(urgency_of(word)))]
    message = (
        f"the column {excerpt(column.title)} ({column.examples}) has words, and a weight is a number: the higher, the "
        f"more urgent. Give one for each, as in {shlex.join(mapped[:2])}, or --ignore leaves the column out"
    )
    return column.error(None, message).settled_by(mapped, column.ignored)


def table_question(table: Table) -> LocatedError:
    sheet, ignoring = table.sheet, ("--ignore", table.sheet.name)
    roles = {role_in_plant(table, title) for title in table.titles[:50]}
    subject = f"the {sheet.kind} {excerpt(sheet.name)}"
    features = [feature for feature in map(feature_of, [sheet.name, *table.titles[:50]]) if feature]
    if roles >= {"from", "to"} and roles & {"machine", "group"} and not roles & {"job", "product", "step"}:
        answers = [("--table", f"{kind}={sheet.name}") for kind in ("downtime", "shifts")]
        message = (
            f"{subject} may list closed times or open ones; {shlex.join(answers[0])} or {shlex.join(answers[1])} "
            "says which, and --ignore leaves it out"
        )
        return sheet.source.error(message).settled_by(*answers, ignoring)
    feature = next((each for each in features if each in LACKING), features[0] if features else "")
    fault = unsupported(subject, feature) if feature else f"{subject} is not understood"
    fault += f". Its titles are {', '.join(map(excerpt, table.titles[:8]))}" * table.has_header
    remedy = "" if feature in LACKING else "--table KIND=NAME says what it holds, and "
    has_rules = bool(features or roles & {"time", "from", "to", "day", *FURTHER_ROLES} - {"product"})
    return left_over(sheet.source.error(f"{fault}; {remedy}--ignore leaves it out"), sheet.name, ignoring, has_rules)
