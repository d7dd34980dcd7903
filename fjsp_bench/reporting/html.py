"""Self-contained pages from the templates. Everything but our own pictures is escaped."""

from decimal import Decimal
from typing import Any

import jinja2

from ..notes import printable
from .tables import cell_text


def fill(template: str, **values: Any) -> str:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("fjsp_bench.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters |= {"cell": cell_text, "printable": printable}
    pages.tests["numeric"] = lambda value: isinstance(value, int | float | Decimal) and not isinstance(value, bool)
    return pages.get_template(template).render(values)
