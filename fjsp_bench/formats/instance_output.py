"""Writing an instance in any format, and saying what that format cannot hold."""

from pathlib import Path

from ..errors import InputError, unknown_name
from ..model.instance import Instance
from ..notes import note
from .fjsplib import format_fjsplib
from .instances import parse_instance
from .job_shop import format_job_shop
from .options import INSTANCE_FORMATS, ReadOptions
from .output import write_whole
from .shop_json import format_fjsplib_json, format_schedulinglab_json
from .shop_tables import matrix_rows, routing_rows
from .table_output import TABLE_SUFFIXES, format_table
from .text import Source

_BY_SUFFIX = {".fjs": "fjsplib", ".txt": "fjsplib", ".json": "fjsplib-json"} | dict.fromkeys(TABLE_SUFFIXES, "routing")
_TEXT_WRITERS = {
    "fjsplib": format_fjsplib,
    "jobshop": format_job_shop,
    "fjsplib-json": format_fjsplib_json,
    "schedulinglab-json": format_schedulinglab_json,
}


def format_instance(instance: Instance, target: str, suffix: str = ".csv") -> str | bytes:
    if target not in INSTANCE_FORMATS:
        raise unknown_name("format", target, INSTANCE_FORMATS)
    if target in _TEXT_WRITERS:
        if suffix == ".xlsx":
            raise InputError(f"a workbook holds a matrix or a routing, not {target}")
        return _TEXT_WRITERS[target](instance)
    return format_table((matrix_rows if target == "matrix" else routing_rows)(instance), suffix, target)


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
