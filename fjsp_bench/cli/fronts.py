"""The `pareto` command."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..catalogue.lookup import load_one, locate
from ..errors import InputError
from ..formats.options import ReadOptions
from ..formats.writing.files import check_writable, safe_name, write_whole
from ..formats.writing.schedules import schedule_content, write_schedule
from ..model.instance import Instance
from ..model.times import show
from ..notes import note
from ..plans.pairing import pair_file
from ..reporting.chart import check_picture_path
from ..reporting.run_tables import OBJECTIVE_COLUMNS, SOLVER
from ..reporting.tables import Column, Table
from ..running.comparison import line_up
from ..running.fronts import Front, Point, cross_checked_fronts, find_front, front_of, non_dominated, score
from ..running.progress import Progress
from ..running.terms import agree_terms
from . import flags
from .app import INTERRUPTED, VERDICT_IS_NO
from .flags import Style, parse_settings
from .printing import emit

_POINT_COLUMNS = (SOLVER, *OBJECTIVE_COLUMNS, *(Column(key, key, "text") for key in ("active", "proven", "complete")))
_SCORE_COLUMNS = (
    SOLVER,
    Column("size", "points"),
    Column("complete", "complete", "text"),
    Column("share_found", "share found", ".1%"),
    Column("hypervolume_ratio", "hypervolume ratio", ".4f"),
    Column("seconds", "s", ".2f"),
)
_SCHEDULE_SUFFIXES = (".json", ".csv", ".tsv", ".xlsx", ".txt")


def pareto(
    instance: flags.OneInstance,
    *,
    solver: Annotated[list[str] | None, Option(help="cpsat (the default), hga, or both: cpsat,hga.")] = None,
    front: Annotated[list[Path] | None, Option(metavar="DIR", help="A folder of your own schedules to score.")] = None,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    threads: flags.Threads = None,
    seed: flags.Seed = 0,
    settings: flags.Settings = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Save each point's schedule here.")] = None,
    plot: Annotated[Path | None, Option(help="Draw the fronts: .svg, .png or .pdf.")] = None,
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> int:
    shop, terms = load_one(instance, options, seed=seed), agree_terms(time_limit, iterations, threads, seed)
    contestants = line_up(",".join(solver or ["cpsat"]).split(","), parse_settings(settings))
    if plot:
        check_picture_path(plot, (".svg", ".png", ".pdf"))
    if out:
        check_writable(out / "point.json")
    theirs, fronts = [_read_front(folder, shop, options) for folder in front or []], []
    for contestant in contestants:
        with Progress(True).of_run(shop.name, contestant.name, terms), redirect_stdout(sys.stderr):
            fronts.append(find_front(shop, contestant, terms))
        if fronts[-1].interrupted:
            break
    fronts = cross_checked_fronts(fronts + theirs)
    _print(shop, fronts, style)
    if out:
        _save(out, shop, fronts[: len(fronts) - len(theirs)], locate(instance)[0])
    if plot:
        from ..reporting.pictures.figures import picture
        from ..reporting.pictures.front_chart import front_figure

        write_whole(plot, picture(front_figure(shop.name, fronts), plot.suffix.lower()[1:]))
    for problem in (f"{each.solver}: {problem}" for each in fronts for problem in each.problems):
        note(problem)
    if any(each.interrupted for each in fronts):
        return INTERRUPTED
    return VERDICT_IS_NO if any(each.problems or not each.points for each in fronts) else 0


def _read_front(folder: Path, shop: Instance, options: ReadOptions) -> Front:
    paths = sorted(path for path in folder.glob("[!.]*") if path.suffix.lower() in _SCHEDULE_SUFFIXES)
    if not paths:
        raise InputError(f"{folder} is not a folder with schedule files")
    return front_of(shop, str(folder), ((path.name, pair_file(path, shop, options)[1], False) for path in paths))


def _header(front: Front, point: Point) -> dict[str, Any]:
    facts = {"feasible": True, "active": point.active, "pareto_optimal": point.proven}
    return {"solver": front.solver, "status": "feasible", **point.objectives._asdict(), **facts}


def _print(shop: Instance, fronts: list[Front], style: Style) -> None:
    reference = non_dominated(point.objectives for front in fronts for point in front.points)
    is_true = any(front.complete for front in fronts)
    scores: list[dict[str, Any]] = []
    for front in fronts:
        share, ratio = score(front, reference) if reference and (is_true or len(fronts) > 1) else (None, None)
        facts = {
            "solver": front.solver,
            "size": len(front.points),
            "complete": front.complete,
            "seconds": front.seconds,
        }
        scores.append(facts | {"share_found": share, "hypervolume_ratio": ratio})
    rows = [
        _header(front, point) | {"proven": point.proven, "complete": front.complete}
        for front in fronts
        for point in front.points
    ]
    against = "the true front" if is_true else "the best of these fronts together; no front is proven complete"
    notes = [f"Measured against {against}." if is_true or len(fronts) > 1 else "The front is not proven complete."]

    def content() -> dict[str, Any]:
        described = [
            facts
            | {"points": [schedule_content(shop, point.schedule, _header(front, point)) for point in front.points]}
            for front, facts in zip(fronts, scores, strict=True)
        ]
        return {"instance": shop.name, **described[0], "fronts": described}

    emit(
        style,
        [
            Table(_POINT_COLUMNS if style is Style.csv else _POINT_COLUMNS[:-1], rows),
            Table(_SCORE_COLUMNS, scores, notes=notes),
        ],
        content,
    )


def _save(folder: Path, shop: Instance, fronts: list[Front], place: Path | str) -> None:

    for front in fronts:
        for point in front.points:
            path = folder / f"{safe_name(front.solver)}-{'-'.join(map(show, point.objectives))}.json"
            write_schedule(
                path, shop, point.schedule, _header(front, point), place if isinstance(place, Path) else None
            )
