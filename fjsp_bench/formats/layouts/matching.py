"""From a schedule file's labels (numbers from 0 or 1, or names) to the instance's numbers.

A guess must never turn a faulty schedule into a feasible one, so counting from 0 needs a 0 as evidence.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

from ...errors import excerpt
from ...model.instance import Instance
from ..cells.labels import as_number
from ..vocabulary import role_of, words_in
from .draft import Candidate, Entries
from .fitting import may_last, share_that_fits

_NUMBERED = {
    "job": re.compile(r"(?:(?:j|job)[ _-]?)?(-?[0-9]{1,15})\Z", re.IGNORECASE),
    "operation": re.compile(r"(?:(?:op?|operation|step)[ _-]?(?:[0-9]{1,9}[,._])?)?(-?[0-9]{1,15})\Z", re.IGNORECASE),
    "machine": re.compile(r"(?:(?:m|mc|machine)[ _-]?)?(-?[0-9]{1,15})\Z", re.IGNORECASE),
}


def matched(entries: Entries, instance: Instance) -> Iterator[Candidate]:
    matcher = _Matcher(entries, instance)
    jobs = matcher.jobs()
    if entries.operations is not None:
        operations = matcher.operations(jobs)
    else:
        operations = steps_in_turn(jobs, in_order_of_time(entries.starts or [0] * len(jobs), entries.ends))
    machines = (
        matcher.machines(jobs, operations) if entries.machines else _only_machines(entries, instance, jobs, operations)
    )
    if entries.operations is None:
        operations = steps_by_machine(instance, jobs, machines) or operations
        matcher.notes.append("it does not number the steps, so each job's machines or order in time tell them")
    if matcher.from_zero and entries.source.options.schedule_base is None:
        matcher.notes.append(f"its {' and '.join(matcher.from_zero)} count from 0; messages count them from 1")
    times = [] if entries.starts is None else [entries.starts, entries.ends or [None] * len(jobs)]
    rows = list(zip(jobs, operations, machines, *times, strict=True))
    if entries.day_number_question and (
        share_that_fits(instance, rows) < 0.5 if any(entries.ends or ()) else instance.start
    ):
        raise entries.day_number_question
    yield Candidate(rows, notes=matcher.notes)


def in_order_of_time(starts: Sequence[Any], ends: Sequence[Any] | None) -> list[int]:
    """The positions. An operation of length 0 goes before a longer one with the same start."""
    return sorted(range(len(starts)), key=lambda at: (starts[at], ends is None or ends[at] != starts[at]))


def steps_in_turn(jobs: Sequence[int], order: Sequence[int]) -> list[int]:
    steps, counts = [0] * len(jobs), Counter[int]()
    for at in order:
        counts[jobs[at]] += 1
        steps[at] = counts[jobs[at]]
    return steps


def steps_by_machine(instance: Instance, jobs: Sequence[int], machines: Sequence[int]) -> list[int] | None:
    """Where a job and a machine name one step, a job that runs out of order is found at fault for just that."""
    options = [
        (job, machine, step)
        for job, steps in enumerate(instance.jobs, 1)
        for step, own in enumerate(steps, 1)
        for machine, _ in own
    ]
    step_of = {(job, machine): step for job, machine, step in options}
    steps = [step_of.get(pair, 0) for pair in zip(jobs, machines, strict=True)]
    return steps if len(step_of) == len(options) and all(steps) else None


def _only_machines(entries: Entries, instance: Instance, jobs: list[int], operations: list[int]) -> list[int]:
    machines = []
    for at, (job, step) in enumerate(zip(jobs, operations, strict=True)):
        known = 1 <= job <= len(instance.jobs) and 1 <= step <= len(instance.jobs[job - 1])
        if known and len(instance.jobs[job - 1][step - 1]) > 1:
            raise entries.error("the machine column is missing, and this operation has a choice of machines", at)
        machines.append(instance.jobs[job - 1][step - 1][0][0] if known else 1)
    return machines


def _numbers_in_series(kind: str, labels: set[str]) -> dict[str, int]:
    """Labels such as `Part8_0`, which are alike but for one number."""
    parts = {label: re.split("([0-9]{1,9})", label) for label in labels}
    if len({tuple(split[::2]) for split in parts.values()}) > 1:
        return {}
    if {role_of(word) for word in words_in(next(iter(labels), ""))} & (
        {"job", "machine"} - {kind}
    ) and kind != "operation":
        return {}
    fields = [at for at, values in enumerate(zip(*parts.values(), strict=True)) if len(set(values)) > 1]
    at = fields[-1] if len(fields) == 1 or (len(fields) == 2 and kind == "operation") else None
    return {} if at is None else {label: int(split[at]) for label, split in parts.items()}


def _numbers_by_name(names: Sequence[str]) -> dict[str, int]:
    folded = {name.casefold(): number for number, name in enumerate(names, 1)}
    bare = {as_number(name): number for number, name in enumerate(names, 1)}
    return (
        (folded if len(folded) == len(names) else {})
        | (bare if len(bare) == len(names) else {})
        | {name: number for number, name in enumerate(names, 1)}
    )


class _Matcher:
    def __init__(self, written: Entries, instance: Instance) -> None:
        self._written, self._instance = written, instance
        self._base = 1 if written.counts_from_one else written.source.options.schedule_base
        self.from_zero: list[str] = []
        self.notes: list[str] = []

    def jobs(self) -> list[int]:
        labels = self._written.jobs
        names = [_numbers_by_name(self._instance.job_names)] * len(labels)
        if named := self._by_name(labels, names):
            return named
        numbers = self._by_number("job", labels, names)
        return self._rebased("jobs", numbers, 0 in numbers and len(self._instance.jobs) not in numbers)

    def operations(self, jobs: list[int]) -> list[int]:
        labels = self._written.operations or []
        by_job = dict(enumerate(map(_numbers_by_name, self._instance.operation_names), 1))
        names = [by_job.get(job, {}) for job in jobs]
        if named := self._by_name(labels, names):
            return named
        if self._written.step_numbers and not any(map(dict.__contains__, names, labels)):
            labels = self._written.step_numbers
            if named := self._by_name(labels, names):
                return named
        numbers = self._by_number("operation", labels, names)
        sizes = dict(enumerate(map(len, self._instance.jobs), 1))
        if len(sizes) > 1 and not self._written.counts_from_one and len(set(numbers)) == self._instance.operations:
            before = dict(enumerate(accumulate(sizes.values(), initial=min(numbers) - 1), 1))
            within = [number - before.get(job, 0) for job, number in zip(jobs, numbers, strict=True)]
            if min(numbers) in (0, 1) and all(
                1 <= step <= sizes.get(job, 0) for job, step in zip(jobs, within, strict=True)
            ):
                self.notes.append("its operations are numbered across jobs; messages count within each job")
                return within
        lasts = sum(number == sizes.get(job) for job, number in zip(jobs, numbers, strict=True))
        return self._rebased("operations", numbers, numbers.count(0) > lasts)

    def machines(self, jobs: list[int], operations: list[int]) -> list[int]:
        labels = self._written.machines or []
        names = [_numbers_by_name(self._instance.machine_names)] * len(labels)
        if named := self._by_name(labels, names):
            return named
        if all(re.fullmatch("#[0-9]{1,9}", label) for label in set(labels)):
            return [int(label[1:]) for label in labels]  # The positions in a list of machine orders.
        numbers = self._by_number("machine", labels, names)
        if self._base is not None or not (self.from_zero or 0 in numbers):
            return self._rebased("machines", numbers, False)
        from_one, from_zero = (self._misfits(jobs, operations, numbers, shift) for shift in (0, 1))
        if from_one == from_zero == 0:
            raise self._written.source.error(
                "its jobs count from 0, and its machines fit whether they count from 0 or from 1; "
                "--schedule-base 0 decides for 0, and jobs counted from 1 for 1"
            ).settled_by(("--schedule-base", "0"))
        return self._rebased(
            "machines", numbers, from_zero < from_one or (from_zero == from_one and bool(self.from_zero))
        )

    def _misfits(self, jobs: list[int], operations: list[int], machines: list[int], shift: int) -> int:
        misfits = 0
        starts, ends = self._written.starts, self._written.ends
        for at, (job, step, machine) in enumerate(zip(jobs, operations, machines, strict=True)):
            if 1 <= job <= len(self._instance.jobs) and 1 <= step <= len(self._instance.jobs[job - 1]):
                time = dict(self._instance.jobs[job - 1][step - 1]).get(machine + shift)
                end = ends[at] if ends else None
                misfits += time is None or not (
                    starts is None or end is None or may_last(self._instance, machine + shift, time, starts[at], end)
                )
        return misfits

    def _by_name(self, labels: list[str], names: list[dict[str, int]]) -> list[int] | None:
        """The numbers, if every label is a name. A base that is given says that numbers are no names."""
        if not any(names) or (self._base is not None and all(label.isdigit() for label in labels)):
            return None
        numbers = [
            known.get(label) or known.get(as_number(label.casefold()), 0)
            for label, known in zip(labels, names, strict=True)
        ]
        return numbers if all(numbers) else None

    def _by_number(self, kind: str, labels: list[str], names: list[dict[str, int]]) -> list[int]:
        matches = {label: _NUMBERED[kind].match(label) for label in set(labels)}
        numbers = {label: int(match[1]) for label, match in matches.items() if match}
        if len(numbers) < len(matches) and not any(names):
            numbers = _numbers_in_series(kind, set(labels)) or numbers
        if len(numbers) == len(matches) and not any(names):
            return [numbers[label] for label in labels]
        is_name = [
            label in known or as_number(label.casefold()) in known for label, known in zip(labels, names, strict=True)
        ]
        if len(numbers) == len(matches) and (
            self._base is not None or 2 * sum(is_name) <= len(labels) or self._few(numbers)
        ):
            return [numbers[label] for label in labels]
        at = is_name.index(False)
        if not any(is_name):
            at = next(at for at, label in enumerate(labels) if label not in numbers)
        message = f"{self._instance.name} has no {kind} {excerpt(labels[at])}; is the schedule for another instance?"
        raise self._written.error(message, at)

    @staticmethod
    def _few(numbers: dict[str, int]) -> bool:
        """Plain counting, though some of it coincides with names."""
        return all(label.isdigit() for label in numbers) and max(numbers.values()) <= len(numbers)

    def _rebased(self, kind: str, numbers: list[int], looks_zero_based: bool) -> list[int]:
        if self._base == 0 or (self._base is None and looks_zero_based):
            self.from_zero.append(kind)
            return [number + 1 for number in numbers]
        return numbers
