"""Which methods a run uses, and for how long. Every threshold that switches between them is here, with its reason.

`choose` is a pure function of the shop's profile and the budget's limits. A run records its result in `details`.
"""

import dataclasses
import math
from dataclasses import dataclass
from typing import NamedTuple

from fjsp_bench import Budget

from .kernels.profile import Profile
from .search.annealing.search import Annealing, Repair
from .search.job_order.search import JobOrderSearch
from .search.job_tabu.job_tails import width_for
from .search.job_tabu.search import JobTabuSearch
from .search.justification.search import Justification
from .search.local_search import LocalSearch
from .search.reinsertion.search import JobReinsertion
from .search.serial.search import SerialAnnealing, SerialRepair
from .search.sweeps.search import FULL_GAP, Reheating, SweepAnnealing
from .search.tabu.search import TabuSearch
from .search.worker_tabu.search import WorkerTabuSearch

LOCAL_SEARCHES: dict[str, type[LocalSearch]] = {
    "tabu": TabuSearch,
    "job tabu": JobTabuSearch,
    "annealing": Annealing,
    "repair": Repair,
    "worker tabu": WorkerTabuSearch,
    "justification": Justification,
    "job reinsertion": JobReinsertion,
    "job order": JobOrderSearch,
    "serial annealing": SerialAnnealing,
    "serial repair": SerialRepair,
}

MAX_JOB_TAILS = 60_000
"""Operations times jobs. Beyond this, a tail per job costs more than its estimates gain."""
WIDE_CHOICE = 1.5
"""Machines per operation. With setups or closed time, moves are then many and their estimates poor."""
LARGE_JOB_SHOP, LARGE_FLEXIBLE_SHOP = 250, 600
"""Operations from which a few long coolings do better than many short tabu searches."""
LARGE_WITH_HOLDS = 50
"""Open operations from which ordering whole jobs does better than moving single operations."""
MAX_OPTIONS_TO_SEQUENCE = 12_000
"""Beyond this, CP-SAT's whole model is too large to prove anything in time."""
MAX_OPTIONS_TO_ASSIGN = 60_000
"""Beyond this, even the model of the loads takes longer to build than it is worth."""
MAX_OPTIONS_INTERPRETED = 50_000
"""Beyond this, a first plan in plain Python takes about as long as compiling."""
OPTIONS_BUILT_PER_SECOND = 1000
"""On a budget under a second that cannot build a model at this rate, proving would only hold up the search."""
TINY = 20
"""Operations up to which CP-SAT is likely to finish, however wide the gap, so that it is not broken off."""
SMALL_WITHOUT_WAITS = 120
"""The same under longest waits alone, where CP-SAT's bound stays far off until its proof ends."""
MAX_REPLANNED = 40
"""Open operations up to which `changes` are only a later objective. Beyond, a search would change most for any gain."""
LARGE_FOR_REFUTING = 250
"""Operations from which refuting gives way to the search, if the gap stays wide."""
SLIGHT_DELAY = 0.03
"""Rules that lengthen a schedule by less than this share are left out of the search, which is then much stronger."""
COOLINGS = 6
"""How many a budget is divided into, for the annealings whose moves are dear."""
LEAST_SECONDS_TO_WEIGH = 0.5
"""With less, setting up the linear program that prices the machines would cost too much."""


class Sizes(NamedTuple):
    members: int
    child_moves: int


@dataclass(frozen=True)
class Breeding:
    """How the memetic search goes. Lengths are multiples of a child's moves."""

    local_search: str
    crossover: str
    sweeps: bool
    reheating: bool
    is_large: bool
    learns_parameters: bool
    """The bandit gains where there are machines to choose, and loses on job shops."""
    mending: str = ""
    """If the search leaves the rules out: the local search that then fits each child to them."""
    mending_length: float = 0.3
    members: int = 0
    child_moves: int = 0
    """With 0, this and `members` follow from the budget."""
    closeness: float = 0.6
    """Members may be this close at first, as a share of the founders' distance. It falls to 0 with the budget."""
    full_gap: float = FULL_GAP
    """Within this of the load bound the machines count as full, and sweeps lead as on a large shop."""
    founder_length: float = 5
    founder_sweep_share: float = 0.8
    """Where sweeps lead."""
    longest_cooling: float = 0.3
    """A cooling that needs more than this share of the budget gets all of it."""
    left_for_tabu: float = 0.1
    reheating_gap: float = 0.01
    reheating_gap_in_operations: float = 0.15
    """Reheating pays within these of the bound: as a share of it, and of a mean operation."""
    reheating_length: float = 6
    job_by_job_from: int = 15
    """A population this large can afford founders that are far from any dispatching rule's plan."""

    def sweeps_lead(self, load_gap: float) -> bool:
        return self.sweeps and (self.is_large or load_gap < self.full_gap)

    def reheats(self, makespan: int, bound: int, mean_time: float) -> bool:
        return makespan - bound <= min(self.reheating_gap * bound, max(1, self.reheating_gap_in_operations * mean_time))

    def founds_job_by_job(self, members: int) -> bool:
        return self.local_search == "job tabu" and members >= self.job_by_job_from

    def sizes(self, operations: int, moves: float, load_gap: float) -> Sizes:
        """Both grow with the moves that the budget will hold."""
        moves, breadth = max(1.0, moves), 0.74
        length = 100 + int(operations * min(200, 1.2 * (moves / operations) ** 0.4))
        if self.local_search == "job tabu":  # Only crossover changes the order of whole jobs, so children are many.
            length = 40 + operations // 5
        elif self.local_search in ("annealing", "repair"):  # Its moves are cheap, and most are taken back.
            length *= 100
        elif self.local_search in (
            "job reinsertion",
            "justification",
            "serial annealing",
            "serial repair",
        ):  # A few long coolings.
            length = max(100, int(min(moves / COOLINGS, 20 * operations**2)))
        elif self.local_search == "job order":  # A second start would only repeat the first.
            length = max(100, int(moves))
        elif self.sweeps_lead(load_gap):
            length, breadth = 2 * length, 0.5
        length = self.child_moves or length
        return Sizes(self.members or int(min(40, max(2, breadth * (moves / length) ** 0.45))), length)


@dataclass(frozen=True)
class BoundStep:
    bound: str
    """Its name in `bounds.table`."""
    share: float
    """Of the time that its thread has left for bounds."""
    patience: float = 1.0
    """The share of its own time in which it must show promise."""
    near: float = 0.0
    """A gap, as a share of the bound, at which a full proof is worth the rest of its time."""
    may_give_up: bool = False
    strong_propagation: bool = False
    """Measured to refute more where few operations have a choice of machines."""
    from_below: bool = False
    """The whole model refutes ever higher values. Minimising a sum from above leaves its bound near 0 until the end."""
    workers: int = 1
    only_for_deadlines: bool = False
    """It is tried only while no plan meets them."""


_RISING = BoundStep("whole model", 1.0, strong_propagation=True, from_below=True)
"""For sums over jobs. It is strong on small square shops, where prices are weak."""


@dataclass(frozen=True)
class Strategy:
    threads: int
    breeding: Breeding
    first_share: float
    """Of the budget, for the first objective."""
    weights_share: float
    """Of the proving time, for the linear program that prices the machines."""
    lead_share: float
    lead_children: int
    """The search goes first, for this share or this many children: a schedule tells the bounds where to stop."""
    proving_share: float
    """Of the first objective's time."""
    provers: tuple[tuple[BoundStep, ...], ...]
    """The bounds that each proving thread tries, in turn."""
    proves_later_objectives: bool
    polish_share: float = 0.2
    polish_moves_per_operation: int = 500
    """Before CP-SAT gets the later objectives, the search has this share for them, or this many moves."""
    stage_share: float = 0.6
    last_stage_share: float = 0.8
    """Of the time left, for CP-SAT on each later objective. If it fails, the search has the rest."""

    def weights_seconds(self, seconds: float) -> float:
        return self.weights_share * seconds if self.weights_share else 0.0


def choose(profile: Profile, budget: Budget, bound_only: bool = False) -> Strategy:
    # Threads race, so a budget of iterations, which must repeat exactly, gets only one.
    threads = budget.threads if budget.iterations is None else 1
    is_alone, is_tiny = threads == 1, profile.has_rules and profile.operations - profile.started <= TINY
    strategy = Strategy(
        threads=threads,
        breeding=breeding_for(profile),
        first_share=1.0 if len(profile.objectives) == 1 else 0.5 if is_repaired(profile) else 0.8,
        weights_share=0.1 if budget.time_limit > LEAST_SECONDS_TO_WEIGH else 0.0,
        lead_share=0.1 if is_alone or profile.has_rules else 0.03,
        lead_children=20 if is_alone and not is_tiny else 2,
        proving_share=0.5 if is_alone and not is_tiny else 0.95,
        provers=(),
        proves_later_objectives=profile.options <= MAX_OPTIONS_TO_SEQUENCE,
    )
    if bound_only:
        provers = _provers_alone(profile, threads)
        return dataclasses.replace(
            strategy, weights_share=0.2, lead_share=0.03, lead_children=6, proving_share=1.0, provers=provers
        )
    if budget.time_limit < min(1.0, profile.options / OPTIONS_BUILT_PER_SECOND):
        return dataclasses.replace(strategy, weights_share=0.0)
    steps = _steps_beside_search(profile, budget.time_limit * strategy.first_share * strategy.proving_share, is_tiny)
    return dataclasses.replace(strategy, weights_share=0.1, provers=(steps,) if steps else ())


def breeding_for(profile: Profile) -> Breeding:
    is_rough = profile.flexibility >= WIDE_CHOICE and bool({"setups", "calendars"} & set(profile.features))
    has_few_tails = profile.operations * width_for(profile.jobs) <= MAX_JOB_TAILS
    if profile.has_holds:
        search = _search_with_holds(profile)
    elif "changes" in profile.objectives:
        search = "repair" if is_repaired(profile) else "annealing"
    elif profile.has_deadlines:  # Only annealing prices them.
        search = "annealing"
    elif TabuSearch.supports(profile):
        search = "tabu"
    elif JobTabuSearch.supports(profile) and has_few_tails and not is_rough:
        search = "job tabu"
    else:
        search = "annealing"
    if profile.rule_delay <= SLIGHT_DELAY and "changes" not in profile.objectives:
        plain = profile._replace(objectives=("makespan",), features=(), has_rules=False, rule_delay=math.inf)
        return dataclasses.replace(breeding_for(plain), mending=search)
    return Breeding(
        local_search=search,
        crossover={"job tabu": "jobs", "job reinsertion": "none"}.get(search, "start times"),
        sweeps=SweepAnnealing.supports(profile),
        reheating=Reheating.supports(profile),
        is_large=profile.operations >= (LARGE_FLEXIBLE_SHOP if profile.has_choice else LARGE_JOB_SHOP),
        learns_parameters=profile.has_choice,
    )


def _search_with_holds(profile: Profile) -> str:
    if "changes" in profile.objectives:
        return "serial repair" if is_repaired(profile) else "serial annealing"
    if WorkerTabuSearch.supports(profile):
        return "worker tabu"
    if Justification.supports(profile):
        return "justification"
    if JobReinsertion.supports(profile):
        return "job reinsertion"
    is_large = profile.operations - profile.started >= LARGE_WITH_HOLDS
    return "job order" if is_large and JobOrderSearch.supports(profile) else "serial annealing"


def is_repaired(profile: Profile) -> bool:
    return "changes" in profile.objectives and profile.operations - profile.started > MAX_REPLANNED


def has_prices(profile: Profile) -> bool:
    """Whether prices on the machines' time bound the first objective, which must be a sum over the jobs."""
    return profile.objectives[0] in ("tardiness", "late_jobs", "flow_time") and not is_repaired(profile)


def answers_before_compiling(profile: Profile) -> bool:
    return profile.options <= MAX_OPTIONS_INTERPRETED


def _steps_beside_search(profile: Profile, seconds: float, is_tiny: bool) -> tuple[BoundStep, ...]:
    least = min(0.15, 1 / max(1.0, seconds))  # A smaller share of a short budget would go to building the model.
    sequencing = BoundStep(
        "sequencing",
        1.0,
        patience=0.15,
        near=0.03,
        may_give_up=profile.operations >= LARGE_FOR_REFUTING,
        strong_propagation=profile.flexibility < 2,
    )
    is_in_reach = is_tiny or (profile.features == ("max_wait",) and profile.operations <= SMALL_WITHOUT_WAITS)
    whole = BoundStep("whole model", 1.0) if is_in_reach else BoundStep("whole model", 0.6, patience=0.2, near=0.15)
    whole = dataclasses.replace(whole, only_for_deadlines=is_repaired(profile))
    loads = BoundStep("loads", max(0.02, least)), BoundStep("loads with ends", max(0.08, least))
    relaxations = *loads, BoundStep("ends of a line", 0.13), BoundStep("prices", 0.3)
    rising = [] if is_in_reach else [dataclasses.replace(_RISING, share=0.8, patience=0.15, near=0.3)]
    if has_prices(profile):  # A small gap may be their work, and is then no sign that CP-SAT will finish.
        whole = dataclasses.replace(whole, near=0.0)
    return _that_apply(profile, *relaxations, sequencing, *rising, whole, BoundStep("ticks", 0.4))


def _provers_alone(profile: Profile, threads: int) -> tuple[tuple[BoundStep, ...], ...]:
    """A second thread sequences from the start. The first then propagates more, so as not to repeat its work."""
    first = _that_apply(
        profile,
        BoundStep("loads", 0.15),
        BoundStep("loads with ends", 0.5),
        BoundStep("ends of a line", 0.7),
        BoundStep("ticks", 0.7),
        BoundStep("prices", 0.6 if threads == 1 else 0.9),
        *[dataclasses.replace(_RISING, share=0.7)] * (threads == 1),
        BoundStep("sequencing", 1.0, strong_propagation=True),
        BoundStep("whole model", 1.0, workers=max(1, threads - has_prices(profile))),
    )
    second = _that_apply(profile, BoundStep("sequencing", 1.0), _RISING)
    return tuple(steps for steps in (first, second)[:threads] if steps)


def _that_apply(profile: Profile, *steps: BoundStep) -> tuple[BoundStep, ...]:
    """Rules only tighten, so the relaxations of the makespan serve a shop with rules too."""
    can_sequence = profile.options <= MAX_OPTIONS_TO_SEQUENCE
    # The relaxations begin from a makespan that is reached, and they suggest plans that are far from an old one.
    is_makespan = profile.objectives[0] == "makespan" and not profile.has_deadlines and not is_repaired(profile)
    is_makespan = is_makespan and not profile.has_holds
    can_assign = is_makespan and profile.has_choice and profile.options <= MAX_OPTIONS_TO_ASSIGN
    applies = {
        "loads": can_assign,
        "loads with ends": can_assign,
        "ends of a line": can_assign and can_sequence,
        "ticks": is_makespan and can_sequence,
        "prices": has_prices(profile),
        "sequencing": can_sequence and not profile.has_rules,
        "whole model": can_sequence and profile.has_rules,
    }
    return tuple(step for step in steps if applies[step.bound] and (has_prices(profile) or not step.from_below))
