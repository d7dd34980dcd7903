"""FJSSP-W text: `jobs machines workers`, then a line per job, where each machine has `count (worker time)...`.

Its header looks like FJSPLIB's, so only the counts on each line tell the two apart. All numbers count from 1.
"""

from collections.abc import Iterator

from ....model.instance import Instance, check_size
from ....model.rules import Key, Rules
from ....model.times import Time
from ...cells.document import Document
from ...cells.tokens import Tokens
from ..numbered import read_header, share_like_fjsplib
from ..reading import Reading

NAMES = ("fjssp-w",)
_Table = dict[int, dict[int, Time]]


def read(document: Document) -> Iterator[Reading]:
    if not document.is_plain_text or not (tokens := document.tokens).words:
        return
    is_named = document.options.input_format or document.source.name.lower().removesuffix(".gz").endswith(".fjsw")
    if is_named or (len(tokens.line(0)) == 3 and share_like_fjsplib(tokens) < 1 and _has_its_counts(tokens)):
        yield Reading(NAMES[0], "FJSSP-W text, with a time per machine and worker", _shop(tokens))


def _has_its_counts(tokens: Tokens) -> bool:
    """On most of its first lines."""

    def add_up(words: list[str]) -> bool:
        at = 1
        try:
            for _ in range(int(words[0])):
                machines, at = int(words[at]), at + 1
                for _ in range(machines):
                    at += 2 + 2 * max(1, int(words[at + 1]))
        except (IndexError, ValueError):
            return False
        return at == len(words) > 1

    lines = range(1, min(len(tokens.line_starts), 6))
    return 2 * sum(add_up(tokens.line(index)) for index in lines) > len(lines)


def _shop(tokens: Tokens) -> Instance:
    job_count, machines = read_header(tokens)
    if len(tokens.line(0)) != 3:
        raise tokens.error(0, "the header must be a line of its own: jobs, machines and workers")
    if (lines := len(tokens.line_starts) - 1) != job_count:
        raise tokens.error(0, f"the header says {job_count} jobs, and each has a line, but {lines} lines follow")
    reader, tables, jobs = _Reader(tokens, machines, tokens.whole(2, "the number of workers")), dict[Key, _Table](), []
    for job in range(1, job_count + 1):
        own = reader.read_job(job)
        tables |= {(job, step): table for step, table in enumerate(own, 1)}
        jobs.append([{machine: min(times.values()) for machine, times in table.items()} for table in own])
        check_size(len(tables))
    return Instance(jobs, machines, name=tokens.source.stem, rules=Rules(worker_times=tables))


class _Reader:
    def __init__(self, tokens: Tokens, machines: int, workers: int) -> None:
        self._tokens, self._most = tokens, {"machine": machines, "worker": workers}
        self._position = self._end = 0

    def read_job(self, job: int) -> list[_Table]:
        self._position, self._end = self._tokens.line_starts[job], self._tokens.line_end(job)
        count = self._number("the number of operations", f"job {job}")
        tables = [self._read_operation(f"job {job}, operation {step}") for step in range(1, count + 1)]
        if leftover := self._end - self._position:
            raise self._tokens.error(self._position, f"leftover numbers after job {job}: {leftover} too many")
        return tables

    def _read_operation(self, name: str) -> _Table:
        table: _Table = {}
        for _ in range(self._number("the number of machines", name)):
            if (machine := self._number("machine", name)) in table:
                raise self._tokens.error(self._position - 1, f"{name} lists machine {machine} twice")
            table[machine] = self._read_workers(self._number("the number of workers", name), name)
        return table

    def _read_workers(self, count: int, name: str) -> dict[int, Time]:
        first, last = self._position, self._position + 2 * count
        if last > self._end:
            raise self._tokens.error(self._end - 1, f"the line is truncated in {name}")
        if numbers := self._tokens.plain_numbers:
            plain: dict[int, Time] = dict(zip(numbers[first:last:2], numbers[first + 1 : last : 2], strict=True))
            if len(plain) == count and min(plain) >= 1 and max(plain) <= self._most["worker"]:
                self._position = last
                return plain
        times: dict[int, Time] = {}
        for _ in range(count):
            worker, time = self._number("worker", name), self._tokens.time(self._position)
            if times.setdefault(worker, time) != time:
                raise self._tokens.error(self._position, f"{name} has two different times for worker {worker}")
            self._position += 1
        return times

    def _number(self, what: str, name: str) -> int:
        if self._position >= self._end:
            raise self._tokens.error(self._end - 1, f"the line is truncated in {name}")
        number = self._tokens.whole(self._position, f"{what} of {name}")
        if not 1 <= number <= self._most.get(what, number):
            allowed = f"from 1 to {self._most[what]}" if what in self._most else "at least 1"
            raise self._tokens.error(self._position, f"in {name}, {what} is {number}, and must be {allowed}")
        self._position += 1
        return number
