"""Choosing a solver's parameters on some instances, and comparing them with its defaults on others.

Every trial is a campaign whose runs are stored. The sampler is seeded, so a tuning that is started again proposes the
same trials, finds their runs, and goes on from where it was.
"""

import math
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from ..errors import InputError
from ..notes import note, notes_held
from ..running.progress import Progress
from ..running.run import NOT_APPLICABLE, Run
from .bench import run_campaign
from .definition import Campaign
from .search_space import Tuning

HELD_OUT_FOLDER = "held-out"
_FAILURE = 100.0
"""What a run without a valid schedule in time adds to a trial's score. No logarithm of a value is so large."""


class Trial(NamedTuple):
    parameters: Mapping[str, Any]
    score: float
    """The mean logarithm of the values, so that large instances do not dominate, with the failures added."""


@dataclass(frozen=True)
class Tuner:
    tuning: Tuning
    folder: Path
    jobs: int
    scheduler: str | None

    def best_trial(self) -> Trial:
        """The defaults are the first trial, and stay unless another is better."""
        optuna, trials = _optuna(), self.tuning.trials
        sampler = optuna.samplers.TPESampler(seed=0)
        study, best = optuna.create_study(sampler=sampler), Trial({}, self._score({}))
        defaults_score = best.score
        for number in range(1, trials + 1):
            asked = study.ask()
            parameters = {name: axis.drawn(name, asked) for name, axis in self.tuning.space.items()}
            trial = Trial(parameters, self._score(parameters))
            study.tell(asked, trial.score)
            best = min(best, trial, key=lambda each: each.score)
            settings = ", ".join(f"{name}={value}" for name, value in parameters.items())
            note(f"trial {number} of {trials}: {settings}: {_in_words(trial.score, defaults_score)}")
        if best.score >= _FAILURE:
            note(f"every trial had runs that failed; `fjsp-bench report {self.folder / 'trials'}` shows why")
        return best

    def compare_on_held_out(self, best: Trial) -> Path:
        self._run(self.tuning.comparison(best.parameters), HELD_OUT_FOLDER)
        return self.folder / HELD_OUT_FOLDER

    def _score(self, parameters: Mapping[str, Any]) -> float:
        try:
            with notes_held():
                campaign = self.tuning.trial(parameters)
        except InputError as error:  # A solver may refuse a combination of values that are each in range.
            note(str(error))
            return math.inf
        runs = [run for run in self._run(campaign, "trials") if run.status != NOT_APPLICABLE]
        values = [run.value for run in runs if run.value is not None and run.status != "invalid" and not run.late]
        logarithms = [math.log1p(value) for value in values]
        return _FAILURE * (len(runs) - len(values)) + fmean(logarithms or [0]) if runs else math.inf

    def _run(self, campaign: Campaign, name: str) -> list[Run]:
        with notes_held() if name != HELD_OUT_FOLDER else nullcontext():
            stored, interrupted = run_campaign(
                campaign, self.folder / name, Progress(True), jobs=self.jobs, scheduler=self.scheduler, retry=False
            )
        if interrupted:
            note("the runs so far are stored, and the same command goes on from them")
            raise KeyboardInterrupt
        return [each.run for each in stored]


def _in_words(score: float, defaults_score: float) -> str:
    if score >= _FAILURE:
        return "runs failed"
    if defaults_score >= _FAILURE:
        return "no run failed"
    return f"{math.expm1(score - defaults_score):+z.2%} against the defaults"


def _optuna() -> Any:
    try:
        import optuna
    except ImportError:
        raise InputError("tune needs Optuna: install fjsp-bench with the extra [tuning]") from None
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    return optuna
