"""Which layout a shop's file has. One is chosen on evidence for it, never because the others failed."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...collector import collector_paused
from ...errors import excerpt, unknown_name
from ...model.instance import Instance, with_remarks
from ..cells.document import Document, picked, with_saved
from ..cells.encodings import encoding_question
from ..cells.sections import sections_of
from ..cells.source import HoldsSchedule, LocatedError, Questions, Source
from ..cells.table import Table
from ..layouts.missing import missing_column
from ..layouts.plant.building import with_plant
from ..layouts.plant.sheets import plant_sheets
from ..layouts.reading import Reading, in_a_few_words
from ..layouts.shapes import Shape, shape_of
from ..options import ReadOptions
from ..vocabulary import counted_by
from .accounts import account_for, check_counts, refuse_features
from .causes import with_its_cause
from .known_layouts import SHOP_LAYOUTS, Evidence, ShopLayout
from .questions import Inquiry, inquiry_into

_EXPECTED = "a header with job, step, machine and time, or with job, operation and a column per machine"


def read_instance(path: Path, options: ReadOptions | None = None) -> Instance:
    return read_shop(path, options or ReadOptions()).instance


def parse_instance(source: Source, files: Sequence[Source] = ()) -> Instance:
    def opened(options: ReadOptions) -> Document:
        return Document(source.with_options(options), [file.with_options(options) for file in files])

    with collector_paused():
        return inquiry_into(opened, understood, source.options, source.name).settled().instance


def read_shop(path: Path | Any, options: ReadOptions) -> Reading:
    return inquire(path, options).settled()


@collector_paused()
def inquire(path: Path | Any, options: ReadOptions) -> Inquiry:
    name = str(path) if isinstance(path, Path) else "DataFrame"
    return inquiry_into(Document.opener(path), understood, with_saved(options, path), name)


def understood(document: Document) -> Reading:
    with document.source.blamed():
        try:
            reading = _chosen(document) if document.options.release == 1 else _as_plant(document)
        except LocatedError as error:
            _ask_for_encoding(document)
            if len(document.tables) > 1 and not isinstance(error, HoldsSchedule):
                refuse_features(document)
            raise
    shop = reading.instance
    if not "".join(
        [*shop.job_names, *shop.machine_names, *map("".join, shop.operation_names), *reading.left_out]
    ).isascii():
        _ask_for_encoding(document)
    vars(shop)["name"] = document.name
    if answers := document.options.answers():
        with_remarks(shop, dataclasses.replace(shop.remarks, answers=answers))
    return reading


def _as_plant(document: Document) -> Reading:
    """What is not understood is asked about before any fault, of which it may be the cause."""
    is_whole = all(layout.has_all_rules for layout in _layouts_for(document))
    try:
        sheets = [] if is_whole else plant_sheets(document)
        rest = document.without([sheet.table for sheet in sheets]) if sheets else document
        if sheets and not rest.tables:
            raise document.source.error(f"there is no routing: a plant needs {_EXPECTED}")
        reading = _chosen(rest)
    except LocatedError as fault:
        raise with_its_cause(document, fault) from None
    try:
        with document.source.blamed():
            reading = reading if is_whole else with_plant(rest, reading, sheets)
    except LocatedError as fault:
        raise Questions(account_for(document, reading) or fault.each) from None
    if questions := account_for(document, reading):
        questions[0].shop = in_a_few_words(reading.instance)
        raise Questions(questions)
    check_counts(document, reading)
    return reading


def _ask_for_encoding(document: Document) -> None:
    for file in document.files:
        if file.is_not_western:
            raise encoding_question(file) from None


def _layouts_for(document: Document) -> Sequence[ShopLayout]:
    """Returns those that the user asks for, or the one that the file declares, or else all."""
    if wanted := document.options.input_format:
        if not (layouts := [layout for layout in SHOP_LAYOUTS if wanted in layout.names]):
            raise unknown_name("input_format", wanted, sorted({name for each in SHOP_LAYOUTS for name in each.names}))
        return layouts
    return next(([layout] for layout in SHOP_LAYOUTS if layout.is_declared(document)), SHOP_LAYOUTS)


def _chosen(document: Document) -> Reading:
    wanted, layouts = document.options.input_format, _layouts_for(document)
    _refuse_schedules(document)
    for evidence in Evidence:
        if evidence is Evidence.NUMBERS and document.is_plain_text and (sections := sections_of(document.source)):
            name, section = sections[chosen := picked(document.source, [name for name, _ in sections])]
            document.name = name if name and " " not in name else f"{document.name}-{chosen + 1}"
            document = Document(section)
        readings, faults = [], []
        for layout in (each for each in layouts if each.evidence is evidence):
            try:
                with document.source.blamed():
                    for reading in layout.read(document):
                        readings += [reading] * (wanted in (None, reading.layout))
            except LocatedError as fault:
                faults.append(fault)
        if readings or (faults and not (evidence is Evidence.NUMBERS and any(map(_is_titled, document.tables)))):
            return _among(document, readings, faults, evidence)
    refuse_features(document)
    raise _unknown(document)


def _is_titled(table: Table) -> bool:
    """It has a header of ours to understand, and not just a caption such as `jobs, machines`."""
    is_filled = len(table.first_row) == len(table.titles) > 2 and not table.is_spaced
    return (
        is_filled and bool(table.roles) and not any(title.endswith("s") and counted_by(title) for title in table.titles)
    )


def _refuse_schedules(document: Document) -> None:
    content = document.value
    if isinstance(content, dict) and content.keys() & {"machine_orders", "schedule", "status"}:
        raise document.source.holds_schedule()
    is_known = isinstance(content, dict) and ("precedences" in content or "kind" in content)
    first = None if is_known else next(iter(document.tables), None)
    if first and shape_of(first) is Shape.SCHEDULE and (len(document.tables) == 1 or "schedule_format" in first.titles):
        raise document.source.holds_schedule()


def _among(document: Document, readings: list[Reading], faults: list[LocatedError], evidence: Evidence) -> Reading:
    certain = _fullest([reading for reading in readings if reading.is_certain or document.options.input_format])
    are_alike = not any(map(_tables_of, certain)) and len({reading.instance for reading in certain}) == 1
    if len(certain) == 1 or are_alike:
        return certain[0]
    if evidence is Evidence.TITLES:
        refuse_features(document, only_tables=bool(readings))
    if len({reading.layout for reading in certain}) == 1:
        return _picked(document, certain)
    offers = list({reading.layout: reading for reading in certain or readings}.values())
    answers = [("--input-format", reading.layout) for reading in offers]
    asks = "; ".join(f"--input-format {reading.layout} reads it as {reading.about}" for reading in offers)
    if faults and not offers:
        raise faults[0]
    if faults and not certain and (evidence is Evidence.TITLES or all(each.is_mere_guess for each in offers)):
        raise LocatedError(f"{faults[0]}; otherwise, {asks}").settled_by(*faults[0].answers, *answers)
    raise document.source.error(f"the file does not say which shop it means: {asks}").settled_by(*answers)


def _tables_of(reading: Reading) -> set[str]:
    return {*reading.keys, *(sheet.name for sheet, _ in reading.columns)} - {""}


def _fullest(readings: list[Reading]) -> list[Reading]:
    """A reading that takes in all the tables of another, and more, explains the file better."""
    tables = list(map(_tables_of, readings))
    return [each for each, own in zip(readings, tables, strict=True) if not any(own < other for other in tables)]


def _picked(document: Document, shops: list[Reading]) -> Reading:
    names = [next(iter(each.columns))[0].name if each.columns else "".join(each.keys) for each in shops]
    if document.options.pick is None:
        message = f"{' and '.join(map(excerpt, names[:20]))} each hold a shop; --pick or --sheet decides"
        raise document.source.error(message).settled_by(*(("--pick", name) for name in names[:3]))
    chosen = shops[picked(document.source, names)]
    chosen.rivals = {sheet for each in shops if each is not chosen for sheet, _ in each.columns}
    return chosen


def _unknown(document: Document) -> LocatedError:
    source, wanted = document.source, document.options.input_format
    if wanted:
        return source.error(f"it does not have the layout {wanted}")
    if document.value is not None and not document.tables:
        keys = f" with {', '.join(map(excerpt, [*document.value][:10]))}" if isinstance(document.value, dict) else ""
        return source.error(
            f'unknown layout of data{keys}: a shop has a list of "jobs", lists of "operations" and "precedences", '
            "or a matrix of times and one of machines"
        )
    if table := next((each for each in document.tables if each.has_header and not each.is_spaced), None):
        called = {"job": "job", "machine": "machine", "duration": "time"}
        missing = [name for role, name in called.items() if role not in table.roles] or ["step"]
        return missing_column(table, missing[0], f"a shop has {_EXPECTED}")
    return source.error(f"no known format: it has no line `jobs machines`, nor {_EXPECTED}")
