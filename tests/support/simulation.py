"""A generated plant, day after day through its saved plans, while the shop floor goes its own way.

The floor reports only some of its history, and some of that days late. At the end it reports the rest.
"""

import csv
import random
from collections import Counter
from datetime import datetime, timedelta

from .commands import cli
from .floor import Floor, Step

MONDAY, _MACHINES = datetime(2027, 3, 1), {"Saw": 1, "Lathe": 2, "Mill": 2, "Bench": 1}
_SKILLS = {"A": "Saw; Lathe; Bench", "B": "Lathe; Mill", "C": "Mill; Saw; Bench"}
_WORKERS = {f"{post} {shift}": (post, shift) for post in _SKILLS for shift in ("early", "late")}
_PROGRESS = ["order", "step", "machine", "worker", "start", "end", "done", "scrap"]
_NEVER = datetime.max


class Plant:
    def __init__(self, folder, seed, orders):
        self.folder, self.chance, self.taken = folder, (chance := random.Random(seed)), 0
        machines = [
            [f"{group} {number + 1}", group, "both"] for group, count in _MACHINES.items() for number in range(count)
        ]
        self.machines, self.now, self.floor = [row[0] for row in machines], MONDAY, Floor(chance, MONDAY, _WORKERS)
        self.unentered = []
        """The rows of downtime and of progress that are still to come, each with its time and its sheet."""
        hours = {"both": ("6:00", "22:00"), "early": ("6:00", "14:00"), "late": ("14:00", "22:00")}
        self.sheets = {
            "machines": [["machine", "group", "calendar"], *machines],
            "resources": [["name", "skills", "post", "calendar"]]
            + [[name, _SKILLS[post], post, shift] for name, (post, shift) in _WORKERS.items()],
            "routings": [
                [
                    "product",
                    "step",
                    "machine",
                    "time (min)",
                    "setup (min)",
                    "family",
                    "needs",
                    "blocking",
                    "max wait (h)",
                ]
            ],
            "orders": [["order", "product", "quantity", "due"]],
            "shifts": [["calendar", "day", "from", "to"], *([name, "Mon-Fri", *own] for name, own in hours.items())],
            "changeovers": [["machine", "from", "to", "time (min)"], ["Lathe", "a", "b", 20], ["Lathe", "b", "a", 15]],
            "downtime": [["machine", "worker", "from", "to"]],
            "holidays": [["date"]],
            "settings": [["setting", "value"], ["start", MONDAY.date()]],
        }
        for product in "PQRS":
            route = chance.sample(list(_MACHINES), chance.randint(2, 4))
            for at, group in enumerate(route):
                times = chance.randint(2, 9), chance.choice([0, 10, 30])
                ties = "yes" * (product == "P" and at == 0), 90 if product == "Q" and at == 1 else ""
                self.sheets["routings"].append(
                    [product, f"at {group}", group, *times, chance.choice("ab"), group, *ties]
                )
        for _ in range(orders):
            self.take_order(chance.randint(2, 12))

    def take_order(self, days):
        self.taken, chance, before = self.taken + 1, self.chance, None
        name, product, quantity = f"W{self.taken}", chance.choice("PQRS"), chance.randint(20, 90)
        self.sheets["orders"].append([name, product, quantity, (self.now + timedelta(days)).date()])
        for _, step, _, minutes, *_, blocking, _ in (row for row in self.sheets["routings"] if row[0] == product):
            pace = minutes * chance.uniform(0.8, 1.6)
            own = self.floor.steps[name, step] = Step(
                name, step, before, quantity, pace, bool(blocking), chance.random() < 0.5
            )
            if before:
                before.after = own
            before = own

    def save(self):
        (self.folder / "plant").mkdir(exist_ok=True)
        for name, rows in self.sheets.items():
            write_csv(self.folder / "plant" / f"{name}.csv", rows)

    def live_until(self, now):
        """Lets the floor work, with a breakdown, an illness or a holiday now and then."""
        chance, floor = self.chance, self.floor
        if chance.random() < 0.6:
            name, begin = (
                chance.choice([*self.machines, *_WORKERS]),
                now + timedelta(minutes=5 * chance.randint(-60, 12)),
            )
            floor.downtime.append((name, begin, end := begin + timedelta(hours=chance.choice([1, 5, 30]))))
            self._enter(now, "downtime", [name * (name not in _WORKERS), name * (name in _WORKERS), begin, end])
        if chance.random() < 0.1:
            day = datetime.combine(now + timedelta(chance.randint(1, 5)), datetime.min.time())
            floor.downtime.append(("", day, day + timedelta(1)))
            self.sheets["holidays"].append([day.date()])
        count, self.now = len(floor.rows), now
        floor.work_until(now)
        for row in floor.rows[count:]:
            self._enter(now, "progress", row)
        for _ in range(chance.randint(1, 3)):
            self.take_order(chance.choice([1, 6, 9]))
        if chance.random() < 0.15:
            self.sheets["settings"][1][1] = (now - timedelta(7)).date()

    def _enter(self, now, sheet, row):
        late = now + timedelta(self.chance.randint(1, 4))
        self.unentered.append((self.chance.choice([now, now, now, late, late, _NEVER]), sheet, row))

    def news(self, until):
        """Enters the downtime that has become known, and returns the new rows of progress."""
        due, self.unentered = (
            [own for own in self.unentered if (own[0] <= until) == wanted] for wanted in (True, False)
        )
        self.sheets["downtime"] += [row for _, sheet, row in due if sheet == "downtime"]
        return [row for _, sheet, row in due if sheet == "progress"]

    def close_orders(self):
        """Some of those that are finished and wholly reported leave the shop."""
        busy = {step.order for step in self.floor.steps.values() if step.end is None}
        busy |= {row[0] for _, sheet, row in self.unentered if sheet == "progress"}
        leaving = {row[0] for row in self.sheets["orders"][1:] if row[0] not in busy and self.chance.random() < 0.3}
        self.sheets["orders"] = [row for row in self.sheets["orders"] if row[0] not in leaving]
        self.floor.steps = {key: step for key, step in self.floor.steps.items() if step.order not in leaving}


def write_csv(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def _plan_of(ended):
    assert ended.code == 0, ended.err
    dated = [
        row | {key: datetime.fromisoformat(row[key]) for key in ("starts_at", "ends_at")}
        for row in ended.json["operations"]
    ]
    return {(row["job_name"], row["operation_name"]): row for row in dated}


def simulate(folder, seed, days=20, orders=12, limit="--iterations 1"):
    """Raises at the first fault. Otherwise, counts of what happened."""
    plant, counts = Plant(folder, seed, orders), Counter()
    common, files = f"{limit} --threads 1 --seed {seed} --format json", [folder / "plan-0.xlsx"]

    def rescheduled(rows, more=""):
        plant.save()
        write_csv(folder / "progress.csv", [_PROGRESS, *rows])
        saved = folder / f"plan-{len(files)}.{plant.chance.choice(['xlsx', 'csv', 'json'])}"
        given = saved, files[-1], "--instance", folder / "plant", "--progress", folder / "progress.csv"
        ended = cli(f"reschedule --at {plant.now.isoformat()} {more} {common} --out", *given)
        if ended.code == 1 and ended.json["status"] in ("infeasible", "no_schedule"):
            # Delays can make a longest wait impossible to keep. The planner then waives it for this plan.
            write_csv(folder / "plant" / "routings.csv", [row[:-1] for row in plant.sheets["routings"]])
            ended = cli(f"reschedule --at {plant.now.isoformat()} {more} {common} --out", *given)
            counts.update({"plans with a longest wait waived": 1})
        plan = _plan_of(ended)
        files.append(saved)
        assert (verdict := cli("validate --format json", saved)).code == 0, verdict
        _check_work_is_whole(plant, plan)
        counts.update({"assumptions overturned": len(ended.json["overturned"])})
        return plan

    plant.save()
    plant.floor.follow(
        _plan_of(cli(f"solve --objective tardiness,makespan {common} --out", files[0], folder / "plant"))
    )
    for day in range(days):
        yesterday = plant.now
        plant.live_until(MONDAY + timedelta(day + day // 5 * 2, minutes=5 * plant.chance.randint(7 * 12, 20 * 12)))
        rows = plant.news(plant.now)
        plant.floor.follow(rescheduled(rows))
        plant.close_orders()
        late = sum(row[5] <= yesterday for row in rows)
        counts.update({"days": 1, "reports": len(rows), "reports that came late": late})
    last = plant.news(_NEVER) + plant.floor.last_rows()
    _check_past(plant.floor, rescheduled(last, "--unreported not-started"))
    everything = [row for row in plant.floor.rows if tuple(row[:2]) in plant.floor.steps] + plant.floor.last_rows()
    _check_past(plant.floor, rescheduled(everything, "--unreported not-started"), with_crews=True)
    finished = {tuple(row[:2]) for row in plant.floor.rows} - {
        key for key, own in plant.floor.steps.items() if not own.end
    }
    return counts + Counter({"steps finished": len(finished), "reports held back to the end": len(last)})


def _check_work_is_whole(plant, plan):
    """Every step is there once, and what is assumed lies in no downtime that has been entered."""
    assert plan.keys() == plant.floor.steps.keys()
    for key, row in plan.items():
        assert row["ends_at"] <= plant.now if row["state"] == "done" else row["ends_at"] > plant.now, row
        assert row["state"] in ("done", "running") or row["starts_at"] >= plant.now, row
        assert row["pieces"] >= plant.floor.steps[key].pieces, row
        if row.get("basis") == "assumed" and row["state"] == "done" and "history" not in row:
            stops = (own[2:] for own in plant.sheets["downtime"][1:] if own[0] == row["machine_name"])
            assert not any(begin < row["ends_at"] and row["starts_at"] < end for begin, end in stops), row


def _check_past(floor, plan, with_crews=False):
    for key, step in floor.steps.items():
        row = plan[key]
        assert row["pieces"] == step.pieces and (row["state"] == "done") == bool(step.end), (row, step)
        if step.end:
            assert (row["machine_name"], row["starts_at"], row["ends_at"]) == (step.machine, step.start, step.end), (
                row,
                step,
            )
            assert row["basis"] == "reported" and (not with_crews or row["resource_names"] == [step.worker]), (
                row,
                step,
            )
        else:
            assert round(row.get("share_left", 1) * step.pieces) == step.pieces - (step.logged or step.made), (
                row,
                step,
            )
