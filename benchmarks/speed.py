"""Start-up, compilation, overruns, tabu speed and the large shop. Usage: speed.py [start] [tabu] [large]"""

import json
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from measuring import measure, print_table

from fjsp_bench import Instance, read, solve
from fjsp_bench.formats.writing.shops import format_fjsplib
from fjsp_bench.model.generator import generate

Rows = Iterator[tuple[str, object]]


def large_shop() -> Instance:
    return generate(500, 50, (10, 10), 4, (5, 60), seed=1)


def start(folder: Path) -> Rows:
    cold = measure("compare", "mk05", "--iterations", 1, "--format", "json", FJSP_BENCH_CACHE=str(folder / "cache"))
    seconds = [float(line.split("after ")[1].split()[0]) for line in cold.err.splitlines() if "ready after" in line]
    yield "first compilation, all solvers", f"{sum(seconds):.1f} s"
    memory = measure(
        "solve",
        "mk10",
        "--solver",
        "hga",
        "--time-limit",
        3,
        "--out",
        folder / "plan.json",
        FJSP_BENCH_CACHE=str(folder / "cache"),
    )
    yield "compilations in the next command", memory.err.count("compiling")
    yield "solve mk10 with hga, peak memory", f"{memory.mebibytes:.0f} MiB"
    yield "--help, median of 5", sorted(measure("--help") for _ in range(5))[2]
    yield "validate on mk10, median of 5", sorted(measure("validate", folder / "plan.json") for _ in range(5))[2]
    for shop in (read("mk10"), large_shop()):
        runs = [solve(shop, solver, time_limit=1, threads=2) for solver in ("cpsat", "hga", "memetic", "bound", "auto")]
        worst = max(runs, key=lambda run: run.seconds)
        yield (
            f"longest overrun of a 1 s limit, {shop.operations} operations",
            f"{worst.seconds - 1:.2f} s ({worst.solver})",
        )


def tabu(_: Path) -> Rows:
    for shop in (generate(10, 6, (6, 6), 3, (1, 20), 1), read("mk10"), read("behnke38"), large_shop()):
        timed = partial(solve, shop, "memetic", time_limit=2, objective="makespan")
        runs = [timed(threads=threads, parameters={"sweeps": False}) for threads in (1, 2)]
        one, two = (run.details["tabu_moves"] / run.seconds for run in runs)
        both = timed(threads=1)
        moves = (both.details["tabu_moves"] + both.details["sweep_moves"]) / both.seconds
        yield f"moves made a second, with sweeps, {shop.operations} operations", f"{moves:,.0f} on one thread"
        yield (
            f"tabu moves a second, {shop.operations} operations",
            f"{one:,.0f} on one thread, {two / one:.2f} times that on two",
        )


def large(folder: Path) -> Rows:
    (folder / "large.fjs").write_text(format_fjsplib(large_shop()))
    ended = measure(
        "solve", folder / "large.fjs", "--time-limit", 30, "--threads", 2, "--objective", "makespan", "--format", "json"
    )
    run = json.loads(ended.out)
    result = f"makespan {run['makespan']}, bound {run['lower_bound']}, gap {run['gap_to_bound']:.2%}"
    yield (
        "auto, 30 s, 500 jobs x 10 operations, 50 machines",
        f"{result} by {run['bound_source']}; {ended.mebibytes:.0f} MiB",
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (start, tabu, large)}
    with tempfile.TemporaryDirectory() as scratch:
        print_table("Speed", [row for name in sys.argv[1:] or parts for row in parts[name](Path(scratch))])
