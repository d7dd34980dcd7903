"""From a shop of products to one of orders, with all that the plant's further columns and sheets say."""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import localcontext
from itertools import pairwise
from statistics import median_low
from typing import Any, NamedTuple

from ....errors import InputError, excerpt, unknown_name
from ....model.crews import in_use
from ....model.faults import BrokenRule, Cycle, WrongStart
from ....model.fields import IN_ONE_CELL, Scope, fields_of
from ....model.instance import Instance, Operation, check_size, with_remarks
from ....model.remarks import OUTSIDE, OutsideStep, Remarks, latest_reports
from ....model.rules import Crew, Key, Rules, rules_from
from ....model.times import EXACT_ARITHMETIC, Time
from ...cells.column import NOTHING, Column
from ...cells.document import Document
from ...cells.labels import meant_among, names_worth_keeping
from ...vocabulary import is_remark, per_what, plain_title
from ..named import machines_in
from ..reading import Reading
from .calendars import calendars_of
from .clock import Clock
from .facts import (
    DATED_FACTS,
    TIMED_FACTS,
    Facts,
    blank_quantity,
    descriptions_in,
    is_usable,
    lines_of,
    spare_columns,
    values_in,
)
from .machines import Machines
from .progress import reports_in
from .resources import Resources, names_in
from .settings import Settings
from .sheets import JOB_FACTS, NEEDS, PLACED, PlantSheet

_ODDLY_LONG = 200


class _Order(NamedTuple):
    product: str
    facts: dict[str, Any]
    notes: dict[str, str] = {}  # noqa: RUF012


def with_plant(document: Document, reading: Reading, sheets: Sequence[PlantSheet]) -> Reading:
    columns = spare_columns(document, reading, any(sheet.kind == "resources" for sheet in sheets))
    if reading.layout == "shop-json" or not (sheets or columns or reading.worker_times or document.options.start_date):
        return reading
    with localcontext(EXACT_ARITHMETIC):
        reading.instance = shop = _Plant(document, reading, sheets, columns).shop()
    reading.unit = shop.unit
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
    return reading


def _labels(names: Sequence[str], count: int) -> list[str]:
    return list(names) or [str(number) for number in range(1, count + 1)]


class _Plant:
    def __init__(
        self, document: Document, reading: Reading, sheets: Sequence[PlantSheet], columns: list[tuple[str, Column]]
    ) -> None:
        self._source, self._sheets, self._base = document.source, sheets, (base := reading.instance)
        self._settings = Settings(document, self._of_kind("settings"))
        timed = [column for role, column in columns if role in TIMED_FACTS]
        timed += [
            column for sheet in sheets for role, column in sheet.columns.items() if role in (*TIMED_FACTS, "time")
        ]
        self._clock = Clock(self._source, *self._settings.units(reading), timed)
        dated = [column for role, column in columns if role in DATED_FACTS] + self._settings.instants
        for sheet in self._of_kind("orders", "downtime", *PLACED):
            dated += [column for role, column in sheet.columns.items() if role in (*DATED_FACTS, "from", "to")]
        self._clock.find_origin(self._settings.start, dated, bool(self._of_kind("shifts")))
        if self._settings.start is None and self._clock.origin and document.options.release > 2:
            releases = [own for role, own in columns if role == "release"]
            self._doubt_time_zero(
                releases + [each.columns["release"] for each in self._of_kind("orders") if "release" in each.columns]
            )
        self._lines = lines_of(document, reading)
        self._facts, self._routing_machines = (
            Facts(columns, self._lines, self._clock),
            _labels(base.machine_names, base.machines),
        )
        self._machines = Machines(sheets, self._routing_machines)
        self._sheets, self._by_worker = self._machines.sheets, reading.worker_times
        workers = (name for own in self._by_worker.values() for cell in own for name in names_in(cell))
        self._resources = Resources(sheets, workers)
        self._worker_times: dict[tuple[str, str], dict[int, dict[int, Time]]] = {}
        self._routes = {
            product: dict(
                zip(_labels(base.operation_names[at] if base.operation_names else (), len(job)), job, strict=True)
            )
            for at, (product, job) in enumerate(zip(_labels(base.job_names, len(base.jobs)), base.jobs, strict=True))
        }
        self._per = {meaning: per_what(title) for title, meaning in reading.columns.values()}
        self._per |= {role: per_what(column.title) for role, column in columns}
        self._descriptions = descriptions_in(document, reading, self._lines)
        self._outside_before: dict[tuple[str, str], list[OutsideStep]] = {}
        for product in self._routes if self._facts.values.get("outside") else ():
            self._send_out(product)
        self._doubt_blank_predecessors()
        self._placed_at: dict[tuple[str, Key], tuple[PlantSheet, int]] = {}
        self._setups: dict[tuple[str, str, int], Time] = {}
        self._needed_at: dict[Key, tuple[PlantSheet, int]] = {}
        self._orders = dict(self._each_order())
        check_size(sum(len(self._routes[order.product]) for order in self._orders.values()))
        self._keys = {
            name: {step: (job, at) for at, step in enumerate(self._routes[order.product], 1)}
            for job, (name, order) in enumerate(self._orders.items(), 1)
        }

    def _doubt_time_zero(self, releases: list[Column]) -> None:
        """The earliest date is no start of the plan, unless every order waits for a date of its own."""
        if not (origin := self._clock.origin) or any(NOTHING.isdisjoint(column.values) for column in releases):
            return
        remedy = "--start-date, or `start` in a sheet `settings`, says when it does"
        if self._of_kind("shifts"):
            error = self._source.error(f"it has dates and shifts, but does not say when the plan begins; {remedy}")
            raise error.settled_by(("--start-date", f"{origin:%Y-%m-%d}"))
        self._source.note(f"it does not say when the plan begins, so that is on its earliest date; {remedy}")

    def _of_kind(self, *kinds: str) -> list[PlantSheet]:
        return [sheet for sheet in self._sheets if sheet.kind in kinds]

    def _error_at(self, product: str, step: str, message: str, machine: str = "") -> Exception:
        lines = (line for line in self._lines if line.job == product and (not step or line.step in (step, "")))
        line = next((line for line in lines if machine in (*line.machines, "") or not line.machines), None)
        return line.sheet.error(message, line.number) if line else self._source.error(message)

    def _each_order(self) -> Iterator[tuple[str, _Order]]:
        """Without orders for products, each job of the routing is one."""
        sheets, seen = self._of_kind("orders"), Counter[str]()
        for sheet in sheets:
            if not sheet.table.first_row and "product" in sheet.columns and len(sheets) == 1:
                name = sheet.table.sheet.name
                message = f"it has no orders; to plan one piece of each product, --ignore leaves {excerpt(name)} out"
                raise sheet.table.error(message).settled_by(("--ignore", name))
            remarks = [
                each
                for each in sheet.table.columns
                if each.title and is_remark(each.title) and each not in sheet.columns.values()
            ]
            usable = [role for role in JOB_FACTS if role in sheet.columns and is_usable(role, sheet.columns[role])]
            values = {role: values_in(role, sheet.columns[role], self._clock) for role in usable}
            for row, (name, product) in sheet.rows("job", "product"):
                facts = {role: own[row] for role, own in values.items() if own[row] is not None}
                if "quantity" in sheet.columns and "quantity" not in facts:
                    raise blank_quantity(sheet.columns["quantity"], row)
                product, own = self._routed(product), meant_among(self._routes, name)
                if product not in self._routes and own in self._routes:
                    name = self._routed(name)
                    facts, product = {"product": product} | facts, name  # The routing is by order.
                if product not in self._routes:
                    raise sheet.error(
                        row,
                        str(unknown_name("product", product or name, self._routes)),
                        "product" if product else "job",
                    )
                self._refuse_second_quantity(product, facts.get("quantity"))
                notes = {column.title: column.cells[row] for column in remarks if column.cells[row]}
                seen[name or product] += 1
                if name and seen[name] > 1:
                    raise sheet.error(row, f"a second order is called {excerpt(name)}", "job")
                yield name or product + f" ({seen[product]})" * (seen[product] > 1), _Order(product, facts, notes)
        if not seen or all(
            name in self._routes and "product" not in sheet.columns for name in seen for sheet in sheets
        ):
            yield from ((product, _Order(product, {})) for product in self._routes if product not in seen)

    def _routed(self, label: str) -> str:
        if (name := meant_among(self._routes, label)) != label:
            self._source.note(f"the routing has no {excerpt(label)}, so its {excerpt(name)} is taken for that")
        return name

    def _refuse_second_quantity(self, product: str, ordered: Time | None) -> None:
        """A routing's own quantity may be a batch, or the pieces of one cycle."""
        for key in ((product,), *((product, step) for step in self._routes[product])) if ordered else ():
            if (place := self._facts.places.get(("quantity", key))) and self._facts.get("quantity", *key) not in (
                1,
                ordered,
            ):
                column, row = place
                message = (
                    f"the orders give the quantity, and {excerpt(column.title)} gives another. Batches are not "
                    "supported: give each time for one piece, and --ignore then leaves the column out"
                )
                raise column.error(row, message).settled_by(column.ignored)

    def _send_out(self, product: str) -> None:
        """A step's time outside is a wait before the next. If it takes no time on a machine, it is no operation.

        Where the route begins or ends outside, an operation without any machine stands for sending or receiving.
        """
        route, away = dict[str, Operation](), list[OutsideStep]()
        for step, choices in self._routes[product].items():
            if away and self._facts.get("after", product, step) is not None:
                raise self._error_at(product, step, "the step after one outside cannot have an `after` of its own")
            outside = self._facts.get("outside", product, step) or 0
            has_work = any(
                time or self._facts.get("setup", product, step, self._routing_machines[machine - 1])
                for machine, time in choices
            )
            if outside and not has_work:
                route = route or {f"{step} (sent)": ()}
                time = outside + (self._facts.get("wait", product, step) or 0)
                away.append(OutsideStep(step, time, self._descriptions.get((product, step), "")))
            else:
                route[step], self._outside_before[product, step] = choices, away
                away = [OutsideStep(f"{step} ({OUTSIDE})", outside)] * bool(outside)
        if away:
            route[f"{step} (back)"], self._outside_before[product, f"{step} (back)"] = (), away
        self._routes[product] = route

    def _doubt_blank_predecessors(self) -> None:
        """Under our title `after`, a blank is the step before. A list that names even that one may mean none by it."""
        named = self._facts.values.get("after", {})
        pairs = [(product, *pair) for product, route in self._routes.items() if named for pair in pairwise(route)]
        if any((product, step) not in named for product, _, step in pairs):
            for product, before, step in pairs:
                column, row = self._facts.places.get(("after", (product, step)), (None, 0))
                if column and before in machines_in(named[product, step]) and plain_title(column.title) != "after":
                    answers = [column.replaced("", meaning) for meaning in ("none", "previous")]
                    message = f"a blank under {excerpt(column.title)} may mean no step, or the step before"
                    raise column.error(
                        row, f"{message}; --value '{answers[0][1]}' or '{answers[1][1]}' decides", *answers
                    )

    def _fact(self, role: str, order: _Order, *within: str) -> Any:
        own = self._facts.get(role, order.product, *within)
        return order.facts.get(role, own) if role != "family" or own is None else own

    def _times(self, called: str, order: _Order, step: str) -> dict[int, Time]:
        """Setup plus quantity times time. What is said of a machine goes before what is said of its group."""
        if not self._routes[order.product][step]:
            return {len(self._machines.numbers) + 1: 0}
        times, quantity = dict[int, Time](), self._fact("quantity", order, step) or 1
        pieces, by_machine = 1 if self._per.get("time") == "order" else quantity, dict[int, dict[int, Time]]()
        named = [(self._routing_machines[machine - 1], time) for machine, time in self._routes[order.product][step]]
        for name, time in sorted(named, key=lambda choice: choice[0] in self._machines.numbers):
            if not (members := self._machines.members(name)):
                raise self._error_at(order.product, step, self._machines.unknown(name), name)
            setup = (self._fact("setup", order, step, name) or 0) * (
                quantity if self._per.get("setup") == "piece" else 1
            )
            run = self._clock.of_routing(time) * pieces
            least = setup + run
            if self._by_worker:
                own = self._workers(order.product, step, name)
                own = {worker: setup + self._clock.of_routing(each) * pieces for worker, each in own.items()}
                by_machine, least = by_machine | dict.fromkeys(members, own), min(own.values(), default=least)
            for machine in members:
                times[machine] = least
            if fixed := setup * (self._per.get("setup") != "piece") + run * (self._per.get("time") == "order"):
                self._setups |= {(order.product, step, machine): fixed for machine in members}
        if by_machine:
            self._worker_times[called, step] = {machine: own for machine, own in by_machine.items() if own}
        return times

    def _workers(self, product: str, step: str, machine: str) -> dict[int, Time]:
        """What is said of a worker goes before what is said of a skill."""
        cells = self._by_worker.get((product, step, machine), {})
        listed = [(own, time) for cell, time in cells.items() for own in self._who(product, step, cell)]
        return {worker: time for own, time in sorted(listed, key=lambda each: -len(each[0])) for worker in own}

    def _who(self, product: str, step: str, cell: str) -> list[list[int]]:
        try:
            return self._resources.each_in(cell)
        except InputError as error:
            raise self._error_at(product, step, str(error)) from None

    def _family(self, order: _Order, step: str) -> str:
        """Where no family is given at all, changeovers are between products."""
        has_families = self._facts.values.get("family") or any("family" in sheet.columns for sheet in self._sheets)
        if has_families or not self._of_kind("changeovers"):
            return str(self._fact("family", order, step) or "")
        return str(self._fact("product", order, step) or order.product)

    def _key(self, sheet: PlantSheet, row: int, order: str, step: str, role: str = "job") -> list[Key]:
        """Without a step, all of the order's."""
        order, step = meant_among(self._keys, order), meant_among(self._keys.get(order, ()), step)
        if order not in self._keys:
            raise sheet.error(row, str(unknown_name("order", order, self._keys)), role)
        if step and step not in self._keys[order]:
            raise sheet.error(row, str(unknown_name("step", step, self._keys[order])))
        return [self._keys[order][step]] if step else list(self._keys[order].values())

    def _precedences(self) -> dict[Key, tuple[Key, ...]]:
        after = dict(self._base.rules.after) if not self._of_kind("orders") else {}
        for name, order in self._orders.items():
            for step, key in self._keys[name].items():
                if (cell := self._fact("after", order, step)) not in (None, "previous"):
                    own = (
                        ()
                        if cell in NOTHING or cell.casefold() == "none"
                        else (cell,)
                        if cell in self._keys[name]
                        else [meant_among(self._keys[name], each) for each in machines_in(cell)]
                    )
                    for unknown in set(own) - self._keys[name].keys():
                        raise self._error_at(order.product, step, str(unknown_name("step", unknown, self._keys[name])))
                    after[key] = tuple(map(self._keys[name].__getitem__, own))
        within = Rules(after=dict(after))
        for sheet in self._of_kind("components"):
            for row, (name, step, cell, needed_step) in sheet.rows("job", "step", "needs", "needed_step"):
                firsts = [key for key in self._key(sheet, row, name, step) if step or not within.predecessors(key)]
                for needed in (cell,) if cell in self._keys else machines_in(cell):
                    keys = self._key(sheet, row, needed, needed_step, "needs")
                    inner = {before for key in keys for before in within.predecessors(key) if not needed_step}
                    for key in firsts:
                        self._needed_at[key] = sheet, row
                        after[key] = (
                            *after.get(key, within.predecessors(key)),
                            *(each for each in keys if each not in inner),
                        )
        return after

    def _placed(self, kind: str) -> Iterator[tuple[Key, Any]]:
        for sheet in self._of_kind(kind):
            starts = self._clock.instants(sheet.columns["from"])
            for (row, (order, step, machine)), start in zip(sheet.rows("job", "step", "machine"), starts, strict=True):
                if (machine := meant_among(self._machines.numbers, machine)) not in self._machines.numbers:
                    raise sheet.error(row, self._machines.unknown(machine), "machine")
                if start is None or start < 0:
                    raise sheet.error(row, "the start is missing, or before time 0", "from")
                self._placed_at[kind, key := self._key(sheet, row, order, step)[0]] = sheet, row
                yield key, (self._machines.numbers[machine], start)

    def _planned_crews(self) -> Iterator[tuple[Key, Crew]]:
        for sheet in self._of_kind("planned"):
            for row, (order, step, cell) in sheet.rows("job", "step", "worker"):
                try:
                    crew = tuple(own[0] for own in self._resources.each_in(cell))
                except InputError as error:
                    raise sheet.error(row, str(error), "worker") from None
                yield self._key(sheet, row, order, step)[0], crew

    def _rules(self, jobs: list[list[dict[int, Time]]]) -> Rules:
        facts: dict[str, dict[Any, Any]] = defaultdict(dict)
        of_jobs, given = fields_of(Scope.JOB), self._facts.values
        # An order's own deadline is a rule of its job, and not of each step. The family has a default of its own.
        of_steps = [of for of in fields_of(Scope.OPERATION, *IN_ONE_CELL) if of.key in given and of.key != "family"]
        needs = [role for role in NEEDS if role in given]
        for job, (name, order) in enumerate(self._orders.items(), 1):
            for of in of_jobs:
                if (value := self._fact(of.key, order)) is not None:
                    facts[of.name][job] = value
            for step, key in self._keys[name].items():
                for of in of_steps:
                    if (value := self._facts.get(of.key, order.product, step)) is not None:
                        facts[of.name][key] = value
                for role in needs:
                    crew = self._who(order.product, step, self._facts.get(role, order.product, step) or "")
                    facts["needs"].setdefault(key, []).extend(crew)
                if (name, step) in self._worker_times:
                    facts["worker_times"][key] = self._worker_times[name, step]
                facts["family"][key] = self._family(order, step)
                if away := self._outside_before.get((order.product, step)):
                    facts["wait"][key] = facts["wait"].get(key, 0) + sum(each.time for each in away)
        every = {self._family(_Order(product, {}), step) for product, route in self._routes.items() for step in route}
        own = self._base.rules.with_times(self._clock.of_routing)
        placed: dict[str, Any] = {kind: dict(self._placed(kind)) for kind in PLACED}
        rules, crews_on = rules_from(facts), defaultdict(list)
        for key in (key for keys in self._keys.values() for key in keys.values() if self._resources.numbers):
            for machine in jobs[key[0] - 1][key[1] - 1]:
                crews_on[machine].append(rules.candidates(key, machine))
        calendars, resource_calendars, self._downtime = calendars_of(
            self._machines, self._resources, self._clock, crews_on
        )
        return dataclasses.replace(
            rules,
            family=own.family or facts["family"],
            after=self._precedences(),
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

    def _doubt_long_pieces(self) -> None:
        times = {
            (name, step): min(time for _, time in choices)
            for name, order in self._orders.items()
            for step, choices in self._routes[order.product].items()
            if choices and (self._fact("quantity", order, step) or 1) > 1
        }
        usual = median_low([time for time in times.values() if time] or [0])
        for name, step in [key for key, time in times.items() if time > _ODDLY_LONG * usual][:1]:
            self._source.note(
                f"order {name}, step {step} is oddly long for one piece; a time per order belongs under setup"
            )

    def shop(self) -> Instance:
        jobs = [[self._times(name, order, step) for step in self._keys[name]] for name, order in self._orders.items()]
        rules, steps = self._rules(jobs), [list(own) for own in self._keys.values()]
        unit, converted = self._clock.unit_for(rules.times().union(*(times.values() for job in jobs for times in job)))
        if unordered := self._routes.keys() - {order.product for order in self._orders.values()}:
            self._source.note(f"no order is for {', '.join(map(excerpt, sorted(unordered)[:20]))}")
        self._doubt_long_pieces()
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
                job_names=names_worth_keeping(list(self._orders)),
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
            raise self._error_at(
                list(self._orders.values())[job - 1].product, steps[job - 1][step - 1], str(fault)
            ) from None
        return with_remarks(shop, self._remarks(shop, converted))

    def _remarks(self, shop: Instance, converted: Callable[[Time], Time]) -> Remarks:
        orders = dict(enumerate(self._orders.items(), 1))
        steps = {
            key: (order.product, step) for name, order in self._orders.items() for step, key in self._keys[name].items()
        }
        products = {job: self._fact("product", order) or order.product for job, (_, order) in orders.items()}
        remarks = Remarks(
            {
                job: ({"product": products[job]} if products[job] != name else {}) | order.notes
                for job, (name, order) in orders.items()
            },
            {job: quantity for job, (_, order) in orders.items() if (quantity := self._fact("quantity", order))},
            {
                (key, machine): converted(time)
                for name, order in (self._orders.items() if self._setups else ())
                for step, key in self._keys[name].items()
                for machine, _ in shop.choices(key)
                if (time := self._setups.get((order.product, step, machine)))
            },
            outside={
                key: [each._replace(time=converted(each.time)) for each in self._outside_before[step]]
                for key, step in steps.items()
                if self._outside_before.get(step)
            },
            descriptions={key: self._descriptions[step] for key, step in steps.items() if step in self._descriptions},
            downtime={
                number: [(converted(begin), converted(end)) for begin, end in spans]
                for number, spans in self._downtime.items()
            },
        )
        progress = (reports_in(sheet.table, with_remarks(shop, remarks)) for sheet in self._of_kind("progress"))
        return dataclasses.replace(remarks, progress=latest_reports(*progress))
