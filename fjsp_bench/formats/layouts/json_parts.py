"""What the layouts of JSON share."""

from typing import Any

from ...errors import InputError, excerpt
from ..cells.document import Document
from ..vocabulary import feature_of, is_harmless
from .reading import unsupported


def listed(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what} must be a list, not {excerpt(value)}")
    return value


def fields_of(document: Document, record: Any, keys: tuple[str, ...], optional: str = "") -> list[Any]:
    try:
        values = list(map(record.__getitem__, keys))
    except (AttributeError, KeyError, TypeError):
        raise InputError(f"{excerpt(record)} needs the keys {', '.join(keys)}") from None
    if len(record) > len(keys) + (optional in record):
        for key in sorted(record.keys() - {*keys, optional}):
            if not (
                says_nothing(record[key])
                or is_harmless(key)
                or document.options.ignores(key)
                or document.options.is_lenient
            ):
                fault = (
                    unsupported(excerpt(key), feature_of(key))
                    if feature_of(key)
                    else f"the key {excerpt(key)} is not understood"
                )
                raise document.source.error(f"{fault}; --ignore leaves it out", "", ("--ignore", key))
    return values


def says_nothing(value: Any) -> bool:
    """Null, 0 or empty, or a collection of such."""
    if isinstance(value, list | dict):
        return all(map(says_nothing, value.values() if isinstance(value, dict) else value))
    return not value
