"""Finding the instance that a schedule was made for, and refusing another."""

import os
from pathlib import Path

from ..errors import InputError
from ..formats.instances import read_instance
from ..formats.matching import match_schedule
from ..formats.options import ReadOptions
from ..formats.schedules import WrittenSchedule, parse_schedule
from ..formats.text import Source
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..running.run import Run
from .built_in import built_in
from .lookup import InstanceLike, load_named, load_one
from .manifest import entries, published

_FINGERPRINT_LENGTH = 32


def pair_file(path: Path, instance: InstanceLike | None, options: ReadOptions) -> tuple[Instance, Schedule]:
    return pair_written(parse_schedule(Source.open(path, options)), instance)


def pair_written(written: WrittenSchedule, instance: InstanceLike | None) -> tuple[Instance, Schedule]:
    shop = shop_for(written, instance)
    if shop is None:
        raise written.source.error("cannot tell which instance it is for; give --instance")
    return shop, match_schedule(written, shop)


def shop_for(written: WrittenSchedule, instance: InstanceLike | None) -> Instance | None:
    source, name, fingerprint = written.source, written.origin("instance"), written.origin("fingerprint")
    if instance is not None:
        shop: Instance | None = load_one(instance, source.options)
    else:
        beside = Path(source.name).parent
        files = [beside / file for file in (written.origin("instance_file"), name) if file]
        file = next((file for file in files if os.path.isfile(file) and file != Path(source.name)), None)
        shop = read_instance(file, source.options) if file else _named(name, fingerprint)
    if shop is not None:
        with source.blamed():
            _check_origin(shop, name, fingerprint)
    return shop


def pair_object(
    schedule: Schedule | Run, instance: InstanceLike | None, options: ReadOptions
) -> tuple[Instance, Schedule]:
    name, fingerprint = (schedule.instance, schedule.fingerprint) if isinstance(schedule, Run) else ("", "")
    shop = _named(name, fingerprint) if instance is None else load_one(instance, options)
    if shop is None:
        raise InputError("cannot tell which instance the schedule is for; give the instance")
    _check_origin(shop, name, fingerprint)
    if not isinstance(schedule, Run):
        return shop, schedule if isinstance(schedule, Schedule) else Schedule(schedule)
    return shop, schedule.schedule or Schedule([])


def _named(name: str, fingerprint: str) -> Instance | None:
    if name.lower() in entries() or name.lower() in built_in():
        shop = load_named(name.lower())
        return shop if fingerprint in ("", shop.fingerprint) else None
    entry = published(fingerprint)
    return load_named(entry.name) if entry else None


def _check_origin(shop: Instance, name: str, fingerprint: str) -> None:
    entry = entries().get(name.lower())
    if len(fingerprint) == _FINGERPRINT_LENGTH:
        is_other = fingerprint != shop.fingerprint
    else:
        is_other = entry is not None and entry.fingerprint != shop.fingerprint and shop.name.lower() != name.lower()
    if is_other:
        made_for = f"{name} ({fingerprint or 'from the catalogue'})" if name else fingerprint
        raise InputError(
            f"the schedule was made for another instance, {made_for}, not {shop.name} ({shop.fingerprint})"
        )
