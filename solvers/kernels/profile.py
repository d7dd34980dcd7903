"""The few facts about a shop and its objectives by which methods are chosen."""

import math
from typing import NamedTuple

from fjsp_bench import Instance, Rules

from .building import needs_rules
from .options import option_count
from .rule_delay import closed_share, rule_delay
from .rules import TIES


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
    deadlines: int = 0
    """The number of deadlines and pins."""
    tied_share: float = 0.0
    """The share of its operations that block or have a longest wait."""
    crew_share: float = 0.0
    """The share of its operations that need a worker or a tool."""
    crews_per_choice: int = 1
    """The most ways in which the needs of one operation can be met."""
    copies: float = 0.0
    """The mean over its operations of the largest capacity above 1 among their resources."""
    closed_share: float = 0.0
    """The share of the time that a machine or a resource is closed, for the one that is closed most."""
    rule_delay: float = math.inf
    """How much its rules can lengthen a schedule, as a share. Measured only if the makespan is the first objective."""

    @property
    def has_holds(self) -> bool:
        return any(name in self.features for name in ("resources", *TIES))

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
    sizes = len(instance.jobs), instance.machines, instance.operations, option_count(instance)
    profile = Profile(*sizes, objectives or ("makespan",), instance.features, needs_rules(instance, objectives))
    if not profile.has_rules:
        return profile
    rules = instance.effective_rules
    with_crew = {*rules.needs, *rules.worker_times}
    return profile._replace(
        started=len(rules.started),
        deadlines=len(rules.deadline) + len(rules.step_deadline) + len(rules.pinned),
        tied_share=min(1.0, (len(rules.max_wait) + len(rules.blocking)) / instance.operations),
        crew_share=len(with_crew) / instance.operations,
        crews_per_choice=max((math.prod(map(len, own)) for own in rules.needs.values()), default=1),
        copies=sum(_largest_capacity(rules, key) for key in with_crew if rules.capacity) / instance.operations,
        closed_share=closed_share(instance),
        rule_delay=rule_delay(instance) if profile.objectives[0] == "makespan" else math.inf,
    )


def _largest_capacity(rules: Rules, key: tuple[int, int]) -> int:
    places = *rules.needs.get(key, ()), *rules.worker_times.get(key, {}).values()
    return max(rules.capacity.get(resource, 0) for place in places for resource in place)
