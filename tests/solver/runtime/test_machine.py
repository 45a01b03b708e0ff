"""Limits of containers and jobs, read from files as Linux lays them out."""

import os
import subprocess
import sys

import pytest

from skewflow_solver.runtime.machine import core_count, memory_limit

LAYOUTS = {
    "a container": ("0::/", {"cpu.max": "50000 100000", "memory.max": "4096"}),
    "a job within a limited slice": (
        "0::/slice/job",
        {
            "slice/cpu.max": "100000 100000",
            "slice/memory.max": "4096",
            "slice/job/cpu.max": "max 100000",
            "slice/job/memory.max": "8192",
        },
    ),
    "a container of version 1, which does not see the group that it is told of": (
        "5:memory:/docker/1f\n4:cpu,cpuacct:/docker/1f",
        {
            "cpu,cpuacct/cpu.cfs_quota_us": "100000",
            "cpu,cpuacct/cpu.cfs_period_us": "100000",
            "memory/memory.limit_in_bytes": "4096",
        },
    ),
}


def machine(root, groups, files):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f"{text}\n")
    return root


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_tightest_limit_counts(tmp_path, layout):
    root = machine(tmp_path, *LAYOUTS[layout])
    assert (core_count(root), memory_limit(root)) == (1, 4096)


def test_with_no_limit_every_allowed_core_counts(tmp_path):
    files = {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000, "memory.max": "max"}
    for root in (tmp_path / "no such files", machine(tmp_path, "1:cpu:/\n0::/", files)):
        assert (core_count(root), memory_limit(root)) == (len(os.sched_getaffinity(0)), None)


def test_threads_follow_the_affinity():
    program = """
import os, threading, time
from skewflow_solver.runtime.stopping import workers
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
with workers() as pool:
    print(len(set(pool.map(lambda _: time.sleep(0.02) or threading.get_ident(), range(8)))))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "1\n"
