"""A shop with its jobs and machines in a random order, so that no solver gains from the order in a public file.

The solver sees only that shop. Its answers are put back in the file's numbers, and judged against the file's shop.
"""

import dataclasses
import random
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ..model.instance import Instance
from ..model.renumbering import renumbered
from ..model.schedule import Schedule
from ..running.protocol import Budget, Outcome, Report
from ..running.registry import SolveFunction


class _Order(dict[int, int]):
    """From one numbering to the other. A number that the shop does not have stays, for the validator to find."""

    def __missing__(self, number: int) -> int:
        return number

    def inverse(self) -> "_Order":
        return _Order(zip(self.values(), self, strict=True))


def _shuffled(count: int, chance: random.Random) -> _Order:
    return _Order(enumerate(chance.sample(range(1, count + 1), count), 1))


class Renumbering:
    def __init__(self, shop: Instance, seed: int) -> None:
        chance, rules = random.Random(seed), shop.rules
        # Operations without length at one instant count in the order of their jobs, which setups and changes can feel.
        order_counts = (rules.setups or rules.planned) and any(
            not time for key in shop.steps() for _, time in shop.choices(key)
        )
        self._job = _Order() if order_counts else _shuffled(len(shop.jobs), chance)
        self._machine = _shuffled(shop.machines, chance)
        self._old_job, self._old_machine = self._job.inverse(), self._machine.inverse()
        jobs = {job: self._job[job] for job in range(1, len(shop.jobs) + 1)}
        self.shop = renumbered(shop, jobs, self._machine)

    def around(self, solve: SolveFunction) -> SolveFunction:
        """A solver of the original shop, from one that is given `self.shop`."""

        def solve_renumbered(_: Instance, budget: Budget, report: Report) -> Outcome:
            outcome = solve(self.shop, budget, lambda schedule: report(self.restored(schedule)))
            assert isinstance(outcome, Outcome), "a solver in another process always answers with one"
            return dataclasses.replace(
                outcome,
                schedule=self.restored(outcome.schedule),
                certificate=self._restored_certificate(outcome.certificate),
                conflict=[(rule, self._old_job[job], step) for rule, job, step in outcome.conflict],
            )

        return solve_renumbered

    def restored(self, schedule: Any) -> Any:
        if not isinstance(schedule, Schedule):
            return schedule
        jobs, machines = self._old_job, self._old_machine
        rows = [(jobs[job], step, machines[machine], *times) for job, step, machine, *times in schedule.operations]
        crews = {(jobs[job], step): crew for (job, step), crew in schedule.resources.items()}
        return Schedule(rows, schedule.claims, resources=crews)

    def _restored_certificate(self, certificate: Mapping[str, Any] | None) -> Mapping[str, Any] | None:
        """One that cannot be read stays as it is, and the referee says what is wrong with it."""
        if certificate is None or ("prices" in certificate and self.shop.rules.after):
            return None  # Which arcs of a precedence graph the prices see depends on the jobs' numbers.
        restored, machines = dict(certificate), range(1, self.shop.machines + 1)
        with suppress(TypeError, ValueError, IndexError):
            if "operations" in restored:
                restored["operations"] = [[self._old_job[job], step] for job, step in restored["operations"]]
            if "machines" in restored:
                restored["machines"] = [self._old_machine[machine] for machine in restored["machines"]]
            for key in restored.keys() & {"weights", "prices"}:
                padded = restored[key] + [[0] if key == "prices" else 0] * (len(machines) - len(restored[key]))
                restored[key] = [padded[self._machine[machine] - 1] for machine in machines]
        return restored
