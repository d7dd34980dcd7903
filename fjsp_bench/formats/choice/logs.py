"""A schedule inside a log: the passage that has each of the shop's operations once."""

from collections.abc import Callable
from contextlib import suppress

from ...model.instance import Instance
from ...notes import notes_held
from ..cells.document import Document, picked
from ..cells.passages import is_like, lines_of, numbers_in, passages_in
from ..cells.source import LocatedError
from ..layouts.draft import Candidate


def listed_in_log(
    document: Document,
    shop: Instance,
    readings_of: Callable[[Document], list[Candidate]],
    faults_of: Callable[[Candidate], int],
    least_listings: int,
) -> list[Candidate]:
    """The passage's readings, or none. Where the schedule is listed again, the listings must agree."""
    source, lines, listings = document.source, lines_of(document), dict[range, list[Candidate]]()
    for span, passage in passages_in(document, lines, shop.operations):
        if len(span) < len(lines) and not any(span.start < own.stop and own.start < span.stop for own in listings):
            with suppress(LocatedError), notes_held():
                listings |= (
                    {span: own} if (own := [each for each in readings_of(passage) if _covers(each, shop)]) else {}
                )
    # Any numbers may pass for bare starts. They count if they are feasible, or if little else could be the schedule.
    numbers = [numbers_in(line) for _, line in lines]
    spans = [span for span, own in listings.items() if any(map(_is_evident, own))] or [
        span
        for span, own in listings.items()
        if sum(numbers) - sum(numbers[span.start : span.stop]) < shop.operations or not all(map(faults_of, own))
    ]
    spans.sort(key=lambda span: span.start)
    skipped = [line for at, (_, line) in enumerate(lines) if not any(at in span for span in spans)]
    # A skipped line that looks like a record may be one with a fault.
    if len(spans) < least_listings or any(is_like(line, lines[spans[0][-1]][1]) for line in skipped):
        return []
    names = [f"lines {lines[span.start][0]} to {lines[span[-1]][0]}" for span in spans]
    agreed = set.intersection(*({_places(each) for each in listings[span]} for span in spans))
    if not agreed and source.options.pick is None:
        message = f"it lists different schedules, in {' and '.join(names[:20])}; --pick takes one by its number"
        raise source.error(message).settled_by(*(("--pick", str(at)) for at in range(len(spans), 0, -1)[:3]))
    at = 0 if agreed else picked(source, names)
    source.note(f"the schedule is in {names[at]}; {len(skipped)} lines that hold none are skipped")
    return [each for each in listings[spans[at]] if not agreed or _places(each) in agreed]


def _covers(candidate: Candidate, shop: Instance) -> bool:
    return len(candidate.rows) == shop.operations and {row[:2] for row in candidate.rows} == set(shop.steps())


def _is_evident(candidate: Candidate) -> bool:
    """Titles say what it is, or its ends bear out the shop's times."""
    return len(candidate.rows[0]) > 3 and (not candidate.about or candidate.rows[0][4] is not None)


def _places(candidate: Candidate) -> frozenset[tuple[object, ...]]:
    return frozenset(row[:4] for row in candidate.rows)
