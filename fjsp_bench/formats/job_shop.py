"""Classic job shop text: `jobs machines`, then per job a line of machine and time pairs."""

from ..errors import InputError
from ..model.instance import Instance, check_size
from ..model.times import show
from .fjsplib import RawJob, read_header
from .tokens import Tokens


def job_shop_jobs(tokens: Tokens) -> tuple[list[RawJob], int]:
    count, machines = read_header(tokens)
    first = len(tokens.line(0))
    with tokens.source.blamed():
        check_size((len(tokens.words) - first) // 2)
    if len(tokens.line_starts) == count + 1:
        spans = [(tokens.line_starts[line], tokens.line_end(line)) for line in range(1, count + 1)]
    elif len(tokens.words) - first == 2 * count * machines:
        spans = [(start, start + 2 * machines) for start in range(first, len(tokens.words), 2 * machines)]
    else:
        cause = "leftover numbers" if len(tokens.line_starts) > count + 1 else "the file is truncated"
        raise tokens.error(len(tokens.words), f"{cause}: {len(tokens.line_starts) - 1} lines for {count} jobs")
    jobs = []
    for start, end in spans:
        if (end - start) % 2:
            raise tokens.error(start, "the line is truncated: its last machine has no time")
        jobs.append([{tokens.whole(at, "a machine"): tokens.time(at + 1)} for at in range(start, end, 2)])
    return jobs, machines


def is_classic(jobs: list[RawJob], machines: int) -> bool:
    """Every job visits every machine once. Only this is taken for a job shop unasked."""
    visits = {tuple(sorted(machine for operation in job for machine in operation)) for job in jobs}
    return visits in ({tuple(range(machines))}, {tuple(range(1, machines + 1))})


def format_job_shop(instance: Instance) -> str:
    if instance.flexibility > 1:
        raise InputError("the job shop format cannot hold a choice of machines, and this shop has some")
    lines = [" ".join(f"{machine - 1} {show(time)}" for ((machine, time),) in job) for job in instance.jobs]
    return "\n".join([f"{len(instance.jobs)} {instance.machines}", *lines]) + "\n"
