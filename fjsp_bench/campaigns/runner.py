"""A Python solver's run, inside the process of its own that the host has forked or started."""

import os
import pickle
import signal
import sys
import threading
import traceback
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple, NoReturn

from ..collector import collections_off_the_clock
from ..model.instance import Instance
from ..model.schedule import ranking
from ..running.cores import available_cores
from ..running.online import as_online
from ..running.referee import as_failure, as_outcome
from ..running.registry import Contestant, Preparation, enter
from ..running.terms import Terms
from .line import write_all
from .messages import Sender
from .task import Entrant


class Order(NamedTuple):
    instance: Instance
    entrant: Entrant
    terms: Terms
    cores: tuple[int, ...]


def main() -> NoReturn:
    """The arguments are the order's file, and the folder to run in."""
    be_the_run(pickle.loads(Path(sys.argv[1]).read_bytes()), Path(sys.argv[2]))


def be_the_run(order: Order, folder: Path) -> NoReturn:
    """Results go to what is stdout at first; what the solver prints goes to stderr."""
    sender, code = Sender(partial(write_all, os.dup(1))), 1
    try:
        os.dup2(2, 1)
        os.chdir(folder)
        _solve(order, sender)
        code = 0
    except BaseException as error:
        traceback.print_exc()
        sender.send("crash", str(as_failure(error)))
    finally:
        with suppress(Exception):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(code)


def prepared(order: Order, sender: Sender) -> Contestant:
    contestant = enter(order.entrant.use, order.entrant.given)
    preparation = Preparation(order.instance, order.terms.objectives, available_cores())
    contestant.prepare(lambda message: sender.send("announce", message), preparation)
    return contestant


def _solve(order: Order, sender: Sender) -> None:
    contestant, terms = prepared(order, sender), order.terms
    if order.instance.forecast:
        contestant = as_online(contestant, order.instance)
    told_to_stop = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: told_to_stop.set())
    with collections_off_the_clock(terms.time_limit):
        sender.send("ready")
        budget = terms.budget(told_to_stop.is_set)
        sender.finish(as_outcome(contestant.solve(order.instance, budget, sender.report), ranking(terms.objectives)))
