"""memetic and bound on instances that played no part in tuning, with jobs and machines renumbered at random."""

import random
from statistics import fmean

from fjsp_bench import Instance, read, solve
from fjsp_bench.catalogue.manifest import entries
from fjsp_bench.reporting.tables import Column, Table, render

NAMES = ("mk11", "dpp08a", "dpp16a", "setb4xyz", "abz7_rdata", "la38_edata", "la27_vdata", "behnke33")


def renumbered(shop: Instance, chance: random.Random) -> Instance:
    numbers = chance.sample(range(1, shop.machines + 1), shop.machines)
    jobs = [[{numbers[machine - 1]: time for machine, time in step} for step in job] for job in shop.jobs]
    return Instance(chance.sample(jobs, len(jobs)))


rows = []
for name in NAMES:
    shop, entry = renumbered(read(name), random.Random(1)), entries()[name]
    found, proof = (
        solve(shop, solver, time_limit=10, threads=2, seed=1, objective="makespan") for solver in ("memetic", "bound")
    )
    assert found.makespan is not None and proof.lower_bound is not None and proof.lower_bound <= entry.best_known
    assert entry.lower_bound is not None
    above, share = float(found.makespan) / entry.best_known - 1, float(proof.lower_bound) / entry.lower_bound
    rows.append(
        {"instance": name, "makespan": found.makespan, "above": above, "bound": proof.lower_bound, "share": share}
    )
rows.append({"instance": "mean"} | {key: fmean(float(str(row[key])) for row in rows) for key in ("above", "share")})
columns = [
    Column("instance", "instance", "text"),
    Column("makespan", "memetic"),
    Column("above", "above best known", ".2%"),
]
columns += [Column("bound", "bound"), Column("share", "of the published bound", ".2%")]
print(render([Table(columns, rows, "Held-out instances, renumbered; 10 s on two threads")], "markdown"))
