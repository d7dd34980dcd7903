"""What can be done about a question: its answers, each tried on the file before it is offered."""

import shlex
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..errors import InputError
from ..formats.cells.source import Advice, LocatedError, Trial
from ..notes import printable

_SECONDS_FOR_TRIALS = 3.0
"""On a large file, the answers that this leaves no time for are offered untried."""
_MAX_LISTED = 6


class Choice(NamedTuple):
    words: Advice
    trial: Trial | None

    @property
    def outcome(self) -> str:
        if not (self.trial and self.trial.shop):
            return "leads to another question"
        return f"gives {self.trial.shop}" + "; more is open" * bool(self.trial.error)


def tried(error: LocatedError, answers: Sequence[Advice], before: Advice = ()) -> list[Choice]:
    """Returns the answers that do not end in an error, if they follow those `before`."""
    choices, deadline = [], time.monotonic() + _SECONDS_FOR_TRIALS
    for words in dict.fromkeys(map(tuple, answers)):
        try:
            trial = error.retry([*before, *words]) if error.retry and time.monotonic() < deadline else None
        except InputError:
            continue
        choices += [] if trial and trial.has_failed else [Choice(words, trial)]
    return choices


def failure_behind(error: LocatedError, words: Advice) -> InputError | None:
    try:
        return error.retry(words).error if error.retry else None
    except InputError as failure:
        return failure


def lines_of_advice(error: LocatedError, command: Sequence[str]) -> Iterator[str]:
    """Yields the command with the advice, if that holds, and then with each answer to the first open question."""
    advised = [each for each in tried(error, [error.advice] if error.advice else []) if each.trial]
    left = advised[0].trial.error if advised and advised[0].trial else None
    before = advised[0].words if left else ()
    answers = [each for each in (left or error).each[0].answers if not advised or tuple(each) != advised[0].words]
    others = [each._replace(words=[*before, *each.words]) for each in tried(error, answers[:_MAX_LISTED], before)]
    for lead, choices in (("try:", advised), ("only if it is true of your shop:", others)):
        for choice in choices:
            yield f"{lead} {printable(shlex.join([*command, *choice.words]))}"
            yield from [f"  which {printable(choice.outcome)}"] * bool(choice.trial)
