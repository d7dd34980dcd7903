"""Values as programs write them: JSON, Python's lists and tuples, and MiniZinc's data."""

import re
from contextlib import suppress
from typing import Any

from .json_text import looks_like_json, parse_json
from .source import LocatedError, Source

_OPENING = re.compile(r"(?:[A-Za-z_]\w{0,60}\s*=\s*)?[\[{]\s*(?:[\[({'\"0-9#]|$)")
_ASSIGNMENT = re.compile(r"\s*([A-Za-z_]\w{0,60})\s*=([^=]*)\Z")
_PYTHON_PART = re.compile(
    r"""'([^'"\n]*)'|"[^"\n]*"|#[^\n]*|,(?=\s*+(?:#[^\n]*+\s*+)*+[\])}])|[()]|\b(?:None|True|False)\b|\b(\d+)(?=\s*:)"""
)
_AS_JSON = {"(": "[", ")": "]", ",": "", "None": "null", "True": "true", "False": "false"}
_MAX_REWRITTEN = 8 * 2**20


def value_in(source: Source) -> Any:
    """None if the file is no such value."""
    first = next((line for _, line in source.lines() if not line.startswith(("#", "//", "%"))), "")
    if looks_like_json(source):
        try:
            return parse_json(source)
        except LocatedError as error:
            if "not valid JSON" in str(error) and (value := _python_value(source)) is not None:
                return value
            if first.startswith("[") and "not valid JSON" in str(error) and _is_a_list_per_line(source):
                return None
            raise
    is_csv = first.lower().startswith(("sep=", '"sep='))
    if "=" in first and ";" in source.text and not is_csv and (assigned := _minizinc_data(source)):
        return assigned
    return _python_value(source) if _OPENING.match(first) else None


def _is_a_list_per_line(source: Source) -> bool:
    return all(line.rstrip(", ").endswith("]") and line.count("[") == line.count("]") for _, line in source.lines())


def _python_value(source: Source) -> Any:
    def as_json(part: re.Match[str]) -> str:
        if part[1] is not None or part[2]:
            return f'"{part[1] or part[2] or ""}"'
        return "" if part[0][0] == "#" else _AS_JSON.get(part[0], part[0])

    if len(source.text) <= _MAX_REWRITTEN:
        text = re.sub(r"\bnp\.(?:int|float)\d\d\(([-\d.]+)\)", r"\1", source.text)
        with suppress(LocatedError):
            return parse_json(source, re.sub(r"\A\s*\w+\s*=", "", _PYTHON_PART.sub(as_json, text)))
    return None


def _minizinc_data(source: Source) -> dict[str, Any]:
    """A range becomes [first, last] under the key `..`, and a matrix a list of rows where it shows any."""
    if len(source.text) > _MAX_REWRITTEN:
        return {}
    statements = [part for part in re.sub(r"%[^\n]*", "", source.text).split(";") if part.strip()]
    content = {}
    for statement in statements:
        if not (assignment := _ASSIGNMENT.match(statement)):
            return {}
        text = re.sub(r"\Aarray\dd\([^\[]*(\[.*\])\s*\)\Z", r"\1", assignment[2].strip(), flags=re.DOTALL)
        text = re.sub(r"\b(\d+)\s*\.\.\s*(\d+)", r'{"..": [\1, \2]}', text.replace("{", "[").replace("}", "]"))
        if text.startswith("[|"):
            text = "[[" + text[2:].removesuffix("|]").replace("|", "], [") + "]]"
        if assignment[1] in content:
            raise source.error(f"{assignment[1]} is given twice")
        content[assignment[1]] = parse_json(source, re.sub(r",\s*+(?=\])", "", text))
    return content
