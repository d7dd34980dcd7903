"""What differs between two plans: the orders' ends, and the lines on the lists of machines, workers and tools."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..formats.writing.shop_json import name_in, names_of
from ..model.instance import Instance
from ..model.rules import Crew, Key, Rules
from ..model.standing import Standing
from ..model.times import Time
from ..plans.carrying import Carried
from ..validation.changes import changed_operations, out_of_order
from ..validation.objectives import job_ends
from ..validation.visits import Visit


@dataclass
class Differences:
    shop: Instance
    visits: Mapping[Key, Visit]
    crews: Mapping[Key, Crew]
    standing: Standing
    old: Carried

    def to_dict(self) -> dict[str, Any]:
        rows, standing, visits = self.old.rows, self.standing, self.visits
        places = {key: row[:2] for key, row in rows.items() if key not in standing.done and key not in standing.begun}
        changed = changed_operations(
            self.shop, Rules(planned=places, planned_crew=self.old.crews), visits.values(), self.crews
        )
        elsewhere = [key for key in standing.begun if key in rows and rows[key].machine != visits[key].machine]
        lines = sorted(
            {*changed, *elsewhere, *(visits.keys() - rows.keys())}, key=lambda key: (visits[key].machine, visits[key])
        )
        content = {
            "changes": len(changed),
            "changed_lines": list(map(self._line, lines)),
            "moved_ends": self._moved_ends(),
        }
        return content | ({"changed_resource_lines": list(self._resource_lines())} if self.old.crews else {})

    def _moved_ends(self) -> list[dict[str, Any]]:
        shop, ends, old_ends = self.shop, job_ends(self.visits.values()), dict[int, Time]()
        for key, row in self.old.rows.items():
            time = dict(shop.choices(key)).get(row.machine, 0)
            end = shop.rules.calendar(row.machine).after(row.start, time) if row.end is None else row.end
            old_ends[key[0]] = max(end, old_ends.get(key[0], end))
        return [
            {"order": name_in(shop.job_names, job), "old_end": old_ends.get(job), "end": end}
            for job, end in sorted(ends.items())
            if old_ends.get(job) != end
        ]

    def _line(self, key: Key) -> dict[str, Any]:
        row, visit = self.old.rows.get(key), self.visits[key]
        line = self._step(key) | {"old_machine": row and self._machine(row.machine), "old_start": row and row.start}
        line |= {"machine": self._machine(visit.machine), "start": visit.start}
        for title, crews in (("old_resources", self.old.crews), ("resources", self.crews)):
            line |= {title: list(map(self._resource, crews[key]))} if key in crews else {}
        return line

    def _resource_lines(self) -> Iterator[dict[str, Any]]:
        """Yields what each list of open work has lost and gained, and the fewest lines that are out of order."""
        old = self._lists({key: row[:2] for key, row in self.old.rows.items()}, self.old.crews)
        new = self._lists({key: (own.machine, own.start) for key, own in self.visits.items()}, self.crews)
        for resource in sorted({*old, *new}):
            ranks = {key: rank for rank, key in enumerate(old[resource])}
            moved = set(out_of_order([ranks[key] for key in new[resource] if key in ranks]))
            changes = [(key, "removed") for key in ranks.keys() - new[resource]]
            changes += [
                (key, "moved" if key in ranks else "added")
                for key in new[resource]
                if key not in ranks or ranks[key] in moved
            ]
            for key, change in sorted(changes, key=lambda each: self.visits[each[0]]):
                yield {"resource": self._resource(resource), **self._step(key), "change": change}

    def _lists(self, places: Mapping[Key, tuple[int, Time]], crews: Mapping[Key, Crew]) -> dict[int, list[Key]]:
        lists = defaultdict(list)
        for key in sorted(crews.keys() & places.keys(), key=lambda key: (places[key][1], key)):
            if self.standing.state_of(key) not in ("done", "running"):
                for resource in set(self.shop.rules.held(key, places[key][0], crews[key])):
                    lists[resource].append(key)
        return lists

    def _step(self, key: Key) -> dict[str, Any]:
        return dict(zip(("order", "step"), names_of(self.shop, key), strict=True))

    def _machine(self, number: int) -> str:
        return name_in(self.shop.machine_names, number) if number else "?"

    def _resource(self, number: int) -> str:
        return name_in(self.shop.resource_names, number) if number else "?"
