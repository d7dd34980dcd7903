"""A plant's sheet of settings: its format, its unit, and the instants `start` and `now`."""

from collections.abc import Sequence
from datetime import datetime

from ....errors import unknown_name
from ....model.times import SECONDS_IN, Time
from ...cells.column import Column
from ...cells.dates import read_dates
from ...cells.day_numbers import day_number_question
from ...cells.document import Document
from ...cells.json_text import check_version
from ...conventions import PLANT_FORMAT
from ...vocabulary import plain_title, unit_in, unit_named
from ..reading import Reading
from .clock import Clock
from .sheets import PlantSheet

_NAMES = ("format", "unit", "start", "now")


class Settings:
    def __init__(self, document: Document, sheets: Sequence[PlantSheet]) -> None:
        self._options, self._cells = document.options, dict[str, Column]()
        for sheet in sheets:
            for row, (name, value) in sheet.rows("setting", "value"):
                if (name := plain_title(name).removesuffix("date")) not in _NAMES:
                    raise sheet.error(row, str(unknown_name("setting", name, _NAMES)), "setting")
                if value:
                    self._cells[name] = sheet.columns["value"].picked([row])
        if "format" in self._cells:
            check_version(document.source, self._cells["format"].cells[0], PLANT_FORMAT)
        self.instants = [self._cells["now"]] if "now" in self._cells else []

    @property
    def start(self) -> datetime | None:
        if self._options.start_date:
            return datetime.fromisoformat(self._options.start_date)
        if "start" in self._cells and (question := day_number_question(self._cells["start"])):
            raise question
        return read_dates(self._cells["start"])[0] if "start" in self._cells else None

    def now(self, clock: Clock) -> Time:
        return max(0, clock.instants(self.instants[0])[0] or 0) if self.instants else 0

    def units(self, reading: Reading) -> tuple[str | None, str | None]:
        """That of the reading's times, and that of numbers which name none. The first may have become a finer one."""
        usual = self._options.unit
        if "unit" in self._cells and not usual and not (usual := unit_named(name := self._cells["unit"].cells[0])):
            raise self._cells["unit"].error(0, str(unknown_name("unit", name, SECONDS_IN)))
        titled = {unit_in(title) for title, meaning in reading.columns.values() if meaning in ("time", "machine")} - {
            None
        }
        if not usual and len(titled) == 1:
            usual = titled.pop()
        return reading.unit or usual, usual
