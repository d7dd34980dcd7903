"""Which instances each table of reports/collections/ is about, and on what terms they are run."""

import random
from typing import NamedTuple

from fjsp_bench.catalogue.manifest import entries
from fjsp_bench.catalogue.names import is_held_out, select_names

THREE_SEEDS = (1, 2, 3)


class Trial(NamedTuple):
    about: str
    instances: list[str]
    seconds: float
    seeds: tuple[int, ...] = (1,)
    """One seed is enough for 30 instances or more."""
    solvers: tuple[str, ...] = ("auto",)
    """A peer joins only under a limit at which it has a schedule on nearly all instances."""


def named(selectors: str) -> list[str]:
    return [name for selector in selectors.split() for name in select_names(selector)]


_HARD16 = (
    "mk06 mk10 mk13 mk15 dpp07a dpp10a dpp13a dpp18a seti5xyz abz8_rdata la24_rdata la29_edata la29_vdata car5_vdata "
    "behnke13 behnke38"
)
_TUNED_ON = {*named(f"{_HARD16} tai_100_100_1 sd2-10x5 sd2-15x10"), *named("naderi-large")[2::4]}
"""Settings were chosen on these, or on some of their family, although their names may put them in the held-out half."""


def is_unseen(name: str) -> bool:
    """Returns whether the instance counts as held out in our own figures."""
    return is_held_out(name) and name not in _TUNED_ON


def held_out(selectors: str, count: int, least_operations: int = 0, most_operations: int = 2000) -> list[str]:
    """A random sample."""
    sizes = range(least_operations, most_operations + 1)
    names = [name for name in named(selectors) if is_unseen(name) and entries()[name].operations in sizes]
    return sorted(random.Random(selectors).sample(names, count), key=names.index)


_JOB_SHOP_CLASSES = (
    "jsplib:ta1[1-9] ta20",
    "jsplib:yn*",
    "jsplib:swv0[6-9] swv10",
    "jsplib:swv1[1-5]",
    "jsplib:ta2[1-9] ta30",
    "jsplib:ta4[1-9] ta50",
    "jsplib:dmu1[6-9] dmu20",
    "jsplib:dmu4[1-5]",
    "jsplib:dmu5[6-9] dmu60",
    "jsplib:dmu7[6-9] dmu80",
)
_SAMPLE = "A random sample of the held-out instances with up to 2,000 operations from"

TRIALS = {
    "hard16": Trial(
        "Sixteen instances of FJSPLib that general solvers find hard. They have been used for tuning.",
        named(_HARD16),
        60,
        THREE_SEEDS,
    ),
    "fjsplib-sample": Trial(f"{_SAMPLE} FJSPLib.", held_out("fjsplib", 30), 60, solvers=("auto", "pyjobshop")),
    "jsplib": Trial(
        "One random held-out instance from each of ten classes of hard job shops, of 300 to 1,000 operations.",
        [name for selectors in _JOB_SHOP_CLASSES for name in held_out(selectors, 1)],
        20,
        THREE_SEEDS,
    ),
    "jsplib-large": Trial(
        "A job shop of 10,000 operations. It has been used for tuning.", ["tai_100_100_1"], 30, THREE_SEEDS
    ),
    "tardiness-bounds": Trial(
        "All of jsp-twt-lawrence, with weighted tardiness.", named("jsp-twt-lawrence"), 10, solvers=("bound",)
    ),
    "jsp-twt-lawrence": Trial(f"{_SAMPLE} jsp-twt-lawrence.", held_out("jsp-twt-lawrence", 30), 5),
    "naderi-large": Trial(f"{_SAMPLE} naderi-large.", held_out("naderi-large", 30), 5),
    "naderi-quarter": Trial(
        "Every fourth instance of naderi-large, from naderi03 on. Some of them have been used for tuning.",
        named("naderi-large")[2::4],
        20,
    ),
    "sd1": Trial(f"{_SAMPLE} sd1.", held_out("sd1", 30), 1),
    "sd2": Trial(f"{_SAMPLE} sd2.", held_out("sd2", 30), 1),
    "dafjs-yfjs": Trial(f"{_SAMPLE} dafjs-yfjs.", held_out("dafjs-yfjs", 10), 5, THREE_SEEDS),
    "setups": Trial(
        f"{_SAMPLE} sdst-hudata and sdst-fattahi.",
        held_out("sdst-hudata", 5) + held_out("sdst-fattahi", 5),
        5,
        THREE_SEEDS,
    ),
    "fjssp-w": Trial(f"{_SAMPLE} fjssp-w.", held_out("fjssp-w", 30), 5),
    "w-competition": Trial("The instances of the FJSSP-W competition.", named("w-competition"), 10),
    "jsp-operators": Trial(f"{_SAMPLE} jsp-operators.", held_out("jsp-operators", 30), 5),
    "blocking": Trial(f"{_SAMPLE} blocking.", held_out("blocking", 30), 5),
    "no-wait": Trial(f"{_SAMPLE} no-wait.", held_out("no-wait", 10), 5, THREE_SEEDS),
}
