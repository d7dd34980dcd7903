"""The errors that callers are meant to catch."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

_NUMBERS = re.compile("[0-9]+")


class InputError(ValueError):
    """A file, name or argument cannot be used. The message says where and why."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """An error for a misspelt name that offers the nearest right one."""
    choices = list(known)
    message = f"unknown {kind} {name!r}."
    # Another number is another thing, and no slip of the pen. Nor does a shared number make two names alike.
    numbers = _numbers_in(str(name))
    alike = {
        _NUMBERS.sub("", each.lower()): each for each in choices if not numbers or _numbers_in(each) in (numbers, [])
    }
    if nearest := [alike[each] for each in get_close_matches(_NUMBERS.sub("", str(name).lower()), alike, 1, 0.5)]:
        message += f" Did you mean {nearest[0]!r}?"
    if len(choices) <= 25:
        message += f" Known: {', '.join(choices) or 'none'}."
    return InputError(message)


def _numbers_in(name: str) -> list[str]:
    return [digits.lstrip("0") for digits in _NUMBERS.findall(name)]


def excerpt(value: object) -> str:
    """Quote a piece of a user's file, short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def in_sequence(steps: list[str], most: int) -> str:
    """`a before b before c`, with the middle of a long one counted instead of named."""
    if len(steps) > most:
        steps = [*steps[: most - 1], f"{len(steps) - most} more", steps[-1]]
    return " before ".join(steps)
