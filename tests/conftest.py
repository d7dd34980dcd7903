import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    if os.path.isdir(mirror := os.environ.get("FJSP_BENCH_MIRROR", "")):
        os.environ["FJSP_BENCH_MIRROR"] = os.path.abspath(mirror)  # Tests change their folder.
    config.addinivalue_line("markers", "catalogue: needs FJSP_BENCH_MIRROR to be a folder")


def pytest_runtest_setup(item):
    if item.get_closest_marker("catalogue") and not os.path.isdir(os.environ.get("FJSP_BENCH_MIRROR", "")):
        if os.environ.get("FJSP_BENCH_NO_SKIPS"):
            pytest.fail("the catalogue's mirror is missing")
        pytest.skip("FJSP_BENCH_MIRROR is not a folder")


@pytest.fixture(autouse=True)
def no_real_downloads(monkeypatch, tmp_path):
    if not os.path.isdir(os.environ.get("FJSP_BENCH_MIRROR", "")):
        monkeypatch.setenv("FJSP_BENCH_MIRROR", str(tmp_path / "no-mirror"))


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path
