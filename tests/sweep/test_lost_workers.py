"""Workers and schedulers that die: real processes, all on loopback."""

import inspect
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager

import dask
import pytest
from distributed import Client, LocalCluster

import cellsense as cs
from cellsense._sweep import executors, worker
from support import COMMAND, posix_only, stored_points

pytestmark = [posix_only, pytest.mark.xdist_group("cluster")]

AXES = {"R_T": list(range(1000, 1030))}
SETTINGS = {"compute": "simulation", "rtol": 0.1, "method": "tau_leap", "seed": 1}
IMPORTS = "import os, signal, time; from cellsense._sweep import worker"
FORK = multiprocessing.get_context("fork") if os.name == "posix" else None


def die_at(*positions):
    """Makes this process end at these points, as it would if the system ran out of memory."""
    evaluate = worker._evaluate

    def deadly(task, point, *rest):
        if point.position in positions:
            os.kill(os.getpid(), signal.SIGKILL)
        return evaluate(task, point, *rest)

    worker._evaluate = deadly


@pytest.fixture(scope="module")
def local():
    return cs.sweep(cs.presets.ecoli(), axes=AXES, **SETTINGS)


def assert_only_these_fail(positions, executor, local, checkpoint):
    def sweep():
        with pytest.warns(cs.CellsenseWarning) as caught:
            result = cs.sweep(
                cs.presets.ecoli(), axes=AXES, executor=executor, checkpoint=checkpoint, **SETTINGS
            )
        return result, " ".join(str(warning.message) for warning in caught)

    result, said = sweep()
    assert "a worker died" in said
    assert result.status[positions].values.tolist() == ["failed"] * len(positions)
    assert all("its worker died" in reason for reason in result.reason[positions].values)
    assert result.drop_isel(R_T=positions).equals(local.drop_isel(R_T=positions))
    again, said = sweep()
    assert (again.resumed_points, "a worker died" in said) == (30, False)
    assert again.equals(result)


def test_a_point_that_kills_its_dask_worker_fails_alone(local, tmp_path):
    # Workers from a fork server restart at once, and the preload arms each of them.
    preload = f"{IMPORTS}\n{inspect.getsource(die_at)}\ndie_at(17)"
    settings = {"scheduler.allowed-failures": 1, "worker.multiprocessing-method": "forkserver"}
    with (
        dask.config.set({f"distributed.{name}": value for name, value in settings.items()}),
        LocalCluster(
            host="127.0.0.1",
            n_workers=1,
            threads_per_worker=1,
            dashboard_address="127.0.0.1:0",
            preload=[preload],
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        assert_only_these_fail([17], client, local, tmp_path / "checkpoint")


def test_points_that_break_a_process_pool_fail_alone(local, tmp_path):
    with ProcessPoolExecutor(2, FORK, die_at, (0, 17, 29)) as pool:
        assert_only_these_fail([0, 17, 29], pool, local, tmp_path / "checkpoint")


def test_no_point_is_blamed_for_a_pool_that_cannot_start(ecoli, tmp_path):
    with (
        ProcessPoolExecutor(1, FORK, os._exit, (1,)) as pool,
        warnings.catch_warnings(action="ignore"),
        pytest.raises(BrokenProcessPool),
    ):
        cs.sweep(ecoli, axes=AXES, executor=pool, checkpoint=tmp_path / "kept", **SETTINGS)
    assert stored_points(tmp_path / "kept", tmp_path / "copy") == 0


def endless():
    endless()


@pytest.mark.parametrize(
    ("greed", "reason"),
    [(lambda: bytearray(2**60), "out of memory"), (endless, "maximum recursion")],
)
def test_a_point_that_is_refused_memory_or_stack_fails_alone(ecoli, monkeypatch, greed, reason):
    evaluate = worker._evaluate
    monkeypatch.setattr(worker, "_evaluate", lambda *a: evaluate(*a) if a[1].position else greed())
    with pytest.warns(cs.CellsenseWarning, match=f"1 of 2 points failed; the first: {reason}"):
        cs.sweep(ecoli, axes={"R_T": [10, 20]}, **SETTINGS)


@contextmanager
def dask_process(*arguments):
    command = [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1"]
    command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_sweep_says_what_it_waits_for_and_ends_with_its_scheduler(
    ecoli, local, tmp_path, monkeypatch
):
    monkeypatch.setattr(executors, "_CENSUS_SECONDS", 0.05)
    monkeypatch.setattr(executors, "_PATIENCE_SECONDS", 0.3)
    address, checkpoint, said, errors = tmp_path / "scheduler.json", tmp_path / "kept", [], []
    monkeypatch.setattr(executors, "warn", said.append)
    # The worker stays in point 20, so that the sweep cannot end by itself.
    stall = (
        f"{IMPORTS}\nworker._evaluate = lambda *a, evaluate=worker._evaluate: "
        "time.sleep(999) if a[1].position == 20 else evaluate(*a)"
    )

    def sweep():
        try:
            cs.sweep(ecoli, axes=AXES, executor=client, checkpoint=checkpoint, **SETTINGS)
        except ConnectionError as error:
            errors.append(str(error))

    def until(condition):
        deadline = time.monotonic() + 100
        while not condition():
            assert time.monotonic() < deadline, (said, errors)
            time.sleep(0.02)

    def until_it_says(words):
        until(lambda: any(words in message for message in said))
        said.clear()

    with ExitStack() as stack:
        start = stack.enter_context
        scheduler = start(dask_process("scheduler", "--port", 0, "--scheduler-file", address))
        client = start(Client(scheduler_file=address, timeout=100, set_as_default=False))
        thread = threading.Thread(target=sweep, daemon=True)
        thread.start()
        until_it_says("no workers yet; the sweep waits, with 30 of its points to go")
        options = ("--no-nanny", "--nthreads", 1, "--preload", stall)
        only_worker = start(dask_process("worker", "--scheduler-file", address, *options))
        until(lambda: stored_points(checkpoint, tmp_path / "copy") >= 3)

        scheduler.send_signal(signal.SIGSTOP)
        until_it_says("the Dask scheduler does not answer; the sweep waits")
        scheduler.send_signal(signal.SIGCONT)
        only_worker.kill()
        until_it_says("every Dask worker has left; the sweep waits")
        scheduler.kill()
        until(lambda: not thread.is_alive())
    assert "has gone" in errors[0]
    resumed = cs.sweep(ecoli, axes=AXES, checkpoint=checkpoint, **SETTINGS)
    assert resumed.resumed_points >= 3
    assert resumed.equals(local)


def test_the_command_says_in_a_line_that_its_scheduler_has_gone(tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__CLIENT__HEARTBEAT", "50ms")
    plan, address = tmp_path / "plan.toml", tmp_path / "scheduler.json"
    plan.write_text('system = "ecoli"\n[axes]\nR_T = [10]')
    with dask_process("scheduler", "--port", 0, "--scheduler-file", address) as scheduler:
        with Client(scheduler_file=address, timeout=100, set_as_default=False) as client:
            options = ["-o", tmp_path / "out.nc", "--scheduler", client.scheduler.address]
        with subprocess.Popen(
            [*COMMAND, "sweep", plan, *options], stderr=subprocess.PIPE, text=True
        ) as process:
            first = process.stderr.readline()
            # Paused meanwhile, so that it wakes with a heartbeat due on the dead connection.
            process.send_signal(signal.SIGSTOP)
            scheduler.kill()
            scheduler.wait()
            time.sleep(0.2)
            process.send_signal(signal.SIGCONT)
            advice, error = process.stderr.readlines()
    assert process.returncode == 2
    assert "the sweep waits" in first
    assert "run the same command" in advice
    assert error.startswith(f"error: the Dask scheduler at {options[-1]} has gone")
