"""An outside program as a solver: its command line, and the meaning of what it prints."""

import math
import os
import re
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown_name
from ..formats.cells.document import Document
from ..formats.cells.source import Source
from ..formats.choice.schedules import draft_of
from ..model.instance import Instance
from ..plans.pairing import match_schedule
from ..running.protocol import Outcome, Report
from ..running.referee import plain
from ..running.registry import Contestant, handled
from ..running.terms import Terms
from .task import Entrant

_PLACEHOLDER = re.compile(r"\{([A-Za-z_][\w-]*)\}")
_SCHEDULE_LINE = re.compile(rb'\s*(?:\{.*"(?:operations|schedule|machine_orders)"\s*:\s*[\[{]|\[\s*\{\s*"(?:job|op))')


def program_entrant(
    name: str, command: Sequence[str], given: Mapping[str, Any], declared: Any, folder: Path, files: Mapping[str, bytes]
) -> tuple[Entrant, Contestant]:
    """The contestant only tells which shops the program takes."""
    handles = handled(declared)
    entrant = Entrant(name, "", tuple(command), given, plain(given), folder=folder, files=files, handles=handles)
    return entrant, Contestant(name, lambda *_: None, handles=handles)


def _values(entrant: Entrant, terms: Terms, instance_path: str) -> dict[str, Any]:
    seconds = terms.time_limit and (int(terms.time_limit) if terms.time_limit.is_integer() else terms.time_limit)
    return {"python": sys.executable, **entrant.given, **vars(terms), "time_limit": seconds, "instance": instance_path}


def command_line(entrant: Entrant, terms: Terms, instance_path: str) -> list[str]:
    values = _values(entrant, terms, instance_path)
    return [_PLACEHOLDER.sub(lambda match: str(values.get(match[1], match[0])), word) for word in entrant.command]


def check_command(entrant: Entrant, terms: Terms) -> None:
    values, program = _values(entrant, terms, ""), command_line(entrant, terms, "")[0]
    used = {name for word in entrant.command for name in _PLACEHOLDER.findall(word)}
    # Braces inside a longer word may be the program's own, as in a script given with -c.
    alone = {match[1] for word in entrant.command if (match := re.fullmatch(r"(?:-[\w-]+=?)?\{([\w-]+)\}", word))}
    try:
        for name in alone - values.keys():
            raise unknown_name("placeholder", name, values)
        for name in entrant.given.keys() - used:
            raise InputError(
                f"{unknown_name('key', name, [*used, *vars(terms), 'seeds'])} No {{{name}}} is in the command."
            )
        for name in used:
            if values.get(name, "") is None:
                raise InputError(f"the command uses {{{name}}}, which the campaign does not set")
        if any("\0" in word for word in command_line(entrant, terms, "")):
            raise InputError("the command has a null character")
        if not shutil.which(os.path.join(entrant.folder or "", program) if os.path.dirname(program) else program):
            raise InputError(f"{program} is not a program that can be run; paths count from the campaign file")
    except InputError as error:
        raise InputError(f"solver {entrant.name}: {error}") from None


class Unreadable:
    """Stands for a schedule that could not be read, so that the referee records why."""

    def __init__(self, reason: str) -> None:
        self._reason = reason

    def __iter__(self) -> Iterator[Any]:
        raise InputError(self._reason)


class _QuietSource(Source):
    def note(self, message: str) -> None:
        """A remark per printed schedule would bury the campaign's own."""


class ProgramReader:
    def __init__(self, instance: Instance, report: Report, objective: str) -> None:
        self._instance, self._report, self._objective = instance, report, objective
        self.outcome = Outcome()

    def read(self, line: bytes) -> bool:
        """Hand a line to the referee if it is meant as a schedule; False if it is chatter."""
        line = line.removeprefix(b"\xef\xbb\xbf")
        if not _SCHEDULE_LINE.match(line):
            return False
        try:
            source = _QuietSource("its output", line)
            document = Document(source)
            document.keeps_our_order = True
            written = draft_of(document)
            schedule = match_schedule(written, self._instance)
            bound = written.stated_bound
            says_optimal = written.header.get("status") == "optimal" or bool(written.header.get("proven"))
            # The claims earn no trust, but a false one goes on record.
            claimed = max(self.outcome.lower_bound or 0, 0 if bound is None else math.ceil(bound))
            if says_optimal or not self.outcome.proven:
                self.outcome = Outcome(
                    schedule=schedule, lower_bound=claimed or None, proven=(self._objective,) * says_optimal
                )
            self._report(schedule)
        except InputError as error:
            self._report(Unreadable(str(error)))  # type: ignore[arg-type]
        return True
