"""Which layout a schedule's file has, and which of its readings is judged."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from ...collector import collector_paused
from ...model.instance import Instance
from ..cells.document import Document
from ..cells.encodings import encoding_question
from ..cells.source import LocatedError
from ..layouts.draft import Candidate, Draft
from ..layouts.fitting import share_that_fits
from ..layouts.missing import missing_column
from ..layouts.three_lists import drafts_in
from .known_layouts import BARE_SCHEDULES, TITLED_SCHEDULES
from .logs import listed_in_log

_FEW = 4


def drafts_of(document: Document) -> list[Draft]:
    """Only a file of three lists can hold more than one, of which `--pick` chooses."""
    drafts, wanted = drafts_in(document) or [_only_draft(document)], document.options.pick
    if len(drafts) == 1 or wanted is None:
        return drafts
    if not (chosen := [draft for number, draft in enumerate(drafts, 1) if str(number) == wanted]):
        raise document.source.error(f"it holds {len(drafts)} schedules, so --pick takes a number from 1 to that")
    return chosen


def draft_of(document: Document) -> Draft:
    if len(drafts := drafts_of(document)) > 1:
        raise document.source.error(f"it holds {len(drafts)} schedules; --pick takes one's number").settled_by(
            ("--pick", "1")
        )
    return drafts[0]


@collector_paused()
def _only_draft(document: Document) -> Draft:
    source, content = document.source, document.value
    if isinstance(content, dict):
        if "runs" in content or "points" in content:
            raise source.error("this holds several schedules; give one of them")
        if "precedences" in content or content.get("kind") == "shop":
            raise source.error("this is an instance, where a schedule belongs")
    try:
        draft = _as_a_whole(document)
    except LocatedError as fault:
        if not _may_be_a_log(document):
            raise
        draft = Draft(source, partial(_raise, fault), fault=fault)
    draft.document = document if _may_be_a_log(document) else None
    return draft


def _may_be_a_log(document: Document) -> bool:
    is_one_text = document.is_plain_text or (not document.is_text and len(document.tables) == 1)
    return is_one_text and not any("schedule_format" in table.titles for table in document.tables)


def _raise(fault: LocatedError, _: Instance) -> Iterator[Candidate]:
    raise fault


def _as_a_whole(document: Document) -> Draft:
    with document.source.blamed():
        for read in TITLED_SCHEDULES:
            if draft := read(document):
                return draft
        drafts = [read(document) for read in BARE_SCHEDULES]
    return Draft(document.source, partial(_pooled, document, drafts), drafts[0].header)


def _pooled(document: Document, drafts: list[Draft], shop: Instance) -> Iterator[Candidate]:
    found = [candidate for draft in drafts for candidate in draft.candidates(shop)]
    if starts := _titled_starts(document):
        found = [each for each in found if len(each.rows) != starts.total() or _starts_in(each) == starts]
    if not found and (
        table := next(
            (each for each in document.tables if each.roles.keys() & {"start", "end"} and not each.is_spaced), None
        )
    ):
        missing = "job" if not table.roles.keys() & {"job", "operation"} else "machine"
        raise missing_column(table, missing, "a schedule has job, operation, machine and start")
    yield from found


def _titled_starts(document: Document) -> Counter[Any]:
    """A column that is titled `start` is the start, whatever else the numbers would allow."""
    for table in document.tables[:1] if len(document.tables) == 1 else ():
        with suppress(LocatedError):
            if "start" in table.roles and not table.is_spaced and len(table.first_row) == len(table.titles):
                return Counter(table.by_role["start"].numbers())
    return Counter()


def _starts_in(candidate: Candidate) -> Counter[Any]:
    return Counter(row[3] for row in candidate.rows if len(row) > 3)


@collector_paused()
def chosen_reading(draft: Draft, shop: Instance, faults_of: Callable[[Candidate], int]) -> Candidate:
    """`faults_of` counts a reading's violations. Of those that the shop bears out, the one with the fewest is taken."""
    source = draft.source

    def in_a_log(least_listings: int) -> list[Candidate]:
        if draft.document is None:
            return []
        readings_of = lambda passage: _readings(_as_a_whole(passage), shop)  # noqa: E731
        return listed_in_log(draft.document, shop, readings_of, faults_of, least_listings)

    try:
        candidates = _readings(draft, shop)
        if len(candidates[0].rows) >= 2 * shop.operations:
            candidates = in_a_log(least_listings=2) or candidates
    except LocatedError:
        if source.is_not_western:
            raise encoding_question(source) from None
        if not (candidates := in_a_log(least_listings=1)):
            raise
    chosen, wanted = candidates[0], source.options.schedule_reading
    if wanted is not None and wanted > len(candidates):
        raise source.error(f"it has {len(candidates)} readings, so --schedule-reading cannot be {wanted}")
    if len(candidates) > 1:
        faults = list(map(faults_of, candidates))
        chosen = candidates[faults.index(min(faults)) if wanted is None else wanted - 1]
        if min(faults) and wanted is None:
            others = "; ".join(f"{at} as {each.about}" for at, each in enumerate(candidates, 1) if each is not chosen)
            source.note(f"no reading is feasible; --schedule-reading N takes another: {others}")
    for remark in (*[f"read as {chosen.about}"] * bool(chosen.about), *chosen.notes):
        source.note(remark)
    return chosen


def _readings(draft: Draft, shop: Instance) -> list[Candidate]:
    with draft.source.blamed():
        return _borne_out(draft, shop, list(draft.candidates(shop)))


def _borne_out(draft: Draft, shop: Instance, candidates: list[Candidate]) -> list[Candidate]:
    """A file most of whose records name no operation was misunderstood, or is for another shop. It gets no verdict."""
    if draft.entries and len(candidates) == 1:
        rows = candidates[0].rows
        is_sure = draft.entries.counts_from_one or not _FEW <= len(rows) <= shop.operations
        if is_sure or share_that_fits(shop, rows) >= 0.5:
            return candidates
    else:
        different: dict[object, Candidate] = {}
        for each in candidates:
            if share_that_fits(shop, each.rows) > 0.5:
                different.setdefault(frozenset(each.rows) if len(each.rows[0]) > 3 else tuple(each.rows), each)
        if different:
            return list(different.values())
    if not candidates:
        raise draft.source.error(
            f"this is no schedule of {shop.name}: it needs the columns job, operation, machine "
            "and start, machine orders, "
            "or records of numbers that name the shop's operations"
        )
    raise draft.source.error(
        f"most of its records name no operation of {shop.name} on one of its machines, with its "
        "time; is it for another instance?"
    )
