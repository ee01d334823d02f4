"""Release 1.0.0 in a process of its own, to be run beside this one."""

import argparse
import os
import pickle
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

from .common import ROOT

VERSION, COMMIT = "1.0.0", "de0e7f4"
ENVIRONMENT = ROOT / "build" / f"release-{VERSION}"


def add_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--release",
        metavar="PYTHON",
        help=f"a Python with cellsense {VERSION}; by default one is built from the git history, "
        f"and kept in {ENVIRONMENT.relative_to(ROOT)}",
    )


def _outside_checkout() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def _build() -> Path:
    python, run = ENVIRONMENT / "bin" / "python", partial(subprocess.run, env=_outside_checkout())
    if (ENVIRONMENT / "bin" / "cellsense").exists():
        return python
    if not (ROOT / ".git").exists() or run(["git", "cat-file", "-e", COMMIT], cwd=ROOT).returncode:
        sys.exit(f"{ROOT} has no commit {COMMIT} to build {VERSION} from: give --release PYTHON")
    print(f"Building release {VERSION} in {ENVIRONMENT}", file=sys.stderr)
    run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
    run([python, "-m", "pip", "install", "-q", f"git+{ROOT.as_uri()}@{COMMIT}"], check=True)
    return python


class Release:
    """It has the functions of `worker.py`, and runs them on one core."""

    def __init__(self, python: str | None) -> None:
        # Not resolved: a virtual environment's Python is a link to one outside it.
        path = os.path.abspath(python) if python and os.sep in python else python  # noqa: PTH100
        self._process = subprocess.Popen(
            [path or _build(), "-m", "bench.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=ROOT,
            env=_outside_checkout() | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        )
        if (version := self.version()) != VERSION:
            sys.exit(f"{self._process.args[0]} has cellsense {version}, not {VERSION}")

    def __getattr__(self, job: str) -> Any:
        return partial(self._call, job)

    def _call(self, job: str, *arguments: Any, **options: Any) -> Any:
        try:
            pickle.dump((job, arguments, options), self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (EOFError, BrokenPipeError):
            sys.exit(f"{self._process.args[0]} stopped in {job}; its error is above")
