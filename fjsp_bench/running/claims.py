"""What a solver says of bounds and proofs, and how much of it stands."""

import dataclasses
from typing import Any

from ..model.instance import Instance, label, scale_of
from ..model.schedule import Score, describe_objectives, ranking
from ..model.times import from_ticks, show
from ..validation.certificates import Unsound, certified_bound, certified_objective
from .protocol import Outcome
from .run import Run, failed


def with_claims(run: Run, instance: Instance, is_exact: bool, outcome: Outcome, returned: Score | None) -> Run:
    """Add the solver's bound and proofs, after checking them against its own schedules."""
    if outcome.conflict:
        return _with_conflict(run, instance, is_exact, outcome)
    try:
        is_certified = outcome.certificate is not None and run.minimised[0] == certified_objective(outcome.certificate)
        certified = certified_bound(instance, outcome.certificate) if is_certified else None
    except Unsound as fault:
        return failed(run, "invalid", f"it gave a false certificate: {fault}")
    scale = scale_of(run.minimised[0], instance)
    bound = certified if outcome.lower_bound is None else from_ticks(outcome.lower_bound, scale)
    claimed = len(outcome.proven) if returned else 0
    if returned and claimed and (bound is None or bound < returned[0]):
        bound = returned[0]
    run = dataclasses.replace(run, own_bound=bound)
    if bound is None:
        return run
    best = run.score
    if best is not None and (best[0] < bound or (returned and best[:claimed] < returned[:claimed])):
        message = f"contradiction: its own validated schedule {describe_objectives(best)} is better than it says is"
        return failed(run, "contradiction", f"{message} possible (its bound is {show(bound)})")
    if certified is not None and (certified >= bound or not is_exact):
        run = dataclasses.replace(
            run, lower_bound=certified, bound_check="certificate", certificate=outcome.certificate
        )
    elif is_exact:
        run = dataclasses.replace(run, lower_bound=bound, bound_check="single_engine")
    else:
        return run
    stands = is_exact and returned is not None and best is not None and best[:claimed] == returned[:claimed]
    source = f"{run.solver} ({outcome.bound_method})" if outcome.bound_method else run.solver
    return with_proofs(
        dataclasses.replace(run, bound_source=source, bound_method=outcome.bound_method), claimed * stands
    )


def _with_conflict(run: Run, instance: Instance, is_exact: bool, outcome: Outcome) -> Run:
    """It is a claim like a bound: it counts from an exact solver, and any valid schedule contradicts it."""
    if run.score is not None:
        return failed(run, "contradiction", "contradiction: it says that there is no schedule, and gave a valid one")
    try:
        conflict = tuple(_described(instance, *each) for each in outcome.conflict)
    except (KeyError, TypeError):
        return failed(run, "invalid", "its conflict names something that is no such rule of this shop")
    return dataclasses.replace(run, status="infeasible", conflict=conflict) if is_exact else run


def _described(shop: Instance, rule: str, job: int, operation: int) -> dict[str, Any]:
    rules, key = shop.rules, (job, operation)
    if rule == "deadline":
        message = f"{label('job', job, shop.job_names)} must end by {shop.when(rules.deadline[job])}"
    elif rule == "step_deadline":
        message = f"{shop.label(key)} must end by {shop.when(rules.step_deadline[key])}"
    elif rule == "max_wait":
        message = f"{shop.label(key)} may wait at most {show(rules.max_wait[key])}"
    elif rule == "blocking" and key in rules.blocking:
        message = f"{shop.label(key)} blocks its machine until its next step starts"
    else:
        machine, start = {"pinned": rules.pinned, "started": rules.started}[rule][key]
        verb = "is pinned to" if rule == "pinned" else "has started on"
        message = f"{shop.label(key)} {verb} {label('machine', machine, shop.machine_names)} at {shop.when(start)}"
    return {"rule": rule.removeprefix("step_"), "job": job, "operation": operation or None, "message": message}


def with_proofs(run: Run, count: int) -> Run:
    """If the first objective meets the bound it is proven, and so are the first `count` objectives."""
    if run.value is None or run.value != run.lower_bound:
        return run
    proven = ranking(run.minimised)[: max(1, count)]
    is_optimal = run.feasible and len(proven) >= len(run.minimised)
    return dataclasses.replace(run, proven=proven, status="optimal" if is_optimal else run.status)
