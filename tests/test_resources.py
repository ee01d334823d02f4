"""The cores and the memory that a batch system grants."""

import os

import psutil
import pytest

import cellsense as cs
from cellsense._support import memory
from support import run_python

MB = 10**6
CORES = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []


@pytest.mark.skipif(len(CORES) < 2, reason="needs Linux and two cores")
@pytest.mark.parametrize(
    "setting", [{"OMP_PROC_BIND": "true"}, {"OMP_PLACES": "threads"}, {"OMP_PROC_BIND": "master"}]
)
def test_openmp_binding_ties_no_thread_to_one_core(setting):
    # A thread is tied for a moment as it starts, so each is judged by what it mostly may use.
    output = run_python(
        """
        import collections, contextlib, os, statistics, threading, time
        import cellsense as cs
        s = cs.presets.ecoli()
        seen, long = collections.defaultdict(list), dict(rtol=1e-5, budget=1e4)
        for call in (
            lambda: cs.sweep(s, axes={"cv": [0.01, 0.02]}, compute="simulation", threads=2, **long),
            lambda: cs.validate(s, threads=2, **long),
        ):
            threading.Thread(target=call, daemon=True).start()
        # This thread, two callers, two of the sweep, their two workers, and a team of two.
        while sum(len(counts) > 30 for counts in seen.values()) < 7:
            for thread in map(int, os.listdir("/proc/self/task")):
                with contextlib.suppress(OSError):
                    seen[thread].append(len(os.sched_getaffinity(thread)))
            time.sleep(0.01)
        print(min(statistics.mode(counts) for counts in seen.values() if len(counts) > 10))
        """,
        OPENBLAS_NUM_THREADS="1",
        **setting,
    )
    assert int(output) == len(CORES)


V2 = "30 1 0:26 {root} {mount} rw,nosuid shared:4 - cgroup2 cgroup2 rw"
V1 = "36 32 0:33 {root} {mount} rw,relatime - cgroup cgroup rw,memory"
GROUPS = {
    "a container": (
        "0::/",
        V2,
        "/",
        {"memory.max": 50 * MB, "memory.current": 10 * MB},
    ),
    "a limit on the job, above the step": (
        "0::/slurm/job:7/step",
        V2,
        "/",
        {
            "slurm/memory.max": 90 * MB,
            "slurm/job:7/memory.max": 50 * MB,
            "slurm/job:7/memory.current": 45 * MB,
            "slurm/job:7/memory.stat": f"anon 9\nactive_file {5 * MB}\ninactive_file {30 * MB}",
            "slurm/job:7/step/memory.max": "max",
            "slurm/job:8/memory.max": 1,
        },
    ),
    "version 1, beside version 2": (
        "5:cpu,cpuacct:/other\n4:memory:/job/step\n0::/",
        V1,
        "/",
        {
            "job/memory.limit_in_bytes": 50 * MB,
            "job/memory.usage_in_bytes": 30 * MB,
            "job/memory.stat": f"inactive_file 0\ntotal_inactive_file {20 * MB}",
            "job/step/memory.limit_in_bytes": 9223372036854771712,
            "other/memory.limit_in_bytes": 1,
        },
    ),
    "version 1 in a container, under a limit that it cannot see": (
        "4:memory:/docker/abc",
        V1,
        "/docker/abc",
        {"memory.limit_in_bytes": 90 * MB, "memory.stat": f"hierarchical_memory_limit {40 * MB}"},
    ),
}


@pytest.mark.parametrize("case", GROUPS)
def test_the_memory_left_to_a_job(tmp_path, case):
    membership, mount, root, files = GROUPS[case]
    (tmp_path / "cgroup").write_text(membership + "\n")
    mounts = ["22 1 8:1 / / rw - ext4 /dev/sda1 rw", mount]
    escaped = str(tmp_path / "the tree").replace(" ", r"\040")
    (tmp_path / "mountinfo").write_text("\n".join(mounts).format(root=root, mount=escaped))
    for name, content in files.items():
        path = tmp_path / "the tree" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{content}\n")
    assert memory.available_memory(tmp_path) == 40 * MB


def test_without_control_groups_the_machine_sets_the_limit(tmp_path, monkeypatch):
    state = psutil.virtual_memory()
    monkeypatch.setattr(psutil, "virtual_memory", lambda: state)
    assert memory.available_memory(tmp_path) == state.available


def test_an_output_beyond_the_limit_is_refused(ecoli, monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 100 * MB)
    with pytest.raises(ValueError, match=r"needs 0.24 GB of memory, but 0.1 GB are available"):
        cs.simulate(ecoli, duration=1, interval=1e-4, replicas=1000)
