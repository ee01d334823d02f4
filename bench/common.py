"""Clocks, memory and command lines, for all the scripts."""

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

ROOT = Path(__file__).resolve().parents[1]


def cpu_seconds(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    """The time of a call, and its result."""
    start = time.process_time()
    result = work(*arguments, **options)
    return time.process_time() - start, result


def peak_megabytes() -> float:
    # On Linux, getrusage would start from the peak of the parent process.
    if sys.platform == "linux":
        return 1.024e-3 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def in_new_process(work: Callable[..., Any], *arguments: Any) -> Any:
    """So that the peak memory is this call's alone."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def ratio_with_range(ratios: Any) -> str:
    median, least, greatest = (
        f"{ratio:,.0f}" if ratio >= 99.95 else f"{ratio:#.3g}"
        for ratio in np.quantile(ratios, [0.5, 0, 1])
    )
    return f"**{median}** ({least} to {greatest})"


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*titles: str) -> None:
    print_row(*titles)
    print("|---" * len(titles) + "|")


def verdict(passed: bool) -> str:
    return "ok" if passed else "FAILED"


def run_check(description: str | None, *checks: Callable[[], bool | None]) -> NoReturn:
    """Runs the one that the command line names. It fails by returning False."""
    by_name = {check.__name__: check for check in checks}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("check", choices=by_name)
    passed = by_name[parser.parse_args().check]()
    sys.exit(0 if passed is None or passed else "the check failed")
