"""The few facts about a shop and its objectives by which methods are chosen."""

import math
from typing import NamedTuple

from fjsp_bench import Instance

from .building import needs_rules
from .options import option_count
from .rule_delay import rule_delay
from .rules import HOLDS


class Profile(NamedTuple):
    jobs: int
    machines: int
    operations: int
    options: int
    objectives: tuple[str, ...] = ("makespan",)
    features: tuple[str, ...] = ()
    has_rules: bool = False
    """Whether it has features, or other objectives than the makespan and the loads in their usual order."""
    started: int = 0
    largest_crew: int = 0
    has_capacities: bool = False
    rule_delay: float = math.inf
    """How much its rules can lengthen a schedule, as a share. Measured only if the makespan is the first objective."""

    @property
    def has_holds(self) -> bool:
        return any(name in self.features for name in HOLDS)

    @property
    def has_choice(self) -> bool:
        return self.options > self.operations

    @property
    def has_deadlines(self) -> bool:
        return "deadlines" in self.features or "pins" in self.features

    @property
    def flexibility(self) -> float:
        """The mean number of machines that can run an operation."""
        return self.options / self.operations


def profile_of(instance: Instance, objectives: tuple[str, ...]) -> Profile:
    sizes, rules = (len(instance.jobs), instance.machines, instance.operations, option_count(instance)), instance.rules
    crews = (len(rules.needs.get(key, ())) + (key in rules.worker_times) for key in {*rules.needs, *rules.worker_times})
    has_rules, started = needs_rules(instance, objectives), len(instance.rules.started)
    return Profile(
        *sizes,
        objectives or ("makespan",),
        instance.features,
        has_rules,
        started,
        max(crews, default=0),
        bool(instance.effective_rules.capacity),
        rule_delay(instance) if has_rules and objectives[:1] in ((), ("makespan",)) else math.inf,
    )
