"""How people name jobs, steps and machines, and what order the names imply."""

import re
from collections.abc import Collection, Sequence

_WHOLE = re.compile(r"0*([0-9]{1,15})(?:[.,]0+)?\Z")
_DECIMAL = re.compile(r"-?[0-9]{1,15}(?:[.,][0-9]{1,15})?\Z")
_DIGITS = re.compile(r"([0-9]{1,15})")


def tidy(label: str) -> str:
    """`010` and `10.0` are the label `10`."""
    if label[:1].isdigit() and (label[0] == "0" or not label.isdigit()) and (whole := _WHOLE.match(label)):
        return whole[1]
    return label


def numbered_order(labels: Collection[str]) -> list[str] | None:
    """The labels in order if they differ only in their numbers (`10`, `20` or `Op2`, `Op10`); otherwise None."""
    if all(label.isdigit() and label.isascii() and len(label) < 16 for label in labels):
        return sorted(labels, key=int)
    parts = {label: _DIGITS.split(label.casefold()) for label in labels}
    if len({tuple(split[::2]) for split in parts.values()}) == 1 and not all(map(_DECIMAL.match, labels)):
        return sorted(labels, key=lambda label: list(map(int, parts[label][1::2])))
    if all(map(_DECIMAL.match, labels)):
        # 1.9 and 1.10 may be decimals or "job 1, step 10". Where the two orders differ, neither is taken.
        by_value = sorted(labels, key=lambda label: float(label.replace(",", ".")))
        return by_value if by_value == sorted(labels, key=lambda label: list(map(int, parts[label][1::2]))) else None
    return None


def names_worth_keeping(labels: Sequence[str]) -> tuple[str, ...]:
    """Labels that merely count from 1 are no names."""
    return () if all(label == str(number) for number, label in enumerate(labels, 1)) else tuple(labels)
