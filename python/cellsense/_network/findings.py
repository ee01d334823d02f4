"""Judges a network's analysis: what limits it, and where the theory is doubtful."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._support.summary import number
from .naming import labelled

if TYPE_CHECKING:
    from .analysis import NetworkAnalysis
    from .network import Network

# A Poisson count below this varies by over 30%, and is far from Gaussian.
FEW = 10
# The same for any count: its standard deviation over its mean.
_WIDE = 0.5
# A response under this fraction of the one that it is compared with has all but vanished.
_FLAT = 0.1
# The levels at which a second state is looked for, in the signal's standard deviations.
_SWINGS = sorted(np.arange(-3, 3.5, 0.5).tolist(), key=abs)
# A level costs several analyses, so a larger network is searched at the mean alone, or not at all.
_MOST_SPECIES_TO_SWING, _MOST_SPECIES_TO_SEARCH = 100, 300
GIVE_SIGNAL = "give it a signal with replace(cv=0.1) or --set cv=0.1"


def why_no_snr(network: Network) -> str:
    try:
        network._require_sensing()
    except ValueError as missing:
        return str(missing)
    return f"the input {labelled(network, network.input or '')} does not vary; {GIVE_SIGNAL}"


def ignored_events(network: Network) -> list[str]:
    """One that sets only what the signal drives has no effect anywhere."""
    driven = set() if network.signal is None else {network.input}
    return [name for name, event in network.events.items() if set(event.set) - driven]


def changed_by(analysis: NetworkAnalysis, source: str) -> frozenset[str]:
    """The species that a source of noise changes; none for the signal."""
    if (reaction := analysis.network.reactions.get(source)) is None:
        return frozenset()
    return frozenset(name for name in reaction.changes if name in analysis._variances)


def noisiest_step(analysis: NetworkAnalysis) -> list[str]:
    """Its sources, largest first. Taken singly, the halves of a cycle would hide its weight."""
    sources = ("signal", *analysis.network.reactions)
    return [sources[index] for index in analysis._sensed["noisiest_step"]]


def adapts(analysis: NetworkAnalysis) -> bool:
    """Only a signal tells: a species may correlate with the readout without acting on it."""
    driven = analysis.network.signal is not None
    return driven and abs(analysis.static_gain) < _FLAT * abs(analysis.gain)


def is_flat(analysis: NetworkAnalysis) -> bool:
    return abs(analysis.elasticity) < _FLAT and not adapts(analysis)


def is_saturated(analysis: NetworkAnalysis) -> bool:
    """A flat response may also be a weak one on a background, which a far lower input tells."""
    if not is_flat(analysis) or analysis.gain == 0:
        return False
    input, readout = analysis.input_mean or 0, analysis.readout_mean or 0
    low = analysis._native.static_response(np.array([max(1e-6 * input, 0)]))[0]
    whole_response = abs(readout - low)
    # The second test keeps rounding from passing for a response.
    return bool(
        abs(analysis.static_gain * input) < _FLAT * whole_response
        and whole_response > 1e-6 * abs(readout)
    )


def low_counts(analysis: NetworkAnalysis) -> tuple[str, ...]:
    few = [name for name in _in_play(analysis) if analysis.steady_state[name] < FEW]
    return tuple(sorted(few, key=analysis.steady_state.__getitem__))


def wide_counts(analysis: NetworkAnalysis) -> list[str]:
    """Those that are not few and yet vary widely, as near an instability. The widest is first."""
    means = analysis.steady_state
    spreads = {
        name: math.sqrt(analysis._variances[name]) / means[name]
        for name in _in_play(analysis)
        if means[name] >= FEW
    }
    return sorted((name for name in spreads if spreads[name] > _WIDE), key=lambda x: -spreads[x])


def second_state(analysis: NetworkAnalysis) -> str:
    """The two stable states at the usual input that is nearest to the mean, if any has two."""
    network, signal = analysis.network, analysis.network.signal
    if len(network.species) > _MOST_SPECIES_TO_SEARCH:
        return ""
    if signal is None:
        return _two_states(network, analysis._native)
    swings = _SWINGS if signal.cv and len(network.species) <= _MOST_SPECIES_TO_SWING else [0]
    for swing in swings:
        level = signal.mean * (1 + swing * signal.cv)
        try:
            # Held still, since the search passes over a state that is within the fluctuations.
            held = network.replace(**{"signal.mean": level, "signal.cv": 0})
            states = _two_states(network, _core.NetworkAnalysis(held._native))
        except ValueError:
            continue  # The level is negative, or leads to no steady state.
        if states:
            side = "below" if swing < 0 else "above"
            where = f"{abs(swing):g} s.d. {side} its mean" if swing else "its mean"
            return f"{states} with the input at {number(level, network._signal_unit)}, {where}"
    return ""


def _two_states(network: Network, native: _core.NetworkAnalysis) -> str:
    if not (pairs := native.another_steady_state()):
        return ""
    gaps = {name: abs(there - here) for name, (here, there) in pairs.items()}
    name = str(network.readout)
    if gaps.get(name, 0) < 1:
        name = max(gaps, key=gaps.__getitem__)
    low, high = (number(round(count)) for count in sorted(pairs[name]))
    return f"{labelled(network, name)} can settle at {low} or at {high} molecules"


def _in_play(analysis: NetworkAnalysis) -> list[str]:
    """The species that fluctuate."""
    return [name for name, variance in analysis._variances.items() if variance > 0]
