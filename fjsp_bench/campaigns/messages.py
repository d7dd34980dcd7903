"""How a Python solver in its own process talks to the referee: one JSON object per line."""

import json
import threading
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from ..errors import InputError
from ..model.schedule import Schedule
from ..running.protocol import Outcome, Report
from .programs import Unreadable


class Sender:
    def __init__(self, write: Callable[[bytes], None]) -> None:
        self._write, self._lock = write, threading.Lock()
        self._latest: object = None

    def send(self, kind: str, content: Any = None) -> None:
        data = json.dumps([kind, content], default=str).encode() + b"\n"
        with self._lock:
            self._write(data)

    def report(self, offered: Any) -> None:
        try:
            schedule = self._latest = offered if isinstance(offered, Schedule) else Schedule(offered)
        except (InputError, TypeError) as error:
            self.send("unreadable", str(error))
        else:
            self.send("schedule", [schedule.operations, schedule.claims, list(schedule.resources.items())])

    def finish(self, outcome: Outcome) -> None:
        if outcome.schedule is not None and outcome.schedule is not self._latest:
            self.report(outcome.schedule)
        self.send("outcome", vars(outcome) | {"schedule": outcome.schedule is not None})


class Receiver:
    def __init__(self, announce: Callable[[str], None]) -> None:
        self.report: Report = lambda schedule: None
        self.is_ready = self.has_finished = False
        self.outcome = Outcome()
        self.crash = ""
        self._announce = announce
        self._latest: Any = None

    def read(self, line: bytes) -> bool:
        kind, content = json.loads(line)
        if kind == "announce":
            self._announce(content)
        elif kind == "ready":
            self.is_ready = True
        elif kind == "crash":
            self.crash = content
        elif kind == "outcome":
            self.has_finished = True
            self.outcome = Outcome(**content | {"schedule": self._latest if content["schedule"] else None})
        else:
            self._latest = Unreadable(content) if kind == "unreadable" else _schedule(*content)
            self.report(self._latest)
        return True


def _schedule(rows: list[list[Any]], claims: dict[str, Any], crews: list[Any]) -> Schedule:
    def number(value: Any) -> Any:
        return Decimal(value) if type(value) is str else value

    return Schedule(
        [(*row[:3], number(row[3]), number(row[4])) for row in rows],
        {k: number(v) for k, v in claims.items()},
        resources={(job, step): crew for (job, step), crew in crews},
    )
