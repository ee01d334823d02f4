"""Runs every SBML file under a folder, and tallies what becomes of each.

A column is a function of a file. Each runs in a process of its own, so that a crash or a hang is
counted like any other outcome.
"""

import argparse
import logging
import multiprocessing
import sys
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

import cellsense as cs

from ...common import print_header, print_row
from .exchange import exchange
from .outcome import NOT_RUN, Outcome
from .runs import as_published, published_moments, time_course
from .theory import analysis, loading, variances

COLUMNS: dict[str, Callable[[Path], Outcome]] = {
    "load": loading,
    "exchange": exchange,
    "analyze": analysis,
    "variances": variances,
    "gillespie": partial(published_moments, method="gillespie"),
    "tau_leap": partial(published_moments, method="tau_leap"),
    "time_course": time_course,
    "as_published": as_published,
}


def _work(column: str, path: Path, pipe: Connection) -> None:
    warnings.simplefilter("ignore", cs.CellsenseWarning)
    logging.disable()
    try:
        pipe.send(COLUMNS[column](path))
    except Exception as error:
        pipe.send(Outcome("FAILS", f"{type(error).__name__}: {error}"))


def outcome_of(column: str, path: Path, timeout: float) -> Outcome:
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(column, path, theirs))
    process.start()
    theirs.close()
    try:
        return ours.recv() if ours.poll(timeout) else Outcome("TIMES OUT")
    except EOFError:
        return Outcome("CRASHES")
    finally:
        process.kill()
        process.join()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--columns", nargs="+", choices=list(COLUMNS)[1:], default=list(COLUMNS)[1:]
    )
    parser.add_argument("--match", default="*", help="a pattern for the files' names")
    parser.add_argument("--timeout", type=float, default=120, help="seconds for a file's column")
    options = parser.parse_args()
    found = options.folder.rglob(options.match)
    paths = sorted(path for path in found if path.suffix.lower() in (".xml", ".sbml"))
    if not paths:
        parser.error(f"there is no .xml or .sbml file under {options.folder}")

    tallies: dict[str, Counter[str]] = {name: Counter() for name in ("load", *options.columns)}
    print_header("file", *tallies)
    for path in paths:
        row = [outcome_of("load", path, options.timeout)]
        for column in options.columns:
            loads = row[0].kind == "loads"
            row.append(outcome_of(column, path, options.timeout) if loads else NOT_RUN)
        for tally, outcome in zip(tallies.values(), row, strict=True):
            tally[outcome.kind] += outcome != NOT_RUN
        cells = (": ".join(filter(None, outcome)).replace("|", "/") for outcome in row)
        print_row(path.relative_to(options.folder), *cells)
    print(f"\nOf {len(paths)} files:")
    for column, tally in tallies.items():
        print(f"- {column}:", ", ".join(f"{n} {kind}" for kind, n in (+tally).most_common()))
    sys.exit(any(kind.isupper() for tally in tallies.values() for kind in tally))


if __name__ == "__main__":
    main()
