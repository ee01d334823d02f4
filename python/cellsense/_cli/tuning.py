"""The design command for a network: its diagnosis, or its tuning."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import cellsense as cs

from .._files.quantities import parse_quantity
from . import options as opt
from .options import option
from .output import Shown


@dataclass(frozen=True)
class Search:
    """The arguments of `tune`."""

    vary: Annotated[
        list[str] | None, option("NAME=LOW:HIGH", "Tune a rate or a count. May be repeated.")
    ] = None
    limit: Annotated[
        list[str] | None,
        option(
            "NAME=MOST", "Limit power, molecules, spread or a formula, as X+Y. May be repeated."
        ),
    ] = None
    maximize: Annotated[
        str | None,
        option("NAME", "snr, rate, gaussian_rate, future_snr or slope_snr. [default: snr]"),
    ] = None
    horizon: Annotated[float | None, option("TIME", "How far ahead future_snr looks.")] = None
    starts: Annotated[int | None, option("N", "The searches to run. [default: 8]")] = None
    threads: opt.Threads = None


def design(
    system: Any,
    search: Search,
    information: bool,
    seed: int | None,
    output: Path | None,
    shown: Shown,
) -> None:
    from .._models import model_of

    if output and not search.vary:
        raise ValueError("-o saves a tuned network, so it needs --vary")
    network = model_of(system).as_network()
    results: dict[str, Any] = {}
    if search.vary:
        vary = _parse_vary(system, network, search.vary)
        limits = _parse_limits(search.limit or ())
        settings = opt.given(**vars(search) | {"vary": None, "limit": None})
        results["tuning"] = cs.tune(network, vary=vary, limits=limits, seed=seed, **settings)
        network = results["tuning"].network
        # Before anything that could fail, so that the search is not lost.
        if output:
            cs.save(network, output)
    if shown.plot or not search.vary:
        results["diagnosis"] = cs.diagnose(network)
    if information:
        results["information"] = cs.information(network, seed=seed, threads=search.threads)
    (_, main), *rest = results.items()
    data = main.to_dict() | {name: result.to_dict() for name, result in rest}
    summaries = (result._summary() for result in results.values())
    shown.report(data, *summaries, drawn=results.get("diagnosis"))


def _parse_vary(
    system: Any, network: "cs.Network", entries: Iterable[str]
) -> dict[str, tuple[float, float]]:
    from .._models import family_of

    own, schema = family_of(system).schema, family_of(network).schema
    lows, highs = [], []
    for entry in entries:
        name, _, bounds = entry.partition("=")
        if bounds.count(":") != 1:
            raise ValueError(f"--vary takes NAME=LOW:HIGH, as in kr=0.1:100, got {entry!r}")
        if system is not network and not schema.knows(name):
            # A system's file may have called k1 by another name, such as kon.
            name = own.lookup(name) or name
        low, high = bounds.split(":")
        lows.append((name, low))
        highs.append((name, high))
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
