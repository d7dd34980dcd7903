"""A shop in each format that we write."""

from collections.abc import Iterator
from typing import Any

from ...errors import InputError, unknown_name
from ...model.instance import Instance
from ...model.times import Time, show
from ..conventions import marker
from .json_text import format_json
from .plant import plant_sheets
from .shop_json import format_shop_json
from .tables import format_table
from .workbook import format_workbook

WRITTEN_FORMATS = (
    "fjsplib",
    "jobshop",
    "fjsplib-json",
    "schedulinglab-json",
    "matrix",
    "routing",
    "shop-json",
    "plant",
)
_RULES = {
    "after": "precedences",
    "due": "due dates",
    "release": "release dates",
    "unbroken": "bans on pausing",
    "family": "families",
    "worker_times": "times per worker",
    "resource_calendars": "workers' calendars",
    "max_wait": "longest waits",
    "post": "posts",
    "planned_crew": "planned crews",
}


def format_instance(instance: Instance, target: str, suffix: str = ".csv") -> str | bytes:
    if target not in WRITTEN_FORMATS:
        raise unknown_name("format", target, WRITTEN_FORMATS)
    if lost := _beyond(instance, target):
        raise InputError(f"{target} cannot hold the shop's {', '.join(lost)}; shop-json and plant hold every rule")
    if target == "plant":
        if suffix != ".xlsx":
            raise InputError("a plant is a workbook or a folder: end the name in .xlsx, or in nothing")
        return format_workbook(plant_sheets(instance))
    if target in _TEXT_WRITERS:
        if suffix == ".xlsx":
            raise InputError(f"a workbook holds a matrix, a routing or a plant, not {target}")
        return _TEXT_WRITERS[target](instance)
    return format_table((matrix_rows if target == "matrix" else routing_rows)(instance), suffix, target)


def _beyond(instance: Instance, target: str) -> list[str]:
    held = {"shop-json": vars(instance.rules), "plant": vars(instance.rules), "fjsplib-json": ("after",)}.get(
        target, ()
    )
    return [_RULES.get(name, name) for name, given in vars(instance.rules).items() if given and name not in held]


def format_fjsplib(instance: Instance) -> str:
    lines = [f"{len(instance.jobs)} {instance.machines} {round(instance.flexibility, 2):g}"]
    for job in instance.jobs:
        steps = (f"{len(step)} " + " ".join(f"{machine} {show(time)}" for machine, time in step) for step in job)
        lines.append(f"{len(job)}  {'  '.join(steps)}")
    return "\n".join(lines) + "\n"


def format_job_shop(instance: Instance) -> str:
    if instance.flexibility > 1:
        raise InputError("the job shop format cannot hold a choice of machines, and this shop has some")
    lines = [" ".join(f"{machine - 1} {show(time)}" for ((machine, time),) in job) for job in instance.jobs]
    return "\n".join([f"{len(instance.jobs)} {instance.machines}", *lines]) + "\n"


def format_fjsplib_json(instance: Instance) -> str:
    operations, precedences, index = [], [], 0
    numbers = {key: number for number, key in enumerate(instance.steps())}
    for job, steps in enumerate(instance.jobs):
        for position, step in enumerate(steps):
            for option, (machine, time) in enumerate(step):
                operations.append({"operation": index, "option": option, "machine": machine - 1, "duration": time})
            for before in instance.rules.predecessors((job + 1, position + 1)):
                precedences.append({"before": numbers[before], "after": index, "job": job})
            index += 1
    content = {"instance": instance.name, "format": "fajsp", "operations": operations, "precedences": precedences}
    return format_json(content) + "\n"


def format_schedulinglab_json(instance: Instance) -> str:
    jobs = [
        [[{"machine": machine - 1, "processing": time} for machine, time in step] for step in job]
        for job in instance.jobs
    ]
    return format_json({"machines": instance.machines, "jobs": jobs}) + "\n"


def _labelled_operations(instance: Instance) -> Iterator[tuple[Any, Any, dict[int, Time]]]:
    for job, operations in enumerate(instance.jobs):
        for step, operation in enumerate(operations):
            job_label = instance.job_names[job] if instance.job_names else job + 1
            yield (
                job_label,
                instance.operation_names[job][step] if instance.operation_names else step + 1,
                dict(operation),
            )


def matrix_rows(instance: Instance) -> list[list[Any]]:
    machines = range(1, instance.machines + 1)
    rows: list[list[Any]] = [[marker("matrix")], ["job", "operation", *(instance.machine_names or machines)]]
    return rows + [[job, step, *map(times.get, machines)] for job, step, times in _labelled_operations(instance)]


def routing_rows(instance: Instance) -> list[list[Any]]:
    machines = instance.machine_names or range(1, instance.machines + 1)
    rows: list[list[Any]] = [[marker("routing")], ["job", "step", "machine", "time"]]
    for job, step, times in _labelled_operations(instance):
        rows += [[job, step, machines[machine - 1], time] for machine, time in times.items()]
    return rows


_TEXT_WRITERS = {
    "fjsplib": format_fjsplib,
    "jobshop": format_job_shop,
    "shop-json": format_shop_json,
    "fjsplib-json": format_fjsplib_json,
    "schedulinglab-json": format_schedulinglab_json,
}
