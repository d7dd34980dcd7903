"""What a solver's runs on one instance amount to. Failing never helps: a run that is left out would."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from ..running.run import NOT_APPLICABLE, Run


class Result(NamedTuple):
    """Lower is better. Fewer runs without a valid schedule come first, then fewer late ones, and then the value."""

    failed_share: float
    late_share: float
    value: float
    """The mean of the runs that have a valid schedule."""

    @property
    def mean(self) -> float:
        """Is infinite unless every run had a valid schedule in time."""
        return math.inf if self.failed_share or self.late_share else self.value


def has_valid_schedule(run: Run) -> bool:
    """A solver that told a lie gets no credit for its other schedules."""
    return run.value is not None and run.status != "invalid"


def counted(runs: Iterable[Run]) -> list[Run]:
    """Returns the runs that gave a valid schedule in time."""
    return [run for run in runs if has_valid_schedule(run) and not run.late]


def result_of(runs: Sequence[Run]) -> Result:
    valid = [run for run in runs if has_valid_schedule(run)]
    value = fmean([float(run.value or 0) for run in valid]) if valid else math.inf
    return Result((len(runs) - len(valid)) / len(runs), sum(run.late for run in valid) / len(runs), value)


def by_instance_and_solver(runs: Iterable[Run]) -> dict[tuple[str, str], list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[run.instance, run.solver].append(run)
    return groups


def results_by_instance(runs: Iterable[Run]) -> dict[str, dict[str, Result]]:
    """Returns, for each instance, the result of each solver that could run it."""
    results: dict[str, dict[str, Result]] = defaultdict(dict)
    for (instance, solver), own in by_instance_and_solver(run for run in runs if run.status != NOT_APPLICABLE).items():
        results[instance][solver] = result_of(own)
    return results


def shared_results(results: Mapping[str, Mapping[str, Result]], solvers: Sequence[str]) -> dict[str, list[Result]]:
    """Returns the results of these solvers on each instance that all of them could run."""
    return {name: [own[solver] for solver in solvers] for name, own in results.items() if own.keys() >= set(solvers)}


def schedulers_in(runs: Sequence[Run]) -> list[str]:
    """A solver that gives only bounds takes no part in a contest of schedules."""
    scheduling = {run.solver for run in runs if run.value is not None or run.failure}
    return [solver for solver in dict.fromkeys(run.solver for run in runs) if solver in scheduling]


def times_best(results: Iterable[Sequence[Result]], at: int) -> int:
    """Counts the instances on which the solver at this place has a schedule, and no other has a better result."""
    return sum(row[at] == min(row) and row[at].failed_share < 1 for row in results)


def excesses(row: Sequence[Result]) -> list[float]:
    """Returns how far each mean is above the lowest, as a share. That is infinite for a solver without a mean."""
    best = min(result.mean for result in row)
    return [
        math.inf if math.isinf(mean) or mean > best == 0 else 0.0 if mean == best else mean / best - 1
        for mean in (result.mean for result in row)
    ]


def places_of(results: Sequence[Result]) -> list[int]:
    """Returns numbers that are in the same order as the results, for a test that takes only numbers."""
    places = {result: at for at, result in enumerate(sorted(set(results)))}
    return [places[result] for result in results]
