"""`auto` on public instances, beside the published values and PyJobShop. Usage: public_sets.py TABLE...

Each table goes to reports/collections/, and any record to reports/records/. PyJobShop's instances are drawn at random.
"""

import hashlib
import random
import sys
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import records

from fjsp_bench import Instance, Run, Schedule, read, solve, validate
from fjsp_bench.catalogue.manifest import entries
from fjsp_bench.catalogue.names import select_names
from fjsp_bench.model.fields import Scope, fields_of
from fjsp_bench.model.instance import changed
from fjsp_bench.model.rules import stored
from fjsp_bench.reporting.tables import Column, Table, render

REPORTS = Path(__file__).parents[1] / "reports/collections"
THREADS = 2


class Trial(NamedTuple):
    selectors: str
    seconds: float
    peers: int = 0
    """On how many instances PyJobShop runs too."""
    held_out: int = 0
    """If above 0, a random sample of this size, from the instances that are never used for tuning."""
    is_shuffled: bool = False
    """Whether the solvers get the jobs in a random order."""


TRIALS = {
    "jsplib": Trial("abz8 yn1 swv06 swv11 ta21 ta41 dmu16 dmu41 dmu56 dmu76", 20, peers=2),
    "jsplib-large": Trial("tai_100_100_1 tai_1000_100_1 dct-short-1000-100000-1", 30),
    "naderi-large": Trial("naderi-large", 20, peers=2),
    "sd1": Trial("sd1", 0.1, peers=60),
    "sd2": Trial("sd2", 0.1, peers=60),
    "sdst-hudata": Trial("sdst-hudata", 30, peers=3),
    "sdst-fattahi": Trial("sdst-fattahi", 30, peers=5),
    "dafjs-yfjs": Trial("dafjs-yfjs", 30, peers=5),
    "jsp-twt-lawrence": Trial("twt-f1.3", 30, peers=3),
    "w-competition": Trial("w-competition", 60, is_shuffled=True),
    "w-others": Trial("w-others", 30, held_out=30, is_shuffled=True),
    "jsp-operators": Trial("jsp-operators", 30, held_out=20, is_shuffled=True),
    "blocking": Trial("blocking:la*", 15, is_shuffled=True),
    "no-wait": Trial("no-wait", 30, is_shuffled=True),
    "hard16": Trial(
        "mk06 mk10 mk13 mk15 dpp07a dpp10a dpp13a dpp18a seti5xyz abz8_rdata la24_rdata la29_edata la29_vdata "
        "car5_vdata behnke13 behnke38",
        60,
    ),
    "fjsplib-full": Trial(
        "kacem4 abz[789]_vdata la2[1-5]_vdata dpp08a dpp09a dpp14a dpp15a "
        "la27_rdata dpp05a dpp06a dpp11a dpp12a dpp17a",
        60,
    ),
}
LEARNED = {
    "sd1-10x5": (111.67, 105.59, 106.71, 101.67),
    "sd1-20x5": (211.22, 207.53, 197.56, 192.78),
    "sd1-15x10": (166.92, 160.86, 161.28, 153.22),
    "sd1-20x10": (215.78, 214.81, 198.50, 193.91),
    "sd1-30x10": (313.04, 312.59, 281.49, 279.20),
    "sd1-40x10": (416.18, 415.25, 371.45, 370.08),
    "sd2-10x5": (553.61, 483.90, 408.40, 366.74),
    "sd2-20x5": (1059.04, 962.90, 671.03, 629.94),
    "sd2-15x10": (807.47, 756.07, 591.21, 521.83),
    "sd2-20x10": (1045.82, 990.37, 610.16, 552.64),
    "sd2-30x10": (1543.69, 1461.16, 774.56, 725.27),
    "sd2-40x10": (2032.54, 1945.53, 962.58, 914.02),
}
"""Mean makespans, from the results per instance in wrqccc/FJSP-DRL."""
POLICIES = ("Song, greedy", "Song, sampling", "DANIEL, greedy", "DANIEL, sampling")


def solved_shuffled(shop: Instance, **terms: Any) -> Run:
    """The run is one of the shop as given. Its only rules are those of operations and resources."""
    order = random.Random(1).sample(range(1, len(shop.jobs) + 1), len(shop.jobs))
    new, rules = {job: at for at, job in enumerate(order, 1)}, shop.rules
    moved: dict[str, Any] = {
        of.name: stored(of, {(new[job], step): value for (job, step), value in rules.entries(of).items()})
        for of in fields_of(Scope.OPERATION)
    }
    run = solve(changed(shop, jobs=[shop.jobs[job - 1] for job in order], rules=replace(rules, **moved)), **terms)
    assert run.schedule is not None, run.problems
    rows = sorted((order[job - 1], *rest) for job, *rest in run.schedule.operations)
    crews = {(order[job - 1], step): crew for (job, step), crew in run.schedule.resources.items()}
    verdict = validate(schedule := Schedule(rows, resources=crews), shop)
    assert verdict.feasible and verdict.makespan == run.makespan
    return replace(run, schedule=schedule, fingerprint=shop.fingerprint, best_known=verdict.best_known)


def result_on(name: str, trial: Trial, with_peer: bool) -> dict[str, Any]:
    shop, entry, seconds = read(name), entries()[name], trial.seconds
    terms: dict[str, Any] = {"objective": entry.objective, "time_limit": seconds, "threads": THREADS, "seed": 1}
    ours = solved_shuffled(shop, **terms) if trial.is_shuffled else solve(shop, **terms)
    peer = solve(shop, "pyjobshop", **terms) if with_peer else None
    assert ours.value is not None and not ours.failure, ours.problems
    records.keep(ours, lambda: (shop, ours))
    row = {"instance": name, "known": entry.best_known, "standing": entry.best_known_standing}
    row |= {"claimed": entry.claimed, "auto": ours.value}
    row |= {"above": ours.gap_to_best_known, "published bound": entry.lower_bound, "bound": ours.lower_bound}
    row |= {"proven": ours.status == "optimal", "seconds": ours.seconds}
    row["pyjobshop"] = peer and (peer.value or "no schedule")
    print(*row.values(), file=sys.stderr, flush=True)
    return row


def by_size(rows: list[dict[str, Any]]) -> Table:
    sizes = []
    for family, group in groupby(rows, lambda row: entries()[row["instance"]].family):
        own = list(group)
        known, ours = (fmean(row[key] for row in own) for key in ("known", "auto"))
        peers = [row["pyjobshop"] / row["known"] - 1 for row in own if isinstance(row["pyjobshop"], int)]
        sizes.append(
            {"size": family, "OR-Tools, 1800 s": known, "auto": ours, "above": fmean(row["above"] for row in own)}
            | dict(zip(POLICIES, LEARNED[family], strict=True))
            | {"pyjobshop above": fmean(peers) if peers else None}
        )
    kinds = {"size": "text", "above": ".2%", "pyjobshop above": ".2%"}
    notes = [
        "Mean makespans. Above: the mean gap to OR-Tools, a weak reference. The learned policies of Song et al. (2023) "
        "and Wang et al. (2023, DANIEL) are as published in wrqccc/FJSP-DRL; they ran on other hardware.",
        f"PyJobShop found no schedule in {sum(row['pyjobshop'] == 'no schedule' for row in rows)} of its runs.",
    ]
    return Table([Column(key, key, kinds.get(key, ".2f")) for key in sizes[0]], sizes, notes=notes)


def write_table(name: str) -> None:
    trial = TRIALS[name]
    names = [each for selector in trial.selectors.split() for each in select_names(selector)]
    if trial.held_out:
        held_out = [each for each in names if hashlib.sha256(each.encode()).digest()[0] % 2]
        names = sorted(random.Random(1).sample(held_out, trial.held_out))
    drawn = random.Random(1).sample(names, len(names))
    rows = [result_on(each, trial, each in drawn[: trial.peers]) for each in names]
    summary = (
        f"Mean above the known value {fmean(row['above'] for row in rows):.2%}; "
        f"{sum(row['above'] < 0 for row in rows)} better, {sum(row['above'] > 0 for row in rows)} worse, "
        f"{sum(row['proven'] for row in rows)} proven, of {len(rows)}."
    )
    method = f"python benchmarks/public_sets.py {name}: {trial.seconds:g} s on {THREADS} threads, seed 1."
    method += f" PyJobShop ran on a random {trial.peers}." * bool(trial.peers)
    method += " The instances are a random sample of those held out." * bool(trial.held_out)
    method += " The jobs were shuffled." * trial.is_shuffled
    if claims := [row["auto"] - row["claimed"] for row in rows if row["claimed"]]:
        summary += f" Of {len(claims)} claimed values, {sum(each < 0 for each in claims)} are beaten"
        summary += f" and {sum(each > 0 for each in claims)} are not reached."
    kinds = {"instance": "text", "standing": "text", "above": ".2%", "proven": "text", "seconds": ".1f"}
    columns = [
        Column(key, key, kinds.get(key, "number")) for key in rows[0] if any(row[key] is not None for row in rows)
    ]
    table = by_size(rows) if name in ("sd1", "sd2") else Table(columns, rows)
    (REPORTS / f"{name}.md").write_text(
        render([Table(table.columns, table.rows, name, [summary, *table.notes, method])], "markdown")
    )
    records.write_list()
    print(name, summary, flush=True)


if __name__ == "__main__":
    for each in sys.argv[1:]:
        write_table(each)
