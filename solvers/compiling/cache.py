"""Compiled kernels on disk. The cache is a convenience: whatever is wrong with it, the kernel is compiled instead."""

import functools
import hashlib
import logging
import os
import pickle
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fjsp_bench import cache_folder

KERNEL_PACKAGES = ("bounds/prices", "compiling", "kernels", "lcg", "search", "hga")
"""All compiled code is in these, with the constants and types that it uses."""
_UNUSED_SECONDS = 30 * 86400
_DIGEST_BYTES = 32


def source_digest(package: Path) -> str:
    """A kernel holds its steps' code, so the cache is keyed on the source of all of them."""
    settings = sys.implementation.cache_tag, version("numba"), version("llvmlite"), os.environ.get("NUMBA_BOUNDSCHECK")
    digest = hashlib.sha256(repr(settings).encode())
    for source in sorted(path for name in KERNEL_PACKAGES for path in (package / name).rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@functools.cache
def kernel_folder() -> Path | None:
    """None if it cannot be made. One that can only be read serves if it has kernels, as in a container's image."""
    folder = cache_folder() / "kernels" / source_digest(Path(__file__).parent.parent)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        os.utime(folder)
        prune(folder.parent)
    except OSError:
        return folder if os.path.isdir(folder) and any(folder.glob("*.bin")) else None
    return folder


def prune(kernels: Path) -> None:
    """Remove the folders of other versions, once they have not been used for a month."""
    for folder in kernels.iterdir():
        with suppress(OSError):
            if folder.stat().st_mtime < time.time() - _UNUSED_SECONDS:
                shutil.rmtree(folder)


def cache_name(kernel: str, has_rules: bool) -> str:
    return f"{kernel.replace(':', '.')}-{'rules' if has_rules else 'plain'}"


def is_cached(name: str) -> bool:
    """Without Numba, so it cannot tell whether the code is for this processor."""
    folder = kernel_folder()
    return folder is not None and any(folder.glob(f"{name}-*.bin"))


class KernelCache:
    """Stands in for Numba's own, whose index can come to point at another signature's code (it reuses file numbers).

    This one has no index. A file is named for its key, is written whole, and has a checksum over the key and the code.
    """

    cache_path = None

    def __init__(self, name: str, on_miss: Callable[[], None]) -> None:
        self._name, self._on_miss = name, on_miss

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # No such file, or a Numba without these private names.
            from numba.core.compiler import CompileResult

            path, key = self._place(signature, context)
            content = path.read_bytes()
            checksum, code = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
            if checksum == hashlib.sha256(key + code).digest():
                context.refresh()
                return CompileResult._rebuild(context, *pickle.loads(code))
        self._on_miss()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            from numba.core.serialize import dumps

            if compiled.library.has_dynamic_globals:
                raise ValueError("the code holds addresses of this process")
            path, key = self._place(signature, compiled.target_context)
            code = dumps(compiled._reduce())
            _write_whole(path, hashlib.sha256(key + code).digest() + code)
        except Exception as error:
            _warn_once(getattr(error, "strerror", None) or type(error).__name__)

    def _place(self, signature: Any, context: Any) -> tuple[Path, bytes]:
        key = repr((self._name, [str(each) for each in signature], context.codegen().magic_tuple())).encode()
        folder = kernel_folder()
        assert folder is not None, "without a folder there is no cache"
        return folder / f"{self._name}-{hashlib.sha256(key).hexdigest()[:16]}.bin", key


def _write_whole(path: Path, content: bytes) -> None:
    partial = path.with_suffix(f".{secrets.token_hex(8)}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@functools.cache
def _warn_once(reason: str) -> None:
    logging.getLogger("fjsp_bench").warning("the kernels cannot be cached in %s: %s", cache_folder(), reason)
