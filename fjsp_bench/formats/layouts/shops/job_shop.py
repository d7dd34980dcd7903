"""Job shop text: `jobs machines`, which may be missing, then per job a line of machine and time pairs."""

from collections.abc import Iterator

from ....model.instance import check_size
from ...cells.document import Document
from ...cells.source import LocatedError
from ...cells.tokens import Tokens
from ..numbered import RawJob, numbered_shop, read_header, share_like_fjsplib
from ..reading import Reading

NAMES = ("jobshop",)
_END_MARK = ["-1", "-1"]


def read(document: Document) -> Iterator[Reading]:
    if not document.is_plain_text or not (tokens := document.tokens).words:
        return
    is_asked_for, has_sizes = document.options.input_format == "jobshop", len(tokens.line(0)) < 4
    try:
        jobs, machines = _with_sizes(tokens) if has_sizes else (_jobs(tokens, _lines(tokens, 0)), None)
        shop = numbered_shop(document.source, jobs, machines, usual_base=0) if has_sizes or is_asked_for else None
    except LocatedError:
        if is_asked_for or (len(tokens.line(0)) == 2 and share_like_fjsplib(tokens) < 0.5 and _begins_as_pairs(tokens)):
            raise
        return
    used = {machine for job in jobs for operation in job for machine in operation}
    classic = sum(_is_classic(job, machines or len(used)) for job in jobs)
    if shop is None and min(used) <= 1 and max(used) - min(used) < len(used):
        shop = numbered_shop(document.source, jobs, None)
    if shop is not None:
        # A line that lost its end looks like a job that skips machines, so one such job among classic ones is a doubt.
        is_free = has_sizes and len(jobs) > 2 and classic < len(jobs) - 1 and share_like_fjsplib(tokens) < 0.5
        is_certain = (
            (classic == len(jobs) and (has_sizes or len(jobs) > 1)) or is_free or tokens.words[-2:] == _END_MARK
        )
        yield Reading(
            "jobshop",
            "a job shop, with a line of machine and time pairs per job",
            shop,
            is_certain,
            is_plain=True,
            is_mere_guess=True,
        )


def _with_sizes(tokens: Tokens) -> tuple[list[RawJob], int]:
    count, machines = read_header(tokens)
    first = len(tokens.line(0))
    if len(tokens.line_starts) == count + 1:
        spans = _lines(tokens, 1)
    elif len(tokens.words) - first == 2 * count * machines:
        spans = [(start, start + 2 * machines) for start in range(first, len(tokens.words), 2 * machines)]
    elif len(tokens.line_starts) > count + 1:
        raise tokens.error(tokens.line_starts[count + 1], f"leftover numbers after the last of {count} jobs")
    else:
        raise tokens.error(
            len(tokens.words), f"the file is truncated: {len(tokens.line_starts) - 1} lines for {count} jobs"
        )
    return _jobs(tokens, spans), machines


def _lines(tokens: Tokens, first: int) -> list[tuple[int, int]]:
    spans = [(tokens.line_starts[line], tokens.line_end(line)) for line in range(first, len(tokens.line_starts))]
    marked = [tokens.words[end - 2 : end] == _END_MARK for _, end in spans]
    if any(marked) and not all(marked):
        raise tokens.error(spans[marked.index(False)][0], "the line is truncated: the others end in -1 -1")
    return [(start, end - 2 * marked[0]) for start, end in spans]


def _jobs(tokens: Tokens, spans: list[tuple[int, int]]) -> list[RawJob]:
    with tokens.source.blamed():
        check_size(sum(end - start for start, end in spans) // 2)
    jobs = []
    for start, end in spans:
        if (end - start) % 2 or end == start:
            raise tokens.error(start, "the line is truncated: its last machine has no time")
        jobs.append([{tokens.whole(at, "a machine"): tokens.time(at + 1)} for at in range(start, end, 2)])
    return jobs


def _is_classic(job: RawJob, machines: int) -> bool:
    """It visits every machine once."""
    visits = {machine for operation in job for machine in operation}
    return len(job) == len(visits) == machines and max(visits) - min(visits) < machines and min(visits) <= 1


def _begins_as_pairs(tokens: Tokens) -> bool:
    visited = tokens.line(1)[::2] if len(tokens.line_starts) > 1 else []
    if not all(word.isdecimal() and len(word) < 9 for word in (*visited, tokens.words[1])):
        return False
    return len(visited) > 1 and _is_classic([{int(word): 0} for word in visited], int(tokens.words[1]))
