"""Writing a shop in any format, and saying what that format cannot hold."""

from pathlib import Path

from ..errors import InputError
from ..model.instance import Instance
from ..notes import note
from .cells.source import Source
from .choice.shops import parse_instance
from .options import ReadOptions
from .writing.files import write_whole
from .writing.plant import Sheets, plant_sheets
from .writing.shops import format_instance
from .writing.tables import TABLE_SUFFIXES, format_table

_BY_SUFFIX = {".fjs": "fjsplib", ".txt": "fjsplib", ".json": "fjsplib-json"} | dict.fromkeys(TABLE_SUFFIXES, "routing")
_WITH_RULES = {".json": "shop-json", ".xlsx": "plant", "": "plant"}


def write_instance(path: Path, instance: Instance, target: str | None = None) -> None:
    """The file is read back first: what it would lose is said, and a file that is another problem is not written."""
    suffix = path.suffix.lower()
    by_suffix = _BY_SUFFIX | (_WITH_RULES if instance.rules or instance.start else {})
    if not (target := target or by_suffix.get(suffix)):
        raise InputError(f"cannot tell the format of {path}: end it in {', '.join(_BY_SUFFIX)}, or give --to")
    is_folder = target == "plant" and not suffix
    contents = (
        plant_files(path, plant_sheets(instance)) if is_folder else {path: format_instance(instance, target, suffix)}
    )
    files = {file: content.encode() if isinstance(content, str) else content for file, content in contents.items()}

    def read_back(options: ReadOptions) -> Instance:
        sources = [Source(str(file), data, options) for file, data in files.items()]
        return parse_instance(Source(str(path), b"", options), sources) if is_folder else parse_instance(sources[0])

    try:
        back = read_back(ReadOptions())
    except InputError:
        if target == "plant":
            raise
        back = read_back(ReadOptions(input_format=target))
        note(f"{path}: read it with --input-format {target}")
    if back.fingerprint != instance.fingerprint:
        cause = (
            "its jobs would be others"
            if len(back.jobs) != len(instance.jobs)
            else "some of its names would read as the same"
        )
        raise InputError(f"{target} cannot hold this shop: {cause}; shop-json can")
    names = [
        kind for kind in ("job", "machine", "operation", "resource") if _names(back, kind) != _names(instance, kind)
    ]
    losses = [f"{kind} names" for kind in names] + ["unused machines"] * (back.machines != instance.machines)
    losses += ["start date"] * (back.start != instance.start)
    losses += ["setups of families that no operation has"] * (_setup_count(back) < _setup_count(instance))
    if losses:
        note(f"{path}: {target} does not keep the {', '.join(losses)}")
    if back.jobs != instance.jobs:
        note(f"{path}: the machines get other numbers, so schedules must give them by name")
    for file, data in files.items():
        write_whole(file, data)


def plant_files(folder: Path, sheets: Sheets) -> dict[Path, str | bytes]:
    """A folder with other tables in it would be read as another plant."""
    files = {folder / f"{name}.csv": format_table(rows, ".csv", name) for name, rows in sheets.items()}
    if others := sorted(set(folder.glob("*.csv")) - files.keys()):
        raise InputError(f"{others[0]} would be read as part of the plant; choose an empty folder")
    return files


def _setup_count(instance: Instance) -> int:
    return sum(map(len, instance.rules.setups.values()))


def _names(instance: Instance, kind: str) -> frozenset[object]:
    return frozenset(getattr(instance, f"{kind}_names"))
