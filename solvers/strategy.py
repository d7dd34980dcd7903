"""Which methods a run uses, and for how long. Every threshold that switches between them is here, with its reason.

`choose` is a pure function of the shop's profile and the budget's limits. A run records its result in `details`.
"""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

from fjsp_bench import Budget

from .kernels.objectives import named
from .kernels.profile import Profile
from .lcg.model import KNOWN_FEATURES
from .search.annealing.search import Annealing, Refinement, Repair
from .search.job_order.search import JobOrderSearch
from .search.job_tabu.job_tails import width_for
from .search.job_tabu.search import JobTabuSearch
from .search.local_search import LocalSearch
from .search.reinsertion.search import JobReinsertion
from .search.serial.search import Justification, SerialAnnealing, SerialRepair
from .search.sweeps.search import FULL_GAP, Reheating, SweepAnnealing
from .search.tabu.search import TabuSearch

LOCAL_SEARCHES: dict[str, type[LocalSearch]] = {
    "tabu": TabuSearch,
    "job tabu": JobTabuSearch,
    "annealing": Annealing,
    "repair": Repair,
    "refinement": Refinement,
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
JOB_SHOP_TENURE = 5
"""The tabu search's tenure for orders on a large job shop, where it is not learnt."""
LARGE_WITH_HOLDS = 50
"""Open operations from which an order of whole jobs is a better start than annealing can find by itself."""
LARGE_FOR_RESTARTS = 800
"""Operations from which a search without a crossover has too few moves to spare any for a second founder."""
MAX_CELLS_TO_LEVEL = 50_000
"""Operations times machines. Beyond this, a step of levelling would hold up the look at the clock."""
JOBS_TO_QUEUE = 2
"""For each machine."""
LARGE_FOR_PRICES = 3000
"""Options from which the periods of prices are so long that rates may prove more, even without any resource."""
MAX_OPTIONS_TO_SEQUENCE = 12_000
"""Beyond this, a model of the whole shop is too large to prove anything in time."""
MAX_OPTIONS_TO_ASSIGN = 60_000
"""Beyond this, even the model of the loads takes longer to build than it is worth."""
MAX_OPTIONS_INTERPRETED = 50_000
"""Beyond this, a first plan in plain Python takes about as long as compiling."""
OPTIONS_BUILT_PER_SECOND = 1000
"""On a budget under a second that cannot build a model at this rate, proving would only hold up the search."""
OPTIONS_LISTED_PER_SECOND, CREWS_TO_SAMPLE = 200_000, 200
"""With more options than the first for each second, listing them would take a fifth of the budget. If that is
because an operation has more crews than the second, the search gets only a sample of the crews."""
TINY = 20
"""Operations up to which CP-SAT is likely to finish, however wide the gap, so that it is not broken off."""
SMALL_WITHOUT_WAITS = 120
"""The same under longest waits alone, where CP-SAT's bound stays far off until its proof ends."""
MAX_REPLANNED = 40
"""Open operations up to which `changes` are only a later objective. Beyond, a search would change most for any gain."""
LARGE_FOR_CLOSING = 600
"""Operations from which the search gains as much from its last seconds as sequencing would."""
SLIGHT_DELAY = 0.03
"""Rules that lengthen a schedule by less than this share are left out of the search, which is then much stronger."""
MANY_TIES = 0.15
"""The share of tied operations from which moving whole jobs does better than moving single operations."""
DENSE_TIES = 0.6
"""The share from which nearly every move in the graph would break a tie."""
MANY_CREWS = 0.3
"""The share of operations with a crew from which a move must mostly fit a worker's sequence as well as a machine's."""
COPIES_TO_JUSTIFY, MAX_COPIES = 1.0, 16.0
"""A resource of capacity c is c sequences in the graph. From the first of these mean numbers, justification does better
where it applies. Beyond the second, a move in the graph has too many sequences to weigh."""
RARELY_CLOSED = 0.02
"""Up to this share of closed time, tails that know nothing of it still estimate a move well."""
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
    founder: str = ""
    """The search that makes the first plan, from which `local_search` then goes on."""
    founder_share: float = 0.6
    """Of the budget."""
    polishing: str = "annealing"
    """The search for the objectives after the first, if the shop has rules."""
    mending: str = ""
    """If the search leaves the rules out: the local search that then fits each child to them."""
    mending_length: float = 0.3
    left_for_mending: float = 0.2
    """Of the budget that is left, as a single child may take all the rest."""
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
    orders_by_stage: bool = False
    """If all jobs flow from early machines to late ones, founders begin from an order of whole jobs that suits this."""
    warmth_by_stage: float = 0.45
    """A hotter cooling would lose that order."""
    last_warmth_by_stage: float = 2.5
    """Such shops gain little from the cold end of a cooling, so it stops this many times warmer."""
    fixed_order_tenure: int = 0
    """If it is set, children get this tenure and no sweeps. On large job shops that beats drawing their settings."""
    levelling: bool = False
    has_queues: bool = False
    """Enough jobs wait at each machine to fill the holes that a wholly new choice of machines leaves."""
    trial_rounds: int = 400
    trial_share: float = 0.1
    """The trial cooling ends after these rounds, or after this share of the budget."""
    levelling_gap: float = 0.015
    """Levelling pays within this share of the bound."""
    levelling_length: float = 0.5
    levelling_length_with_sweeps: float = 4
    job_by_job_from: int = 15
    """A population this large can afford founders that are far from any dispatching rule's plan."""

    @property
    def begins_with_trial(self) -> bool:
        """A short cooling supposes that the machines can be filled. If so, later coolings are fine from their start."""
        return self.levelling and self.has_queues

    def sweeps_lead(self, load_gap: float) -> bool:
        return self.sweeps and (self.is_large or load_gap < self.full_gap)

    def reheats(self, makespan: int, bound: int, mean_time: float) -> bool:
        return makespan - bound <= min(self.reheating_gap * bound, max(1, self.reheating_gap_in_operations * mean_time))

    def levels(self, makespan: int, bound: int, with_sweeps: bool) -> bool:
        return self.levelling and makespan <= (1 + self.levelling_gap) * bound and (self.has_queues or not with_sweeps)

    def founds_job_by_job(self, members: int) -> bool:
        return self.crossover == "jobs" and members >= self.job_by_job_from

    def sizes(self, operations: int, moves: float, load_gap: float) -> Sizes:
        """Both grow with the moves that the budget will hold."""
        moves, breadth = max(1.0, moves), 0.74
        length = LOCAL_SEARCHES[self.local_search].child_moves(operations, moves)
        if self.sweeps_lead(load_gap):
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
    far_patience: float = 1.0
    """Sequencing's patience while the gap is not near."""
    rising_share: float = 1.0
    """Of sequencing's work, for refuting makespans near the bound. The rest goes to the one just below the best."""
    from_below: bool = False
    """The whole model refutes ever higher values. Minimising a sum from above leaves its bound near 0 until the end."""
    workers: int = 1
    only_for_deadlines: bool = False
    """It is tried only while no plan meets them."""


_RISING = BoundStep("whole model", 1.0, from_below=True)
"""For sums over jobs. It is strong on small square shops, where prices are weak."""
_FALLING = BoundStep("sequencing", 1.0, patience=0.5, near=1.0, rising_share=0.0)
_AT_THE_BOUND = BoundStep("loads at the bound", 0.2, near=0.005)
"""It gains a tick or two, so it pays only where the gap is that small."""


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
    closing: tuple[BoundStep, ...] = ()
    closing_from: float = 0.6
    """From this share of the first objective's time, when the search's best is hard to beat, the prover tries these."""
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
    closing = (
        _that_apply(profile, _FALLING)
        if _is_sequenced_in_full(profile) and profile.operations < LARGE_FOR_CLOSING
        else ()
    )
    return dataclasses.replace(strategy, weights_share=0.1, provers=(steps,) if steps else (), closing=closing)


def breeding_for(profile: Profile) -> Breeding:
    founder, search = _searches_for(profile)
    if profile.rule_delay <= SLIGHT_DELAY and "changes" not in profile.objectives:
        plain = Profile(profile.jobs, profile.machines, profile.operations, profile.options)
        return dataclasses.replace(breeding_for(plain), mending="tabu")
    crossover = LOCAL_SEARCHES[search].crossover
    if founder or (crossover == "none" and profile.operations >= LARGE_FOR_RESTARTS):
        crossover = "best plan"
    is_large_job_shop = not (profile.has_rules or profile.has_choice) and profile.operations >= LARGE_JOB_SHOP
    return Breeding(
        local_search=search,
        crossover=crossover,
        sweeps=SweepAnnealing.supports(profile),
        reheating=Reheating.supports(profile),
        is_large=profile.operations >= (LARGE_FLEXIBLE_SHOP if profile.has_choice else LARGE_JOB_SHOP),
        learns_parameters=profile.has_choice,
        orders_by_stage=is_large_job_shop,
        fixed_order_tenure=JOB_SHOP_TENURE if is_large_job_shop else 0,
        levelling=Reheating.supports(profile)
        and max(profile.operations, profile.machines) * profile.machines <= MAX_CELLS_TO_LEVEL,
        has_queues=profile.jobs > JOBS_TO_QUEUE * profile.machines,
        founder=founder,
        polishing="annealing" if _suits_the_graph(profile) else "serial annealing",
    )


def _suits_the_graph(profile: Profile) -> bool:
    return profile.tied_share < DENSE_TIES and profile.copies <= MAX_COPIES


def _searches_for(profile: Profile) -> tuple[str, str]:
    """Returns the search that founds, if one is needed, and the search that breeds or refines."""
    annealing, repair = ("annealing", "repair") if _suits_the_graph(profile) else ("serial annealing", "serial repair")
    if "changes" in profile.objectives:
        return "", repair if is_repaired(profile) else annealing
    if profile.tied_share >= MANY_TIES and JobReinsertion.supports(profile):
        return "", "job reinsertion"
    if profile.copies >= COPIES_TO_JUSTIFY and Justification.supports(profile):
        return "", "justification"
    is_often_closed = profile.closed_share > RARELY_CLOSED
    if _suits_the_graph(profile) and TabuSearch.supports(profile) and not is_often_closed:
        return "", "tabu"
    is_rough = profile.flexibility >= WIDE_CHOICE and (is_often_closed or "setups" in profile.features)
    is_entangled = profile.crew_share >= MANY_CREWS or profile.tied_share >= MANY_TIES
    has_few_tails = profile.operations * width_for(profile.jobs + profile.deadlines) <= MAX_JOB_TAILS
    if JobTabuSearch.supports(profile) and has_few_tails and not (is_rough or is_entangled):
        return "", "job tabu"
    if (
        profile.has_holds
        and JobOrderSearch.supports(profile)
        and profile.operations - profile.started >= LARGE_WITH_HOLDS
    ):
        return "job order", "refinement" if _suits_the_graph(profile) else annealing
    return "", annealing


def is_repaired(profile: Profile) -> bool:
    return "changes" in profile.objectives and profile.operations - profile.started > MAX_REPLANNED


def has_prices(profile: Profile) -> bool:
    """Returns whether prices on the machines' time bound the first objective, which must be a sum over the jobs."""
    return named(profile.objectives[0]).is_sum_over_jobs and not is_repaired(profile)


def _relaxes_makespan(profile: Profile) -> bool:
    """The relaxations begin from a makespan that is reached, and they suggest plans that are far from an old one."""
    return profile.objectives[0] == "makespan" and not profile.has_deadlines and not is_repaired(profile)


def can_sequence(profile: Profile) -> bool:
    return _relaxes_makespan(profile) and profile.options <= MAX_OPTIONS_TO_SEQUENCE


def _is_sequenced_in_full(profile: Profile) -> bool:
    return set(profile.features) <= set(KNOWN_FEATURES)


def has_too_many_crews(profile: Profile, budget: Budget) -> bool:
    return (
        profile.crews_per_choice > CREWS_TO_SAMPLE and profile.options > OPTIONS_LISTED_PER_SECOND * budget.time_limit
    )


def answers_before_compiling(profile: Profile) -> bool:
    return profile.options <= MAX_OPTIONS_INTERPRETED


def _steps_beside_search(profile: Profile, seconds: float, is_tiny: bool) -> tuple[BoundStep, ...]:
    least = min(0.15, 1 / max(1.0, seconds))  # A smaller share of a short budget would go to building the model.
    sequencing = BoundStep("sequencing", 1.0, patience=0.15, near=0.03, far_patience=0.03, rising_share=0.3)
    if not _is_sequenced_in_full(profile):
        sequencing = BoundStep("sequencing", 0.13, patience=0.5, far_patience=0.3)
    is_in_reach = is_tiny or (profile.features == ("max_wait",) and profile.operations <= SMALL_WITHOUT_WAITS)
    whole = BoundStep("whole model", 1.0) if is_in_reach else BoundStep("whole model", 0.6, patience=0.2, near=0.15)
    # On a shop that needs a founder, CP-SAT would hardly raise a sum over the jobs above what prices prove.
    is_out_of_reach = has_prices(profile) and bool(_searches_for(profile)[0]) and not is_in_reach
    whole = dataclasses.replace(whole, only_for_deadlines=is_repaired(profile) or is_out_of_reach)
    loads = BoundStep("loads", max(0.02, least)), BoundStep("loads with ends", max(0.08, least))
    relaxations = *loads, _AT_THE_BOUND, *_price_steps(profile, 0.3)
    rising = (
        [] if is_in_reach or is_out_of_reach else [dataclasses.replace(_RISING, share=0.8, patience=0.15, near=0.3)]
    )
    if has_prices(profile):  # A small gap may be their work, and is then no sign that CP-SAT will finish.
        whole = dataclasses.replace(whole, near=0.0)
    return _that_apply(profile, *relaxations, sequencing, *rising, whole, BoundStep("ticks", 0.4))


def _price_steps(profile: Profile, share: float) -> tuple[BoundStep, BoundStep]:
    """Only rates see workers and tools, but prices see more of the machines. The likelier one goes first."""
    if profile.crew_share >= MANY_CREWS or profile.options >= LARGE_FOR_PRICES:
        return BoundStep("rates", share), BoundStep("prices", share / 3)
    return BoundStep("prices", share), BoundStep("rates", share / 3)


def _provers_alone(profile: Profile, threads: int) -> tuple[tuple[BoundStep, ...], ...]:
    """A second thread sequences from the start. It then works from above, and the first mostly from below."""
    relaxed = BoundStep("sequencing", 0.3)
    first = _that_apply(
        profile,
        BoundStep("loads", 0.15),
        BoundStep("loads with ends", 0.5),
        _AT_THE_BOUND,
        BoundStep("ticks", 0.7),
        *_price_steps(profile, 0.6 if threads == 1 else 0.9),
        *[dataclasses.replace(_RISING, share=0.7)] * (threads == 1),
        BoundStep("sequencing", 1.0, near=0.03, rising_share=0.7) if _is_sequenced_in_full(profile) else relaxed,
        BoundStep("whole model", 1.0, workers=max(1, threads - has_prices(profile))),
    )
    falling = [BoundStep("sequencing", 1.0, near=0.03, rising_share=0.3)] * _is_sequenced_in_full(profile)
    second = _that_apply(profile, *falling, _RISING)
    return tuple(steps for steps in (first, second)[:threads] if steps)


def _that_apply(profile: Profile, *steps: BoundStep) -> tuple[BoundStep, ...]:
    """Rules only tighten, so the relaxations of the makespan serve a shop with rules too."""
    can_model = profile.options <= MAX_OPTIONS_TO_SEQUENCE
    is_makespan = _relaxes_makespan(profile) and not profile.has_holds
    can_assign = is_makespan and profile.has_choice and profile.options <= MAX_OPTIONS_TO_ASSIGN
    applies = {
        "loads": can_assign,
        "loads with ends": can_assign,
        "loads at the bound": can_assign and can_model,
        "ticks": is_makespan and can_model,
        "prices": has_prices(profile),
        "rates": has_prices(profile) and (profile.crew_share > 0 or profile.options >= LARGE_FOR_PRICES),
        "sequencing": can_sequence(profile),
        "whole model": can_model and profile.has_rules,
    }
    return tuple(step for step in steps if applies[step.bound] and (has_prices(profile) or not step.from_below))
