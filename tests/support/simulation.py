"""A generated plant, day after day through its saved plans, while the shop floor goes its own way."""

import csv
import random
from collections import Counter
from datetime import datetime, timedelta

from .commands import cli

MONDAY, _MACHINES = datetime(2027, 3, 1), {"Saw": 1, "Lathe": 2, "Mill": 2, "Bench": 1}


class Plant:
    def __init__(self, folder, seed, orders):
        self.folder, self.chance, self.taken = folder, (chance := random.Random(seed)), 0
        machines = [[f"{group} {number + 1}", group] for group, count in _MACHINES.items() for number in range(count)]
        self.machines, self.now = [name for name, _ in machines], MONDAY
        self.sheets = {
            "machines": [["machine", "group"], *machines],
            "routings": [["product", "step", "machine", "time (min)", "setup (min)", "family"]],
            "orders": [["order", "product", "quantity", "due"]],
            "shifts": [["day", "from", "to", "valid from"], ["Mon-Fri", "6:00", "14:00", ""]],
            "changeovers": [["machine", "from", "to", "time (min)"], ["Lathe", "a", "b", 20], ["Lathe", "b", "a", 15]],
            "downtime": [["machine", "from", "to"]],
            "overtime": [["machine", "date", "from", "to"]],
            "holidays": [["date"]],
            "settings": [["setting", "value"], ["start", MONDAY.date()]],
        }
        for product in "PQRS":
            for group in chance.sample(list(_MACHINES), chance.randint(2, 4)):
                times = chance.randint(2, 9), chance.choice([0, 10, 30])
                self.sheets["routings"].append([product, f"at {group}", group, *times, chance.choice("ab")])
        for _ in range(orders):
            self.take_order(chance.randint(2, 12))

    def take_order(self, days):
        self.taken += 1
        due = (self.now + timedelta(days)).date()
        self.sheets["orders"].append([f"W{self.taken}", self.chance.choice("PQRS"), self.chance.randint(10, 60), due])

    def save(self):
        (self.folder / "plant").mkdir(exist_ok=True)
        for name, rows in self.sheets.items():
            write_csv(self.folder / "plant" / f"{name}.csv", rows)

    def change(self, plan):
        chance, sheets, now = self.chance, self.sheets, self.now
        for _ in range(chance.randint(1, 3)):
            self.take_order(chance.choice([1, 6, 9]))
        if chance.random() < 0.6:
            begin = now + timedelta(minutes=chance.randint(-120, 60))
            sheets["downtime"].append(
                [chance.choice(self.machines), begin, begin + timedelta(hours=chance.choice([1, 5, 50]))]
            )
        if chance.random() < 0.3:
            sheets["overtime"].append([chance.choice(self.machines), (now + timedelta(1)).date(), "4:00", "6:00"])
        if chance.random() < 0.1:
            sheets["holidays"].append([(now + timedelta(chance.randint(1, 5))).date()])
        if chance.random() < 0.1 and len(sheets["shifts"]) == 2:
            sheets["shifts"].append(["Mon-Fri", "14:00", "18:00", chance.choice(["", (now + timedelta(2)).date()])])
        if chance.random() < 0.2:
            sheets["settings"][1][1] = now.date()
        still_open = {order for (order, _), row in plan.items() if row.get("state") != "done"}
        leaving = {order for order, _ in plan if order not in still_open and chance.random() < 0.5}
        leaving |= {chance.choice(sorted(still_open))} if still_open and chance.random() < 0.15 else set()
        sheets["orders"] = [row for row in sheets["orders"] if row[0] not in leaving]

    def reports(self, plan):
        """Of the work under way: an early end, an overrun, or a count of pieces."""
        quantities, now, reports = {row[0]: row[2] for row in self.sheets["orders"]}, self.now, {}
        for key, row in plan.items():
            if key[0] in quantities and row["starts_at"] < now < row["ends_at"] and self.chance.random() < 0.7:
                early = max(row["starts_at"], now - timedelta(minutes=5))
                late = row["ends_at"] + timedelta(minutes=self.chance.randint(1, 90))
                pieces = self.chance.randint(1, quantities[key[0]] - 1)
                reports[key] = self.chance.choice([(early, ""), (late, ""), ("", pieces)])
        return reports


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


def _place(row):
    return row["machine_name"], row["starts_at"], row["ends_at"]


def simulate(folder, seed, days=20, orders=12, limit="--iterations 1"):
    """Raises at the first fault. Otherwise, counts of what happened."""
    plant, counts, finished = Plant(folder, seed, orders), Counter(), {}
    common = f"{limit} --threads 1 --seed {seed} --format json --out"
    plant.save()
    saved = folder / "plan-0.xlsx"
    plan = _plan_of(cli(f"solve --objective tardiness,makespan {common}", saved, folder / "plant"))
    for day in range(days):
        plant.now = now = MONDAY + timedelta(day + day // 5 * 2, minutes=plant.chance.randint(7 * 60, 13 * 60))
        plant.change(plan)
        plant.save()
        reports = plant.reports(plan)
        write_csv(
            folder / "progress.csv", [["order", "step", "end", "done"], *([*key, *own] for key, own in reports.items())]
        )
        earlier, saved = saved, folder / f"plan-{day + 1}.{plant.chance.choice(['xlsx', 'csv'])}"
        files = saved, earlier, "--instance", folder / "plant", "--progress", folder / "progress.csv"
        old, plan = plan, _plan_of(cli(f"reschedule --at {now.isoformat()} {common}", *files))
        assert (verdict := cli("validate --format json", saved)).code == 0, verdict
        _check_work_is_whole(plant, old, plan, reports)
        for key, row in plan.items():
            if key in finished or row["state"] == "done":
                assert row["state"] == "done" and finished.setdefault(key, _place(row)) == _place(row), (key, row)
            assert row["ends_at"] <= now if row["state"] == "done" else row["ends_at"] > now, (key, row)
            assert row["state"] in ("done", "running") or row["starts_at"] >= now, (key, row)
        counts.update(
            days=1,
            reports=len(reports),
            interrupted=sum(row["state"] == "planned" and "rest" in row for row in plan.values()),
        )
    return counts + Counter(finished=len(finished))


def _check_work_is_whole(plant, old, plan, reports):
    """Every step of every order is there once. Its pieces are done as reported or planned, or are still to make."""
    routings = {(product, step): time for product, step, _, time, *_ in plant.sheets["routings"][1:]}
    orders = {name: (product, quantity) for name, product, quantity, _ in plant.sheets["orders"][1:]}
    assert set(plan) == {(name, step) for name in orders for product, step in routings if product == orders[name][0]}
    for key, row in plan.items():
        (product, quantity), (end, pieces), before = orders[key[0]], reports.get(key, ("", "")), old.get(key)
        if pieces:
            left = quantity - pieces
            assert round(row["share_left"] * quantity) == left and row["rest"] >= left * routings[product, key[1]], row
        elif end:
            assert (row["state"] == "done") == (end <= plant.now) and (end > plant.now or row["ends_at"] == end), row
        elif before and before["ends_at"] <= plant.now:
            assert row["state"] == "done" and _place(row) == _place(before), (row, before)
        else:
            assert row["state"] != "done" and row.get("share_left", 1) <= (before or {}).get("share_left", 1), (
                row,
                before,
            )
