"""From a schedule file's labels (numbers from 0 or 1, or names) to the instance's numbers.

A guess must never turn a faulty schedule into a feasible one, so counting from 0 needs a 0 as evidence.
"""

import re
from collections.abc import Sequence
from itertools import accumulate

from ..collector import collector_paused
from ..errors import excerpt
from ..model.instance import Instance
from ..model.times import EXACT_ARITHMETIC
from .schedules import WrittenSchedule

_NUMBERED = {
    "job": re.compile(r"(?:(?:j|job)[ _-]?)?(-?[0-9]{1,15})\Z", re.IGNORECASE),
    "operation": re.compile(r"(?:(?:op?|operation|step)[ _-]?(?:[0-9]{1,9}[,._])?)?(-?[0-9]{1,15})\Z", re.IGNORECASE),
    "machine": re.compile(r"(?:(?:m|mc|machine)[ _-]?)?(-?[0-9]{1,15})\Z", re.IGNORECASE),
}


@collector_paused()
def match_labels(written: WrittenSchedule, instance: Instance) -> list[tuple[int, int, int]]:
    """The job, operation and machine of each entry."""
    matcher = _Matcher(written, instance)
    jobs = matcher.jobs()
    operations = matcher.operations(jobs)
    machines = matcher.machines(jobs, operations)
    if matcher.from_zero and written.source.options.schedule_base is None:
        written.source.note(f"its {' and '.join(matcher.from_zero)} count from 0; messages count them from 1")
    return list(zip(jobs, operations, machines, strict=True))


def _numbers_by_name(names: Sequence[str]) -> dict[str, int]:
    folded = {name.casefold(): number for number, name in enumerate(names, 1)}
    return (folded if len(folded) == len(names) else {}) | {name: number for number, name in enumerate(names, 1)}


class _Matcher:
    def __init__(self, written: WrittenSchedule, instance: Instance) -> None:
        self._written, self._instance = written, instance
        self._base = 1 if written.counts_from_one else written.source.options.schedule_base
        self.from_zero: list[str] = []

    def jobs(self) -> list[int]:
        labels = [entry.job for entry in self._written.entries]
        names = [_numbers_by_name(self._instance.job_names)] * len(labels)
        if named := self._by_name(labels, names):
            return named
        numbers = self._by_number("job", labels, names)
        return self._rebased("jobs", numbers, 0 in numbers and len(self._instance.jobs) not in numbers)

    def operations(self, jobs: list[int]) -> list[int]:
        labels = [entry.operation for entry in self._written.entries]
        by_job = dict(enumerate(map(_numbers_by_name, self._instance.operation_names), 1))
        names = [by_job.get(job, {}) for job in jobs]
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
                self._written.source.note("its operations are numbered across jobs; messages count within each job")
                return within
        lasts = sum(number == sizes.get(job) for job, number in zip(jobs, numbers, strict=True))
        return self._rebased("operations", numbers, numbers.count(0) > lasts)

    def machines(self, jobs: list[int], operations: list[int]) -> list[int]:
        labels = [entry.machine for entry in self._written.entries]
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
            )
        return self._rebased(
            "machines", numbers, from_zero < from_one or (from_zero == from_one and bool(self.from_zero))
        )

    def _misfits(self, jobs: list[int], operations: list[int], machines: list[int], shift: int) -> int:
        misfits = 0
        for job, step, machine, entry in zip(jobs, operations, machines, self._written.entries, strict=True):
            if 1 <= job <= len(self._instance.jobs) and 1 <= step <= len(self._instance.jobs[job - 1]):
                time = dict(self._instance.jobs[job - 1][step - 1]).get(machine + shift)
                lasts = (
                    time
                    if entry.start is None or entry.end is None
                    else EXACT_ARITHMETIC.subtract(entry.end, entry.start)
                )
                misfits += time is None or time != lasts
        return misfits

    def _by_name(self, labels: list[str], names: list[dict[str, int]]) -> list[int] | None:
        """The numbers, if every label is a name. A base that is given says that numbers are no names."""
        if not any(names) or (self._base is not None and all(label.isdigit() for label in labels)):
            return None
        numbers = [
            known.get(label) or known.get(label.casefold(), 0) for label, known in zip(labels, names, strict=True)
        ]
        return numbers if all(numbers) else None

    def _by_number(self, kind: str, labels: list[str], names: list[dict[str, int]]) -> list[int]:
        matches = {label: _NUMBERED[kind].match(label) for label in set(labels)}
        numbers = {label: int(match[1]) for label, match in matches.items() if match}
        if len(numbers) == len(matches) and not any(names):
            return [numbers[label] for label in labels]
        is_name = [label in known or label.casefold() in known for label, known in zip(labels, names, strict=True)]
        if len(numbers) == len(matches) and (
            self._base is not None or 2 * sum(is_name) <= len(labels) or self._few(numbers)
        ):
            return [numbers[label] for label in labels]
        at = is_name.index(False)
        if not any(is_name):
            at = next(at for at, label in enumerate(labels) if label not in numbers)
        message = f"{self._instance.name} has no {kind} {excerpt(labels[at])}; is the schedule for another instance?"
        raise self._written.error(message, self._written.entries[at].place)

    @staticmethod
    def _few(numbers: dict[str, int]) -> bool:
        """Plain counting, though some of it coincides with names."""
        return all(label.isdigit() for label in numbers) and max(numbers.values()) <= len(numbers)

    def _rebased(self, kind: str, numbers: list[int], looks_zero_based: bool) -> list[int]:
        if self._base == 0 or (self._base is None and looks_zero_based):
            self.from_zero.append(kind)
            return [number + 1 for number in numbers]
        return numbers
