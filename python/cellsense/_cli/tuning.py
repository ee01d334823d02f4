"""The design command for a network: its diagnosis, or its tuning."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import cellsense as cs

from .._files.quantities import parse_quantity
from .._models import family_of, model_of
from .._network.design.landscape import OBJECTIVES
from .._network.files import SBML_SUFFIXES
from . import options as opt
from .output import report

SUFFIXES = (".toml", *SBML_SUFFIXES)

Vary = Annotated[
    list[str] | None,
    opt.option("--vary", metavar="NAME=LOW:HIGH", help="Tune a rate or a count. May be repeated."),
]
Limits = Annotated[
    list[str] | None,
    opt.option(
        "--limit",
        metavar="NAME=MOST",
        help="Limit power, molecules, spread or a formula, as X+Y. May be repeated.",
    ),
]
Maximize = Annotated[
    str | None,
    opt.option("--maximize", metavar="NAME", help=f"{', '.join(OBJECTIVES)}. [default: snr]"),
]
Horizon = Annotated[
    str | None, opt.option("--horizon", metavar="TIME", help="How far ahead future_snr looks.")
]
Starts = Annotated[
    int | None, opt.option("--starts", metavar="N", help="The searches to run. [default: 8]")
]


class Shown(NamedTuple):
    """What is to become of the result."""

    as_json: bool
    plot: Path | None
    output: Path | None
    information: bool


def refuse_options(names: Sequence[str]) -> None:
    """Those of the closed forms."""
    if names:
        name = names[0]
        instead = {"power": "--limit power=X", "cv": "--set cv=X", "tau_L": "--set tau_L=X"}
        advice = instead.get(name, "--set, --vary and --limit")
        raise ValueError(f"--{name} is for the paper's closed forms; for a network use {advice}")


def design(
    model: Any, vary: Sequence[str], options: Mapping[str, Any], seed: int | None, shown: Shown
) -> None:
    opt.check_plot_file(shown.plot)
    if shown.output and not vary:
        raise ValueError("-o saves a tuned network, so it needs --vary")
    network = model_of(model).as_network()
    results: dict[str, Any] = {}
    if vary:
        options = dict(options)
        limits = _parse_limits(options.pop("limit", ()))
        tuned = cs.tune(
            network, vary=_parse_vary(network, vary), limits=limits, seed=seed, **options
        )
        network, results["tuning"] = tuned.network, tuned
        # Before anything that could fail, so that the search is not lost.
        if shown.output:
            cs.save(network, shown.output)
    if shown.plot or not vary:
        results["diagnosis"] = cs.diagnose(network)
    if shown.information:
        results["information"] = cs.information(network, seed=seed)
    (_, main), *rest = results.items()
    data = main.to_dict() | {name: result.to_dict() for name, result in rest}
    report(shown.as_json, data, *(result._summary() for result in results.values()))
    opt.write_plot(results.get("diagnosis"), shown.plot)


def _parse_vary(network: cs.Network, entries: Iterable[str]) -> dict[str, tuple[float, float]]:
    lows, highs = [], []
    for entry in entries:
        name, _, bounds = entry.partition("=")
        if bounds.count(":") != 1:
            raise ValueError(f"--vary takes NAME=LOW:HIGH, as in kr=0.1:100, got {entry!r}")
        low, high = bounds.split(":")
        lows.append((name, low))
        highs.append((name, high))
    schema = family_of(network).schema
    uppers = schema.parse(highs)
    return {name: (low, uppers[name]) for name, low in schema.parse(lows).items()}


def _parse_limits(entries: Iterable[str]) -> dict[str, float]:
    limits = {}
    for entry in entries:
        name, _, most = (part.strip() for part in entry.rpartition("="))
        if not name or name.endswith(("<", ">")):
            raise ValueError(f"--limit takes NAME=MOST, as in power=1e5, got {entry!r}")
        if name in limits:
            raise ValueError(f"the limit on {name} is given twice")
        limits[name] = parse_quantity(most, f"the limit on {name}")
    return limits
