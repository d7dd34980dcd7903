"""Compiled kernels on disk. The cache is a convenience: whatever is wrong with it, the kernel is compiled instead."""

import functools
import hashlib
import logging
import pickle
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

from fjsp_bench import cache_folder


def source_digest(package: Path) -> str:
    """Numba misses a change in a callee from another file, so the cache is keyed on all of the solvers' source."""
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in sorted(package.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@functools.cache
def kernel_folder() -> Path | None:
    folder = cache_folder() / "kernels" / source_digest(Path(__file__).parent.parent)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def with_cache(dispatcher: Any) -> Any:
    if (folder := kernel_folder()) is not None:
        # Numba reads this setting when a cache is made; the user's own kernels keep theirs.
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            with suppress(OSError, RuntimeError):
                cache = caching.FunctionCache(dispatcher.py_func)
                cache._cache_file = _CheckedFiles(cache._cache_file)
                dispatcher._cache = _Forgiving(cache)
        finally:
            numba.config.CACHE_DIR = users_folder
    return dispatcher


class _CheckedFiles:
    """Adds a checksum. Machine code with a damaged byte would load, and then crash or miscalculate."""

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def save(self, key: Any, compiled: Any) -> None:
        content = serialize.dumps(compiled)
        self._files.save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        checksum, content = self._files.load(key) or (b"", b"")
        return pickle.loads(content) if hashlib.sha256(content).digest() == checksum else None


class _Forgiving:
    """Numba's own cache raises on a damaged file (numba#10434), and on a full disk."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return self._cache.load_overload(signature, context)
        except Exception:  # Unpickling damaged bytes can raise anything.
            with suppress(OSError):
                self._cache.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            self._cache.save_overload(signature, compiled)
        except Exception as error:
            _warn_once(getattr(error, "strerror", None) or type(error).__name__)


@functools.cache
def _warn_once(reason: str) -> None:
    logging.getLogger("fjsp_bench").warning("the kernels cannot be cached in %s: %s", cache_folder(), reason)
