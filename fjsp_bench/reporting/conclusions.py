"""What was learned, in a sentence. "Optimal" is said only of a validated value that meets a proven bound."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ..catalogue.manifest import published_optimum
from ..model.times import Time, show
from ..running.run import Run, gap, is_self_reported
from ..validation.verdict import Verdict
from .results import has_valid_schedule, results_by_instance, schedulers_in, shared_results, times_best

_INSTANCES_TOLD, _SOLVERS_TOLD, _RULES_TOLD = 3, 4, 10


def in_words(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def percent(share: float) -> str:
    """Never rounded to 0 unless it is."""
    return f"{share:.1%}" if share >= 0.01 or not share else f"{max(share, 0.0001):.2%}"


def best_of(runs: Iterable[Run]) -> Run | None:
    """The first to reach the lowest value of the first objective, among those that told no lie. A late one is last."""
    valid = filter(has_valid_schedule, runs)
    return min(valid, key=lambda run: (run.late, run.value or 0, _seconds_to_value(run)), default=None)


def is_settled(best: Run | None) -> bool:
    return best is not None and best.value == best.lower_bound


def optimum_for(run: Run) -> Time | None:
    """The catalogue's. It says nothing of a run that keeps part of a plan, or one whose schedule refutes it."""
    optimum = None if run.scope else published_optimum(run.fingerprint, run.minimised[0])
    return None if optimum is None or (run.value is not None and run.value < optimum) else optimum


def on_runs(runs: Sequence[Run]) -> str:
    by_instance = defaultdict(list)
    for run in runs:
        by_instance[run.instance].append(run)
    if len(by_instance) > _INSTANCES_TOLD:
        told = _on_many(list(by_instance.values()))
    elif len(by_instance) == 1:
        told = (told := _on_one(runs))[0].upper() + told[1:]
    else:
        told = " ".join(f"{name}: {_on_one(own)}" for name, own in by_instance.items())
    failures = sum(bool(run.failure) for run in runs)
    late = sum(run.late for run in runs) if len(runs) > 1 else 0
    told += f" {count_of(late, 'run')} had no schedule within the time limit." * bool(late)
    return told + f" {count_of(failures, 'run')} failed." * bool(failures)


def _seconds_to_value(run: Run) -> float:
    return next((float(point[0]) for point in run.trace if point[1] == run.value), math.inf)


def _how_soon(run: Run) -> str:
    if math.isinf(seconds := _seconds_to_value(run)):
        return "in an unknown time"
    return f"in {max(0.01, seconds):.{2 if seconds < 1 else 1}f} s" + " by its own account" * is_self_reported(run)


def _on_one(runs: Sequence[Run]) -> str:
    best, subject = best_of(runs), runs[0].minimised[0].replace("_", " ")
    if conflict := next((run.conflict for run in runs if run.conflict), ()):
        whole = "this cannot hold" if len(conflict) == 1 else "these cannot all hold"
        more = f"; and {len(conflict) - _RULES_TOLD} more" * (len(conflict) > _RULES_TOLD)
        named = "; ".join(each["message"] for each in conflict[:_RULES_TOLD])
        return f"there is no schedule{f' {runs[0].scope}'.rstrip()}, as {whole}: {named}{more}."
    if best is None or best.value is None:
        bound = None if any(run.failure for run in runs) else runs[0].lower_bound
        return "no valid schedule was found." if bound is None else f"no schedule has a {subject} below {show(bound)}."
    firsts = [
        best_of(run for run in runs if run.solver == solver) for solver in dict.fromkeys(run.solver for run in runs)
    ]
    firsts = [run for run in firsts if run and run.late == best.late]
    level = sorted((run for run in firsts if run and run.value == best.value), key=_seconds_to_value)[:_SOLVERS_TOLD]
    times = [f"{run.solver} {'reached it ' * (run is level[0])}{_how_soon(run)}" for run in level]
    scope = f" {best.scope}".rstrip()
    if is_settled(best):
        told = f"{subject} {show(best.value)} is optimal{scope}; {in_words(times)}."
    elif (optimum := optimum_for(best)) is not None:
        above = f"{percent(share)} above" if (share := gap(best.value, optimum)) else "above"
        above += f" the published optimum of {show(optimum)}"
        standing = "which is the published optimum" if best.value == optimum else above
        proof = "" if best.lower_bound is None else f" (the bound proven here is {show(best.lower_bound)})"
        told = f"the best {subject} is {show(best.value)}, {standing}{proof}; {in_words(times)}."
    elif best.lower_bound is None:
        told = f"the best {subject} is {show(best.value)}, with no proof of how good that is; {in_words(times)}."
    else:
        limit = f"at most {percent(share)} above the optimum" if (share := best.gap_to_bound) else "not proven optimal"
        told = f"the best {subject} is {show(best.value)}, {limit}{scope}; {in_words(times)}."
    behind = [
        f"{run.solver} ended at {show(run.value)}"
        + (f" (+{percent(share)})" if (share := gap(run.value, best.value)) else "")
        for run in firsts
        if run and run.value is not None and run.value > best.value
    ]
    return told + f" {in_words(behind[:_SOLVERS_TOLD])}." * bool(behind)


def _on_many(groups: Sequence[Sequence[Run]]) -> str:
    runs = [run for group in groups for run in group]
    solvers = schedulers_in(runs)
    means = list(shared_results(results_by_instance(runs), solvers).values()) if len(solvers) > 1 else []
    counts = sorted(((times_best(means, at), solver) for at, solver in enumerate(solvers)), key=lambda pair: -pair[0])
    subject = "mean" if len({run.seed for run in runs}) > 1 else "value"
    found = [
        f"{solver} {f'has the best {subject} ' * (at == 0)}on {count}"
        for at, (count, solver) in enumerate(counts[:_SOLVERS_TOLD])
        if count
    ]
    shared = f" of the {len(means)} that all ran" * (bool(found) and len(means) < len(groups))
    proven = sum(is_settled(best_of(group)) for group in groups)
    return f"The optimum is proven on {proven} of {len(groups)} instances{'; ' * bool(found)}{in_words(found)}{shared}."


def on_verdict(verdict: Verdict) -> str:
    if not verdict.feasible or verdict.makespan is None:
        return f"The schedule is not feasible: {count_of(len(verdict.violations), 'violation')}."
    told = f"The schedule is feasible, with makespan {show(verdict.makespan)}"
    told += f" and tardiness {show(verdict.tardiness or 0)}" * (verdict.tardiness is not None)
    if verdict.proven_optimal:
        told += f"; its certificate proves its {verdict.certified_objective.replace('_', ' ')} optimal"
    return (
        told
        + "."
        + f" {count_of(len(verdict.left_shifts), 'operation')} could start earlier." * bool(verdict.left_shifts)
    )
