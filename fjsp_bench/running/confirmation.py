"""A second opinion on whether any schedule is better in the first objective."""

import dataclasses
from typing import Any

from ..errors import InputError
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..model.times import Time, show
from ..presented import Presented
from ..validation.feasibility import inspect
from .claims import with_proofs
from .cross_check import cross_checked
from .progress import Progress
from .referee import referee
from .registry import second_engine
from .run import Run, failed, with_bound_of
from .terms import Terms

DEFAULT_SECONDS = 60.0


@dataclasses.dataclass(frozen=True)
class Confirmation(Presented):
    value: Time
    """Of the schedule in question."""
    run: Run
    """The engine's own, with the better schedule if there is one."""

    @property
    def verdict(self) -> str:
        if self.run.value is not None and self.run.value < self.value:
            return "refuted"
        return "confirmed" if self.run.lower_bound == self.value else "unknown"

    @property
    def engine(self) -> str:
        return str(self.run.details.get("engine", "none"))

    def to_dict(self) -> dict[str, Any]:
        return {"verdict": self.verdict, "engine": self.engine}

    def __str__(self) -> str:
        name, value = self.run.objective.replace("_", " "), show(self.value)
        if self.verdict == "refuted":
            return f"refuted: {self.engine} found {name} {show(self.run.value or 0)}, which is below {value}"
        if self.verdict == "confirmed":
            return f"confirmed: no {name} is below {value}, by {self.engine}"
        return f"unknown: no engine found a {name} below {value}, or ruled one out ({self.engine})"


def confirm(instance: Instance, schedule: Schedule, terms: Terms, progress: Progress) -> Confirmation:
    found = inspect(instance, schedule)
    if found.violations or not found.values:
        raise InputError(f"the schedule is not feasible, so it cannot be optimal: {found.violations[0].message}")
    engine, terms = (
        second_engine(),
        Terms(terms.time_limit or DEFAULT_SECONDS, None, terms.threads, terms.seed, terms.objectives[0]),
    )
    with progress.of_run(instance.name, engine.name, terms) as on_improvement:
        run = referee(
            instance,
            engine,
            terms,
            start=Schedule(schedule.operations, resources=schedule.resources),
            on_improvement=on_improvement,
            is_compared=False,
        )
    return Confirmation(found.values[terms.objective], cross_checked([run])[0])


def with_confirmation(run: Run, second: Confirmation) -> Run:
    """A confirmed value is proven, and a refuted proof is struck out."""
    run = dataclasses.replace(run, details={**run.details, "confirmation": second.to_dict()})
    if second.verdict == "refuted" and (run.lower_bound or 0) > (second.run.value or 0):
        return failed(run, "contradiction", f"contradiction: its bound {show(run.lower_bound or 0)} is {second}")
    if second.verdict != "confirmed" or run.failure:
        return run
    if run.lower_bound == run.value and run.bound_check == "single_engine" and second.run.details["is_independent"]:
        run = dataclasses.replace(run, bound_check="second_engine")
    return with_proofs(with_bound_of(second.run, run), len(run.proven))
