"""A real Dask scheduler and two worker processes, all on loopback."""

import os
import signal
import socket
import threading
import time

import pytest
from distributed import Client, LocalCluster

import cellsense as cs
from support import posix_only

pytestmark = pytest.mark.xdist_group("cluster")

AXES = {"R_T": list(range(1000, 1040))}
SETTINGS = {"rtol": 0.01, "method": "tau_leap", "seed": 1}


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(host="127.0.0.1", **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def local():
    return cs.sweep(cs.presets.ecoli(), axes=AXES, **SETTINGS)


def tasks_run(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def test_the_command_gives_the_local_numbers(run, tmp_path, client, local):
    (tmp_path / "plan.toml").write_text(f'system = "ecoli"\n[axes]\nR_T = {AXES["R_T"]}')
    options = [word for name, value in SETTINGS.items() for word in (f"--{name}", value)]
    before = tasks_run(client)
    assert (
        run(
            "sweep", "plan.toml", "-o", "out.nc", "--scheduler", client.scheduler.address, *options
        )[0]
        == 0
    )
    assert cs.load("out.nc").identical(local)
    assert all(count > before[worker] for worker, count in tasks_run(client).items())


@posix_only
def test_a_worker_that_is_killed_changes_nothing(ecoli, client, local):
    worker, pid = next(iter(client.run(os.getpid).items()))
    before, finished, killed_midway = tasks_run(client)[worker], threading.Event(), []

    def kill():
        while tasks_run(client)[worker] < before + 2 and not finished.is_set():
            time.sleep(0.01)
        killed_midway.append(not finished.is_set())
        os.kill(pid, signal.SIGKILL)

    killer = threading.Thread(target=kill)
    killer.start()
    try:
        result = cs.sweep(ecoli, axes=AXES, executor=client, **SETTINGS)
    finally:
        finished.set()
        killer.join()
    assert killed_midway == [True]
    assert result.identical(local)


def test_an_address_where_nothing_listens(run, tmp_path, monkeypatch):
    monkeypatch.setattr("cellsense._cli.sweep._CONNECT_SECONDS", 0.3)
    (tmp_path / "plan.toml").write_text('system = "ecoli"\n[axes]\nR_T = [10]')
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        status, _, error = run("sweep", "plan.toml", "-o", "out.nc", "--scheduler", address)
    assert (status, error.count("\n")) == (2, 1)
    assert error.startswith(f"error: no Dask scheduler answers at {address}")
