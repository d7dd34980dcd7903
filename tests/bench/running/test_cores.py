import math

import pytest

from fjsp_bench.running import cores
from fjsp_bench.running.terms import agree_terms


@pytest.mark.parametrize(
    ("files", "quota"),
    [
        ({}, math.inf),
        ({"cpu.max": "max 100000\n"}, math.inf),
        ({"cpu.max": "150000 100000\n"}, 1.5),
        ({"jobs/cpu.max": "200000 100000\n", "jobs/mine/cpu.max": "400000 100000\n"}, 2),
        ({"others/cpu.max": "100000 100000\n"}, math.inf),
        ({"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, math.inf),
    ],
)
def test_the_quota_of_a_control_group(tmp_path, files, quota):
    own = {"proc/self/cgroup": "1:cpu,cpuacct:/\n0::/jobs/mine\n"}
    for name, text in (own | {f"sys/fs/cgroup/{name}": text for name, text in files.items()}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cores.cpu_quota(tmp_path) == quota


@pytest.mark.parametrize(("quota", "threads"), [(0.5, 1), (2.5, 2), (math.inf, 8)])
def test_the_default_threads_keep_to_it(monkeypatch, quota, threads):
    monkeypatch.setattr(cores, "visible_cores", lambda: 64)
    monkeypatch.setattr(cores, "cpu_quota", lambda: quota)
    assert agree_terms().threads == threads
