"""One run, from the command line to its table and its files."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..api.files import write_plan
from ..catalogue.lookup import load_explained, locate
from ..errors import InputError
from ..formats.options import ReadOptions
from ..formats.writing.schedules import check_schedule_path, schedule_content
from ..model.objectives import DUE_OBJECTIVES
from ..model.times import in_days_and_hours
from ..notes import note
from ..reporting.chart import Chart, check_picture_path, makespan_bound
from ..reporting.explanation import Explanation
from ..reporting.explanation_tables import in_a_sentence
from ..reporting.run_tables import runs_table
from ..reporting.tables import Table
from ..running import confirmation
from ..running.comparison import run_alone
from ..running.given_times import end_of_day
from ..running.interrupts import deferring_ctrl_c
from ..running.progress import Progress
from ..running.rescheduling import Remainder
from ..running.run import Run
from ..running.terms import Terms
from .app import VERDICT_IS_NO
from .flags import Style
from .printing import conclude, emit
from .proving import opinion

Supplement = Callable[[Run], tuple[list[Table], dict[str, Any]]]
"""Further tables, and the same as JSON keys."""


@dataclass
class Answer:
    instance: str
    options: ReadOptions
    out: Path | None
    gantt: Path | None
    style: Style
    until: str | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.out:
            check_schedule_path(self.out)
        if self.gantt:
            check_picture_path(self.gantt)
        self._reading, place = load_explained(self.instance, self.options, seed=self.seed), locate(self.instance)[0]
        self.shop, self._file = self._reading.instance, place if isinstance(place, Path) else None
        if self.until and not (self.out and self.out.suffix.lower() == ".xlsx"):
            raise InputError(
                "--until is for the work lists of a workbook, so it needs --out with a name ending in .xlsx"
            )
        self._until = None if self.until is None else end_of_day(self.until, self.shop, "--until")
        if self._file:
            note(f"{place}: {self._reading}")
            if self.out and self.out.exists() and self.out.samefile(place):
                raise InputError(f"{self.out} is the shop's own file; choose another name")

    def give(
        self,
        rest: Remainder,
        solver: str,
        parameters: dict[str, str],
        terms: Terms,
        confirm: bool = False,
        supplement: Supplement = lambda run: ([], {}),
    ) -> int:
        shop, out, second = self.shop, self.out, None
        if shop.rules.due and not set(DUE_OBJECTIVES) & set(terms.objectives):
            note("its due dates do not count in this objective; --objective tardiness,makespan minimises lateness")

        if rest.margin is not None:
            note(f"each operation starts as late as a margin of {in_days_and_hours(rest.margin, shop.unit)} allows")

        def save(run: Run, path: Path | None = out) -> None:
            if path and run.schedule:
                whole = rest.as_run_of(shop, run)
                write_plan(path, shop, whole.schedule or run.schedule, whole.to_dict(), self._file, self._until)

        is_file = out is not None and (out.is_file() or not out.exists())
        with deferring_ctrl_c() as pressed:
            with redirect_stdout(sys.stderr):
                run = rest.answer or run_alone(
                    rest.shop, solver, parameters, terms, Progress(True), rest.start, save if is_file else None
                )
            try:
                if confirm and run.schedule and not pressed.is_set():
                    save(run, out if is_file else None)
                    second = confirmation.confirm(rest.shop, run.schedule, terms, Progress(True))
                    run = confirmation.with_confirmation(run, second)
                    note(str(second))
                save(run)
                if out and second and second.verdict == "refuted":
                    save(second.run, better := out.with_suffix(f".better{out.suffix}"))
                    note(f"wrote the better schedule to {better}")
            finally:  # Neither a full disk nor a closed pipe loses the result.
                run = rest.as_run_of(shop, run)
                tables, keys = supplement(run)
                header = (
                    run.to_dict()
                    | {"reading": self._reading.to_dict()}
                    | (opinion(shop, second) if second else {})
                    | keys
                )
                table = runs_table([run], for_people=self.style is not Style.csv)
                if run.feasible and run.schedule and self.style is not Style.json and (shop.start or shop.rules.due):
                    table = replace(
                        table, conclusion=f"{table.conclusion} {in_a_sentence(Explanation(shop, run.schedule))}"
                    )
                emit(self.style, [table, *tables], lambda: schedule_content(shop, run.schedule, header))
        if self.gantt and run.schedule:
            Chart(shop, run.schedule, makespan_bound(run)).write(self.gantt)
        code = conclude([run], run.interrupted or pressed.is_set())
        return code or (VERDICT_IS_NO if second and second.verdict != "confirmed" else 0)
