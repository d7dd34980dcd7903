"""Asking a file's questions in a terminal, one at a time, and keeping the answers in a reading file."""

import os
import shlex
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..formats.cells.source import Advice, LocatedError, Trial
from ..formats.conventions import READING_FILE
from ..formats.options import PUBLIC_OPTIONS, ReadOptions
from ..formats.saving import save_answers
from ..notes import printable
from .advising import Choice, failure_behind, tried

_ROLES = {
    "job": "the order",
    "step": "the step of the route",
    "operation": "the step of the route",
    "time": "the time that the work takes",
    "release": "the earliest start of the order",
    "due": "the due date",
    "deadline": "a deadline that must be met",
    "not_before": "the earliest start of the step",
    "weight": "the priority: the higher, the more urgent",
    "setup": "the setup time for each order",
    "family": "the family between which machines change over",
    "wait": "the time to wait before the step",
    "max_wait": "the longest wait before the step",
    "outside": "the time at a subcontractor",
    "after": "the steps that come before",
    "pause": "whether the work may pause",
    "blocking": "whether the part blocks its machine",
    "needs": "what or who is needed",
    "needed_step": "the step of the needed order",
    "from": "from: a begin, or what comes first",
    "to": "to: an end, or what comes next",
    "count": "the number of copies",
    "state": "a state, which says whether the row is to be planned",
}
_MEANINGS = {"--skip": "leave these rows out", "--keep": "plan these rows"}
_DONE, _BACK, _QUIT = "", "b", "q"
_VERDICTS = {**dict.fromkeys(("", "y", "yes"), _DONE), **dict.fromkeys(("n", "no", _BACK), _BACK), _QUIT: _QUIT}


def can_ask() -> bool:
    """Nobody would see the question behind a pipe, or answer it in a job in the background."""
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr)):
        return False
    with suppress(OSError, AttributeError):
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    return True


class Dialogue:
    def __init__(self, options: ReadOptions, say: Callable[[str], None]) -> None:
        self.options, self._show, self._is_saved = options, say, True

    def _say(self, text: str) -> None:
        self._show(printable(text))

    def settle(self, error: LocatedError) -> bool:
        """Asks until the file can be read with the options, and returns False if the user gives up."""
        answers, trials = list[Advice](), [Trial("", error)]
        while True:
            if (open_error := trials[-1].error) is not None:
                chosen = self._answer_to(open_error.each[0], error, _joined(answers))
            else:
                chosen = self._verdict_on(trials[-1].shop)
            if chosen == _BACK and answers:
                del answers[-1], trials[-1]
            elif isinstance(chosen, Choice):
                answers.append(chosen.words)
                if error.retry is None:
                    chosen = _DONE  # Only the command can tell what follows.
                else:
                    trials.append(chosen.trial or error.retry(_joined(answers)))
            if chosen in (_DONE, _QUIT):
                self.options = self.options.with_words(_joined(answers))
                self._is_saved = self._is_saved and not answers
                if error.retry:
                    self.offer_to_save(error.place)
                return chosen == _DONE

    def _verdict_on(self, shop: str) -> str:
        self._say(f"This gives {shop}.")
        while (typed := _typed("Is that your shop? [Y/n] ").lower()) not in _VERDICTS:
            self._say(f"Type y, or n to go back, or {_QUIT} to quit.")
        return _VERDICTS[typed]

    def _answer_to(self, question: LocatedError, error: LocatedError, before: Advice) -> Choice | str:
        choices = tried(error, [*question.answers, *question.rarer_answers], before)
        self._say("")
        self._say(str(question))
        for number, choice in enumerate(choices, 1):
            outcome = f": {choice.trial.shop}" if choice.trial and choice.trial.shop else ""
            self._say(f"  {number}) {_in_words(choice.words)}{outcome}")
        if question.answers and not choices:
            self._say(
                f"Each answer ends in another error, such as: {failure_behind(error, [*before, *question.answers[0]])}"
            )
        usual = "1" if choices and tuple(question.advice) == choices[0].words else ""
        ways = ["a number"] * bool(choices) + ["an option"] + [f"{_BACK} to go back"] * bool(before)
        prompt = f"Type {', '.join(ways)}, or {_QUIT} to quit" + f" [{usual}]" * bool(usual) + ": "
        while (typed := _typed(prompt) or usual) not in (_BACK, _QUIT):
            if typed in map(str, range(1, len(choices) + 1)):
                return choices[int(typed) - 1]
            if typed.startswith("--") and (words := self._option_in(typed)):
                return Choice(words, None)
        return typed

    def _option_in(self, typed: str) -> Advice:
        flags = [f"--{option.name.replace('_', '-')}" for option in PUBLIC_OPTIONS if option.name != "reading"]
        try:
            if len(words := shlex.split(typed)) % 2 or not {*words[::2]} <= {*flags}:
                raise InputError(f"an option is one of {', '.join(flags)}, followed by its value")
            self.options.with_words(words)
        except ValueError as error:
            self._say(str(error))
            return ()
        return words

    def offer_to_save(self, place: Path | None = None) -> None:
        """In a folder of tables, the file is then used without being named."""
        is_folder = place is not None and place.is_dir()
        usual = Path(self.options.reading or (place / READING_FILE if place and is_folder else READING_FILE))
        if usual.exists() and place and not (is_folder or self.options.reading):
            usual = Path(f"{place.stem}.{READING_FILE}")
        while not self._is_saved:
            typed = _typed(f"Save the answers in {printable(str(usual))}? [Y/n, or a name that ends in .toml] ")
            self._is_saved = typed.lower() in ("n", "no", _QUIT)
            if typed.lower() in ("", "y", "yes") or typed.endswith(".toml"):
                try:
                    save_answers(path := Path(typed) if typed.endswith(".toml") else usual, self.options, place)
                except (InputError, OSError) as error:
                    self._say(str(error))
                    continue
                self._is_saved = True
                if not (place and path == place / READING_FILE):
                    self._say(f"Next time, give --reading {shlex.quote(str(path))}")


def _joined(answers: list[Advice]) -> Advice:
    return [word for each in answers for word in each]


def _typed(prompt: str) -> str:
    print(prompt, end="", file=sys.stderr, flush=True)
    line = sys.stdin.readline()
    return line.strip() if line else _QUIT


def _in_words(words: Advice) -> str:
    """Returns the answer as a planner would say it, where its option does not speak for itself."""
    left, _, right = words[1].partition("=")
    if words[0] == "--column" and len(words) == 2:
        return f"{right.rpartition('!')[2]!r} is {_ROLES.get(left, 'the ' + left.replace('_', ' '))}"
    if words[0] == "--ignore":
        return f"do not read {words[1].rpartition('!')[2]!r}"
    if words[0] == "--table":
        return f"{right!r} lists the {left}"
    if words[0] == "--title-row":
        row = words[1].rpartition("=")[2]
        return "it has no titles" if row == "0" else f"row {row} has the titles"
    return _MEANINGS.get(words[0], shlex.join(words))
