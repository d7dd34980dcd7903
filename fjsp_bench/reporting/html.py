"""Self-contained pages from the templates. Everything but our own pictures and scripts is escaped."""

import base64
import functools
import gzip
from decimal import Decimal
from typing import Any

import jinja2

from ..notes import printable
from .meanings import MEANINGS
from .tables import cell_text


def fill(template: str, **values: Any) -> str:
    return _pages().get_template(template).render(values)


@functools.cache
def _pages() -> jinja2.Environment:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("fjsp_bench.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters |= {"cell": cell_text, "printable": printable}
    pages.tests["numeric"] = lambda value: isinstance(value, int | float | Decimal) and not isinstance(value, bool)
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    pages.globals |= {
        "meanings": MEANINGS,
        "plotly": _plotly,
        "packed_plotly": _packed_plotly,
        "is_framed": False,
        "is_wide": False,
        "charts": (),
    }
    return pages


def _plotly() -> str:
    from plotly.offline import get_plotlyjs

    return str(get_plotlyjs())


@functools.cache
def _packed_plotly() -> str:
    return base64.b64encode(gzip.compress(_plotly().encode(), 6, mtime=0)).decode()
