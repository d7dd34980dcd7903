"""A plant's workers and tools, with their skills."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ....errors import InputError, excerpt, unknown_name
from ....model.crews import checked_count
from ....model.limits import MAX_RESOURCES, check_counts
from ...cells.column import NOTHING
from ...cells.labels import meant_among, tidy
from .sheets import PlantSheet


def names_in(cell: str, known: Iterable[str] = ()) -> list[str]:
    """A name that stands twice counts twice. A comma separates too, unless it is part of a known name."""
    parts = [tidy(part.strip()) for part in cell.split(";")]
    names = [name for part in parts for name in ([part] if part in known else re.split(r"\s*,\s*", part))]
    return [name for name in names if name not in NOTHING]


class Resources:
    def __init__(self, sheets: Sequence[PlantSheet], in_routing: Iterable[str]) -> None:
        """Without a sheet of them, the routing's workers are all there are."""
        self.sheets = [sheet for sheet in sheets if sheet.kind == "resources"]
        self.numbers: dict[str, int] = {}
        self.capacity: dict[int, int] = {}
        self.post: dict[int, str] = {}
        self._skills = defaultdict[str, list[int]](list)
        for sheet in self.sheets:
            for row, (name, skills, capacity, post) in sheet.rows("name", "skills", "capacity", "post"):
                if not name or name in self.numbers:
                    fault = f"{excerpt(name)} is listed twice; give all its skills in one cell, with ; between them"
                    raise sheet.error(row, fault if name else "the name is missing", "name")
                number = self.numbers[name] = len(self.numbers) + 1
                if post not in NOTHING:
                    self.post[number] = meant_among(set(self.post.values()), post)
                for skill in names_in(skills):
                    self._skills[skill].append(number)
                try:
                    if capacity not in NOTHING:
                        self.capacity[number] = checked_count("capacity", sheet.columns["capacity"].number(capacity))
                except InputError as error:
                    raise sheet.error(row, str(error), "capacity") from None
        spellings: dict[str, str] = {}
        for name in () if self.sheets else in_routing:
            self.numbers.setdefault(name, len(self.numbers) + 1)
            if (other := spellings.setdefault(name.casefold().rstrip("."), name)) != name:
                raise InputError(f"{excerpt(name)} and {excerpt(other)} may be one worker or two; spell them alike")
            if re.search(r"[+&/]| and | und ", name):
                raise InputError(
                    f"{excerpt(name)} may be several workers. If either will do, put ; between them; if the step takes "
                    "all, name them in a column `needs`, and list them in a sheet `resources`"
                )
        check_counts((len(self.numbers), MAX_RESOURCES, "workers and tools"))

    def members(self, name: str) -> list[int]:
        """Of a name or a skill. Empty if there is none such."""
        own = self.numbers.get(meant_among(self.numbers, name))
        return sorted({*self._skills.get(meant_among(self._skills, name), ()), *filter(None, [own])})

    def each_in(self, cell: str) -> list[list[int]]:
        """For each name or skill in the cell, who has it."""
        known = {**self.numbers, **self._skills}
        for name in [name for name in names_in(cell, known) if not self.members(name)][:1]:
            raise unknown_name("worker, tool or skill", name, known)
        return list(map(self.members, names_in(cell, known)))
