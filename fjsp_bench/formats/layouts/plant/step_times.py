"""How long each step of an order takes on each machine, and with each worker."""

from ....errors import InputError
from ....model.times import Time
from .clock import Clock
from .machines import Machines
from .orders import Order, Orders
from .resources import Resources


class StepTimes:
    def __init__(self, orders: Orders, machines: Machines, resources: Resources, clock: Clock) -> None:
        self._orders, self._products = orders, orders.products
        self._machines, self._resources, self._clock = machines, resources, clock
        self.by_worker: dict[tuple[str, str], dict[int, dict[int, Time]]] = {}
        """Has the times by order and step, machine and worker, where workers have their own."""
        self.setups: dict[tuple[str, str, int], Time] = {}
        """Has, by product, step and machine, the part of the time that does not depend on the quantity."""
        self.jobs = [
            [self._of_step(name, order, step) for step in orders.keys[name]] for name, order in orders.by_name.items()
        ]

    def _of_step(self, called: str, order: Order, step: str) -> dict[int, Time]:
        """Setup plus quantity times time. What is said of a machine goes before what is said of its group."""
        if not self._products.routes[order.product][step]:
            return {len(self._machines.numbers) + 1: 0}
        times, quantity = dict[int, Time](), self._orders.fact("quantity", order, step) or 1
        pieces, by_machine = 1 if self._products.per.get("time") == "order" else quantity, dict[int, dict[int, Time]]()
        named = [
            (self._products.machines[machine - 1], time) for machine, time in self._products.routes[order.product][step]
        ]
        for name, time in sorted(named, key=lambda choice: choice[0] in self._machines.numbers):
            if not (members := self._machines.members(name)):
                raise self._products.error_at(order.product, step, self._machines.unknown(name), name)
            setup = (self._orders.fact("setup", order, step, name) or 0) * (
                quantity if self._products.per.get("setup") == "piece" else 1
            )
            run = self._clock.of_routing(time) * pieces
            least = setup + run
            if self._products.worker_times:
                own = self._workers(order.product, step, name)
                own = {worker: setup + self._clock.of_routing(each) * pieces for worker, each in own.items()}
                by_machine, least = by_machine | dict.fromkeys(members, own), min(own.values(), default=least)
            for machine in members:
                times[machine] = least
            if fixed := setup * (self._products.per.get("setup") != "piece") + run * (
                self._products.per.get("time") == "order"
            ):
                self.setups |= {(order.product, step, machine): fixed for machine in members}
        if by_machine:
            self.by_worker[called, step] = {machine: own for machine, own in by_machine.items() if own}
        return times

    def _workers(self, product: str, step: str, machine: str) -> dict[int, Time]:
        """What is said of a worker goes before what is said of a skill."""
        cells = self._products.worker_times.get((product, step, machine), {})
        listed = [(own, time) for cell, time in cells.items() for own in self.who(product, step, cell)]
        return {worker: time for own, time in sorted(listed, key=lambda each: -len(each[0])) for worker in own}

    def who(self, product: str, step: str, cell: str) -> list[list[int]]:
        try:
            return self._resources.each_in(cell)
        except InputError as error:
            raise self._products.error_at(product, step, str(error)) from None
