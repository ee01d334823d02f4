import json
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

import cellsense as cs
from cellsense._sweep import worker
from support import posix_only, stored_points

AXES = {"R_T": [100, 300], "tau_r": [0.05, 0.1, 0.2]}
QUICK = {"rtol": 0.1, "method": "tau_leap"}
PLAN = """
system = "ecoli"
method = "tau_leap"
compute = ["theory", "simulation"]
rtol = 0.1
[axes]
R_T = { start = 1000, stop = 9000, points = 20 }
"""
# The command, but for a point that lasts until the sweep is stopped.
STALLING = """
import time
from cellsense._cli import main
from cellsense._sweep import worker
def evaluate(task, point, known, check_stop, evaluate=worker._evaluate):
    while point.position == 12:
        check_stop(0)
        time.sleep(0.01)
    return evaluate(task, point, known, check_stop)
worker._evaluate = evaluate
main()
"""


@posix_only
@pytest.mark.parametrize(("ending", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_the_same_command_carries_on_after_it_was_stopped(
    run, tmp_path, monkeypatch, ending, status
):
    (tmp_path / "plan.toml").write_text(PLAN)
    arguments = ("sweep", "plan.toml", "-o", "out.nc", "--threads", "1", "--json")
    checkpoint = tmp_path / "out.nc.checkpoint"
    with subprocess.Popen(
        [sys.executable, "-c", STALLING, *arguments],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while stored_points(checkpoint, tmp_path / "copy") < 3 and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(signal.SIGSTOP)
        try:
            second = run(*arguments)
        finally:
            process.send_signal(getattr(signal, ending))
            process.send_signal(signal.SIGCONT)
        assert b"Traceback" not in process.communicate()[1]
    assert (second[0], "in use by another run" in second[2]) == (2, True)
    assert (process.returncode, (tmp_path / "out.nc").exists()) == (status, False)

    evaluated, evaluate = [], worker._evaluate
    monkeypatch.setattr(worker, "_evaluate", lambda *a: evaluated.append(a) or evaluate(*a))
    code, output, _ = run(*arguments)
    report = json.loads(output)
    assert (code, checkpoint.exists()) == (0, False)
    assert 3 <= report["resumed_points"] == 20 - len(evaluated) <= 12
    assert cs.load("out.nc").equals(cs.sweep("plan.toml", seed=report["seed"]))


@pytest.mark.parametrize(
    ("changes", "detail"),
    [
        ({"axes": {**AXES, "R_T": [100, 301]}}, "other points"),
        ({"seed": 2}, "seed = 1, not 2"),
        ({"rtol": 0.2}, "rtol = 0.1, not 0.2"),
        ({"compute": "theory"}, "compute = "),
    ],
)
def test_the_checkpoint_of_another_sweep_is_left_untouched(ecoli, tmp_path, changes, detail):
    arguments = {"axes": AXES, "checkpoint": tmp_path / "run.db", "seed": 1, **QUICK}
    cs.sweep(ecoli, **arguments)
    before = (tmp_path / "run.db").read_bytes()
    with pytest.raises(ValueError, match=f"different sweep, with {detail}"):
        cs.sweep(ecoli, **{**arguments, **changes})
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_other_files_are_left_untouched(ecoli, tmp_path):
    (tmp_path / "notes.txt").write_text("notes " * 100)
    (tmp_path / "tiny.txt").write_text("x")
    with closing(sqlite3.connect(tmp_path / "other.db")) as database:
        database.execute("CREATE TABLE points (x)")
    for path in list(tmp_path.iterdir()):
        before = path.read_bytes()
        with pytest.raises(ValueError, match="not a checkpoint"):
            cs.sweep(ecoli, axes=AXES, checkpoint=path, **QUICK)
        assert path.read_bytes() == before


def test_an_unwritable_checkpoint_is_named(ecoli, tmp_path):
    with pytest.raises(OSError, match=r"cannot write the checkpoint .*missing"):
        cs.sweep(ecoli, axes=AXES, checkpoint=tmp_path / "missing" / "run.db", **QUICK)
