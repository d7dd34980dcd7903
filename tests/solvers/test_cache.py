"""Whatever is wrong with the cache, a kernel still runs."""

import errno

import numba
import pytest
from fjsp_solvers.kernels import cache
from numba.core import caching


def double(value):
    return 2 * value


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "kernel_folder", lambda: tmp_path)
    return lambda: cache.with_cache(numba.njit(double))


def flip_a_byte(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:-20], lambda _: b"junk", flip_a_byte])
def test_a_damaged_file_is_compiled_again_and_mended(fresh, tmp_path, suffix, damage):
    fresh()(1)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert fresh()(2) == 4
    assert (kernel := fresh())(3) == 6 and kernel.stats.cache_hits


def test_a_full_disk_only_loses_the_cache(fresh, monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full)
    assert fresh()(2) == 4 and "No space left" in caplog.text
