"""Finding the instance that a schedule was made for, and refusing another."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..collector import collector_paused
from ..errors import InputError
from ..formats.instances import read_instance
from ..formats.matching import match_labels
from ..formats.options import ReadOptions
from ..formats.schedules import WrittenSchedule, parse_schedule
from ..formats.text import Source
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..validation.machine_orders import earliest_schedule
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


@collector_paused()
def match_schedule(written: WrittenSchedule, instance: Instance) -> Schedule:
    numbers = match_labels(written, instance)
    if not written.has_times:
        written.source.note("it has no times, so each operation starts as early as the machine orders allow")
        rows: Sequence[Any] = earliest_schedule(instance, numbers).operations
    else:
        rows = [(*named, entry.start, entry.end) for named, entry in zip(numbers, written.entries, strict=True)]
    return Schedule(rows, written.claims, certificate=_certificate(written, instance))


def _certificate(written: WrittenSchedule, instance: Instance) -> Any:
    """A `lower_bound` that is said to rest on the certificate is part of the certificate's claim."""
    certificate = written.header.get("certificate")
    if isinstance(certificate, dict) and written.header.get("bound_check") == "certificate":
        stated = math.ceil((written.stated_bound or 0) * instance.scale)
        if type(certificate.get("bound")) is int and stated > certificate["bound"] >= 0:
            return certificate | {"bound": stated}
    return certificate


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


def shop_of(name: str, fingerprint: str, instance: InstanceLike | None, options: ReadOptions) -> Instance:
    """The shop of a schedule that says it was made for this name and fingerprint; either may be empty."""
    shop = _named(name, fingerprint) if instance is None else load_one(instance, options)
    if shop is None:
        raise InputError("cannot tell which instance the schedule is for; give the instance")
    _check_origin(shop, name, fingerprint)
    return shop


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
