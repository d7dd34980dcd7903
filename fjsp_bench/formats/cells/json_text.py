"""JSON, with exact decimals and bounded appetite."""

import json
import re
from decimal import Decimal, InvalidOperation
from itertools import accumulate
from typing import Any

from ...errors import InputError, excerpt
from ...model import limits
from .source import Source

_MAX_CONTAINERS = 800_000
_MAX_VALUES = 2_500_000
_COMMENT_LINE = re.compile(r"^[ \t]*(?:#|//).*", re.MULTILINE)
_STRING = re.compile(rb'"(?:[^"\\\n]++|\\.)*+"?')
_DEPTH_CHANGE = [1 if chr(code) in "[{" else -1 for code in range(256)]
_NOT_STRUCTURE = bytes(code for code in range(256) if chr(code) not in '[]{}"')


def looks_like_json(source: Source) -> bool:
    first = next((line for _, line in source.lines() if not line.startswith(("#", "//"))), "")
    return bool(re.match(r'\{|\[\s*(?:[\[\]{"0-9]|$)', first))


def parse_json(source: Source, text: str | None = None) -> Any:
    """`text` stands for the source's own, where that had to be rewritten."""
    text = source.text if text is None else text
    if "#" in text or "//" in text:
        text = _COMMENT_LINE.sub("", text)
    if text.count("[") + text.count("{") > _MAX_CONTAINERS or text.count(",") > _MAX_VALUES:
        raise source.error(
            f"the JSON is over the limit of {_MAX_CONTAINERS:,} lists and objects or {_MAX_VALUES:,} values"
        )
    if _nesting(text) > limits.MAX_NESTING:
        raise source.error(f"the JSON is nested deeper than the limit of {limits.MAX_NESTING}")
    try:
        with source.blamed():
            return json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = "the file is truncated" if error.pos >= len(text) or "Unterminated" in error.msg else error.msg
        raise source.error(f"not valid JSON: {cause}", error.lineno) from None
    except InputError:
        raise
    except (ValueError, InvalidOperation):
        raise source.error(f"a number is beyond the limit of {limits.MAX_NUMBER:,}") from None


def _nesting(text: str) -> int:
    unescaped = text.encode("ascii", "ignore").replace(b"\\\\", b"").replace(b'\\"', b"")
    brackets = _STRING.sub(b"", unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b""))
    return max(accumulate(map(_DEPTH_CHANGE.__getitem__, brackets[: 2 * _MAX_CONTAINERS])), default=0)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = dict(pairs)
    if len(content) < len(pairs):
        repeated = next(key for (key, _), kept in zip(pairs, [*content, None], strict=False) if key != kept)
        raise InputError(f"the key {excerpt(repeated)} stands twice in one object")
    return content


def check_version(source: Source, version: object, newest: int) -> None:
    if not re.fullmatch(r"[1-9][0-9]{0,8}(?:\.0)?", str(version)):
        raise source.error(f"the format version must be a whole number from 1, not {excerpt(version)}")
    if float(str(version)) > newest:
        raise source.error(f"it has format {version}, and this fjsp-bench reads up to {newest}; upgrade fjsp-bench")
