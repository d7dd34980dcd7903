"""A plant's products: the route of each, with its steps outside and what further columns say of them."""

from collections.abc import Sequence
from itertools import pairwise

from ....errors import excerpt
from ....model.instance import Operation
from ....model.remarks import OUTSIDE, OutsideStep
from ...cells.column import Column
from ...cells.document import Document
from ...cells.labels import meant_among
from ...vocabulary import per_what, plain_title
from ..named import machines_in
from ..reading import Reading
from .clock import Clock
from .facts import Facts, descriptions_in, lines_of


def _labels(names: Sequence[str], count: int) -> list[str]:
    return list(names) or [str(number) for number in range(1, count + 1)]


class Products:
    """Each job of the routing is a product. All go by the file's labels."""

    def __init__(self, document: Document, reading: Reading, columns: list[tuple[str, Column]], clock: Clock) -> None:
        self.source, self._lines, base = document.source, lines_of(document, reading), reading.instance
        self.facts, self.machines = Facts(columns, self._lines, clock), _labels(base.machine_names, base.machines)
        self.routes = {
            product: dict(
                zip(_labels(base.operation_names[at] if base.operation_names else (), len(job)), job, strict=True)
            )
            for at, (product, job) in enumerate(zip(_labels(base.job_names, len(base.jobs)), base.jobs, strict=True))
        }
        self.worker_times = reading.worker_times
        self.per = {meaning: per_what(title) for title, meaning in reading.columns.values()}
        """Says of each role whether its times are for a piece or for an order, if its title does."""
        self.per |= {role: per_what(column.title) for role, column in columns}
        self.descriptions = descriptions_in(document, reading, self._lines)
        self.outside_before: dict[tuple[str, str], list[OutsideStep]] = {}
        for product in self.routes if self.facts.values.get("outside") else ():
            self._send_out(product)
        self._doubt_blank_predecessors()

    def error_at(self, product: str, step: str, message: str, machine: str = "") -> Exception:
        lines = (line for line in self._lines if line.job == product and (not step or line.step in (step, "")))
        line = next((line for line in lines if machine in (*line.machines, "") or not line.machines), None)
        return line.sheet.error(message, line.number) if line else self.source.error(message)

    def meant_by(self, label: str) -> str:
        if (name := meant_among(self.routes, label)) != label:
            self.source.note(f"the routing has no {excerpt(label)}, so its {excerpt(name)} is taken for that")
        return name

    def _send_out(self, product: str) -> None:
        """A step's time outside is a wait before the next. If it takes no time on a machine, it is no operation.

        Where the route begins or ends outside, an operation without any machine stands for sending or receiving.
        """
        route, away = dict[str, Operation](), list[OutsideStep]()
        for step, choices in self.routes[product].items():
            if away and self.facts.get("after", product, step) is not None:
                raise self.error_at(product, step, "the step after one outside cannot have an `after` of its own")
            outside = self.facts.get("outside", product, step) or 0
            has_work = any(
                time or self.facts.get("setup", product, step, self.machines[machine - 1]) for machine, time in choices
            )
            if outside and not has_work:
                route = route or {f"{step} (sent)": ()}
                time = outside + (self.facts.get("wait", product, step) or 0)
                away.append(OutsideStep(step, time, self.descriptions.get((product, step), "")))
            else:
                route[step], self.outside_before[product, step] = choices, away
                away = [OutsideStep(f"{step} ({OUTSIDE})", outside)] * bool(outside)
        if away:
            route[f"{step} (back)"], self.outside_before[product, f"{step} (back)"] = (), away
        self.routes[product] = route

    def _doubt_blank_predecessors(self) -> None:
        """Under our title `after`, a blank is the step before. A list that names even that one may mean none by it."""
        named = self.facts.values.get("after", {})
        pairs = [(product, *pair) for product, route in self.routes.items() if named for pair in pairwise(route)]
        if any((product, step) not in named for product, _, step in pairs):
            for product, before, step in pairs:
                column, row = self.facts.places.get(("after", (product, step)), (None, 0))
                if column and before in machines_in(named[product, step]) and plain_title(column.title) != "after":
                    answers = [column.replaced("", meaning) for meaning in ("none", "previous")]
                    message = f"a blank under {excerpt(column.title)} may mean no step, or the step before"
                    raise column.error(
                        row, f"{message}; --value '{answers[0][1]}' or '{answers[1][1]}' decides"
                    ).settled_by(*answers)
