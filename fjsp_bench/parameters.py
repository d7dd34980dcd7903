"""Parameters of solvers and readers: frozen dataclass fields with checked ranges, settable from text."""

import dataclasses
import inspect
import typing
from collections.abc import Mapping
from typing import Any

from .errors import InputError, excerpt, unknown_name

_TRUTH = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
_KIND_NAMES = {int: "a whole number", float: "a number", bool: "true or false", str: "text"}


def parameter(
    default: Any,
    about: str,
    *,
    between: tuple[float, float] | None = None,
    one_of: Any = None,
    may_be_code: bool = False,
) -> Any:
    """With `may_be_code`, a text such as `mine.py:name` is replaced by what it names."""
    facts = {"about": about, "between": between, "one_of": one_of, "may_be_code": may_be_code}
    return dataclasses.field(default=default, metadata=facts)


class Checked:
    """Base of dataclasses whose `parameter` fields are checked at construction."""

    def __post_init__(self: Any) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            between, one_of = field.metadata.get("between"), field.metadata.get("one_of")
            if value is not None and between and not between[0] <= value <= between[1]:
                raise InputError(f"{field.name} must be between {between[0]:g} and {between[1]:g}, not {value}")
            if value is not None and one_of and value not in one_of:
                raise unknown_name(field.name, value, one_of)


def converted_parameters(target: Any, given: Mapping[str, Any]) -> dict[str, Any]:
    """Keyword arguments for a dataclass or a function, each converted to the type of its annotation or default."""
    if not given:
        return {}
    try:
        hints = typing.get_type_hints(target)
    except (NameError, TypeError):
        hints = {}
    declared = inspect.signature(target).parameters
    return {key: converted(key, value, hints.get(key, type(declared[key].default))) for key, value in given.items()}


def converted(name: str, value: Any, hint: Any) -> Any:
    kinds = [kind for kind in typing.get_args(hint) or [hint] if kind is not type(None)]
    kind = kinds[0] if kinds else None
    if typing.get_origin(hint) in (list, tuple, dict, set) or len(kinds) > 1 or kind not in _KIND_NAMES:
        return value
    if type(value) is kind or (value is None and type(None) in typing.get_args(hint)):
        return value
    try:
        if isinstance(value, str):
            return _TRUTH[value.lower()] if kind is bool else kind(value)
        if kind is float and type(value) is int:
            return float(value)
    except (KeyError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be {_KIND_NAMES[kind]}, not {excerpt(value)}")
