"""Solvers side by side: the exact ones first, then each heuristic, one at a time."""

import copy
import dataclasses
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from ..errors import InputError, unknown_name
from ..model.instance import Instance
from ..model.scenario import seed_of
from ..model.schedule import Schedule
from .cores import available_cores
from .cross_check import cross_checked, proven_optimum
from .interrupts import Interrupted
from .preparing import Preparing
from .progress import Progress
from .referee import check_sums, referee
from .registry import Contestant, SolverLike, enter, load, name_of, parameter_names
from .run import Run
from .terms import Terms


def line_up(solvers: Sequence[SolverLike], parameters: Mapping[str, Any]) -> list[Contestant]:
    """`hga.population` is a parameter of one solver; plain `population` is for every solver that has it."""
    names = [name_of(solver) for solver in solvers]
    if not names or len(set(names)) < len(names):
        raise InputError("name at least one solver, and each only once")
    known = {name: parameter_names(load(solver)) for name, solver in zip(names, solvers, strict=True)}
    given: dict[str, dict[str, Any]] = {name: {} for name in names}
    for key, value in sorted(parameters.items(), key=lambda item: "." in item[0]):
        owner, _, parameter = key.rpartition(".")
        if owner and owner not in known:
            raise unknown_name("solver", owner, names)
        if not (takers := [owner] if owner else [name for name in names if parameter in known[name]]):
            raise unknown_name("parameter", key, [parameter for own in known.values() for parameter in own])
        for name in takers:
            given[name][parameter] = value
    contestants = [enter(solver, given[name]) for name, solver in zip(names, solvers, strict=True)]
    return sorted(contestants, key=lambda contestant: not contestant.exact)


def run_alone(
    instance: Instance,
    solver: SolverLike,
    parameters: Mapping[str, Any],
    terms: Terms,
    progress: Progress,
    start: Schedule | None = None,
    save: Callable[[Run], None] | None = None,
) -> Run:
    (contestant,) = line_up([solver], parameters)
    if objection := contestant.objection(instance, terms.objectives):
        raise InputError(f"solver {objection}; auto does")
    with progress.of_run(instance.name, contestant.name, terms) as on_improvement:
        # A budget of iterations must give the same result whatever the cache holds.
        run = referee(
            instance,
            contestant,
            terms,
            start=start,
            on_improvement=on_improvement,
            save=save,
            may_answer_first=terms.iterations is None,
            is_compared=False,
        )
    return cross_checked([run])[0]


@dataclasses.dataclass(frozen=True)
class Comparison:
    contestants: Sequence[Contestant]
    terms: Terms
    seeds: int
    prover: Contestant | None
    """Run for its bound alone where no contestant proves the first objective."""
    progress: Progress
    keep: Callable[[Instance, Run, bool], None] = lambda instance, run, is_contestant: None
    """Takes each run as it ends, and whether it is a contestant's."""

    def run(self, instances: Sequence[Instance]) -> list[Run]:
        if len({instance.name for instance in instances}) < len(instances):
            instances = _numbered(instances)
        for instance in instances:
            check_sums(instance, self.terms.objectives)
        runs: list[Run] = []
        proofs: list[Run] = []
        try:
            for instance in instances:
                for run, is_contestant in self._on(instance):
                    (runs if is_contestant else proofs).append(run)
                    if run.interrupted:
                        raise KeyboardInterrupt
        except KeyboardInterrupt:
            raise Interrupted(_settled(runs, proofs)) from None
        return _settled(runs, proofs)

    def _on(self, instance: Instance) -> Iterator[tuple[Run, bool]]:
        proofs: list[Run] = []
        self._prepare_together(instance)
        terms, seeds = self.terms, self.seeds
        if (own_seed := seed_of(instance)) is not None:
            terms, seeds = dataclasses.replace(terms, seed=own_seed), 1
        for contestant in self.contestants:
            if contestant.exact:
                proofs.append(self._once(instance, contestant, terms, []))
                yield proofs[-1], True
        if self.prover and not any(run.proven or run.conflict or run.solver == self.prover.name for run in proofs):
            proofs.append(self._once(instance, self.prover, terms, []))
            yield proofs[-1], False
        for contestant in self.contestants:
            for seed in range(terms.seed, terms.seed + seeds * (not contestant.exact)):
                seeded = dataclasses.replace(terms, seed=seed)
                yield self._once(instance, contestant, seeded, cross_checked(proofs)), True

    def _prepare_together(self, instance: Instance) -> None:
        """So that all cores are busy. Nothing may go on in the background once a solver runs."""
        able = [each for each in self.contestants if not each.objection(instance, self.terms.objectives)]
        all_preparing = [Preparing(each, instance, self.terms.objectives) for each in able]
        for preparing in [each for each in all_preparing if each.begin(available_cores(), is_quiet=True)]:
            preparing.finish()

    def _once(self, instance: Instance, contestant: Contestant, terms: Terms, proofs: list[Run]) -> Run:
        optimum = proven_optimum(proofs, len(terms.objectives))
        with self.progress.of_run(instance.name, contestant.name, terms) as on_improvement:
            run = referee(instance, contestant, terms, optimum=optimum, on_improvement=on_improvement)
        self.keep(instance, run, contestant is not self.prover)
        return run


def _numbered(instances: Sequence[Instance]) -> list[Instance]:
    """Tables go by name, so a second instance of one name gets a number."""
    seen: Counter[str] = Counter()
    numbered = []
    for instance in instances:
        seen[instance.name] += 1
        numbered.append(copy.copy(instance))
        if seen[instance.name] > 1:
            vars(numbered[-1])["name"] = f"{instance.name} ({seen[instance.name]})"
    return numbered


def _settled(runs: list[Run], proofs: list[Run]) -> list[Run]:
    """The contestants' runs. The prover's lend their bounds, and are shown only where they failed."""
    checked = cross_checked(runs + proofs)
    return checked[: len(runs)] + [run for run in checked[len(runs) :] if run.failure]
