"""What lets an object be a DataFrame, and show itself in a notebook.

The code for that is in `reporting`, which is imported only here and only when asked for.
"""

import sys
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from pandas import DataFrame

Item = TypeVar("Item")


class Presented:
    __slots__ = ()

    def to_frame(self, table: str | None = None) -> "DataFrame":
        """As a pandas DataFrame. `table` chooses where there are several: a plant's sheet, or a report's table."""
        from .reporting.frames import frame_of

        return frame_of(self, table)

    def _repr_html_(self) -> str:
        from .reporting.notebook import html_of

        return html_of(self)


class Listing(Presented, list[Item]):
    """A list that is also a table."""


def is_frame(given: Any) -> bool:
    """Or a mapping of them. Whoever has one has imported pandas."""
    if (pandas := sys.modules.get("pandas")) is None:
        return False
    frames = list(given.values()) if isinstance(given, dict) else [given]
    return bool(frames) and all(isinstance(frame, pandas.DataFrame) for frame in frames)
