"""Runs on one problem test each other: every bound and proof against every validated schedule."""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile

from ..catalogue.manifest import of_problem
from ..model.schedule import describe_objectives, ranking
from ..model.times import Time, show
from ..validation.verdict import Verdict
from .run import NOT_APPLICABLE, Run, failed, strength, with_bound_of


def cross_checked(runs: Sequence[Run]) -> list[Run]:
    """The same runs with refuted claims struck out, each measured against the best bound that stands."""
    positions = defaultdict(list)
    for position, run in enumerate(runs):
        positions[run.fingerprint, run.minimised[0]].append(position)
    checked = list(runs)
    for group in positions.values():
        for position, run in zip(group, _on_one_problem([runs[position] for position in group]), strict=True):
            checked[position] = run
    return checked


def _on_one_problem(runs: list[Run]) -> list[Run]:
    scored = sorted((run for run in runs if run.score), key=lambda run: run.score or (), reverse=True)
    for best in {ranking(run.minimised): run for run in scored}.values():
        runs = [_against_published(_against(run, best)) for run in runs]
    proof = max(runs, key=strength)
    return [run if run.status == NOT_APPLICABLE else with_bound_of(proof, run) for run in runs]


def _against(run: Run, best: Run) -> Run:
    assert best.score is not None
    witness = f"{best.solver} has a validated schedule with {describe_objectives(best.score)}"
    if run.conflict:
        return failed(run, "contradiction", f"contradiction: it says that there is no schedule, but {witness}")
    bound = max((bound for bound in (run.own_bound, run.lower_bound) if bound is not None), default=0)
    if run.failure != "contradiction" and best.score[0] < bound:
        claimant = "it" if bound == run.own_bound else run.bound_source
        return failed(run, "contradiction", f"contradiction: {claimant} claims the bound {show(bound)}, but {witness}")
    theirs = tuple(takewhile(lambda value: value is not None, (getattr(best, name) for name in run.proven)))
    if run.score and theirs < run.score[: len(theirs)]:
        claim = describe_objectives(run.score[: len(run.proven)])
        return failed(run, "contradiction", f"contradiction: it calls {claim} optimal, but {witness}")
    return run


def _against_published(run: Run) -> Run:
    problem = below_published_bound(run.fingerprint, run)
    if not problem or problem in run.problems:
        return run
    return dataclasses.replace(run, failure=run.failure or "contradiction", problems=(*run.problems, problem))


def below_published_bound(fingerprint: str, result: Run | Verdict) -> str:
    """The contradiction in words, if a validated result is one. A bound that is only a claim contradicts nothing."""
    for entry in of_problem(fingerprint):
        value = getattr(result, entry.objective) if result.feasible else None
        if value is not None and value < (entry.lower_bound or 0) and not entry.lower_bound_standing:
            return (
                f"contradiction: the validated {entry.objective} {show(value)} is below the lower bound "
                f"{entry.lower_bound} in {entry.edition} ({entry.origin_of('lower_bound')})"
            )
    return ""


def proven_optimum(runs: Sequence[Run], count: int) -> tuple[Time, ...] | None:
    """The values of the first `count` objectives that cannot be beaten, if these runs prove them."""
    for run in runs:
        if run.score and len(run.proven) >= count:
            return run.score[:count]
    bounds = [run.lower_bound for run in runs if run.lower_bound is not None]
    return (max(bounds),) if bounds and count == 1 else None
