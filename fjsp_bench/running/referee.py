"""One run: hand an instance to a solver under a budget, and believe only what validates."""

import dataclasses
import functools
import json
import math
import traceback
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from decimal import Decimal, localcontext
from itertools import takewhile
from typing import Any

from ..catalogue.manifest import best_known
from ..collector import collections_off_the_clock
from ..errors import InputError
from ..model.instance import Instance, in_ticks, scale_of
from ..model.limits import MAX_NUMBER
from ..model.objectives import WEIGHTED_SUMS
from ..model.scenario import without_forecast
from ..model.schedule import ALL_OBJECTIVES, OBJECTIVES, Schedule, Score, ranking
from ..model.soundness import horizon
from ..model.times import EXACT_ARITHMETIC, Time, exact, from_ticks
from ..notes import note
from ..validation.completion import completed
from ..validation.feasibility import inspect
from ..validation.resources import crews_in
from ..validation.validator import judge
from .checkpoints import checkpoints
from .claims import with_claims
from .cores import available_cores
from .interrupts import deferring_ctrl_c
from .online import as_online, steady_figures
from .preparing import Preparing
from .protocol import Outcome
from .registry import Contestant
from .run import NOT_APPLICABLE, Run, failed
from .scorecard import Scorecard
from .terms import Terms
from .timeliness import OVERRUN_SECONDS, deadline

STDERR_KEPT = 8000


class SolverFailure(Exception):
    """A solver in another process went wrong. `kind` is one of `Run.failure`'s values."""

    def __init__(self, kind: str, message: str, stderr: str = "") -> None:
        super().__init__(message)
        self.kind, self.stderr = kind, stderr


def referee(
    instance: Instance,
    contestant: Contestant,
    terms: Terms,
    *,
    start: Schedule | None = None,
    optimum: tuple[Time, ...] | None = None,
    on_improvement: Callable[[Score], None] = lambda score: None,
    save: Callable[[Run], None] | None = None,
    may_answer_first: bool = False,
    is_compared: bool = True,
) -> Run:
    """`optimum` stops the solver when it gets there; the solver is not told the value.

    While the solver works, `save` gets the run as it would be if it were broken off. With `may_answer_first`, a
    solver's `first_answer` runs while it prepares. Unless that is optimal, the solver then has its whole budget.
    A run that is not compared with others has more grace after its time limit.
    """
    check_sums(instance, ranking(terms.objectives))
    if instance.remarks.progress:
        raise InputError(
            f"{instance.name} reports progress, which only `solve` and `reschedule` take; --ignore leaves it out"
        )
    if objection := contestant.objection(instance, terms.objectives):
        return not_applicable(blank_run(instance, contestant, terms), objection)
    if instance.forecast and contestant.online:
        if start is not None:
            raise InputError(f"solver {contestant.name} is online, and a start schedule would tell it the future")
        contestant = contestant if contestant.clock else as_online(contestant, instance)
    start = None if start is None else _start_in_ticks(instance, contestant, start)
    last_second = deadline(terms.time_limit) if is_compared else (terms.time_limit or math.inf) + OVERRUN_SECONDS
    timed = functools.partial(_timed_run, instance, terms, last_second, optimum, on_improvement, save)
    preparing, first = Preparing(contestant, instance, terms.objectives), None
    if may_answer_first and contestant.first_answer and (is_ready := preparing.begin(max(1, available_cores() - 1))):
        first = timed(dataclasses.replace(contestant, solve=contestant.first_answer), start, is_ready)
        first = dataclasses.replace(first, details={**first.details, "first_answer": True})
        if first.status in ("optimal", "infeasible") or first.interrupted or first.failure not in ("", "no_schedule"):
            return first
        if first.schedule is not None and contestant.accepts_start:
            start = _start_in_ticks(instance, contestant, first.schedule)
    try:
        compile_seconds = preparing.finish()
    except KeyboardInterrupt:
        if first is None or first.schedule is None:
            raise
        return dataclasses.replace(first, interrupted=True)
    return dataclasses.replace(timed(contestant, start, lambda: False), compile_seconds=compile_seconds)


def _timed_run(
    instance: Instance,
    terms: Terms,
    last_second: float,
    optimum: tuple[Time, ...] | None,
    on_improvement: Callable[[Score], None],
    save: Callable[[Run], None] | None,
    contestant: Contestant,
    start: Schedule | None,
    is_cancelled: Callable[[], bool],
) -> Run:
    names, ticks = ranking(terms.objectives), without_forecast(in_ticks(instance))
    reached = False

    def improved(score: Score) -> None:
        nonlocal reached
        score = _in_units(score, names, instance)
        reached = optimum is not None and score[: len(optimum)] <= optimum
        on_improvement(score)

    def report(schedule: Schedule) -> None:
        card.enter(schedule, clock())

    def save_best() -> None:
        so_far = _scored(instance, blank_run(instance, contestant, terms), card)
        if save is not None:
            save(dataclasses.replace(so_far, seconds=round(budget.elapsed(), 4), interrupted=True))

    with deferring_ctrl_c() as pressed, collections_off_the_clock(terms.time_limit):
        card = Scorecard(ticks, names, last_second, improved)
        budget = terms.budget(lambda: reached or pressed.is_set() or is_cancelled(), start)
        clock = contestant.clock or budget.elapsed
        outcome, failure = Outcome(), None
        try:
            with checkpoints(lambda: card.best, save_best) if save else nullcontext():
                outcome = as_outcome(contestant.solve(ticks, budget, report), names)
        except KeyboardInterrupt:
            pressed.set()
        except (Exception, SystemExit) as error:
            failure = as_failure(error)
        seconds = clock()
        returned = card.score if outcome.schedule is None else card.enter(outcome.schedule, seconds)
        run = _scored(instance, blank_run(instance, contestant, terms), card)
    details = {**outcome.details, **run.details} | _late(run, card, seconds)
    run = dataclasses.replace(run, seconds=round(seconds, 4), interrupted=pressed.is_set(), details=details)
    run = with_claims(run, instance, contestant.exact, outcome, returned and _in_units(returned, names, instance))
    if card.first_fault:
        run = failed(run, "invalid", card.first_fault)
    if failure is not None:
        run = dataclasses.replace(failed(run, failure.kind, str(failure)), stderr=failure.stderr[-STDERR_KEPT:])
    elif run.status == "unknown" and not contestant.bound_only:
        status = "no_schedule" if _may_have_no_schedule(instance) else run.status
        run = dataclasses.replace(run, status=status, failure="no_schedule", problems=("it found no schedule",))
    return run


def _may_have_no_schedule(instance: Instance) -> bool:
    features = set(instance.features)
    return bool(features & {"deadlines", "pins", "max_wait", "blocking"}) or features >= {"started", "resources"}


def not_applicable(blank: Run, objection: str) -> Run:
    return dataclasses.replace(blank, status=NOT_APPLICABLE, problems=(f"not applicable: {objection}",))


def check_sums(instance: Instance, objectives: tuple[str, ...]) -> None:
    """A sum over jobs must stay within the numbers that kernels and schedule files hold."""
    if set(WEIGHTED_SUMS) & set(objectives):
        weight = sum(instance.rules.weight.get(job, 1) for job in range(1, len(instance.jobs) + 1))
        longest = horizon(instance) - min([0, *instance.rules.due.values()])
        if weight * longest * scale_of("tardiness", instance) > MAX_NUMBER:
            raise InputError(f"the weighted sum could pass {MAX_NUMBER:,}; use smaller weights or a coarser unit")


def blank_run(instance: Instance, contestant: Contestant, terms: Terms) -> Run:
    return Run(
        instance=instance.name,
        fingerprint=instance.fingerprint,
        solver=contestant.name,
        best_known=best_known(instance.fingerprint, terms.objectives[0]),
        parameters=plain(contestant.parameters),
        **_of_its_scenario(instance, contestant),
        **dataclasses.asdict(terms),
    )


def _of_its_scenario(instance: Instance, contestant: Contestant) -> dict[str, Any]:
    if instance.forecast is None:
        return {}
    scenario = instance.forecast.scenario
    # The public instances of one size are the futures of one scenario, which its family names.
    name = scenario.name.rpartition("-")[0] if scenario.published_future else scenario.name
    return {"scenario": name, "online": contestant.online, "details": {"warm_up": scenario.warm_up}}


def as_outcome(answer: Any, names: tuple[str, ...]) -> Outcome:
    if not isinstance(answer, Outcome):
        return Outcome(schedule=answer)
    bound = None if answer.lower_bound is None else math.ceil(exact(answer.lower_bound))
    proven = tuple(answer.proven)
    if proven != names[: len(proven)]:
        raise ValueError(f"Outcome.proven must be the first of {names}, not {answer.proven!r}")
    certificate = None if answer.certificate is None else plain(answer.certificate)
    return dataclasses.replace(
        answer, lower_bound=bound, proven=proven, certificate=certificate, details=plain(answer.details)
    )


def as_failure(error: BaseException) -> SolverFailure:
    if isinstance(error, SolverFailure):
        return error
    message = f"it crashed: {type(error).__name__}: {str(error)[:500]}"
    return SolverFailure("crash", message, "".join(traceback.format_exception(error)))


def plain(values: Mapping[str, Any]) -> dict[str, Any]:
    """A mapping as strict JSON holds it."""
    text = json.dumps(dict(values), skipkeys=True, default=_plain_value)
    return dict(json.loads(text, parse_constant=str))


def _plain_value(value: Any) -> Any:
    if callable(value) and hasattr(value, "__qualname__"):
        return value.__qualname__  # Its repr has an address, which changes from run to run.
    return float(value) if isinstance(value, Decimal) else getattr(value, "tolist", value.__repr__)()


def _in_units(score: Score, names: tuple[str, ...], instance: Instance) -> Score:
    return tuple(from_ticks(value, scale_of(name, instance)) for name, value in zip(names, score, strict=True))


def _start_in_ticks(instance: Instance, contestant: Contestant, start: Schedule) -> Schedule | None:
    if not contestant.accepts_start:
        raise InputError(f"solver {contestant.name} does not take a start schedule")
    violations = inspect(instance, start).violations
    if any(each.kind == "missing_operation" for each in violations):
        # Which operations are neighbours is not known yet, and a missing predecessor may move any.
        violations = [each for each in violations if each.kind not in ("missing_operation", "setup")]
        if not violations:
            note(f"the start schedule lacks {instance.operations - len(start.operations)} operations; they are added")
            start = completed(instance, {entry[:2]: entry[2:4] for entry in start.operations}, start.resources)
            if inspect(instance, start).violations:
                return None  # They miss a deadline or a pin.
    if violations:
        raise InputError(f"the start schedule is not feasible: {violations[0].message}")
    return schedule_in_ticks(instance, start)


def schedule_in_ticks(instance: Instance, schedule: Schedule) -> Schedule:
    """Returns a feasible schedule with the whole-numbered times that a solver would give."""
    scaled = [(*entry[:3], EXACT_ARITHMETIC.multiply(entry.start, instance.scale)) for entry in schedule.operations]
    return complete(in_ticks(instance), Schedule(scaled, resources=schedule.resources))


def complete(instance: Instance, schedule: Schedule, scale: int = 1) -> Schedule:
    """A feasible schedule in job order, with every end, and with its times divided by `scale`."""
    rows, crews = [], crews_in(instance, schedule)
    for entry in sorted(schedule.operations):
        job, operation, machine, start, end = entry
        if end is None or scale != 1:
            start, crew = from_ticks(start, scale), crews.get(entry[:2], ())
            with localcontext(EXACT_ARITHMETIC):
                end = instance.rules.calendar(machine, crew, entry[:2]).after(
                    start, instance.time_of(entry[:2], machine, crew)
                )
        rows.append((job, operation, machine, start, end))
    return Schedule(rows, resources=crews)


def _scored(instance: Instance, run: Run, card: Scorecard) -> Run:
    """The run with its best schedule, judged again in the user's units."""
    best, improvements = card.standing()
    if best is None:
        return run
    schedule = complete(instance, best, instance.scale)
    verdict, names = judge(instance, schedule, run.minimised), ranking(run.minimised)
    shown = {*names, *(ALL_OBJECTIVES if instance.rules else OBJECTIVES)}
    trace = tuple((round(seconds, 4), *_in_units(score, names, instance)) for seconds, score in improvements)
    counted = len(run.minimised)
    return dataclasses.replace(
        run,
        status="feasible" if verdict.feasible else "invalid",
        schedule=schedule,
        trace=trace,
        seconds_to_best=next(
            float(point[0]) for point in trace if point[1 : 1 + counted] == trace[-1][1 : 1 + counted]
        ),
        **steady_figures(instance, schedule, run.details["warm_up"]) if run.scenario else {},
        **{key: getattr(verdict, key) for key in (*shown, "feasible", "active")},
    )


def with_schedule(run: Run, instance: Instance, schedule: Schedule) -> Run:
    """Returns the run with another feasible schedule of its shop. A proof stays only where the value does."""
    verdict = judge(instance, schedule, run.minimised)
    values = {name: getattr(verdict, name) for name in ALL_OBJECTIVES if getattr(run, name) is not None}
    proven = tuple(takewhile(lambda name: values[name] == getattr(run, name), run.proven))
    status = "feasible" if run.status == "optimal" and len(proven) < len(run.minimised) else run.status
    return dataclasses.replace(
        run, schedule=complete(instance, schedule), active=verdict.active, proven=proven, status=status, **values
    )


def _late(run: Run, card: Scorecard, seconds: float) -> dict[str, Any]:
    facts: dict[str, Any] = {"late_improvements": card.late_schedules} if card.late_schedules else {}
    if run.time_limit is None or seconds <= run.time_limit + OVERRUN_SECONDS:
        return facts
    ignored = f"; {card.late_schedules} late improvements do not count" if card.late_schedules else ""
    note(f"{run.solver} took {seconds:.1f} s on {run.instance}, past its limit of {run.time_limit:g} s{ignored}")
    return facts | {"overrun_seconds": round(seconds - run.time_limit, 2)}
