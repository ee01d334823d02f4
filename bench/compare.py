"""Run cellsense and its peers in turn, and write tables and a chart of the speed ratios."""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from bench import release
from bench.speed import network_rows, report, system_rows
from bench.speed.timing import hold

GROUPS = {
    group.__name__: group
    for group in (
        network_rows.mass_action,
        network_rows.formulas,
        network_rows.large,
        network_rows.tau_leap,
        network_rows.linear_noise,
        system_rows.system,
        system_rows.release,
        system_rows.closed_forms,
        system_rows.threads,
        system_rows.start_up,
    )
}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("build/bench"), help="for the results")
    parser.add_argument("--rounds", type=int, default=5, help="after one that warms up")
    parser.add_argument("--only", nargs="+", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--biomodel-48", type=Path, metavar="FILE", help="for linear_noise")
    release.add_option(parser)
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error(f"--rounds must be at least 1, not {options.rounds}")
    if options.biomodel_48 and not options.biomodel_48.is_file():
        parser.error(f"there is no file {options.biomodel_48}")
    return options


def main() -> None:
    options = parse()
    options.out.mkdir(parents=True, exist_ok=True)
    # Started now, so that a bad --release does not show only after minutes.
    old = release.Release(options.release) if "release" in options.only else None
    arguments = {"linear_noise": [options.biomodel_48], "release": [old]}

    with (options.out / "speed.md").open("w", encoding="utf-8") as file:

        def write(*lines: str) -> None:
            for stream in (sys.stdout, file):
                print(*lines, sep="\n", file=stream, flush=True)

        write(report.heading(options.rounds))
        groups = {}
        for name in options.only:
            title, outcomes = GROUPS[name].__doc__, []
            for rows in GROUPS[name](*arguments.get(name, ())):
                if not outcomes:
                    write("", f"### {title}", "", *report.HEADER)
                outcomes += hold(rows, options.rounds)
                write(*map(report.line, outcomes[-len(rows) :]))
            for summary in report.summaries(outcomes):
                outcomes.append(summary)
                write(report.line(summary))
            if outcomes:
                groups[title] = outcomes
    if groups:
        report.draw(groups, options.out / "speed.png")


if __name__ == "__main__":
    main()
