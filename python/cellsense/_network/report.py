"""A network's analysis as people read it: in words, and as a picture."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING

from .._support.summary import Summary, number, percent, seconds
from . import findings
from .naming import labelled, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .analysis import NetworkAnalysis, Total

# Longer lists are cut short. The result itself has all of them.
_MOST_SOURCES, _MOST_SPECIES, _MOST_TOTALS = 8, 20, 6
_LEAST_SHARE = 5e-4

Rows = list[tuple[str, str]]


def summary(analysis: NetworkAnalysis) -> Summary:
    rows = _sensing_rows(analysis) if analysis._sensing else _steady_rows(analysis)
    if analysis.readout_mean is not None:
        rows.append(("readout", _count(analysis.readout_mean, analysis.readout_variance or 0)))
    infinite = "infinite, as some reactions run one way only"
    rows += [
        ("relaxation time", seconds(analysis.relaxation_time)),
        ("power", infinite if math.isinf(analysis.power) else number(analysis.power, "kT/s")),
    ]
    notes = [f"{flag}: {detail}." for flag, detail in _flags(analysis)]
    if not analysis._sensing:
        notes.append(f"There is no SNR: {findings.why_no_snr(analysis.network)}.")
    return Summary("Linear-noise theory", rows, tuple(notes))


def paint(analysis: NetworkAnalysis, ax: Axes) -> None:
    from .._plots import theory

    network = analysis.network
    remarks = [flag for flag, _ in _flags(analysis)]
    if analysis._sensing:
        marked = [labelled(network, name) for name in findings.noisiest_step(analysis)]
        theory.error_shares(ax, dict(_largest_shares(analysis)[1]), marked)
        heading = f"SNR {number(analysis.snr)}, {number(analysis.bits, 'bits')}"
        remarks.insert(0, f"Limited by {limit_text(analysis)}")
    else:
        means, variances = analysis.steady_state, analysis._variances
        names = _most_abundant(analysis)
        theory.counts(ax, {labelled(network, x): (means[x], variances[x] ** 0.5) for x in names})
        heading = "Steady state"
        if len(names) < len(variances):
            heading += f": the {len(names)} most abundant of {len(variances):,} species"
    theory.caption(ax, heading, remarks)


def limit_text(analysis: NetworkAnalysis) -> str:
    network = analysis.network
    if analysis.input_variance == 0:
        return "the signal, which never changes"
    if analysis.snr == 0:
        return "the wiring: the input has no effect on the readout at this steady state"
    step = findings.noisiest_step(analysis)
    share = f"{percent(sum(analysis.shares[name] for name in step))} of the error"
    changed = findings.changed_by(analysis, step[0])
    if not changed or network.input in changed:
        cause = "adapts, and tells changes" if findings.adapts(analysis) else "lags behind them"
        return f"the input's own changes ({share}): the readout {cause}"
    sources = [name for name in step if analysis.shares[name] > 0]
    named = ", ".join(sources[:3]) + (f" and {len(sources) - 3:,} more" if sources[3:] else "")
    return f"the noise of {named} ({share}): too few events to average over"


def _sensing_rows(analysis: NetworkAnalysis) -> Rows:
    network = analysis.network
    rows = [
        ("SNR", number(analysis.snr)),
        ("information", number(analysis.bits, "bits")),
        ("limited by", limit_text(analysis)),
    ]
    sources, shares = _largest_shares(analysis)
    equations = [network.reactions[x].equation if x in network.reactions else "" for x in sources]
    for index, (label, share) in enumerate(shares):
        equation = equations[index] if index < len(equations) else ""
        text = f"{100 * share:4.1f}%  {label}" + (f":  {equation}" if equation else "")
        rows.append(("" if index else "error from", text))
    unit = network._signal_unit
    gains = f"{number(analysis.gain)} dynamic, {number(analysis.static_gain)} static"
    memory = seconds(analysis._sensed["correlation_time"])
    return [
        *rows,
        ("gain", gains + (f", per {unit}" if unit else "")),
        ("elasticity", f"{number(analysis.elasticity)}% of the readout for 1% of the input"),
        ("response time", f"{seconds(analysis.response_time)}, to an input that lasts {memory}"),
    ]


def _largest_shares(analysis: NetworkAnalysis) -> tuple[list[str], list[tuple[str, float]]]:
    """The largest sources, and their labels and shares followed by those of the rest together."""
    shares = analysis.shares
    sources = sorted((name for name in shares if shares[name] > 0), key=lambda x: -shares[x])
    cut = min(_MOST_SOURCES, sum(shares[name] >= _LEAST_SHARE for name in sources) or 1)
    cut += len(sources) == cut + 1
    entries = [(labelled(analysis.network, name), shares[name]) for name in sources[:cut]]
    if rest := sources[cut:]:
        entries.append((f"{len(rest):,} others", sum(shares[name] for name in rest)))
    return sources[:cut], entries


def _steady_rows(analysis: NetworkAnalysis) -> Rows:
    means, variances = analysis.steady_state, analysis._variances
    names = _most_abundant(analysis)
    rows = [(labelled(analysis.network, x), _count(means[x], variances[x])) for x in names]
    if len(names) < len(variances):
        rows.append(("...", f"and {len(variances) - len(names):,} rarer species"))
    totals = [total for total in analysis.conserved if len(total.weights) > 1]
    lines = [_sum(total) for total in totals[:_MOST_TOTALS]]
    if len(totals) > _MOST_TOTALS:
        lines.append(f"and {len(totals) - _MOST_TOTALS:,} more")
    return rows + [("" if index else "conserved", line) for index, line in enumerate(lines)]


def _most_abundant(analysis: NetworkAnalysis) -> list[str]:
    """In the network's order."""
    kept = sorted(analysis._variances, key=lambda x: -analysis.steady_state[x])[:_MOST_SPECIES]
    return [name for name in analysis._variances if name in kept]


def _count(mean: float, variance: float) -> str:
    return f"mean {number(mean)}, standard deviation {number(math.sqrt(variance))}"


def sum_text(total: Total) -> str:
    terms = (
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):g} '}{name}"
        for name, weight in total.weights.items()
    )
    return " ".join(terms).removeprefix("+ ")


def _sum(total: Total) -> str:
    return f"{textwrap.shorten(sum_text(total), 60, placeholder=' ...')} = {number(total.total)}"


def _flags(analysis: NetworkAnalysis) -> list[tuple[str, str]]:
    """What the reader should know before trusting the numbers, each in short and in full."""
    network, flags = analysis.network, []
    if analysis._sensing:
        if network.signal is None:
            detail = f"this SNR is for its own molecular noise. To drive it, {findings.GIVE_SIGNAL}"
            flags.append(("The input follows no signal", detail))
        change = f"1% more input changes it by {number(analysis.elasticity)}%"
        if analysis.saturated:
            flags.append(("The readout is saturated", f"{change}; try a lower mean input"))
        elif findings.adapts(analysis):
            flags.append(("The readout adapts", f"in the end, {change}"))
        elif analysis.snr > 0 and findings.is_flat(analysis):
            flags.append(("The readout barely responds", change))
    flags += _doubts(analysis)
    if events := findings.ignored_events(network):
        flags.append(("Events are ignored", listed(network, events)))
    return flags


def doubts(analysis: NetworkAnalysis) -> tuple[str, ...]:
    """Why the linear theory may be off."""
    return tuple(f"{flag}: {detail}." for flag, detail in _doubts(analysis))


def _doubts(analysis: NetworkAnalysis) -> list[tuple[str, str]]:
    network, flags = analysis.network, []
    check = f"check the result with {'validate' if analysis._sensing else 'simulate'}"
    if states := analysis._second_state:
        detail = f"{states}. The theory sees only the one that the start leads to; {check}"
        flags.append(("There is a second stable state", detail))
    if few := analysis.low_counts:
        detail = f"there are under {findings.FEW} molecules of {listed(network, few)}; {check}"
        flags.append(("Counts are too low for the theory", detail))
    if wide := findings.wide_counts(analysis):
        detail = f"the spread is over half the mean for {listed(network, wide)}; {check}"
        flags.append(("Fluctuations are too large for the theory", detail))
    return flags
