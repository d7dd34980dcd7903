import compileall
import os
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings
from support.browser import chromium

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=35, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its threads spin at each start, beside the other tests.
MIRRORS = {"catalogue": "FJSP_BENCH_MIRROR", "collections": "FJSP_BENCH_COLLECTIONS_MIRROR"}


def pytest_configure(config):
    for marker, variable in MIRRORS.items():
        if os.path.isdir(mirror := os.environ.get(variable, "")):
            os.environ[variable] = os.path.abspath(mirror)  # Tests change their folder.
        config.addinivalue_line("markers", f"{marker}: needs {variable} to be a folder")


def pytest_sessionstart(session):
    """On an empty cache `solve` would answer from CP-SAT alone, and the compiled search would go untested."""
    if not hasattr(session.config, "workerinput") and not session.config.option.collectonly:
        for package in ("fjsp_bench", "solvers"):  # Hundreds of processes import them, and may not store bytecode.
            compileall.compile_dir(session.config.rootpath / package, quiet=2)
        subprocess.run([sys.executable, "-m", "fjsp_bench", "prepare"], check=True)


def pytest_runtest_setup(item):
    for marker, variable in MIRRORS.items():
        if item.get_closest_marker(marker) and not os.path.isdir(os.environ.get(variable, "")):
            (pytest.fail if os.environ.get("FJSP_BENCH_NO_SKIPS") else pytest.skip)(f"{variable} is not a folder")


@pytest.fixture(autouse=True)
def no_real_downloads(monkeypatch, tmp_path):
    for variable in MIRRORS.values():
        if not os.path.isdir(os.environ.get(variable, "")):
            monkeypatch.setenv(variable, str(tmp_path / "no-mirror"))


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as opened:
        yield opened
