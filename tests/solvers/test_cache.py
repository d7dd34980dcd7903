"""Whatever is wrong with the cache, a kernel still runs, and with its own code."""

import errno
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from fjsp_solvers.compiling import cache, jit, numba_compiler
from fjsp_solvers.compiling.cache import KERNEL_PACKAGES
from fjsp_solvers.compiling.jit import step
from support.shops import ROOT


@step
def double(value):
    return 2 * value


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives the kernel as a new process would load it, and whether it had to be compiled."""
    monkeypatch.setattr(cache, "kernel_folder", lambda: tmp_path)
    cache._warn_once.cache_clear()

    def load(example=1):
        compilations = []
        code = numba_compiler.compiled(double, True, (example,), "double", jit._steps, lambda: compilations.append(1))
        return lambda value: code((value,)), compilations

    return load


def flip_a_byte(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:-20], lambda _: b"junk", flip_a_byte])
def test_a_damaged_file_is_compiled_again_and_mended(fresh, tmp_path, damage):
    fresh()
    (file,) = tmp_path.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    for expected in ([1], []):
        kernel, compilations = fresh()
        assert (kernel(2), compilations) == (4, expected)


def test_another_signatures_code_is_never_served(fresh, tmp_path):
    fresh(1)
    (whole,) = tmp_path.iterdir()
    fresh(0.5)
    (fractional,) = set(tmp_path.iterdir()) - {whole}
    fractional.write_bytes(whole.read_bytes())
    kernel, compilations = fresh(0.5)
    assert (kernel(0.25), compilations) == (0.5, [1])


def test_a_full_disk_only_loses_the_cache(fresh, monkeypatch, caplog, tmp_path):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert fresh()[0](2) == 4 and "No space left" in caplog.text and not list(tmp_path.iterdir())


def test_without_numbas_private_names_a_kernel_is_compiled_uncached(tmp_path):
    program = """
import sys, numba.core.compiler as compiler, numba.core.codegen as codegen
import numba.cpython.hashing
del compiler.CompileResult._reduce, compiler.CompileResult._rebuild
sys.modules["fjsp_solvers.compiling.linking"] = None
from fjsp_solvers.kernels.paths import lengthen
from fjsp_solvers.runtime.preparation import Needed
Needed(lengthen, True).load(lambda: None)
assert lengthen.compiled[True].signatures
"""
    environment = os.environ | {"FJSP_BENCH_CACHE": str(tmp_path)}
    ended = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert ended.returncode == 0 and "cannot be cached" in ended.stderr


def test_only_folders_that_are_long_unused_are_pruned(tmp_path):
    for name, days in (("old", 40), ("recent", 20)):
        (tmp_path / name).mkdir()
        os.utime(tmp_path / name, (time.time() - days * 86400,) * 2)
    cache.prune(tmp_path)
    assert [folder.name for folder in tmp_path.iterdir()] == ["recent"]


def test_all_compiled_code_is_in_the_packages_that_key_the_cache():
    marks = ("@kernel", "@inline", "@step", "@vectorised")
    files = [path for path in (ROOT / "solvers").rglob("*.py") if any(mark in path.read_text() for mark in marks)]
    packages = [ROOT / "solvers" / name for name in KERNEL_PACKAGES]
    assert files and all(any(map(path.is_relative_to, packages)) for path in files)
