"""Schedules that were made elsewhere, as the runs of a solver. They are validated, but their times are not."""

import dataclasses
import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..catalogue.manifest import named
from ..errors import InputError, excerpt
from ..formats.layouts.draft import Draft, number_in
from ..formats.options import ReadOptions
from ..formats.vocabulary import plain_title
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..notes import note, notes_held
from ..plans.pairing import files_in, match_schedule, names_suggested_by, read_drafts, shop_for
from ..running.referee import referee, schedule_in_ticks
from ..running.registry import Contestant
from ..running.run import Run
from ..running.terms import Terms
from ..validation.feasibility import inspect
from .programs import Unreadable
from .task import Submission

_TITLES_OF_SECONDS = ("secondstobest", "seconds", "runtime", "walltime")
_FILES_NAMED = 5


def submissions_in(place: Path, shops: Sequence[Instance], options: ReadOptions) -> dict[str, list[Submission]]:
    """Returns the schedules in a folder or a file, by the name of the shop that each is for."""
    if not (files := files_in(place)):
        raise InputError(f"{place} is no schedule file and no folder with any; paths count from the campaign file")
    found, strangers = defaultdict(list), []
    by_name = {shop.name.lower(): shop for shop in shops}
    for file in files:
        name = file.relative_to(place if place.is_dir() else place.parent)
        with notes_held():  # A remark for each file would bury the campaign's own.
            for shop, submission in _read(file, name, by_name, options):
                if shop is None:
                    strangers.append(name.as_posix())
                else:
                    found[shop.name].append(submission)
    if not found:
        raise InputError(f"no schedule in {place} is for an instance of this campaign; name each file after its own")
    if strangers:
        listed = ", ".join(map(excerpt, list(dict.fromkeys(strangers))[:_FILES_NAMED]))
        note(f"{place}: left out, as they are for no instance of this campaign: {len(strangers)}, such as {listed}")
    return found


def checksum_of(place: Path) -> str:
    """If any file changes, the stored runs are those of an earlier version of the solver."""
    checksum = hashlib.sha256()
    for file in files_in(place):
        with suppress(OSError):  # Its run says that it cannot be read.
            checksum.update(file.name.encode(errors="replace") + hashlib.sha256(file.read_bytes()).digest())
    return checksum.hexdigest()[:16]


def _read(
    file: Path, name: Path, shops: dict[str, Instance], options: ReadOptions
) -> Iterator[tuple[Instance | None, Submission]]:
    by_its_name = next((shops[each] for each in names_suggested_by(name) if each in shops), None)
    try:
        drafts = read_drafts(file, options)
    except InputError as error:
        yield by_its_name, Submission(name.as_posix(), fault=_without_place(error, file, name))
        return
    for draft in drafts:
        shop = _shop_named_in(draft, shops) or by_its_name
        submission = Submission(name.as_posix(), None, "", draft.seed, _seconds_in(draft))
        try:
            yield shop, submission._replace(schedule=_checked(draft, shop)) if shop else submission
        except InputError as error:
            yield shop, submission._replace(fault=_without_place(error, file, name))


def _without_place(error: InputError, file: Path, name: Path) -> str:
    """A stored run names no path of the machine."""
    return str(error).replace(str(file), name.as_posix())


def _shop_named_in(draft: Draft, shops: dict[str, Instance]) -> Instance | None:
    names = [draft.origin(key).lower() for key in ("instance", "instance_as_written")]
    entry = named(names[0])
    fingerprint = draft.origin("fingerprint") or (entry and entry.fingerprint)
    same = [shop for shop in shops.values() if shop.fingerprint == fingerprint]
    called = [shops[own] for name in names for own in (name, Path(name).stem) if own in shops]
    return next(iter([shop for shop in called if shop in same] + same + called), None)


def _seconds_in(draft: Draft) -> float | None:
    stated = {}
    for key, value in draft.header.items():
        with suppress(InputError):
            stated[plain_title(key)] = number_in(value)
    return next((float(stated[title]) for title in _TITLES_OF_SECONDS if stated.get(title, -1) >= 0), None)


def _checked(draft: Draft, shop: Instance) -> Schedule:
    shop_for(draft, shop)
    read = match_schedule(draft, shop)
    # A past that the file states would not be judged.
    schedule = Schedule(read.operations, read.claims, resources=read.resources)
    if violations := inspect(shop, schedule).violations:
        raise draft.source.error(violations[0].message + f"; and {len(violations) - 1} more" * (len(violations) > 1))
    return schedule_in_ticks(shop, schedule)


def by_seed(submissions: Sequence[Submission], seeds: Sequence[int], are_required: bool) -> dict[int, Submission]:
    """A schedule without a seed of its own takes the next free one. A run that is missing has failed."""
    runs: dict[int, Submission] = {}
    others = []
    for each in submissions:
        if each.seed is None or each.seed in runs:
            others.append(each)
        else:
            runs[each.seed] = each
    others += [Submission("")] * ((len(seeds) if are_required else 1) - len(submissions))
    further = range(max(seeds) + 1, max(seeds) + 1 + len(runs) + len(others))
    return runs | dict(zip([seed for seed in (*seeds, *further) if seed not in runs], others, strict=False))


def judged(submission: Submission, shop: Instance, solver: str, terms: Terms) -> Run:
    answer: Any = Unreadable(submission.fault) if submission.fault else submission.schedule
    handles = (*shop.features, *terms.objectives)
    contestant = Contestant(solver, lambda *_: answer, handles=handles, clock=lambda: submission.seconds or 0.0)
    with notes_held():
        run = referee(shop, contestant, terms)
    run = dataclasses.replace(run, details={**run.details, "self_reported": True, "file": submission.file})
    if not submission.file:
        return dataclasses.replace(run, problems=("its folder has no schedule for this run",))
    return dataclasses.replace(run, trace=(), seconds_to_best=None) if submission.seconds is None else run
