"""The first open question is the cause: what is not understood comes before the fault that it may explain."""

from collections.abc import Iterator

from ..cells.document import Document
from ..cells.source import Advice, HoldsSchedule, LocatedError, Questions
from ..cells.table import Table
from ..layouts.plant.sheets import is_square, kind_of, role_in_plant
from ..layouts.shapes import Shape, is_whole_routing, shape_of
from ..vocabulary import ROUTINGS, is_bookkeeping, is_remark, kind_of_block
from .likeliest import column_questions, title_row_question


def with_its_cause(document: Document, fault: LocatedError) -> LocatedError:
    """Returns what to ask if no layout could read the file, which may be the fault itself."""
    tables = [rows] if (rows := document.rows_without_titles) else document.tables
    if isinstance(fault, HoldsSchedule) or document.value is not None:
        return fault
    if any(map(is_whole_routing, tables)):
        return Questions([*_unknown_titles(tables)] or fault.each)
    named = [each for each in tables if document.options.kind_given_to(each.sheet.name) == ROUTINGS]
    candidates = sorted(filter(_may_be_routing, named or tables), key=_unlikeness_to_routing)
    if len(named or tables) == len(candidates) == 1 and (question := title_row_question(candidates[0])):
        return question
    if not named and not document.options.input_format:
        fault = _which_is_the_routing(document, tables, list(map(_as_routing, candidates)), fault.each[0]) or fault
    is_question = bool(fault.each[0].answers)
    return fault if is_question or not named else Questions([*_unknown_titles(tables)] or fault.each)


def _which_is_the_routing(
    document: Document, tables: list[Table], answers: list[Advice], fault: LocatedError
) -> LocatedError | None:
    """Where a table looks like a shop, the other tables only join the answers to its own question."""
    if not answers:
        return None
    if len(tables) == 1 or (fault.answers and any(map(_looks_like_a_shop, tables))):
        fault.rarer_answers = [*fault.rarer_answers, *answers]
        return None
    if not any(map(_looks_like_a_shop, tables)):
        message = (
            f"no table has a routing's titles, which are job, step, machine and time; --table {ROUTINGS}=NAME names it"
        )
        return document.source.error(message).settled_by(*answers, rarer=fault.answers)
    return Questions(questions) if (questions := [*_unknown_titles(tables)]) else None


def _looks_like_a_shop(table: Table) -> bool:
    is_shaped = shape_of(table) not in (None, Shape.MATRIX) or "operation" in table.roles
    return (is_shaped and not kind_of(table)) or kind_of_block(table.sheet.name) == "times"


def _may_be_routing(table: Table) -> bool:
    """It has names and numbers in three columns or more."""
    firsts = [] if table.is_spaced else [cell[:1] for cell in table.first_row]
    return len(firsts) > 2 and any(map(str.isalpha, firsts)) and any(map(str.isdigit, firsts))


def _unlikeness_to_routing(table: Table) -> tuple[bool, int]:
    return "rout" not in table.sheet.name.casefold(), -len(table.first_row)


def _as_routing(table: Table) -> Advice:
    if table.sheet.source.has_several_tables:
        return "--table", f"{ROUTINGS}={table.sheet.name}"
    return "--input-format", "routing"


def _unknown_titles(tables: list[Table]) -> Iterator[LocatedError]:
    """Yields the questions about columns without a role, in the tables in which each column must have one."""
    for table in tables:
        kind = kind_of(table)
        if (kind and not is_square(table, kind)) or is_whole_routing(table) or [*table.roles] == ["machine"]:
            for column in table.columns:
                is_known = column.at in table.roles.values() or role_in_plant(table, column.title)
                if column.title and not (
                    is_known or column.says_nothing or is_remark(column.title) or is_bookkeeping(column.title)
                ):
                    yield from column_questions(table, column, ())
