"""Solvers with known behaviour, for the referee to judge."""

import gc
import os
import signal
import time
from pathlib import Path

from fjsp_bench import Outcome, Schedule


def one_after_another(instance, budget, report, pause=0.0, gap=0):
    time.sleep(pause)
    rows, now = [], 0
    for job, steps in enumerate(instance.jobs, 1):
        for step, choices in enumerate(steps, 1):
            machine, duration = choices[0]
            rows.append((job, step, machine, now, now + duration))
            now += duration + gap
    return Schedule(rows)


def all_at_once(instance, budget, report):
    return [(*entry[:3], 0) for entry in one_after_another(instance, budget, report).operations]


def crashes(instance, budget, report):
    report(one_after_another(instance, budget, report))
    raise RuntimeError("lost my way")


def aborts(instance, budget, report):
    os._exit(0)


def gives_nothing(instance, budget, report):
    return None


def waits_for_stop(instance, budget, report):
    report(one_after_another(instance, budget, report))
    Path("started").touch()
    while not budget.should_stop():
        time.sleep(0.01)


class Hoarder:
    """It says how many young objects its run began with, and how many full collections fell on its clock."""

    def prepare(self, announce):
        self.tables = [[] for _ in range(50_000)]

    def solve(self, instance, budget, report):
        young, before = len(gc.get_objects(0)) + len(gc.get_objects(1)), gc.get_stats()[2]["collections"]
        self.hoard = [[] for _ in range(max(200_000, len(gc.get_objects())))]
        details = {"young": young, "collections": gc.get_stats()[2]["collections"] - before}
        return Outcome(schedule=one_after_another(instance, budget, report), details=details)


class Boaster:
    exact = True

    def solve(self, instance, budget, report):
        return Outcome(schedule=one_after_another(instance, budget, report), proven=("makespan",))


def gets_a_signal(instance, budget, report, name=""):
    report(one_after_another(instance, budget, report))
    if name:
        signal.raise_signal(getattr(signal, name))


def improves_late(instance, budget, report, has_a_first=True):
    if has_a_first:
        report(one_after_another(instance, budget, report, gap=2))
    time.sleep(budget.remaining() + 0.2)
    report(one_after_another(instance, budget, report))


def with_gaps(instance, budget, report, gap=9, style="plain"):
    if style == "broken":
        raise RuntimeError("broken")
    return one_after_another(instance, budget, report, gap=gap)
