"""One way to understand a file as a shop."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...errors import excerpt
from ...model.fields import FEATURES
from ...model.instance import Instance
from ...model.times import SECONDS_IN, Time, show, show_moment
from ..cells.column import Column
from ..cells.sheet import Sheet
from ..vocabulary import LACKING, feature_of


class Line(NamedTuple):
    """What a row of a table is about, in the file's labels. A row for a whole job has no step and no machines."""

    sheet: Sheet
    number: int
    job: str
    step: str = ""
    machines: tuple[str, ...] = ()


@dataclass
class Reading:
    layout: str
    about: str
    """The layout in words, to follow "read as"."""
    instance: Instance
    is_certain: bool = True
    """Otherwise the file only allows this reading, and the user must ask for it."""
    columns: dict[tuple[Sheet, int], tuple[str, str]] = field(default_factory=dict)
    """The title and the meaning of each column that was used."""
    keys: Collection[str] = ()
    """The JSON keys that were used."""
    rivals: Collection[Sheet] = ()
    """The sheets with the shops that the user did not pick."""
    unit: str | None = None
    left_out: list[str] = field(default_factory=list)
    lines: Callable[[], Iterable[Line]] | None = None
    """For further columns to refer to. Without it, a row is about the job that it names."""
    worker_times: Mapping[tuple[str, str, str], Mapping[str, Time]] = field(default_factory=dict)
    """By the file's labels of job, step and machine, and of the worker. The instance has only the least."""

    is_plain: bool = False
    """Says that the layout leaves nothing to interpret."""
    is_mere_guess: bool = False
    """Says that almost any numbers allow this reading, so that another layout's complaint is worth more."""

    def using(self, columns: Mapping[str, Column] | Iterable[Column], meaning: str = "") -> "Reading":
        named = columns.items() if isinstance(columns, Mapping) else [(meaning, column) for column in columns]
        self.columns |= {column.key: (column.title, own) for own, column in named}
        return self

    @property
    def is_worth_saying(self) -> bool:
        return not self.is_plain or bool(self.left_out or self.unit or self.instance.rules)

    def to_dict(self) -> dict[str, Any]:
        columns = [
            {"table": sheet.name, "title": title, "meaning": meaning}
            for (sheet, _), (title, meaning) in self.columns.items()
        ]
        return {
            "layout": self.layout,
            "about": self.about,
            "columns": columns,
            "unit": self.unit,
            "start": self.instance.start and self.instance.start.isoformat(),
            "left_out": self.left_out,
        }

    def in_lines(self) -> list[str]:
        titles = defaultdict(list)
        for (sheet, at), (title, meaning) in self.columns.items():
            titles[sheet, meaning].append(excerpt(title) if title else f"column {at + 1}")
        sheets = list(dict.fromkeys(sheet for sheet, _ in titles))
        meanings = [
            [
                f"{meaning}: {', '.join(own[:20])}{', ...' * (len(own) > 20)}"
                for (of, meaning), own in titles.items()
                if of is sheet
            ]
            for sheet in sheets
        ]
        return [
            f"Read as {self.about} (--input-format {self.layout}).",
            *(
                meanings[0]
                if len(meanings) == 1
                else (
                    f"In {sheet.name or 'a block'}: {'; '.join(own)}"
                    for sheet, own in zip(sheets, meanings, strict=True)
                )
            ),
            f"Times are in {self.unit}." if self.unit else "The file names no unit of time.",
            *([f"Time 0 is {show_moment(self.instance.start)}."] if self.instance.start else []),
            f"Left out: {', '.join(self.left_out[:50]) or 'nothing'}.",
        ]

    def __str__(self) -> str:
        unit = f"; times in {self.unit}" if self.unit else ""
        unit += f" from {show_moment(self.instance.start)}" if self.instance.start else ""
        return f"read as {self.about}{unit}" + f"; left out: {', '.join(self.left_out[:20])}" * bool(self.left_out)


def unsupported(subject: str, feature: str) -> str:
    if feature in LACKING:
        return f"{subject} gives {feature}, which fjsp-bench does not support and will not silently leave out"
    template = "fjsp-bench template" + " --workers" * (feature == "workers or tools")
    return f"{subject} gives {feature}, but not in a form that is understood; `{template}` writes one that is"


def not_understood(kind: str, name: str) -> str:
    subject = f"the {kind} {excerpt(name)}"
    return unsupported(subject, feature) if (feature := feature_of(name)) else f"{subject} is not understood"


def in_a_few_words(shop: Instance) -> str:
    """Returns its size, as in `3 orders, 9 steps on 2 machines, 33 h of work`."""
    work = sum(min(time for _, time in step) for job in shop.jobs for step in job)
    is_long = shop.unit in SECONDS_IN and work * SECONDS_IN[shop.unit] >= 2 * SECONDS_IN["h"]
    amount = (
        f"{float(work) * SECONDS_IN[shop.unit or ''] / 3600:,.1f}".removesuffix(".0") + " h"
        if is_long
        else f"{show(work)} {shop.unit or 'units'}"
    )
    counts = zip((len(shop.jobs), shop.operations, shop.machines), ("order", "step", "machine"), strict=True)
    orders, steps, machines = (f"{count:,} {name}{'s' * (count != 1)}" for count, name in counts)
    rules = [*["due dates"] * bool(shop.rules.due), *map(FEATURES.__getitem__, shop.features)]
    return f"{orders}, {steps} on {machines}, {amount} of work" + f", with {', '.join(rules)}" * bool(rules)
