"""The distributions that a scenario can name. They draw for many at once, and later draws never change earlier ones."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import InputError, excerpt, unknown_name

if TYPE_CHECKING:
    from numpy.random import Generator
    from numpy.typing import NDArray

_FORMS = {
    "uniform": "LOW HIGH",
    "exponential": "MEAN",
    "lognormal": "MEAN DEVIATION",
    "triangular": "LOW LIKELIEST HIGH",
    "constant": "VALUE",
}
_LARGEST = 10**6


class Distribution(NamedTuple):
    kind: str
    """Is one of `_FORMS`, or `values` for a list of equally likely ones."""
    numbers: tuple[float, ...]

    @property
    def mean(self) -> float:
        return self.numbers[0] if self.kind == "lognormal" else sum(self.numbers) / len(self.numbers)

    def draw(self, generator: "Generator", count: int) -> "NDArray[Any]":
        if self.kind == "exponential":
            return generator.exponential(self.mean, count)
        if self.kind == "lognormal":
            variance = math.log1p((self.numbers[1] / self.mean) ** 2)
            return generator.lognormal(math.log(self.mean) - variance / 2, math.sqrt(variance), count)
        if self.kind == "uniform":
            return generator.uniform(self.numbers[0], self.numbers[1], count)
        if self.kind == "triangular" and self.numbers[0] < self.numbers[2]:
            return generator.triangular(self.numbers[0], self.numbers[1], self.numbers[2], count)
        return generator.choice(self.numbers, count)


def distribution_of(key: str, given: Any, is_factor: bool = False) -> Distribution:
    """Reads a number, a list, or a text such as `uniform 1 49`. A factor may be given as in `lognormal 20%`."""
    if isinstance(given, str) and given.split():
        kind, *words = given.lower().split()
        if kind not in _FORMS:
            raise InputError(f"{key}: {unknown_name('distribution', kind, _FORMS)}")
        numbers = _numbers_in(kind, words, is_factor)
        if numbers is None or len(numbers) != len(_FORMS[kind].split()):
            also = f', or "{kind} 20%"' * (is_factor and kind not in ("exponential", "constant"))
            raise InputError(f'{key} is written as "{kind} {_FORMS[kind]}"{also}, not {excerpt(given)}')
    else:
        kind, numbers = "values", given if isinstance(given, list) else [given]
    if not numbers or not all(type(each) in (int, float) and 0 <= each <= _LARGEST for each in numbers):
        raise InputError(
            f'{key} needs numbers from 0 to {_LARGEST:,}, as in "uniform 1 49" or [2, 5]; not {excerpt(given)}'
        )
    if kind in ("uniform", "triangular") and numbers != sorted(numbers):
        raise InputError(f"{key} needs its numbers in rising order, not {excerpt(given)}")
    if not (distribution := Distribution(kind, tuple(map(float, numbers)))).mean:
        raise InputError(f"{key} needs a mean above 0")
    return distribution


def _numbers_in(kind: str, words: list[str], is_factor: bool) -> list[float] | None:
    try:
        numbers = [float(word.removesuffix("%")) / (100 if word.endswith("%") else 1) for word in words]
    except ValueError:
        return None
    shares = [word.endswith("%") for word in words]
    if is_factor and shares == [True]:
        low, high = 1 - numbers[0], 1 + numbers[0]
        return {"lognormal": [1, numbers[0]], "uniform": [low, high], "triangular": [low, 1, high]}.get(kind)
    if kind == "lognormal" and shares == [False, True]:
        return [numbers[0], numbers[0] * numbers[1]]
    return numbers if is_factor or not any(shares) else None
