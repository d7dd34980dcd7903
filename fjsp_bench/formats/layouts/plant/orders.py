"""A plant's orders, each for a product and with facts of its own. An order becomes a job."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import median_low
from typing import Any, NamedTuple

from ....errors import excerpt, unknown_name
from ....model.instance import check_size
from ....model.rules import Key
from ....model.times import Time
from ...cells.labels import meant_among
from ...vocabulary import is_remark
from .clock import Clock
from .facts import blank_quantity, is_usable, values_in
from .products import Products
from .sheets import JOB_FACTS, PlantSheet, of_kind

_ODDLY_LONG = 200


class Order(NamedTuple):
    product: str
    facts: dict[str, Any]
    notes: dict[str, str] = {}  # noqa: RUF012


class Orders:
    def __init__(self, products: Products, sheets: Sequence[PlantSheet], clock: Clock) -> None:
        self.products, own = products, of_kind(sheets, "orders")
        has_families = products.facts.values.get("family") or any("family" in sheet.columns for sheet in sheets)
        self._changes_over_by_product = not has_families and bool(of_kind(sheets, "changeovers"))
        self.skipped = {meant_among(products.routes, name) for sheet in own for name in sheet.skipped("job")}
        """Has the names of the orders that the user leaves out."""
        self.by_name = dict(self._each_order(own, clock))
        self.skipped -= self.by_name.keys()
        check_size(sum(len(products.routes[order.product]) for order in self.by_name.values()))
        self.keys = {
            name: {step: (job, at) for at, step in enumerate(products.routes[order.product], 1)}
            for job, (name, order) in enumerate(self.by_name.items(), 1)
        }

    def _each_order(self, sheets: Sequence[PlantSheet], clock: Clock) -> Iterator[tuple[str, Order]]:
        """Without orders for products, each job of the routing is one."""
        seen, routes = Counter[str](), self.products.routes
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
            values = {role: values_in(role, sheet.columns[role], clock) for role in usable}
            for row, (name, product) in sheet.rows("job", "product"):
                facts = {role: own[row] for role, own in values.items() if own[row] is not None}
                if "quantity" in sheet.columns and "quantity" not in facts:
                    raise blank_quantity(sheet.columns["quantity"], row)
                product, own = self.products.meant_by(product), meant_among(routes, name)
                if product not in routes and own in routes:
                    name = self.products.meant_by(name)
                    facts, product = {"product": product} | facts, name  # The routing is by order.
                if product not in routes:
                    message = (
                        f"{unknown_name('product', product or name, routes)} --skip TITLE=VALUE leaves orders out."
                    )
                    raise sheet.error(row, message, "product" if product else "job")
                self._refuse_second_quantity(product, facts.get("quantity"))
                notes = {column.title: column.cells[row] for column in remarks if column.cells[row]}
                seen[name or product] += 1
                if name and seen[name] > 1:
                    raise sheet.error(row, f"a second order is called {excerpt(name)}", "job")
                yield name or product + f" ({seen[product]})" * (seen[product] > 1), Order(product, facts, notes)
        if not seen and any(sheet.skipped("product") or {*routes} <= self.skipped for sheet in sheets):
            raise sheets[0].table.error("--skip leaves no order to plan")
        if not seen or all(name in routes and "product" not in sheet.columns for name in seen for sheet in sheets):
            yield from (
                (product, Order(product, {}))
                for product in routes
                if product not in seen and product not in self.skipped
            )

    def _refuse_second_quantity(self, product: str, ordered: Time | None) -> None:
        """A routing's own quantity may be a batch, or the pieces of one cycle."""
        for key in ((product,), *((product, step) for step in self.products.routes[product])) if ordered else ():
            if (place := self.products.facts.places.get(("quantity", key))) and self.products.facts.get(
                "quantity", *key
            ) not in (
                1,
                ordered,
            ):
                column, row = place
                message = (
                    f"the orders give the quantity, and {excerpt(column.title)} gives another. Batches are not "
                    "supported: give each time for one piece, and --ignore then leaves the column out"
                )
                raise column.error(row, message).settled_by(column.ignored)

    def fact(self, role: str, order: Order, *within: str) -> Any:
        own = self.products.facts.get(role, order.product, *within)
        return order.facts.get(role, own) if role != "family" or own is None else own

    def family(self, order: Order, step: str) -> str:
        """Where no family is given at all, changeovers are between products."""
        if not self._changes_over_by_product:
            return str(self.fact("family", order, step) or "")
        return str(self.fact("product", order, step) or order.product)

    def keys_in(self, sheet: PlantSheet, row: int, order: str, step: str, role: str = "job") -> list[Key]:
        """Without a step, all of the order's."""
        order, step = meant_among(self.keys, order), meant_among(self.keys.get(order, ()), step)
        if order not in self.keys:
            raise sheet.error(row, str(unknown_name("order", order, self.keys)), role)
        if step and step not in self.keys[order]:
            raise sheet.error(row, str(unknown_name("step", step, self.keys[order])))
        return [self.keys[order][step]] if step else list(self.keys[order].values())

    def doubt_long_pieces(self) -> None:
        times = {
            (name, step): min(time for _, time in choices)
            for name, order in self.by_name.items()
            for step, choices in self.products.routes[order.product].items()
            if choices and (self.fact("quantity", order, step) or 1) > 1
        }
        usual = median_low([time for time in times.values() if time] or [0])
        for name, step in [key for key, time in times.items() if time > _ODDLY_LONG * usual][:1]:
            self.products.source.note(
                f"order {name}, step {step} is oddly long for one piece; a time per order belongs under setup"
            )

    def rows_of(self, sheet: PlantSheet, *roles: str) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Yields the order and these labels of each row, except for the orders that are left out."""
        return ((row, labels) for row, labels in sheet.rows("job", *roles) if labels[0] not in self.skipped)
