"""A report's method as a paragraph for a paper, and the works to cite."""

import json
from collections import Counter
from importlib.metadata import version

from ..catalogue.collections import COLLECTIONS, EDITION, FJSPLIB
from ..catalogue.manifest import Entry, of_problem
from ..catalogue.papers import PAPERS
from ..running.timeliness import GRACE
from .conclusions import count_of, in_words
from .run_tables import self_reported_notes, terms_notes
from .scenario_tables import hindsight_notes
from .summary import Summary

_CP_SAT = "Perron, L. and Didier, F. CP-SAT, in Google's OR-Tools. github.com/google/or-tools"
_TABU = (
    "Mastrolilli, M. and Gambardella, L. M. (2000). Effective neighbourhood functions for the flexible job shop "
    "problem."
)
_OF_SOLVERS = {
    "auto": (_CP_SAT, _TABU),
    "bound": (_CP_SAT,),
    "cpsat": (_CP_SAT,),
    "memetic": (_TABU,),
    "hga": (
        "Gao, J., Sun, L. and Gen, M. (2008). A hybrid genetic and variable "
        "neighborhood descent algorithm for flexible "
        "job shop scheduling problems. Computers & Operations Research 35(9), 2892-2907.",
    ),
    "milp": ("Huangfu, Q. and Hall, J. A. J. HiGHS. github.com/ERGO-Code/HiGHS",),
    "pyjobshop": ("Lan, L. and Berkhout, J. PyJobShop. github.com/PyJobShop/PyJobShop", _CP_SAT),
}


def _entries(summary: Summary) -> dict[str, Entry]:
    """By instance. Of a problem that is in two collections, the entry of the name that was used."""
    found = {}
    for run in {run.instance: run for run in summary.runs}.values():
        if same := of_problem(run.fingerprint):
            found[run.instance] = next((entry for entry in same if entry.name == run.instance), same[0])
    return found


def method_of(summary: Summary) -> str:
    entries, count = _entries(summary), len(summary.by_instance)
    families = Counter(entry.family for entry in entries.values())
    sets = [f"{number} of the family {family}" for family, number in families.items()]
    sets += [count_of(count - len(entries), "other")] * (0 < len(entries) < count)
    seeds = sorted({len(runs) for runs in summary.groups.values()})
    repeats = f"{seeds[0]} to {seeds[-1]} runs" if len(seeds) > 1 else count_of(seeds[0], "run")
    told = [
        f"We ran {in_words(summary.solvers)} on "
        f"{count_of(count, 'instance')}{f' ({in_words(sets)})' * bool(sets)}, with {repeats} per solver and instance."
    ]
    terms = {solver: terms_notes(run for run in summary.runs if run.solver == solver) for solver in summary.solvers}
    for note in dict.fromkeys(note for notes in terms.values() for note in notes):
        users = [solver for solver in terms if note in terms[solver]]
        told.append(
            note.replace(
                "Each run:", "Each run had" if len(users) == len(terms) else f"Runs of {in_words(users)} had", 1
            )
        )
    if renumbered := sum(bool(run.details.get("renumbered")) for run in summary.runs):
        which = "each run" if renumbered == len(summary.runs) else count_of(renumbered, "run")
        told.append(f"For {which}, the jobs and machines were renumbered at random.")
    told.append("Times are wall-clock times and exclude one-off compilation.")
    if any(run.time_limit for run in summary.runs):
        told.append(f"A schedule counted if it came within the limit and a grace of {GRACE}.")
    told += self_reported_notes(summary.runs) + hindsight_notes(summary.runs)
    if any(run.scenario for run in summary.runs):
        told.append("Each future of a scenario counts as an instance, and was the same for every solver.")
    for where in map(json.loads, summary.environments):
        software = in_words([f"{name} {number}" for name, number in where["versions"].items()])
        told.append(
            "The machine had {cores} cores of {processor} and {memory_gib} GiB, under {system}".format(
                **where["hardware"]
            )
            + f", with {software}."
        )
    told.append(
        "Every schedule was checked, and its objectives recomputed, by the validator of fjsp-bench, which shares no "
        "scheduling code with any solver. Gaps refer to the best lower bound that any run proved, and true gaps to a "
        "published optimum."
    )
    if entries:
        lists = dict.fromkeys(
            EDITION if entry.collection == FJSPLIB else f"the list for {entry.collection}" for entry in entries.values()
        )
        told.append(f"Best known values are those of {in_words(list(lists))}.")
    if len(summary.schedulers) > 1:
        pairs = f"{summary.control} was compared with each other solver" if summary.control else "Pairs were compared"
        told.append(
            "Solvers were ranked on each instance by their share of runs without a valid schedule, then by their "
            f"share of late runs, and then by their mean {summary.subject}. {pairs} by the two-sided Wilcoxon "
            "signed-rank test on relative differences, with Holm's correction, at the 5% level. Effect sizes are "
            "rank-biserial correlations, and advantages are Hodges-Lehmann estimates."
        )
    return " ".join(told)


def references_of(summary: Summary) -> list[str]:
    works = [f"fjsp-bench {version('fjsp-bench')}: the referee of flexible job shop scheduling. Software."]
    for entry in _entries(summary).values():
        paper = PAPERS.get(entry.family) or PAPERS.get(entry.family.partition("-")[0])
        works += [
            *filter(None, [paper]),
            "{0.credit}: {0.about}. github.com/{0.repository}".format(COLLECTIONS[entry.collection]),
        ]
    # A campaign names a variant `hga-small` or `hga[population=30]`.
    used = {name.replace("[", "-").replace(" ", "-").partition("-")[0] for name in summary.solvers}
    used |= {run.bound_source.partition(" ")[0] for run in summary.runs}
    return list(dict.fromkeys([*works, *(work for name, own in _OF_SOLVERS.items() if name in used for work in own)]))
