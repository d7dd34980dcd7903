"""Writing a shop in any format, and saying what that format cannot hold."""

from pathlib import Path

from ..errors import InputError
from ..model.instance import Instance
from ..notes import note
from .cells.source import Source
from .choice.shops import parse_instance
from .options import ReadOptions
from .writing.files import write_whole
from .writing.shops import format_instance
from .writing.tables import TABLE_SUFFIXES

_BY_SUFFIX = {".fjs": "fjsplib", ".txt": "fjsplib", ".json": "fjsplib-json"} | dict.fromkeys(TABLE_SUFFIXES, "routing")


def write_instance(path: Path, instance: Instance, target: str | None = None) -> None:
    """The file is read back first: what it would lose is said, and a file that is another problem is not written."""
    suffix = path.suffix.lower()
    if not (target := target or _BY_SUFFIX.get(suffix)):
        raise InputError(f"cannot tell the format of {path}: end it in {', '.join(_BY_SUFFIX)}, or give --to")
    content = format_instance(instance, target, suffix)
    data = content.encode() if isinstance(content, str) else content
    try:
        back = parse_instance(Source(str(path), data))
    except InputError:
        back = parse_instance(Source(str(path), data, ReadOptions(input_format=target)))
        note(f"{path}: read it with --input-format {target}")
    if back.fingerprint != instance.fingerprint:
        raise InputError(f"{target} cannot hold this shop: some of its names would read as the same")
    names = [kind for kind in ("job", "machine", "operation") if _names(back, kind) != _names(instance, kind)]
    losses = [f"{kind} names" for kind in names] + ["unused machines"] * (back.machines != instance.machines)
    if losses:
        note(f"{path}: {target} does not keep the {', '.join(losses)}")
    if back.jobs != instance.jobs:
        note(f"{path}: the machines get other numbers, so schedules must give them by name")
    write_whole(path, data)


def _names(instance: Instance, kind: str) -> frozenset[object]:
    return frozenset(getattr(instance, f"{kind}_names"))
