"""What was learned, in a sentence. "Optimal" is said only of a validated value that meets a proven bound."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from ..model.times import show
from ..running.run import Run, gap
from ..validation.verdict import Verdict

_INSTANCES_TOLD, _SOLVERS_TOLD, _RULES_TOLD = 3, 4, 10


def in_words(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def percent(share: float) -> str:
    """Never rounded to 0 unless it is."""
    return f"{share:.1%}" if share >= 0.01 or not share else f"{max(share, 0.0001):.2%}"


def best_of(runs: Iterable[Run]) -> Run | None:
    """The first to reach the lowest value of the first objective, among those that told no lie."""
    valid = [run for run in runs if run.value is not None and run.status != "invalid"]
    return min(valid, key=lambda run: (run.value or 0, _seconds_to_value(run)), default=None)


def is_settled(best: Run | None) -> bool:
    return best is not None and best.value == best.lower_bound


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
    return told + f" {count_of(failures, 'run')} failed." * bool(failures)


def _seconds_to_value(run: Run) -> float:
    return next((float(point[0]) for point in run.trace if point[1] == run.value), run.seconds)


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
    level = sorted((run for run in firsts if run and run.value == best.value), key=_seconds_to_value)[:_SOLVERS_TOLD]
    times = [
        f"{run.solver} {'reached it ' * (run is level[0])}in "
        f"{max(0.01, _seconds_to_value(run)):.{2 if _seconds_to_value(run) < 1 else 1}f} s"
        for run in level
    ]
    scope = f" {best.scope}".rstrip()
    if is_settled(best):
        told = f"{subject} {show(best.value)} is optimal{scope}; {in_words(times)}."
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
    bests, counts = [best_of(runs) for runs in groups], defaultdict[str, int](int)
    for runs, best in zip(groups, bests, strict=True):
        for solver in dict.fromkeys(
            run.solver for run in runs if best and run.value == best.value and run.status != "invalid"
        ):
            counts[solver] += 1
    leaders = sorted(counts, key=lambda solver: -counts[solver])[:_SOLVERS_TOLD]
    found = [f"{solver} {'found the best value ' * (solver == leaders[0])}on {counts[solver]}" for solver in leaders]
    return (
        f"The optimum is proven on {sum(map(is_settled, bests))} of {len(groups)} "
        f"instances{'; ' * bool(found)}{in_words(found)}."
    )


def on_verdict(verdict: Verdict) -> str:
    if not verdict.feasible or verdict.makespan is None:
        return f"The schedule is not feasible: {count_of(len(verdict.violations), 'violation')}."
    told = f"The schedule is feasible, with makespan {show(verdict.makespan)}"
    told += f" and tardiness {show(verdict.tardiness or 0)}" * (verdict.tardiness is not None)
    told += "; its certificate proves that makespan optimal" * verdict.proven_optimal
    return (
        told
        + "."
        + f" {count_of(len(verdict.left_shifts), 'operation')} could start earlier." * bool(verdict.left_shifts)
    )
