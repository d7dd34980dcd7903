"""A plant's export as an ERP or a planner would damage it, with the truth about each of its columns and rows."""

import random
from typing import NamedTuple

from fjsp_bench import InputError
from fjsp_bench.cli.advising import tried
from fjsp_bench.formats.cells.source import LocatedError
from fjsp_bench.formats.layouts.plant.sheets import BASIC_ROLES
from fjsp_bench.formats.options import ReadOptions

from .files import archive, parse

ROLE_OF = {"order": "job", "name": "worker"}
EXTRA_COLUMNS = {
    "setup_included": ["0", "1"],
    "is released": ["yes"],
    "setup type": ["2", "3", "4"],
    "release version": ["2", "7"],
    "due amount": ["150", "920"],
    "wait for QA": ["0", "1"],
    "outside temperature": ["12", "19"],
    "scrap quantity": ["2", "3"],
    "Actual ship date": ["2027-02-01", "2027-02-17"],
    "Zone": ["north", "south"],
    "unit cost": ["12.5", "7"],
    "Drawing": ["D-7", "D-9"],
}
STATES = [("Released", "Cancelled"), ("open", "Closed"), ("REL", "TECO"), ("freigegeben", "storniert"), ("S10", "S90")]
NEW_TITLES = ["Feld {number}", "Z_{letter}{letter}", "ERP {title}", "{title} planned", "{title}_value", "{title} xq"]


class Export(NamedTuple):
    content: bytes
    right: str
    """Is the fingerprint of the shop that it means."""
    true_answers: set


def clean_tables(chance):
    products = chance.sample(["Hub", "Rim", "Axle", "Cog"], chance.randint(2, 3))
    orders = [f"W{number}" for number in range(1, chance.randint(3, 5))]
    places, facts = ["Saw", "Lathe", "Mill"], {}
    of_orders = {
        "quantity": lambda: chance.randint(2, 40),
        "release": lambda: f"2027-03-0{chance.randint(1, 3)}",
        "due": lambda: f"2027-03-{chance.randint(14, 28)}",
    }
    of_steps = {"setup": lambda: chance.randint(5, 30), "wait": lambda: chance.randint(2, 60)}
    if chance.random() < 0.4:
        places[2] = "Mills"
        facts["machines"] = [
            ["machine", "group"],
            ["Saw", "Saws"],
            ["Lathe", "Lathes"],
            ["Haas", "Mills"],
            ["Mazak", "Mills"],
        ]
        if chance.random() < 0.5:
            facts["machines"] = [[*row, "two" if at else "calendar"] for at, row in enumerate(facts["machines"])]
            facts["shifts"] = [
                ["calendar", "day", "from", "to"],
                ["two", "Mon-Fri", "6:00", "14:00"],
                ["two", "Sat", "6:00", "12:00"],
            ]
    if chance.random() < 0.3:
        facts["downtime"] = [
            ["machine", "from", "to"],
            *([on, "2027-03-02 08:00", f"2027-03-02 1{chance.randint(0, 3)}:00"] for on in places[:2]),
        ]
    if chance.random() < 0.3:
        facts["resources"] = [["name", "skills"], ["Worker 1", "turning"], ["Worker 2", "turning;sawing"]]
        of_steps["needs"] = lambda: chance.choice(["turning", "sawing"])
    if chance.random() < 0.3:
        facts["components"] = [["order", "needs"], orders[:2]]
    if chance.random() < 0.3:
        facts["changeovers"] = [
            ["machine", "from", "to", "time"],
            ["Saw", *products[:2], 15],
            ["Saw", *products[1::-1], 25],
        ]
    of_orders, of_steps = (
        {key: own for key, own in each.items() if key == "needs" or chance.random() < 0.6}
        for each in (of_orders, of_steps)
    )
    rows = [
        [product, 10 * step, place, chance.randint(2, 9), *(draw() for draw in of_steps.values())]
        for product in products
        for step, place in enumerate(chance.sample(places, 3), 1)
    ]
    if not facts and chance.random() < 0.5:
        return {"routings": [["job", "step", "machine", "time", *of_steps], *rows]}
    return facts | {
        "routings": [["product", "step", "machine", "time", *of_steps], *rows],
        "orders": [
            ["order", "product", *of_orders],
            *([name, chance.choice(products), *(draw() for draw in of_orders.values())] for name in orders),
        ],
        "settings": [["setting", "value"], ["start", "2027-03-01"], ["unit", "min"]],
    }


def packed(tables):
    return archive(
        {f"{name}.csv": "".join(",".join(map(str, row)) + "\n" for row in rows) for name, rows in tables.items()}
    )


def random_export(seed):
    chance = random.Random(seed)
    clean, damaged, truth = clean_tables(chance), {}, set()
    victims = chance.choices(
        list(clean), [3 if kind in ("orders", "routings") else 1 for kind in clean], k=chance.randint(1, 5)
    )
    for kind, rows in clean.items():
        name, table = _damaged(chance, kind, [list(row) for row in rows], victims.count(kind), truth, len(clean) > 1)
        damaged[name] = table
    return Export(packed(damaged), parse(packed(clean)).fingerprint, truth)


def _damaged(chance, kind, rows, faults, truth, is_among_others):
    name, roles, states = kind, [ROLE_OF.get(title, title) for title in rows[0]], None
    harms = chance.choices(["title", "extra", "state", "total", "no titles", "name"], [5, 3, 2, 1, 1, 1], k=faults)
    for number in range(harms.count("title") * (kind != "settings")):
        at = chance.randrange(len(roles))
        rows[0][at] = chance.choice(NEW_TITLES).format(
            number=10 * at + number, letter="ABCDEFGHI"[at], title=rows[0][at]
        )
    for title in chance.sample(sorted(EXTRA_COLUMNS), harms.count("extra") * (kind != "settings")):
        rows = [[*row, chance.choice(EXTRA_COLUMNS[title]) if at else title] for at, row in enumerate(rows)]
        roles.append(None)
    if "state" in harms and (kind == "orders" or not is_among_others):
        states, title = chance.choice(STATES), chance.choice(["Status", "Order status", "Feld 99"])
        rows = [[*row, states[0] if at else title] for at, row in enumerate(rows)]
        rows.insert(chance.randint(1, len(rows)), ["W9", *rows[1][1:-1], states[1]])
        roles.append("state")
    if "total" in harms and kind != "settings":
        sums = [
            sum(own) if role != "step" and all(type(each) is int for each in own) else ""
            for role, own in zip(roles, zip(*rows[1:], strict=True), strict=True)
        ]
        rows.append([chance.choice(["Total", "TOTAL:", "Summe", "Grand total"]), *sums[1:]])
    name = f"Tabelle{chance.randrange(100, 1000)}" if "name" in harms else name
    prefix, titles = f"{name}!" * is_among_others, rows[0]
    if "no titles" in harms:
        rows, titles = rows[1:], [f"column {at + 1}" for at in range(len(roles))]
    truth |= {
        ("--title-row", f"{name}=" * is_among_others + str(int(rows[0] is titles))),
        ("--table", f"{kind}={name}"),
    }
    truth |= {("--input-format", "routing")}
    for title, role in zip(titles, roles, strict=True):
        same = {
            role,
            *(word for word, own in BASIC_ROLES.items() if own == role),
            *["job"] * (kind == "routings" and role == "product"),
        }
        truth |= {("--column", f"{own}={prefix}{title}") for own in same} if role else {("--ignore", prefix + title)}
        if role == "state":
            truth |= {
                (flag, f"{prefix}{title}={cell}") for flag, cell in zip(("--keep", "--skip"), states, strict=True)
            }
    return name, rows


def read_with(export, words):
    """Returns the shop's fingerprint, or the error."""
    try:
        return parse(export.content, **ReadOptions().with_words(words).answers()).fingerprint
    except InputError as error:
        return error


def after_the_advice(export):
    """Returns the outcome of following each `try:` line, and how many there were."""
    words, count = [], 0
    while (
        isinstance(outcome := read_with(export, words), LocatedError)
        and outcome.advice
        and tried(outcome, [outcome.advice])
    ):
        words, count = [*words, *outcome.advice], count + 1
    return outcome, count


def after_a_dialogue(export):
    """Returns the outcome of choosing a true answer to each question, and those answers."""
    words, error = [], read_with(export, [])
    question = error
    while isinstance(question, LocatedError) and len(words) < 200:
        offered = [*question.each[0].answers, *question.each[0].rarer_answers]
        if not (choices := tried(error, [each for each in offered if tuple(each) in export.true_answers][:1], words)):
            return question, words
        words, question = [*words, *choices[0].words], choices[0].trial.error
    return read_with(export, words), words


def trial(seed):
    """Returns what came of the advice and of a dialogue. Neither may be another shop."""
    export = random_export(seed)
    (advised, count), (asked, words) = after_the_advice(export), after_a_dialogue(export)
    assert isinstance(advised, InputError) or advised == export.right, f"seed {seed}: misread after {count} times try:"
    assert isinstance(asked, InputError) or asked == export.right, f"seed {seed}: misread after {words}"
    is_open = isinstance(advised, LocatedError) and advised.each[0].answers
    return {
        "advice": "a question"
        if is_open
        else "refused"
        if isinstance(advised, InputError)
        else "right" + " after try:" * bool(count),
        "dialogue": "refused" if isinstance(asked, InputError) else "right",
    }
