"""A script for another Python, which has another version of fjsp-bench or of a solver installed.

It uses only the public names that every release has, and sends the lines that `messages.Receiver` reads.
Usage: guest.py ORDER [SHOP]. The order is JSON. Without a shop, the script describes the solver.
"""

import dataclasses
import functools
import json
import os
import runpy
import signal
import sys
import threading
from importlib import metadata
from pathlib import Path
from typing import Any

# The other version may lack this module, and its clock must be as fair as ours.
_COLLECTOR = runpy.run_path(str(Path(__file__).parents[1] / "collector.py"))


def _configured(name: str, parameters: dict[str, Any]) -> tuple[Any, Any, str]:
    """The solver, its function, and the package that it is from."""
    for point in metadata.entry_points(group="fjsp_bench.solvers", name=name):
        solver = point.load()
        if isinstance(solver, type):
            solver, parameters = solver(**parameters), {}
        package = f"{point.dist.name} {point.dist.version}" if point.dist else ""
        return solver, functools.partial(getattr(solver, "solve", solver), **parameters), package
    raise SystemExit(f"it has no solver called {name}")


def _described(solver: Any, package: str, given: dict[str, Any]) -> dict[str, Any]:
    facts = {key: bool(getattr(solver, key, False)) for key in ("exact", "bound_only")}
    handles = getattr(solver, "handles", ())
    facts |= {"handles": [handles] if isinstance(handles, str) else list(handles), "version": package}  # type: ignore[dict-item]
    return facts | {"parameters": vars(solver) if dataclasses.is_dataclass(solver) else given}


def main() -> None:
    results, lock = open(os.dup(1), "w"), threading.Lock()  # noqa: SIM115
    os.dup2(2, 1)

    def send(kind: str, content: Any = None) -> None:
        with lock:
            print(json.dumps([kind, content], default=str), file=results, flush=True)

    import fjsp_bench

    def report(offered: Any) -> None:
        schedule = offered if isinstance(offered, fjsp_bench.Schedule) else fjsp_bench.Schedule(offered)
        send("schedule", [schedule.operations, schedule.claims, list(getattr(schedule, "resources", {}).items())])

    order = json.loads(sys.argv[1])
    solver, solve, package = _configured(order["use"], order["given"])
    if len(sys.argv) == 2:
        return send("solver", _described(solver, package, order["given"]))
    shop, told_to_stop = fjsp_bench.read(sys.argv[2]), threading.Event()
    if hasattr(solver, "prepare"):
        solver.prepare(functools.partial(send, "announce"))
    signal.signal(signal.SIGTERM, lambda *_: told_to_stop.set())
    terms = order["budget"] | {"objectives": tuple(order["budget"]["objectives"])}
    with _COLLECTOR["collections_off_the_clock"](terms["time_limit"]):
        send("ready")
        answer = solve(shop, fjsp_bench.Budget(**terms, cancelled=told_to_stop.is_set), report)
    outcome = answer if isinstance(answer, fjsp_bench.Outcome) else fjsp_bench.Outcome(schedule=answer)
    if outcome.schedule is not None:
        report(outcome.schedule)
    bound = None if outcome.lower_bound is None else int(outcome.lower_bound)
    return send("outcome", vars(outcome) | {"schedule": outcome.schedule is not None, "lower_bound": bound})


if __name__ == "__main__":
    main()
