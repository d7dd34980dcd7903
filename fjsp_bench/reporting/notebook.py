"""How each result shows in a notebook: as tables, or as its Gantt chart."""

import dataclasses
import html

from ..formats.writing.schedules import schedule_content
from ..formats.writing.shops import routing_rows
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..running.confirmation import Confirmation
from ..running.fronts import Front
from ..running.run import Run, shop_behind
from ..validation.verdict import Verdict
from .chart import Chart, makespan_bound
from .conclusions import count_of
from .explanation import Explanation
from .explanation_tables import explanation_tables
from .html import fill
from .live_gantt import gantt_page
from .report import FolderReport
from .run_tables import runs_table
from .tables import Table, table_of
from .terminal import answer_first
from .verdict_tables import summary_of, verdict_tables

_ROWS, _ROWS_OF_A_SHOP = 60, 10


def html_of(thing: object) -> str:
    if isinstance(thing, Chart):
        return _framed(thing)
    shown = fill("notebook.html", tables=[_shortened(answer_first(table)[0], _ROWS) for table in _tables(thing)])
    if isinstance(thing, Run) and thing.schedule and (shop := shop_behind(thing)):
        return _framed(Chart(shop, thing.schedule, makespan_bound(thing), f" by {thing.solver}")) + shown
    return shown


def _framed(chart: Chart) -> str:
    """A page of its own, so that it needs no extension and no network."""
    rows = len(chart.machines)
    height = 135 + min(900, 120 + rows * (32 if rows < 20 else 18))
    page = html.escape(gantt_page(chart, is_framed=True))
    style = f"width: 100%; height: {height}px; border: 0"
    return f'<iframe title="Gantt chart" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


def _shortened(table: Table, most: int) -> Table:
    more = [f"The first {most} of {len(table.rows):,} rows; to_frame() has them all."] * (len(table.rows) > most)
    return dataclasses.replace(table, rows=table.rows[:most], notes=[*more, *table.notes])


def _tables(thing: object) -> list[Table]:
    match thing:
        case Instance():
            titles, *rows = routing_rows(thing)[1:]
            sizes = (
                count_of(len(thing.jobs), "job"),
                count_of(thing.machines, "machine"),
                count_of(thing.operations, "operation"),
            )
            rules = [*thing.features, *["due dates"] * bool(thing.rules.due)]
            table = table_of(
                [dict(zip(titles, row, strict=True)) for row in rows], [f"With {', '.join(rules)}."] * bool(rules)
            )
            return [_shortened(dataclasses.replace(table, title=f"{thing.name}: {', '.join(sizes)}"), _ROWS_OF_A_SHOP)]
        case Schedule():
            return [table_of(schedule_content(None, thing, {})["operations"])] if thing.operations else []
        case Verdict():
            return verdict_tables(thing, summary_of(thing))
        case Explanation():
            return explanation_tables(thing)
        case Run():
            return [runs_table([thing])]
        case Confirmation():
            return [Table((), (), conclusion=f"{thing}.")]
        case Front():
            points = thing.rows()
            told = f"{count_of(len(points), 'point')}; the front is {'' if thing.complete else 'not proven '}complete."
            return [
                dataclasses.replace(
                    table_of(points) if points else Table((), ()), notes=thing.problems, conclusion=told
                )
            ]
        case FolderReport():
            ranking, found = thing.tables["ranking"], thing.findings
            notes = [*ranking.notes, *found.duels, found.proofs, found.failures]
            return [dataclasses.replace(ranking, notes=notes, conclusion=found.headline)]
        case list([Run(), *_]):
            return [runs_table(thing)]
    assert isinstance(thing, list), thing
    return (
        [table_of(thing, answer=("name", "jobs", "machines", "operations", "lower_bound", "best_known"))]
        if thing
        else []
    )
