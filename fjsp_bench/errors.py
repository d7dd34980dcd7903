"""The errors that callers are meant to catch."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, name or argument cannot be used. The message says where and why."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """An error for a misspelt name that offers the nearest right one."""
    choices = list(known)
    message = f"unknown {kind} {name!r}."
    if nearest := get_close_matches(str(name).lower(), choices, n=1, cutoff=0.5):
        message += f" Did you mean {nearest[0]!r}?"
    if len(choices) <= 25:
        message += f" Known: {', '.join(choices) or 'none'}."
    return InputError(message)


def excerpt(value: object) -> str:
    """Quote a piece of a user's file, short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def in_sequence(steps: list[str], most: int) -> str:
    """`a before b before c`, with the middle of a long one counted instead of named."""
    if len(steps) > most:
        steps = [*steps[: most - 1], f"{len(steps) - most} more", steps[-1]]
    return " before ".join(steps)
