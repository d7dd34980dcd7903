"""One solver's validated result on one instance."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..model.instance import Instance
from ..model.schedule import (
    ALL_OBJECTIVES,
    OBJECTIVES,
    SCHEDULE_FORMAT,
    Objectives,
    Schedule,
    Score,
    objectives_in,
    ranking,
)
from ..model.times import Time
from ..presented import Presented
from .timeliness import deadline

NOT_APPLICABLE = "not_applicable"
BOUND_CHECKS = ("single_engine", "second_engine", "certificate")
"""From the weakest to the strongest."""
STEADY_FIGURES = ("mean_flow_time", "mean_tardiness", "share_late")
"""They are about the jobs after a scenario's warm-up."""
_LEADING_KEYS = (
    "instance",
    "fingerprint",
    "solver",
    "seed",
    "status",
    "proven",
    *ALL_OBJECTIVES,
    "lower_bound",
    "seconds",
)
_NO_BOUND: dict[str, Any] = {
    "lower_bound": None,
    "bound_source": "",
    "bound_method": "",
    "bound_check": None,
    "certificate": None,
}


@dataclass(frozen=True, kw_only=True)
class Run(Presented):
    instance: str
    fingerprint: str
    solver: str
    seed: int = 0
    status: str = "unknown"
    """optimal (every requested objective proven), feasible, unknown (no schedule), invalid, error or not_applicable.

    Under deadlines, pins, longest waits or blocking there may be no schedule. A run is infeasible if that is proven,
    and no_schedule if it only found none.
    """
    proven: tuple[str, ...] = ()
    makespan: Time | None = None
    max_load: Time | None = None
    total_load: Time | None = None
    tardiness: Time | None = None
    max_tardiness: Time | None = None
    late_jobs: int | None = None
    flow_time: Time | None = None
    setup_time: Time | None = None
    changes: int | None = None
    scenario: str | None = None
    """Is set, with the next four, if the instance is one of its futures."""
    online: bool | None = None
    """Is False for a solver with hindsight."""
    mean_flow_time: float | None = None
    mean_tardiness: float | None = None
    share_late: float | None = None
    lower_bound: Time | None = None
    """The best proven bound on the first objective; in a comparison, from whichever run proved it."""
    seconds: float = 0.0
    bound_source: str = ""
    """Who proved it, and how."""
    bound_method: str = ""
    bound_check: str | None = None
    """What the bound rests on: one of `BOUND_CHECKS`."""
    certificate: Mapping[str, Any] | None = field(default=None, repr=False)
    own_bound: Time | None = None
    """What this solver claimed, whether or not its claims count as proof."""
    feasible: bool = False
    active: bool | None = False
    best_known: int | None = None
    """Of the first objective."""
    seconds_to_best: float | None = None
    compile_seconds: float = 0.0
    objective: str = "lexicographic"
    time_limit: float | None = None
    iterations: int | None = None
    threads: int = 1
    interrupted: bool = False
    failure: str = ""
    """Empty, or what went wrong: invalid, contradiction, crash, timeout, flood or no_schedule."""
    problems: tuple[str, ...] = ()
    """The same in words."""
    conflict: tuple[Mapping[str, Any], ...] = ()
    """The rules that cannot all hold, each with `rule`, `job`, `operation` and `message`."""
    stderr: str = field(default="", repr=False)
    parameters: Mapping[str, Any] = field(default_factory=dict, repr=False)
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    trace: tuple[tuple[Any, ...], ...] = field(default=(), repr=False)
    """(seconds, *score) at each validated improvement."""
    schedule: Schedule | None = field(default=None, repr=False)

    @property
    def objectives(self) -> Objectives | None:
        if self.makespan is None or self.max_load is None or self.total_load is None:
            return None
        return Objectives(self.makespan, self.max_load, self.total_load)

    @property
    def minimised(self) -> tuple[str, ...]:
        return objectives_in(self.objective)

    @property
    def score(self) -> Score | None:
        """The requested objectives. If the makespan alone is, the two loads follow it."""
        return None if self.value is None else tuple(getattr(self, name) for name in ranking(self.minimised))

    @property
    def value(self) -> Time | None:
        """Of the first objective, to which bounds and gaps refer."""
        value: Time | None = getattr(self, self.minimised[0])
        return value

    @property
    def late(self) -> bool:
        """Whether its first schedule came after the time limit and its grace."""
        return bool(self.trace) and self.trace[0][0] > deadline(self.time_limit)

    @property
    def scope(self) -> str:
        """What its bound and proofs rest on, beside the shop's rules. Empty if on nothing else."""
        if not (kept := self.details.get("kept")):
            return ""
        limits = " and the limits of the rush order" * ("rush" in self.details)
        operations = "operation" if kept["operations"] == 1 else f"{kept['operations']} operations"
        return f"among the plans that keep the same {operations}{limits}"

    @property
    def gap_to_bound(self) -> float | None:
        return gap(self.value, self.lower_bound)

    @property
    def gap_to_best_known(self) -> float | None:
        return gap(self.value, self.best_known)

    def to_dict(self) -> dict[str, Any]:
        """The content of a schedule file."""
        names = [entry.name for entry in dataclasses.fields(self) if entry.name != "schedule"]
        keys = [*_LEADING_KEYS, "gap_to_bound", "gap_to_best_known", "late", *names]
        silent = {name for name in ALL_OBJECTIVES if getattr(self, name) is None} - {*OBJECTIVES, *self.minimised}
        silent |= set() if self.conflict else {"conflict"}
        silent |= set() if self.scenario else {"scenario", "online", *STEADY_FIGURES}
        content = {"format": SCHEDULE_FORMAT} | {key: getattr(self, key) for key in keys if key not in silent}
        records = self.schedule.records() if self.schedule else []
        if self.schedule and self.schedule.standing:
            content["now"] = self.schedule.standing.now
        content |= {"start_late": self.details["start_late"]} if "start_late" in self.details else {}
        return content | {"proven": list(self.proven), "operations": records}


def with_shop(run: Run, shop: Instance | None) -> Run:
    """Let a run that goes to a user know its shop, for its names and chart. That is no field, as it is not stored."""
    vars(run)["_shop"] = shop
    return run


def shop_behind(run: Run) -> Instance | None:
    return vars(run).get("_shop")


def gap(value: Time | None, reference: Time | None) -> float | None:
    return None if value is None or not reference else float((value - reference) / reference)


def strength(run: Run) -> tuple[Time, int]:
    """Orders runs by their bound, and then by what it rests on."""
    return (-1, 0) if run.lower_bound is None else (run.lower_bound, BOUND_CHECKS.index(run.bound_check or ""))


def with_bound_of(proof: Run, run: Run) -> Run:
    """The run with another's bound on the same problem, if that is stronger."""
    if strength(proof) <= strength(run):
        return run
    bound = {key: getattr(proof, key) for key in _NO_BOUND}
    # The same problem under another name may number its machines otherwise, and a certificate names them.
    return dataclasses.replace(run, **bound if proof.instance == run.instance else bound | {"certificate": None})


def failed(run: Run, failure: str, problem: str) -> Run:
    """The run with a fault on record. A lie outweighs a crash, and no proof of a faulty run stands."""
    lied = failure in ("invalid", "contradiction")
    if run.status != "invalid" and (lied or run.status != "error"):
        run = dataclasses.replace(run, status="invalid" if lied else "error", failure=failure)
    return dataclasses.replace(run, proven=(), conflict=(), problems=(*run.problems, problem), **_NO_BOUND)


def is_self_reported(run: Run) -> bool:
    """Says whether the run took place elsewhere, so that only its schedule was checked, and not its times."""
    return bool(run.details.get("self_reported"))
