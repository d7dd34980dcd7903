"""What all pictures share: the style, the colours, and the way to a file's bytes."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.text import Text

from ...notes import printable
from .lettering import fonts_for

INK, ALARM = "#1b1f24", "#d0021b"
_STYLE: Any = {
    "text.parse_math": False,  # A name with dollar signs stays text.
    "text.usetex": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e3e6ea",
    "legend.frameon": False,
}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
_LINE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
_DASHES = ("-", "-.", ":")


@contextmanager
def drawing() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def short(text: str, length: int = 28) -> str:
    text = printable(text)
    return text if len(text) <= length else f"{text[: length // 2]}\u2026{text[1 - length // 2 :]}"


def line_style(number: int) -> dict[str, Any]:
    turn, colour = divmod(number, len(_LINE_COLOURS))
    return {"color": _LINE_COLOURS[colour], "linestyle": _DASHES[turn % len(_DASHES)]}


def picture(figure: Figure, kind: str, dots_per_inch: int = 130) -> bytes:
    buffer = io.BytesIO()
    undated: Any = {"svg": {"Date": None, "Creator": None, "Format": None, "Type": None}, "pdf": {"CreationDate": None}}
    for text in figure.findobj(Text) if kind != "svg" else ():  # In SVG, the viewer finds the fonts.
        if not text.get_text().isascii() and (families := fonts_for(text.get_text())):
            text.set_fontfamily(families)
    with drawing():
        figure.savefig(buffer, format=kind, dpi=dots_per_inch, metadata=undated.get(kind))
    return buffer.getvalue()


def inline_svg(figure: Figure) -> str:
    """The picture as an element for a page. Matplotlib has escaped its text."""
    return re.sub(r"\A.*?(?=<svg)", "", picture(figure, "svg").decode(), count=1, flags=re.DOTALL)
