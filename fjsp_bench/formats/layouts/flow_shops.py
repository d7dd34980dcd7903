"""A table of times in which every job visits every machine, in the table's order."""

from ...model.instance import check_size
from ..cells.column import NOTHING
from ..cells.document import Document
from ..cells.durations import read_durations
from ..cells.labels import tidy
from .named import in_turn, named_shop
from .reading import Reading
from .routes import Block

FLOW_SHOP = "flowshop"


def flow_shop(document: Document, block: Block, is_by_machine: bool, is_certain: bool) -> Reading:
    """With `is_by_machine` a row is a machine, and otherwise a job."""
    check_size(block.shape[0] * block.shape[1] // 2)
    by_column, unit = read_durations(block.columns, NOTHING)
    rows, columns = block.jobs, [tidy(column.title) or str(at) for at, column in enumerate(block.columns, 1)]
    if len(set(columns)) < len(columns):
        raise block.columns[0].error(None, "two columns have the same title")
    jobs, machines, times = (
        (columns, rows, by_column) if is_by_machine else (rows, columns, list(map(list, zip(*by_column, strict=True))))
    )
    routes = {
        job: in_turn({machine: time} for machine, time in zip(machines, own, strict=True) if time is not None)
        for job, own in zip(jobs, times, strict=True)
    }
    about = f"a flow shop, in which each job visits the machines in turn: {', '.join(machines[:20])}"
    reading = Reading(FLOW_SHOP, about, named_shop(document, routes, machines), is_certain, unit=unit)
    return reading.using([block.label] if block.label else [], "machine" if is_by_machine else "job").using(
        block.columns, "time"
    )
