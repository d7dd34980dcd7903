"""How people name jobs, steps and machines, and what order the names imply."""

import re
import unicodedata
from collections.abc import Collection, Container, Iterable, Sequence
from decimal import Decimal
from functools import lru_cache

_WHOLE = re.compile(r"([0-9]{1,30})[.,]0+\Z")
_DECIMAL = re.compile(r"-?[0-9]{1,15}(?:[.,][0-9]{1,15})?\Z")
_EXPONENT = re.compile(r"[0-9](?:[.,][0-9]{1,15})?[eE]\+[01]?[0-9]\Z")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_DIGITS = re.compile(r"([0-9]{1,15})")
_MAX_PADDING = 20
VISIT = re.compile(
    r"([^\[\]():=>;,/|]{1,60}?) ?[\[(] ?([0-9][^\[\]()]{0,30}?) ?[\])]|\( ?([^(),]{1,60}?) ?, ?([0-9][^(),]{0,30}?) ?\)"
)
"""`M7[8]`, `Saw (3)` or `(2, 5)`."""


@lru_cache(maxsize=4096)
def tidy(label: str) -> str:
    """`10.0` and `1E+01` are the label `10`, but `010` is not; an accent is the same however it is encoded."""
    if not label.isascii():
        label = unicodedata.normalize("NFC", label).translate(_FULL_WIDTH)
    if label[:1].isdigit() and not label.isdigit():
        if _EXPONENT.match(label):
            label = f"{Decimal(label.replace(',', '.')):f}"
        if whole := _WHOLE.match(label):
            return whole[1]
    return label


def as_number(label: str) -> str:
    return (label.lstrip("0") or "0") if label.isdigit() else label


def meant_among(names: Container[str], label: str) -> str:
    """The label, or the one name that differs from it in leading zeros alone, which spreadsheets drop."""
    if label in names or not label.isdigit():
        return label
    number = as_number(label)
    alike = [name for width in range(len(number), _MAX_PADDING) if (name := number.zfill(width)) in names]
    return alike[0] if len(alike) == 1 else label


def loosely_spelt(label: str) -> str:
    return "".join(label.casefold().split()).rstrip(".")


def look_alikes(labels: Iterable[str]) -> tuple[str, str] | None:
    """Two labels that differ only in letter case, spacing or a final stop."""
    seen: dict[str, str] = {}
    for label in labels:
        if (other := seen.setdefault(loosely_spelt(label), label)) != label:
            return other, label
    return None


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
