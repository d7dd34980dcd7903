"""What the layouts of JSON share."""

from typing import Any

from ...errors import InputError, excerpt
from ..cells.document import Document
from ..cells.source import LocatedError
from ..vocabulary import is_a_limit, is_remark
from .reading import not_understood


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
            if not (says_nothing(record[key], key) or is_remark(key) or document.options.ignores(key)):
                raise key_question(document, key)
    return values


def key_question(document: Document, key: str) -> LocatedError:
    return document.source.error(f"{not_understood('key', key)}; --ignore leaves it out").settled_by(("--ignore", key))


def says_nothing(value: Any, key: str) -> bool:
    """Null, 0 or empty, or a collection of such. A limit of 0 is the strictest of all."""
    if isinstance(value, list | dict):
        return all(says_nothing(each, key) for each in (value.values() if isinstance(value, dict) else value))
    return value in (None, "") or (not value and not is_a_limit(key))
