"""A solver that is installed in another environment, so that two of its versions can meet in one campaign."""

import dataclasses
import json
import os
import subprocess
from pathlib import Path

from ..errors import InputError
from ..running.registry import handled
from ..running.terms import Terms
from .task import Entrant

_SECONDS_TO_DESCRIBE = 120


def guest_command(entrant: Entrant, terms: Terms | None = None) -> list[str]:
    order: dict[str, object] = {"use": entrant.use, "given": dict(entrant.given)}
    if terms:
        budget = vars(terms.budget(lambda: False))
        order["budget"] = {key: budget[key] for key in ("time_limit", "iterations", "threads", "seed", "objectives")}
    return [entrant.other_python, "-I", str(Path(__file__).with_name("guest.py")), json.dumps(order, default=str)]


def described(entrant: Entrant) -> Entrant:
    """With what the other environment says of the solver."""
    problem = f"solver {entrant.name}: cannot use {entrant.use} from {entrant.other_python}"
    if not os.path.isfile(entrant.other_python):
        raise InputError(f"{problem}: no such file; paths count from the campaign file")
    try:
        answer = subprocess.run(
            guest_command(entrant), capture_output=True, text=True, errors="replace", timeout=_SECONDS_TO_DESCRIBE
        )
        facts = json.loads(answer.stdout)[1]
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"{problem}: {error}") from None
    except ValueError:
        reason = answer.stderr.strip().rpartition("\n")[2] or "it is no Python"
        raise InputError(f"{problem}: {reason[:300]}") from None
    return dataclasses.replace(entrant, **facts | {"handles": handled(facts["handles"])})
