"""The terms of a run, the same for every solver that is compared."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..errors import InputError
from ..model.schedule import OBJECTIVES, Schedule, objectives_in
from ..parameters import Checked, converted, parameter
from .cores import available_cores
from .protocol import Budget

DEFAULT_SECONDS = 10.0
_MAX_DEFAULT_THREADS = 8


@dataclass(frozen=True)
class Terms(Checked):
    time_limit: float | None = parameter(None, "wall seconds per run; None leaves it to the iterations")
    iterations: int | None = parameter(None, "a budget that does not depend on the clock", between=(1, 1e12))
    threads: int = parameter(1, "threads per run", between=(1, 256))
    seed: int = parameter(0, "the random seed", between=(0, 2**31 - 1))
    objective: str = parameter("lexicographic", "what to minimise")

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self)["objective"] = "lexicographic" if self.objectives == OBJECTIVES else ",".join(self.objectives)

    @property
    def objectives(self) -> tuple[str, ...]:
        return objectives_in(self.objective)

    def budget(self, cancelled: Callable[[], bool], start: Schedule | None = None) -> Budget:
        """These terms as a solver gets them, with the clock starting now."""
        return Budget(
            time_limit=self.time_limit or math.inf,
            iterations=self.iterations,
            threads=self.threads,
            seed=self.seed,
            objectives=self.objectives,
            start=start,
            cancelled=cancelled,
        )


def agree_terms(
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    objective: str = "lexicographic",
) -> Terms:
    """Checked terms, with the defaults for what is not given."""
    time_limit = converted("time_limit", time_limit, float | None)
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"time_limit must be a positive number of seconds, not {time_limit:g}")
    return Terms(
        DEFAULT_SECONDS if time_limit is None and iterations is None else time_limit,
        converted("iterations", iterations, int | None),
        min(available_cores(), _MAX_DEFAULT_THREADS) if threads is None else converted("threads", threads, int),
        converted("seed", seed, int),
        converted("objective", objective, str),
    )
