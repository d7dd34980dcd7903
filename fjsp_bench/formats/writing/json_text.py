"""JSON with exact decimals."""

import json
from datetime import datetime
from decimal import Decimal
from typing import Any


def format_json(content: Any, indent: str = "") -> str:
    """JSON with a line for each key and record; lists and records of plain values stay on one line."""
    if isinstance(content, Decimal):
        return f"{content:f}"
    if isinstance(content, datetime):
        return f'"{content.isoformat()}"'
    if not isinstance(content, dict | list | tuple):
        return str(content) if type(content) is int else json.dumps(content)
    inner = indent + " "
    if isinstance(content, dict):
        values, (opening, closing) = list(content.values()), "{}"
        items = [f"{json.dumps(str(key))}: {format_json(value, inner)}" for key, value in content.items()]
    else:
        values, (opening, closing) = list(content), "[]"
        items = [format_json(value, inner) for value in content]
    if any(isinstance(value, dict | list | tuple) for value in values):
        return f"{opening}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{closing}"
    return opening + ", ".join(items) + closing
