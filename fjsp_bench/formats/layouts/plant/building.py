"""From a shop of products to one of orders, with all that the plant's further columns and sheets say."""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import localcontext
from typing import Any

from ....errors import InputError, excerpt
from ....model.crews import in_use
from ....model.faults import BrokenRule, Cycle, WrongStart
from ....model.fields import IN_ONE_CELL, Scope, fields_of
from ....model.instance import Instance, with_remarks
from ....model.remarks import OUTSIDE, Remarks, latest_reports
from ....model.rules import Crew, Key, Rules, rules_from
from ....model.times import EXACT_ARITHMETIC, Time
from ...cells.column import Column
from ...cells.document import Document
from ...cells.labels import meant_among, names_worth_keeping
from ...vocabulary import per_what
from ..reading import Reading
from .calendars import calendars_of
from .facts import is_usable, spare_columns
from .machines import Machines
from .orders import Order, Orders
from .precedences import with_components, within_orders
from .products import Products
from .progress import reports_in
from .resources import Resources, names_in
from .settings import Settings
from .sheets import NEEDS, PLACED, PlantSheet, of_kind
from .step_times import StepTimes
from .time_zero import clock_of


def with_plant(document: Document, reading: Reading, sheets: Sequence[PlantSheet]) -> Reading:
    """The reading knows which columns are used even if the plant turns out to be faulty."""
    columns = spare_columns(document, reading, bool(of_kind(sheets, "resources")))
    if not (sheets or columns or reading.worker_times or document.options.start_date):
        return reading
    routing = dataclasses.replace(reading, columns=dict(reading.columns))
    for role, column in columns:
        reading.using({role: column})
    for sheet in sheets:
        usable = {role: column for role, column in sheet.columns.items() if role != "weight" or is_usable(role, column)}
        reading.using(usable).using(sheet.square, "to")
        reading.keys = [*reading.keys, sheet.table.sheet.name]
    added = dict.fromkeys([*(role for role, _ in columns), *(sheet.kind for sheet in sheets if sheet.table.first_row)])
    reading.about += f", and with {', '.join(added)}" * bool(added)
    used = {meaning: title for title, meaning in reading.columns.values()}
    if "quantity" in used:
        reading.about += f" (times are per {per_what(used.get('time', '')) or 'piece'})"
    with localcontext(EXACT_ARITHMETIC):
        reading.instance = _Plant(document, routing, sheets, columns).shop()
    reading.unit = reading.instance.unit
    return reading


class _Plant:
    def __init__(
        self, document: Document, reading: Reading, sheets: Sequence[PlantSheet], columns: list[tuple[str, Column]]
    ) -> None:
        self._source, self._base = document.source, reading.instance
        self._settings = Settings(document, of_kind(sheets, "settings"))
        self._clock = clock_of(document, reading, self._settings, sheets, columns)
        self._products = Products(document, reading, columns, self._clock)
        self._machines = Machines(sheets, self._products.machines)
        workers = (name for own in reading.worker_times.values() for cell in own for name in names_in(cell))
        self._resources = Resources(sheets, workers)
        self._orders = Orders(self._products, self._machines.sheets, self._clock)
        self._times = StepTimes(self._orders, self._machines, self._resources, self._clock)
        self._placed_at: dict[tuple[str, Key], tuple[PlantSheet, int]] = {}

    def _placed(self, kind: str) -> Iterator[tuple[Key, Any]]:
        for sheet in self._machines.of_kind(kind):
            starts = self._clock.instants(sheet.columns["from"])
            for row, (order, step, machine) in self._orders.rows_of(sheet, "step", "machine"):
                if (machine := meant_among(self._machines.numbers, machine)) not in self._machines.numbers:
                    raise sheet.error(row, self._machines.unknown(machine), "machine")
                if (start := starts[row]) is None or start < 0:
                    raise sheet.error(row, "the start is missing, or before time 0", "from")
                self._placed_at[kind, key := self._orders.keys_in(sheet, row, order, step)[0]] = sheet, row
                yield key, (self._machines.numbers[machine], start)

    def _planned_crews(self) -> Iterator[tuple[Key, Crew]]:
        for sheet in self._machines.of_kind("planned"):
            for row, (order, step, cell) in self._orders.rows_of(sheet, "step", "worker"):
                try:
                    crew = tuple(own[0] for own in self._resources.each_in(cell))
                except InputError as error:
                    raise sheet.error(row, str(error), "worker") from None
                yield self._orders.keys_in(sheet, row, order, step)[0], crew

    def _rules(self, jobs: list[list[dict[int, Time]]]) -> Rules:
        facts: dict[str, dict[Any, Any]] = defaultdict(dict)
        of_jobs, given = fields_of(Scope.JOB), self._products.facts.values
        # An order's own deadline is a rule of its job, and not of each step. The family has a default of its own.
        of_steps = [of for of in fields_of(Scope.OPERATION, *IN_ONE_CELL) if of.key in given and of.key != "family"]
        needs = [role for role in NEEDS if role in given]
        for job, (name, order) in enumerate(self._orders.by_name.items(), 1):
            for of in of_jobs:
                if (value := self._orders.fact(of.key, order)) is not None:
                    facts[of.name][job] = value
            for step, key in self._orders.keys[name].items():
                for of in of_steps:
                    if (value := self._products.facts.get(of.key, order.product, step)) is not None:
                        facts[of.name][key] = value
                for role in needs:
                    crew = self._times.who(
                        order.product, step, self._products.facts.get(role, order.product, step) or ""
                    )
                    facts["needs"].setdefault(key, []).extend(crew)
                if (name, step) in self._times.by_worker:
                    facts["worker_times"][key] = self._times.by_worker[name, step]
                facts["family"][key] = self._orders.family(order, step)
                if away := self._products.outside_before.get((order.product, step)):
                    facts["wait"][key] = facts["wait"].get(key, 0) + sum(each.time for each in away)
        every = {
            self._orders.family(Order(product, {}), step)
            for product, route in self._products.routes.items()
            for step in route
        }
        own = self._base.rules.with_times(self._clock.of_routing)
        placed: dict[str, Any] = {kind: dict(self._placed(kind)) for kind in PLACED}
        rules, crews_on = rules_from(facts), defaultdict(list)
        for key in (key for keys in self._orders.keys.values() for key in keys.values() if self._resources.numbers):
            for machine in jobs[key[0] - 1][key[1] - 1]:
                crews_on[machine].append(rules.candidates(key, machine))
        calendars, resource_calendars, self._downtime = calendars_of(
            self._machines, self._resources, self._clock, crews_on
        )
        within = dict({} if self._machines.of_kind("orders") else self._base.rules.after) | dict(
            within_orders(self._orders)
        )
        after, self._needed_at = with_components(within, self._orders, self._machines.of_kind("components"))
        return dataclasses.replace(
            rules,
            family=own.family or facts["family"],
            after=after,
            calendars=calendars,
            resource_calendars=resource_calendars,
            capacity=self._resources.capacity,
            post=self._resources.post,
            planned_crew=dict(self._planned_crews()),
            transport={**own.transport, **self._machines.transport(self._clock)},
            setups={**own.setups, **self._machines.setups(self._clock, {*every, *facts["family"].values()} - {""})},
            now=self._settings.now(self._clock),
            **placed,
        )

    def shop(self) -> Instance:
        jobs = self._times.jobs
        rules, steps = self._rules(jobs), [list(own) for own in self._orders.keys.values()]
        unit, converted = self._clock.unit_for(rules.times().union(*(times.values() for job in jobs for times in job)))
        if (
            unordered := self._products.routes.keys()
            - self._orders.skipped
            - {order.product for order in self._orders.by_name.values()}
        ):
            self._source.note(f"no order is for {', '.join(map(excerpt, sorted(unordered)[:20]))}")
        self._orders.doubt_long_pieces()
        if self._resources.numbers and not in_use(rules):
            name = self._resources.sheets[0].table.sheet.name
            message = f"no step needs any of {excerpt(name)}; a column `needs` or `worker` of the routing says which do"
            raise self._source.error(f"{message}, and --ignore leaves the sheet out").settled_by(("--ignore", name))
        machines = list(self._machines.numbers)
        if any(len(machines) + 1 in times for job in jobs for times in job):
            machines.append(OUTSIDE if OUTSIDE not in machines else f"{OUTSIDE} ({len(machines) + 1})")
        try:
            shop = Instance(
                [[{machine: converted(time) for machine, time in times.items()} for times in job] for job in jobs],
                len(machines),
                job_names=names_worth_keeping(list(self._orders.by_name)),
                machine_names=names_worth_keeping(machines),
                operation_names=steps if any(map(names_worth_keeping, steps)) else (),
                rules=rules.with_times(converted),
                unit=unit,
                start=self._clock.origin,
                resource_names=self._resources.numbers,
            )
        except BrokenRule as fault:
            if isinstance(fault, WrongStart) and ("started", fault.key) in self._placed_at:
                sheet, row = self._placed_at["started", fault.key]
                raise sheet.error(row, f"{fault}. What really happened belongs in a sheet `progress`") from None
            if isinstance(fault, Cycle) and fault.key in self._needed_at:
                sheet, row = self._needed_at[fault.key]
                raise sheet.error(row, str(fault)) from None
            job, step = fault.key
            raise self._products.error_at(
                list(self._orders.by_name.values())[job - 1].product, steps[job - 1][step - 1], str(fault)
            ) from None
        return with_remarks(shop, self._remarks(shop, converted))

    def _remarks(self, shop: Instance, converted: Callable[[Time], Time]) -> Remarks:
        orders = dict(enumerate(self._orders.by_name.items(), 1))
        steps = {
            key: (order.product, step)
            for name, order in self._orders.by_name.items()
            for step, key in self._orders.keys[name].items()
        }
        products = {job: self._orders.fact("product", order) or order.product for job, (_, order) in orders.items()}
        remarks = Remarks(
            {
                job: ({"product": products[job]} if products[job] != name else {}) | order.notes
                for job, (name, order) in orders.items()
            },
            {job: quantity for job, (_, order) in orders.items() if (quantity := self._orders.fact("quantity", order))},
            {
                (key, machine): converted(time)
                for name, order in (self._orders.by_name.items() if self._times.setups else ())
                for step, key in self._orders.keys[name].items()
                for machine, _ in shop.choices(key)
                if (time := self._times.setups.get((order.product, step, machine)))
            },
            outside={
                key: [each._replace(time=converted(each.time)) for each in self._products.outside_before[step]]
                for key, step in steps.items()
                if self._products.outside_before.get(step)
            },
            descriptions={
                key: self._products.descriptions[step]
                for key, step in steps.items()
                if step in self._products.descriptions
            },
            downtime={
                number: [(converted(begin), converted(end)) for begin, end in spans]
                for number, spans in self._downtime.items()
            },
        )
        progress = (
            reports_in(sheet.table, with_remarks(shop, remarks), self._orders.skipped)
            for sheet in self._machines.of_kind("progress")
        )
        return dataclasses.replace(remarks, progress=latest_reports(*progress))
