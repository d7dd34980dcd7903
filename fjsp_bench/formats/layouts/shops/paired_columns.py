"""A row per job, with a column for the machine and one for the time of each step."""

from collections.abc import Iterator

from ....model.instance import check_size
from ...cells.column import NOTHING
from ...cells.document import Document
from ...cells.durations import read_durations
from ..named import in_turn, machines_in, named_shop
from ..reading import Reading
from ..routes import Block
from ..shapes import Shape, paired_columns, shape_of

NAMES = ("paired-columns",)


def read(document: Document) -> Iterator[Reading]:
    for table in document.tables:
        if shape_of(table) is not Shape.PAIRED_COLUMNS:
            continue
        pairs = paired_columns(table)
        at = {column.at: column for column in table.columns}
        machines, times = ([at[pair[side]] for pair in pairs if at.keys() >= set(pair)] for side in (0, 1))
        block = Block(table.by_role.get("job"), times)
        check_size(block.shape[0] * block.shape[1] // 2)
        durations, unit = read_durations(times, NOTHING)
        cells, jobs = [column.labels() for column in machines], {}
        for row, job in enumerate(block.jobs):
            steps = []
            for column, machine, time in zip(machines, cells, durations, strict=True):
                if (machine[row] in NOTHING) != (time[row] is None):
                    raise column.error(row, "a step needs both a machine and a time")
                if (length := time[row]) is not None:
                    steps.append(dict.fromkeys(machines_in(machine[row]), length))
            if not steps:
                raise machines[0].error(row, f"job {job} has no operations")
            jobs[job] = in_turn(steps)
        about = "a row per job, with the machine and the time of each step in turn"
        reading = Reading(NAMES[0], about, named_shop(document, jobs, is_numbered=True), unit=unit)
        yield reading.using([block.label] if block.label else [], "job").using(machines, "machine").using(times, "time")
