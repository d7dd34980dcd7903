"""The `hga` solver and its presets."""

import dataclasses
import itertools
from dataclasses import dataclass
from typing import Any

from fjsp_bench import Budget, Checked, FrontOutcome, InputError, Instance, Outcome, Report, parameter

from ..kernels.building import build_shop
from ..kernels.decoder import decode
from ..kernels.profile import Profile
from ..runtime.incumbent import Incumbent
from ..runtime.preparation import Needed, Prepared, needed
from ..runtime.threads import Workers
from .evolution import Evolution, Settings
from .front import FrontEvolution
from .generation import breed, improve
from .own_operators import OwnOperators
from .vnd import ALL_PAIRS

_PAPER = Settings(
    population=2000,
    generations=200,
    crossover_rate=0.4,
    uniform_rate=0.4,
    uniform_share=0.4,
    mutation_rate=0.4,
    immigration_rate=0.4,
    immigration="fresh",
    elite=0.3,
    pressure=1.3,
    vnd=True,
    move_two=True,
    pairs=100,
    restart_after=0,
)
PRESETS = {
    "default": _PAPER._replace(generations=0, immigration_rate=0.0, pairs=20, restart_after=100),
    "paper": _PAPER,
    "thesis": _PAPER._replace(population=20, generations=20, immigration="founders", pairs=ALL_PAIRS),
}
_RATE = (0, 1)
_MAX_GENES = 100_000_000
_FOR_FRONTS: dict[str, Any] = {"population": 200, "mutation_rate": 1.0, "immigration_rate": 0.2}
"""Each point has only a few members, which need more variation to leave their local optima."""


@dataclass(frozen=True)
class HybridGA(Checked, Prepared):
    """The hybrid GA/VND of Gao, Sun and Gen (2008). An iteration is a generation."""

    preset: str = parameter("default", "the values of all parameters that are not set", one_of=tuple(PRESETS))
    population: int | None = parameter(None, "individuals per generation", between=(2, 100_000))
    generations: int | None = parameter(None, "stop after this many; 0 leaves it to the budget", between=(0, 1e9))
    crossover_rate: float | None = parameter(None, "order crossovers per individual", between=_RATE)
    uniform_rate: float | None = parameter(None, "uniform crossovers per individual", between=_RATE)
    uniform_share: float | None = parameter(None, "share of machines from the second parent", between=_RATE)
    mutation_rate: float | None = parameter(None, "mutants per individual", between=_RATE)
    immigration_rate: float | None = parameter(None, "immigrants per individual", between=_RATE)
    immigration: str | None = parameter(None, "random immigrants, or lost founders", one_of=("fresh", "founders"))
    elite: float | None = parameter(None, "share of a generation that passes by rank alone", between=_RATE)
    pressure: float | None = parameter(None, "roulette weight of the best; the average has 1", between=(1, 1.99))
    vnd: bool | None = parameter(None, "improve parents and children by VND")
    move_two: bool | None = parameter(None, "end each VND with one move-two")
    pairs: int | None = parameter(None, "pairs that move-two tries; 0 is the full scan", between=(0, 1e9))
    restart_after: int | None = parameter(None, "generations without gain before a restart; 0 never", between=(0, 1e9))
    crossover: Any = parameter(None, "your function, in place of both crossovers", may_be_code=True)
    mutation: Any = parameter(None, "your function, in place of the mutation", may_be_code=True)
    selection: Any = parameter(None, "your function, in place of the selection", may_be_code=True)
    first_population: Any = parameter(None, "your function, in place of random founders", may_be_code=True)
    history: bool = parameter(False, "keep each generation's members and makespans in the run's details")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in OwnOperators._fields[1:]:
            if not (getattr(self, name) is None or callable(getattr(self, name))):
                raise InputError(f"{name} is a function, as in mine.py:name, not {getattr(self, name)!r}")

    def _operators(self, instance: Instance) -> OwnOperators:
        return OwnOperators(instance, self.crossover, self.mutation, self.selection, self.first_population)

    def kernels(self, profile: Profile | None) -> list[Needed]:
        return needed((improve, breed, decode), has_rules=False)

    def load_libraries(self) -> None:
        """It needs none."""

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        settings = self._settings(instance, budget)
        incumbent = Incumbent(build_shop(instance), budget, report)
        last = min(filter(None, (settings.generations, budget.iterations)), default=None)
        details: dict[str, Any] = {"settings": settings._asdict(), "generations": 0}
        with Workers(budget, on_poll=incumbent.publish_when_cheap) as workers:
            evolution = Evolution(settings, incumbent, workers, budget.threads, budget.seed, self._operators(instance))
            evolution.found()
            for generation in itertools.islice(itertools.count(1), last):
                if workers.halted() or not evolution.advance():
                    break
                details["generations"] = generation
                if self.history:
                    members = zip(evolution.identities.tolist(), evolution.population.fitness.tolist(), strict=True)
                    details.setdefault("history", []).append([[number, fitness[0]] for number, fitness in members])
        return Outcome(schedule=incumbent.publish(), details=details)

    def front(self, instance: Instance, budget: Budget) -> FrontOutcome:
        if self.selection is not None:
            raise InputError("a front is selected by dominance, so selection cannot be replaced here")
        unset = {key: value for key, value in _FOR_FRONTS.items() if getattr(self, key) is None}
        settings = (dataclasses.replace(self, **unset) if self.preset == "default" else self)._settings(
            instance, budget
        )
        incumbent = Incumbent(build_shop(instance), budget, lambda schedule: None)
        last = min(filter(None, (settings.generations, budget.iterations)), default=None)
        with Workers(budget, on_poll=lambda: None) as workers:
            evolution = FrontEvolution(
                settings, incumbent, workers, budget.threads, budget.seed, self._operators(instance)
            )
            evolution.found()
            for _ in itertools.islice(itertools.count(), last):
                if workers.halted() or not evolution.advance():
                    break
        evolution.archive.offer(incumbent.best.plan)
        return FrontOutcome(schedules=list(evolution.archive.schedules().values()))

    def _settings(self, instance: Instance, budget: Budget) -> Settings:
        settings = PRESETS[self.preset]
        if self.preset == "default":
            settings = settings._replace(population=_affordable_population(instance.operations, budget))
        given = vars(self)
        settings = settings._replace(**{name: given[name] for name in Settings._fields if given[name] is not None})
        if settings.population * instance.operations > _MAX_GENES:
            raise InputError(f"population times operations is over the limit of {_MAX_GENES:,}; lower population")
        return settings


def _affordable_population(operations: int, budget: Budget) -> int:
    """As many individuals as leave time for a few hundred generations."""
    if budget.iterations is not None:
        return 200  # Not from time or threads, so that an iteration budget gives the same schedule everywhere.
    return int(min(3000, max(10, 3000 * budget.time_limit * budget.threads / operations)))
