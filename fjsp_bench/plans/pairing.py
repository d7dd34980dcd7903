"""Finding the instance that a schedule was made for, and refusing another."""

import dataclasses
import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ..catalogue.built_in import built_in
from ..catalogue.collections import FJSPLIB
from ..catalogue.lookup import InstanceLike, file_behind, load_named, load_one
from ..catalogue.manifest import named, of_problem
from ..collector import collector_paused
from ..errors import InputError, excerpt
from ..formats.cells.archive import is_content
from ..formats.cells.document import Document, is_data, with_saved
from ..formats.cells.source import LocatedError, Source, stem_of
from ..formats.choice.earlier import other_readings
from ..formats.choice.schedules import chosen_reading, draft_of, drafts_of
from ..formats.layouts.crews import crews_of
from ..formats.layouts.draft import Candidate, Draft
from ..formats.layouts.plant.progress import TYPED_INTO_PLANS
from ..formats.options import ReadOptions
from ..model.instance import Instance, scale_of
from ..model.rules import Crew, Key
from ..model.schedule import Schedule
from ..notes import note, notes_held
from ..validation.certificates import certified_objective
from ..validation.feasibility import inspect
from ..validation.machine_orders import CyclicOrders, earliest_schedule
from .carrying import Carried, carried_over

_FINGERPRINT_LENGTH = 32
_MAX_WORDS = 12


def read_draft(path: Path | Any, options: ReadOptions) -> Draft:
    return draft_of(Document.open(path, with_saved(options, path)))


def read_drafts(path: Path, options: ReadOptions) -> list[Draft]:
    return drafts_of(Document.open(path, with_saved(options, path)))


def files_in(place: Path) -> list[Path]:
    """Returns the file itself, or those in the folder and its subfolders that may hold schedules."""
    if not place.is_dir():
        return [place] * place.is_file()
    files = [file for file in sorted(place.rglob("*")) if file.is_file()]
    return [file for file in files if is_content(file.relative_to(place).as_posix()) and is_data(file.name)]


def names_suggested_by(file: Path) -> Iterator[str]:
    """Yields what a schedule's shop may be called, by the runs of words in its path, the longest first."""
    for name in (stem_of(file.name), *reversed(file.parent.parts)):
        words = list(re.finditer(r"[^\W_]+", name))[:_MAX_WORDS]
        runs = (name[first.start() : last.end()] for at, first in enumerate(words) for last in words[at:])
        yield from map(str.lower, sorted([name, *runs], key=len, reverse=True))


def shop_suggested_by(written: Draft) -> str | None:
    """Returns the catalogue's name in the name of a file that says nothing else of its shop."""
    if any(written.origin(key) for key in ("instance", "fingerprint", "instance_file")):
        return None
    name = next((each for each in names_suggested_by(Path(Path(written.source.name).name)) if named(each)), None)
    if name:
        written.source.note(f"by its name it is taken to be for {name}; --instance names another shop")
    return name


def draft_for(instance: Instance | None, schedule: Schedule, header: dict[str, Any]) -> Draft:
    """As its file would be read."""
    from ..formats.writing.json_text import format_json
    from ..formats.writing.schedules import schedule_content

    return draft_of(Document(Source("the plan", format_json(schedule_content(instance, schedule, header)).encode())))


def pair_file(path: Path, instance: InstanceLike | None, options: ReadOptions) -> tuple[Instance, Schedule]:
    return pair_written(read_draft(path, options), instance)


def pair_written(written: Draft, instance: InstanceLike | None) -> tuple[Instance, Schedule]:
    shop = shop_for(written, instance)
    if shop is None:
        raise written.fault or written.source.error("cannot tell which instance it is for; give --instance")
    return shop, match_schedule(written, shop)


@collector_paused()
def match_schedule(written: Draft, instance: Instance) -> Schedule:
    chosen = chosen_reading(written, instance, partial(_faults, written, instance))
    if chosen.rows and len(chosen.rows[0]) == 3:
        written.source.note("it has no times, so each operation starts as early as the machine orders allow")
    rows, further = _timed(instance, chosen), written.entries.further if written.entries else {}
    is_carried = written.is_carried_to(instance)
    plan = carried_over(written, instance, chosen) if is_carried or "state" in further else None
    if plan and is_carried:
        gone = f"; {len(plan.dropped)} of its operations are no longer in the shop" * bool(plan.dropped)
        written.source.note(f"{instance.name} has changed since this plan was made, so its names and dates count{gone}")
    typed = [*further.items(), *(written.entries.outside.items() if written.entries else ())]
    if written.progress or any(column.filled for role, column in typed if role in TYPED_INTO_PLANS):
        written.source.note("its reports of progress count only in `reschedule`")
    standing = plan and plan.standing
    if standing and (early := next((key for key, own in standing.done.items() if own.end > standing.now), None)):
        raise written.source.error(
            f"{instance.label(early)} is called done, but ends after {instance.when(standing.now)}"
        )
    if "resources" in further and not instance.resources:
        written.source.note(f"its column {excerpt(further['resources'].title)} is not used: the shop has no resources")
    with written.source.blamed():
        crews = _crews(written, instance, chosen)
        if is_carried:
            return Schedule(rows, standing=standing, resources=crews)
        claims = dict(chosen.claims) | written.claims(instance)
        return Schedule(rows, claims, certificate=_certificate(written, instance), standing=standing, resources=crews)


def _crews(written: Draft, instance: Instance, chosen: Candidate) -> dict[Key, Crew]:
    if chosen.crews is not None:
        return dict(chosen.crews)
    has_them = instance.resources and chosen.is_of(written.entries)
    given = crews_of(written.entries, instance, written.is_carried_to(instance)) if has_them else []
    positions = range(len(chosen.rows)) if chosen.positions is None else chosen.positions
    return {row[:2]: given[at] for row, at in zip(chosen.rows, positions, strict=True)} if given else {}


def plan_in(written: Draft, shop: Instance) -> Carried:
    """As far as the shop still has its operations."""
    entries = written.entries
    if entries and entries.starts and (entries.clock is None or shop.start or entries.counts_from_one):
        return carried_over(written, shop)
    return carried_over(written, shop, Candidate(match_schedule(written, shop).operations))


def _timed(instance: Instance, candidate: Candidate) -> Any:
    has_times = not candidate.rows or len(candidate.rows[0]) > 3
    return candidate.rows if has_times else earliest_schedule(instance, candidate.rows).operations


def _faults(written: Draft, instance: Instance, candidate: Candidate) -> int:
    try:
        schedule = Schedule(_timed(instance, candidate), resources=_crews(written, instance, candidate))
        return len(inspect(instance, schedule).violations)
    except CyclicOrders:
        return 1


def as_stored(
    selector: InstanceLike, options: ReadOptions, fingerprint: str, folder: Path = Path(), seed: int = 0
) -> Instance:
    """What was stored with a fingerprint still opens if its shop's file was then read in another way."""
    try:
        shop, fault = load_one(selector, options, folder, seed), None
        if shop.fingerprint == fingerprint or shop.forecast or len(fingerprint) != _FINGERPRINT_LENGTH:
            return shop
    except InputError as error:
        fault = error
    with suppress(InputError):
        place = file_behind(selector, folder) if fingerprint else None
        for other in () if place is None else other_readings(place, options):
            if other.fingerprint == fingerprint:
                note(f"{other.name} is read as it was when this was stored, which may leave some of its file out")
                return other
    if fault:
        raise fault
    return shop


def _certificate(written: Draft, instance: Instance) -> Any:
    """A `lower_bound` that is said to rest on the certificate is part of the certificate's claim."""
    certificate = written.header.get("certificate")
    if isinstance(certificate, dict) and written.header.get("bound_check") == "certificate":
        stated = math.ceil((written.stated_bound or 0) * scale_of(certified_objective(certificate), instance))
        if type(certificate.get("bound")) is int and stated > certificate["bound"] >= 0:
            return certificate | {"bound": stated}
    return certificate


def options_for_shop(written: Draft, instance: InstanceLike, given: ReadOptions) -> ReadOptions:
    """Returns the user's options, with what the plan knows where they are silent: its answers, and its time 0.

    The answers count if the user gives none for the same file, if the file cannot be read without them, or if they
    give the plan's own shop.
    """
    own, stored, seed = written.for_its_shop(given), written.stored_answers, written.seed or 0
    clock = written.entries.clock if written.entries and own.start_date is None else None
    if not (stored or clock) or (place := file_behind(instance, Path())) is None:
        return own
    outcome, saved = _outcome(instance, own, seed), with_saved(own, place)
    if stored and outcome != written.origin("fingerprint"):
        other = _outcome(instance, merged := saved.over(stored), seed)
        is_meant = isinstance(outcome, InputError) or (not saved.answers() and _is_its_file(written, place))
        if is_meant or other == written.origin("fingerprint"):
            written.source.note("its shop is read with the answers that are stored in it")
            own, outcome = merged, other
    answers = (
        [each for question in outcome.each for each in question.answers] if isinstance(outcome, LocatedError) else []
    )
    if clock and any("--start-date" in each for each in answers):
        return dataclasses.replace(own, start_date=f"{clock[1]:%Y-%m-%d}")
    return own


def _outcome(instance: InstanceLike, options: ReadOptions, seed: int) -> str | InputError:
    try:
        with notes_held():
            return load_one(instance, options, seed=seed).fingerprint
    except InputError as error:
        return error


def _is_its_file(written: Draft, place: Any) -> bool:
    if not ((file := written.origin("instance_file")) and isinstance(place, Path)):
        return False
    return (Path(written.source.name).parent / file).resolve() == place.resolve()


def _as_for(written: Draft, instance: InstanceLike) -> Instance:
    """Its stored answers are tried first, as they usually give its own shop in one read."""
    options, fingerprint = written.for_its_shop(written.source.options), written.origin("fingerprint")
    if (stored := written.stored_answers) and (place := file_behind(instance, Path())) is not None:
        with suppress(InputError), notes_held():
            shop = load_one(instance, with_saved(options, place).over(stored), seed=written.seed or 0)
            if shop.fingerprint == fingerprint:
                return shop
        options = options_for_shop(written, instance, options)
    return as_stored(instance, options, fingerprint, seed=written.seed or 0)


def shop_for(written: Draft, instance: InstanceLike | None) -> Instance | None:
    source, name, fingerprint = written.source, written.origin("instance"), written.origin("fingerprint")
    if instance is not None:
        shop: Instance | None = _as_for(written, instance)
    else:
        beside = Path(source.name).parent
        places = (written.origin("instance_file"), os.path.exists), (name, os.path.isfile)
        files = [beside / own for own, is_there in places if own and is_there(beside / own)]
        file = next((file for file in files if file != Path(source.name)), None)
        shop = _as_for(written, file) if file else _named(name, fingerprint)
    if shop is not None and not written.is_carried_to(shop):
        with source.blamed():
            _check_origin(shop, name, fingerprint)
    return shop


def shop_of(
    name: str, fingerprint: str, instance: InstanceLike | None, options: ReadOptions, seed: int = 0
) -> Instance:
    """The shop of a schedule that says it was made for this name and fingerprint; either may be empty."""
    shop = _named(name, fingerprint) if instance is None else load_one(instance, options, seed=seed)
    if shop is None:
        raise InputError("cannot tell which instance the schedule is for; give the instance")
    _check_origin(shop, name, fingerprint)
    return shop


def _named(name: str, fingerprint: str) -> Instance | None:
    entry = named(name.lower())
    if name.lower() in built_in() or (entry and (not fingerprint or entry.fingerprint in ("", fingerprint))):
        shop = load_named(name.lower())
        return shop if fingerprint in ("", shop.fingerprint) else None
    return next((load_named(same.name) for same in of_problem(fingerprint)), None)


def _check_origin(shop: Instance, name: str, fingerprint: str) -> None:
    entry = named(name.lower())
    if len(fingerprint) == _FINGERPRINT_LENGTH:
        is_other = fingerprint != shop.fingerprint
    else:
        # A name of the other collections, such as la01, is also in use for variants of that shop.
        is_usual = entry is not None and entry.collection == FJSPLIB and entry.fingerprint != shop.fingerprint
        is_other = is_usual and shop.name.lower() != name.lower()
    if is_other:
        made_for = f"{name} ({fingerprint or 'from the catalogue'})" if name else fingerprint
        raise InputError(
            f"the schedule was made for another instance, {made_for}, not {shop.name} ({shop.fingerprint})"
        )
