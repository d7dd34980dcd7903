"""What a solver says of bounds and proofs, and how much of it stands."""

import dataclasses

from ..model.instance import Instance
from ..model.schedule import OBJECTIVES, Objectives, describe_objectives
from ..model.times import from_ticks, show
from ..validation.certificates import Unsound, certified_bound
from .protocol import Outcome
from .run import Run, failed


def with_claims(run: Run, instance: Instance, is_exact: bool, outcome: Outcome, returned: Objectives | None) -> Run:
    """Add the solver's bound and proofs, after checking them against its own schedules."""
    try:
        certified = None if outcome.certificate is None else certified_bound(instance, outcome.certificate)
    except Unsound as fault:
        return failed(run, "invalid", f"it gave a false certificate: {fault}")
    bound = certified if outcome.lower_bound is None else from_ticks(outcome.lower_bound, instance.scale)
    claimed = len(outcome.proven) if returned else 0
    if returned and claimed and (bound is None or bound < returned.makespan):
        bound = returned.makespan
    run = dataclasses.replace(run, own_bound=bound)
    if bound is None:
        return run
    best = run.objectives
    if best is not None and (best.makespan < bound or (returned and best[:claimed] < returned[:claimed])):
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


def with_proofs(run: Run, count: int) -> Run:
    """If the makespan meets the bound it is proven, and so are the first `count` objectives."""
    if run.makespan is None or run.makespan != run.lower_bound:
        return run
    proven = OBJECTIVES[: max(1, count)]
    is_optimal = run.feasible and (run.objective == "makespan" or proven == OBJECTIVES)
    return dataclasses.replace(run, proven=proven, status="optimal" if is_optimal else run.status)
