"""A shop floor that follows its work lists only roughly, and keeps the true history of every step."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

_TICK, _LONGEST_BLOCK = timedelta(minutes=5), timedelta(hours=1)
_HOURS = {"early": range(6, 14), "late": range(14, 22)}


@dataclass
class Step:
    order: str
    name: str
    before: "Step | None"
    quantity: int
    minutes_per_piece: float
    is_blocking: bool
    keeps_logs: bool
    """Otherwise it is reported only once it is finished."""
    machine: str = ""
    worker: str = ""
    not_before: datetime = datetime.max
    start: datetime | None = None
    end: datetime | None = None
    minutes: float = 0
    scrap: int = 0
    logged: int = 0
    log_start: datetime | None = None
    after: "Step | None" = field(default=None, repr=False)

    @property
    def pieces(self):
        return self.before.pieces - self.before.scrap if self.before else self.quantity

    @property
    def made(self):
        return min(self.pieces, int(self.minutes / self.minutes_per_piece))


class Floor:
    """`workers` has each one's post and shift. `downtime` has names with their spans, and a blank name is for all."""

    def __init__(self, chance, now, workers):
        self.chance, self.now, self.workers = chance, now, workers
        self.steps, self.downtime, self.rows = {}, [], []

    def follow(self, plan):
        """A step that the plan wrongly takes for begun stays on the list as it was."""
        for key, row in plan.items():
            step = self.steps[key]
            if step.start is None and (row.get("state") not in ("done", "running") or not step.machine):
                step.machine, step.worker, step.not_before = (
                    row["machine_name"],
                    row["resource_names"][0],
                    row["starts_at"],
                )

    def work_until(self, now):
        while self.now < now:
            if self.now.weekday() < 5 and 6 <= self.now.hour < 22:
                for step in sorted(self.steps.values(), key=lambda each: each.not_before):
                    if step.end is None and step.not_before <= self.now and (worker := self._who_can_work(step)):
                        self._work(step, worker)
            self.now += _TICK
        for step in self.steps.values():
            if step.keeps_logs and step.end is None and step.start and step.made > step.logged:
                self._log(step, now)

    def _is_there(self, name):
        return not any(own in (name, "") and begin <= self.now < end for own, begin, end in self.downtime)

    def _who_can_work(self, step):
        post = self.workers[step.worker][0]
        there = [
            name
            for name, (own, shift) in self.workers.items()
            if own == post and self.now.hour in _HOURS[shift] and self._is_there(name)
        ]
        if not (there and self._is_there(step.machine)) or step.start:
            return there[0] if there and self._is_there(step.machine) else None
        if step.before and (step.before.end is None or step.before.end > self.now):
            return None
        for other in (each for each in self.steps.values() if each.start and each is not step.before):
            is_running = other.end is None or other.end > self.now
            blocks = (
                other.is_blocking and not other.after.start and (is_running or self.now < other.end + _LONGEST_BLOCK)
            )
            if (other.machine == step.machine and (is_running or blocks)) or (
                is_running and self.workers[other.worker][0] == post
            ):
                return None
        return there[0]

    def _work(self, step, worker):
        if step.start is None:
            step.start, step.worker = self.now, worker
        step.log_start, step.minutes = step.log_start or self.now, step.minutes + 5
        if step.made == step.pieces:
            step.end = self.now + _TICK
            step.scrap = self.chance.choice([0, 0, 0, 0, 1, 2]) if step.pieces - step.logged > 4 else 0
            self._log(step, step.end)

    def _log(self, step, end):
        done = step.made - step.logged - step.scrap if step.keeps_logs else ""
        self.rows.append(
            [step.order, step.name, step.machine, step.worker, step.log_start, end, done, step.scrap or ""]
        )
        step.logged, step.log_start = step.made, None

    def last_rows(self):
        """Returns a count of the pieces for each step that is under way and has not logged them."""
        return [
            [step.order, step.name, step.machine, step.worker, step.start, "", step.made, ""]
            for step in self.steps.values()
            if step.start and step.end is None and not step.logged
        ]
