"""The questions about a column or a table that was not used, each with its answers, the likeliest first."""

import re
import shlex
from collections.abc import Collection, Iterator

from ...errors import excerpt
from ..cells.column import Column
from ..cells.dates import has_dates
from ..cells.flags import is_flag
from ..cells.rows import doubtful_states, only_selects_rows
from ..cells.source import Advice, LocatedError
from ..cells.table import Table
from ..layouts.plant.facts import DATED_FACTS, FURTHER_ROLES, TIMED_FACTS
from ..layouts.plant.sheets import NEEDS, PAIRS, ROLES_BY_KIND, kind_of, role_in_plant
from ..layouts.reading import not_understood, unsupported
from ..layouts.shapes import Shape, shape_of
from ..vocabulary import (
    LACKING,
    feature_of,
    is_a_limit,
    is_open_state,
    kind_of_sheet,
    may_be_a_rule,
    measures_in,
    role_named_by,
    roles_hinted_by,
    unit_named,
    urgency_of,
    words_in,
)

_MAX_WORDS_MAPPED = 20
_AMOUNTS = (*TIMED_FACTS, "time", "quantity", "weight", "count", "capacity", "period", "done", "scrap", "remaining")
_INSTANTS = (*DATED_FACTS, "from", "to", "day", "valid_from", "valid_until", "actual_start", "actual_end", "value")
_FLAGS = ("pause", "blocking")
_OF_EITHER_KIND = ("job", "product", "step", "machine", "after", "needs", "needed_step", "from", "to", "day", "value")
"""These may hold numbers as well as names."""
_ADVISED = (*TIMED_FACTS, "quantity", "count", "group", "calendar", "family", "product", "job", "machine")
"""The values of the other roles, such as a priority's, can be right in kind and still mean something else."""


def column_questions(table: Table, column: Column, taken: Collection[str]) -> list[LocatedError]:
    """`taken` are the roles that other columns of its table have."""
    if only_selects_rows(column):
        return list(_about_states(column))
    own_role = role_in_plant(table, column.title)
    if own_role == "weight" and "weight" not in taken and not column.is_numeric:
        return [_weights_in_words(column)]
    roles = [] if feature_of(column.title) in LACKING else _fitting_roles(table, column, taken)
    others = list(map(column.taken_as, roles))
    if role := _likeliest_role(table, column, roles):
        message = (
            f"the column {excerpt(column.title)} ({column.examples}) may have the role {role}; "
            f"{shlex.join(column.taken_as(role))} says so, and --ignore leaves it out"
        )
        answers, is_advised = (column.taken_as(role), column.ignored), _has_two_witnesses(table, column, role)
        return [column.error(None, message).settled_by(*answers, rarer=others, is_advised=is_advised)]
    fault = not_understood("column", column.title)
    if own_role in taken and feature_of(column.title) not in LACKING:
        fault = f"the column {excerpt(column.title)} gives a second {own_role}"
    remedy = "" if feature_of(column.title) else "--column ROLE=TITLE says what it holds, and "
    error = column.error(None, f"{fault}. It holds {column.examples}; {remedy}--ignore leaves it out")
    return [error.settled_by(column.ignored, rarer=others)]


def _has_dates(column: Column) -> bool:
    return not any(cell.startswith("#") for cell in column.filled) and has_dates(column)


def _fitting_roles(table: Table, column: Column, taken: Collection[str]) -> list[str]:
    """Returns the roles that its table could still have, and that its cells suit."""
    own = {role for title in table.titles if title != column.title and (role := role_in_plant(table, title))}
    if kind := kind_of(table):
        possible = list(ROLES_BY_KIND[kind])
    elif shape_of(table) in (None, Shape.MATRIX) and table.sheet.source.has_several_tables and "step" not in own:
        possible = [role for roles in ROLES_BY_KIND.values() if own <= {*roles} for role in roles] or [*FURTHER_ROLES]
    else:
        has_resources = any(
            kind_of(each) in (None, "resources") for each in table.sheet.source.tables if each is not table
        )
        possible = ["step", *(role for role in FURTHER_ROLES if has_resources or role not in NEEDS), "worker"]
    roles = [role for role in dict.fromkeys(possible) if role not in {*taken, *own} and _suits(role, column)]
    return roles + ["state"] * (len(column.filled) <= _MAX_WORDS_MAPPED and not _has_dates(column))


def _suits(role: str, column: Column) -> bool:
    if _has_dates(column) and role != "value":
        return role in _INSTANTS
    if role in _AMOUNTS:
        return all(cell[0].isdigit() for cell in column.filled)
    if role in _FLAGS:
        return is_flag(column)
    return role in _OF_EITHER_KIND or not ("." in "".join(column.filled[:20]) and column.is_numeric)


def _likeliest_role(table: Table, column: Column, fitting: Collection[str]) -> str | None:
    """A word of its title must suggest the role. A flag is no amount and no name."""
    if is_a_limit(column.title) or measures_in(column.title) & {"cost", "price"}:
        return None
    labels = ("job", "product", "machine") if may_be_a_rule(column.title) else ()  # As in `machine availability`.
    hinted = [role for role in roles_hinted_by(column.title) if role not in labels]
    if kind_of(table) == "machines" and role_in_plant(table, column.title) == "quantity":
        hinted = ["count"]
    elif is_flag(column) and not any(map(unit_named, words_in(column.title))):
        hinted = [role for role in hinted if role in _FLAGS]
    may_be_numbers = (*_AMOUNTS, *_FLAGS, "after", "from", "to")
    return next(
        (role for role in hinted if role in fitting and (role in may_be_numbers or not column.is_numeric)), None
    )


def _has_two_witnesses(table: Table, column: Column, role: str) -> bool:
    """Its title names the role and no other title hints at it, and its values are of the role's own kind."""
    rivals = [each for each in table.columns if each is not column and role in roles_hinted_by(each.title)]
    has_its_kind = (role in _AMOUNTS) == all(cell[0].isdigit() for cell in column.filled)
    rivals = [each for each in rivals if not role_in_plant(table, each.title) and _suits(role, each)]
    return role in _ADVISED and role_named_by(column.title) == role and has_its_kind and not rivals


def _about_states(column: Column) -> Iterator[LocatedError]:
    for cell in doubtful_states(column)[:_MAX_WORDS_MAPPED]:
        answers = [column.rows_with(cell, flag) for flag in ("--keep", "--skip")]
        message = (
            f"are the rows with {excerpt(cell)} under {excerpt(column.title)} to be planned? "
            f"{shlex.join(answers[1])} leaves them out, and {shlex.join(answers[0])} plans them"
        )
        is_likely_over = is_open_state(column.title, cell) is False
        yield column.error_at(cell, message).settled_by(
            *answers[:: -1 if is_likely_over else 1], rarer=[column.ignored]
        )


def _weights_in_words(column: Column) -> LocatedError:
    words = column.filled[:_MAX_WORDS_MAPPED]
    mapped = [each for word in words for each in column.replaced(word, str(urgency_of(word)))]
    message = (
        f"the column {excerpt(column.title)} ({column.examples}) has words, and a weight is a number: the higher, the "
        f"more urgent. Give one for each, as in {shlex.join(mapped[:2])}, or --ignore leaves the column out"
    )
    return column.error(None, message).settled_by(mapped, column.ignored)


def _pattern_of(cell: str) -> str:
    return re.sub(r"[^\W\d]+", "a", re.sub("[0-9]+", "0", cell))


def title_row_question(table: Table) -> LocatedError | None:
    """Returns the question whether a table's first row is data, if it reads so and the user has not said."""
    sheet, options = table.sheet, table.sheet.source.options
    is_unlike_its_rows = list(map(_pattern_of, table.titles)) != list(map(_pattern_of, table.first_row))
    is_titled = is_unlike_its_rows or any(role_in_plant(table, title) for title in table.titles)
    if (table.has_header and is_titled) or sheet.kind == "key" or options.title_row_of(sheet.name) is not None:
        return None
    line, cells = next(sheet.rows(), (0, []))
    prefix, shown = f"{sheet.name}=" * sheet.source.has_several_tables, ", ".join(map(excerpt, cells[:6]))
    rows = dict.fromkeys(
        [0, *[line] * (line < 100 and not any(cell[:1].isdigit() for cell in cells)), table.header_line]
    )
    answers: list[Advice] = [("--title-row", f"{prefix}{row}") for row in rows]
    message = (
        f"no titles are known in the {sheet.kind} {excerpt(sheet.name)}, which begins with {shown}; "
        f"{shlex.join(answers[0])} says that it has none, and another number which row has them"
    )
    return sheet.source.error(message).settled_by(*answers, *[("--ignore", sheet.name)] * bool(prefix))


def table_question(table: Table) -> LocatedError:
    sheet, ignoring = table.sheet, ("--ignore", table.sheet.name)
    features = [feature for feature in map(feature_of, [sheet.name, *table.titles[:50]]) if feature]
    feature = next((each for each in features if each in LACKING), features[0] if features else "")
    if feature not in LACKING and (question := title_row_question(table)):
        return question.settled_by(ignoring, *question.answers[:-1])
    roles = {role for title in table.titles[:50] if (role := role_in_plant(table, title))}
    kinds = sorted(
        (kind for kind in ROLES_BY_KIND if kind != PAIRS and feature not in LACKING),
        key=lambda kind: (kind != kind_of_sheet(sheet.name), len(roles - {*ROLES_BY_KIND[kind]})),
    )
    others = [("--table", f"{kind}={sheet.name}") for kind in kinds]
    subject = f"the {sheet.kind} {excerpt(sheet.name)}"
    if roles >= {"from", "to"} and roles & {"machine", "group"} and not roles & {"job", "product", "step"}:
        answers = [("--table", f"{kind}={sheet.name}") for kind in ("downtime", "shifts")]
        message = (
            f"{subject} may list closed times or open ones; {shlex.join(answers[0])} or {shlex.join(answers[1])} "
            "says which, and --ignore leaves it out"
        )
        return sheet.source.error(message).settled_by(*answers, ignoring, rarer=others)
    fault = unsupported(subject, feature) if feature else f"{subject} is not understood"
    fault += f". Its titles are {', '.join(map(excerpt, table.titles[:8]))}" * table.has_header
    remedy = "" if feature in LACKING else "--table KIND=NAME says what it holds, and "
    return sheet.source.error(f"{fault}; {remedy}--ignore leaves it out").settled_by(ignoring, rarer=others)
