"""Files are written whole or not at all."""

import os
import re
import secrets
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

from ...errors import InputError

_ATTEMPTS, _SECONDS_BETWEEN_ATTEMPTS = 4, 0.05
_spares: dict[Path, Path] = {}
"""Where this process has saved each file that it could not replace, so that a later version goes there too."""


def write_whole(path: Path, content: str | bytes) -> None:
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    partial = target.parent / f".{secrets.token_hex(8)}.partial"
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # A pipe or a device must not be replaced.
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            partial.chmod(target.stat().st_mode)
        _put_in_place(partial, target, path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _put_in_place(partial: Path, target: Path, given: Path) -> None:
    """On Windows, a file cannot be replaced while a program such as Excel has it open."""
    for _ in range(_ATTEMPTS):
        try:
            partial.replace(target)
        except PermissionError:
            time.sleep(_SECONDS_BETWEEN_ATTEMPTS)  # A virus scanner soon lets go.
        else:
            if target in _spares:
                with suppress(OSError):
                    _spares.pop(target).unlink()
            return
    names = (target.with_name(f"{target.stem} ({number}){target.suffix}") for number in count(2))
    spare = _spares.setdefault(target, next(name for name in names if not name.exists()))
    partial.replace(spare)
    raise InputError(f"cannot replace {given}; is it open in another program? It is saved as {spare.name} instead")


def check_writable(path: Path) -> None:
    """Refuse a hopeless output path before the work whose result would be lost."""
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder")
    folder = next(parent for parent in path.absolute().parents if os.path.exists(parent))
    if not os.path.exists(path) and not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"cannot write {path}: {folder} is not a folder that can be written to")


def suffix_of(path: Path, allowed: tuple[str, ...]) -> str:
    suffix = path.suffix.lower()
    if suffix not in allowed:
        raise InputError(f"cannot write {path}: the name must end in {', '.join(allowed)}")
    return suffix


def safe_name(text: str) -> str:
    """A piece of a file name that means nothing to any file system or shell."""
    return re.sub(r"[^A-Za-z0-9_=-]+", "_", text).strip("_-=")[:40] or "x"
