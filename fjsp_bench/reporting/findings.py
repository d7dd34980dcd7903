"""The answer of a report: who is best, who beats whom and how surely, what is proven, and what failed."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from ..running.run import BOUND_CHECKS, Run, gap
from .conclusions import best_of, count_of, in_words, is_settled, on_runs, optimum_for, percent
from .duels import on_duel, on_reach
from .results import excesses, times_best
from .run_tables import GRADES, SOLVER, failures, fault_of, mean, self_reported_notes
from .scenario_tables import hindsight_notes
from .summary import Summary
from .tables import Column, Table

_COLUMNS = (
    Column("place", "place"),
    SOLVER,
    Column("mean_rank", "mean rank", ".2f"),
    Column("best_on", "best on"),
    Column("above_best", "above the best", ".2%"),
    Column("proven_instances", "proofs"),
    Column("gap_to_best_known", "above best known", ".2%"),
    Column("failures", "failures", "text"),
)
_DUELS_TOLD = 10


class Findings(NamedTuple):
    headline: str
    duels: list[str]
    proofs: str
    failures: str


def ranking_table(summary: Summary, tables: Mapping[str, Table]) -> Table:
    """Over the instances that every solver ran."""
    solvers, ranks = summary.schedulers, summary.mean_ranks
    results = list(summary.shared(solvers).values()) if solvers else []
    above_best = [excesses(row) for row in results if min(result.mean for result in row) > 0]
    overall = {row["solver"]: row for row in tables["solvers"].rows}
    rows = []
    for at, solver in enumerate(solvers):
        rank = ranks.get(solver)
        has_means = all(math.isfinite(row[at].mean) for row in results)
        rows.append(
            {key: overall[solver][key] for key in ("solver", "proven_instances", "gap_to_best_known", "failures")}
            | {"place": rank and 1 + sum(other < rank for other in ranks.values()), "mean_rank": rank}
            | {"best_on": times_best(results, at) if ranks else None}
            | {"above_best": mean(row[at] for row in above_best) if ranks and has_means else None}
        )
    notes = [f"Ranked by mean {summary.subject} on the {count_of(len(results), 'instance')} that every solver ran."]
    if any(math.isinf(result.mean) for row in results for result in row):
        notes.append("Fewer runs without a valid schedule in time rank higher, whatever the other runs' values.")
    notes = notes * bool(ranks) + self_reported_notes(summary.runs) + hindsight_notes(summary.runs)
    answer = [column.key for column in _COLUMNS[:6]] + ["failures"] * any(row["failures"] for row in rows)
    return Table(_COLUMNS, sorted(rows, key=lambda row: row["mean_rank"] or 0), "Ranking", notes, answer)


def findings_of(summary: Summary, tables: Mapping[str, Table]) -> Findings:
    places = {row["solver"]: at for at, row in enumerate(tables["ranking"].rows)}
    duels = [duel if duel.wins >= duel.losses else duel.reversed() for duel in summary.duels]
    duels.sort(key=lambda duel: (places[duel.solver], places[duel.against]))
    told = [on_duel(duel) for duel in duels[:_DUELS_TOLD]]
    told += [f"The table of pairs has the other {len(duels) - _DUELS_TOLD}."] * (len(duels) > _DUELS_TOLD)
    told += on_reach(duels, len(summary.schedulers))
    return Findings(_headline(summary, tables["ranking"]), told, _on_proofs(summary), _on_failures(summary))


def _headline(summary: Summary, ranking: Table) -> str:
    leaders = [row for row in ranking.rows if row["place"] == 1]
    count = len(summary.shared(summary.schedulers)) if leaders else 0
    if not leaders or len(summary.by_instance) == 1:
        return on_runs(summary.runs)
    if len(leaders) > 1:
        return f"{in_words([row['solver'] for row in leaders])} share first place on {count_of(count, 'instance')}."
    first, second = leaders[0], ranking.rows[1]
    losers = {name for duel in summary.duels if duel.winner == first["solver"] for name in duel[:2]}
    beaten = [row["solver"] for row in ranking.rows[1:] if row["solver"] in losers]
    subject = "mean " * (len({run.seed for run in summary.runs}) > 1) + summary.subject
    told = f"{first['solver']} ranks first, with the best {subject} "
    told += f"on {first['best_on']} of {count_of(count, 'instance')}"
    told += (
        f"; {second['solver']} is next, {percent(second['above_best'] or 0)} above the best."
        if second["above_best"]
        else "."
    )
    if summary.control not in (None, first["solver"]):
        return f"{told} Only {summary.control} was tested against the others."
    if len(beaten) == len(ranking.rows) - 1:
        return f"{told} The lead is significant."
    return (
        f"{told} The lead is "
        f"{f'significant only over {in_words(beaten)}' if beaten else 'not statistically established'}."
    )


def _on_proofs(summary: Summary) -> str:
    by_instance: dict[str, list[Run]] = defaultdict(list)
    for run in summary.runs:
        by_instance[run.instance].append(run)
    bests = [best for best in map(best_of, by_instance.values()) if best]
    grades = Counter(best.bound_check for best in bests if is_settled(best))
    unproven = [best for best in bests if not is_settled(best)]
    published = [best for best in unproven if optimum_for(best) is not None]
    gaps = [best.gap_to_bound for best in unproven if best.gap_to_bound and optimum_for(best) is None]
    if all(run.lower_bound is None for run in summary.runs):
        told = "Nothing is proven, as no run gave a bound. Add the solver auto or bound."
    else:
        told = (
            f"The optimal {summary.subject} is proven on {grades.total()} of {count_of(len(by_instance), 'instance')}"
        )
        each = [f"{grades[grade]} {GRADES[grade]}" for grade in reversed(BOUND_CHECKS) if grades[grade]]
        told += f"{': ' * bool(each)}{in_words(each)}."
    told += _on_published_optima(published, bool(grades))
    return told + (
        f" On {len(gaps)} more, the best schedule is at most {percent(max(gaps))} above the optimum." if gaps else ""
    )


def _on_published_optima(bests: list[Run], are_further: bool) -> str:
    if not bests:
        return ""
    missed = [best for best in bests if best.value != optimum_for(best)]
    told = f" The optimum is published for {len(bests)}{' more' * are_further}"
    told += f", and the best schedule reaches it on {len(bests) - len(missed)}"
    widest = max((gap(best.value, optimum_for(best)) or 0 for best in missed), default=0)
    return f"{told}; its true gap is at most {percent(widest)} where it does not." if widest else f"{told}."


def _on_failures(summary: Summary) -> str:
    faults = {solver: failures(run for run in summary.runs if run.solver == solver) for solver in summary.solvers}
    told = "; ".join(f"{solver} had {kinds}" for solver, kinds in faults.items() if kinds)
    count = sum(bool(fault_of(run)) for run in summary.runs)
    told = f"{count} of {count_of(len(summary.runs), 'run')} failed: {told}." if told else "No run failed."
    if cut := sum("late_improvements" in run.details for run in summary.runs):
        told += f" In {count_of(cut, 'run')}, improvements came too late to count."
    return told
