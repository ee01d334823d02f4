"""Common ways to wire a sensor, each as a `Network` from the ligand L to a readout.

All take the same keywords, whose defaults are those of `presets.ecoli()` but for the drive:

    signal=Signal()  the ligand, which may be a SmoothSignal
    R_T=1e4          receptors, half of them bound
    X_T=1e4          readout molecules in all, about half of them active
    tau_c=0.01       the receptor's correlation time
    tau_r=0.1        the readout's relaxation time, before any feedback
    dmu=inf          the kT spent on each turn of a cycle; if finite, so is the power

`dmu` stays a value of the network, and each reverse rate is a formula of it and of its forward
rate. So a change of rate keeps the drive, unless the reverse rate is given a number of its own.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, TypedDict, Unpack

from ._network.network import Network
from ._signal import AnySignal, Signal, require_any_signal
from ._support.arguments import as_count, as_number, as_positive, show, unknown_name

__all__ = [
    "adapting",
    "bifunctional",
    "cascade",
    "cooperative",
    "enzymes",
    "negative_feedback",
    "positive_feedback",
    "reporter",
]

# Beyond this, powers of a count or a concentration leave the range of a float.
_HIGHEST_ORDER = 20


class _Options(TypedDict, total=False):
    signal: AnySignal
    R_T: float
    X_T: float
    tau_c: float
    tau_r: float
    dmu: float


def cascade(layers: int = 3, **options: Unpack[_Options]) -> Network:
    """Push-pull cycles in series, which share X_T and tau_r evenly. One is the paper's system.

        R <=> RL
              |
           X1 <=> Y1
                  |
               X2 <=> Y2   and so on; the last Y is the readout

    >>> from cellsense import analyze
    >>> [round(analyze(cascade(layers)).snr, 2) for layers in (1, 2, 3)]
    [3.1, 0.51, 0.09]
    """
    layers = _at_most("layers", layers, 1000)
    cell = _Cell.of(options)
    kinase, amount = "RL", cell.add_receptors()
    for layer in range(1, layers + 1):
        cell.add_cycle(kinase, amount, layer=str(layer), share=1 / layers)
        kinase, amount = f"Y{layer}", cell.X_T / layers / 2
    return cell.network(kinase)


def negative_feedback(hill: float = 2, **options: Unpack[_Options]) -> Network:
    """The active readout slows its kinase, in both directions, by 2 / (1 + (Y / K)^hill).

        R <=> RL |---.
              |      |
            X <=> Y -'

    K starts at X_T / 2, and a large K removes the feedback.
    """
    return _feedback("2 / (1 + (Y / K)^hill)", hill, _Cell.of(options))


def positive_feedback(hill: float = 2, **options: Unpack[_Options]) -> Network:
    """The active readout speeds its kinase, in both directions, by (1 + (Y / K)^hill) / 2.

        R <=> RL <---.
              |      |
            X <=> Y -'

    K starts at X_T / 2. A large K removes the feedback, and a small one can make it bistable.
    """
    return _feedback("(1 + (Y / K)^hill) / 2", hill, _Cell.of(options))


def cooperative(sites: int = 2, **options: Unpack[_Options]) -> Network:
    """The R_T receptors form clusters, each of which binds all of its ligands at once.

        R + sites L <=> RL
                        |
                      X <=> Y

    R and RL count clusters, and tau_c is that of a cluster.
    """
    cell = _Cell.of(options)
    cell.add_cycle("RL", cell.add_receptors(_at_most("sites", sites, _HIGHEST_ORDER)))
    return cell.network("Y")


def bifunctional(**options: Unpack[_Options]) -> Network:
    """The bound receptor activates the readout, and the free one deactivates it, as EnvZ does.

        R <=> RL        X --RL--> Y --R--> X

    Both steps sample the receptor, so the coding noise is the paper's times (1 - p)^2.
    """
    cell = _Cell.of(options)
    bound = cell.add_receptors()
    cell.add_cycle("RL", bound)
    cell.add_step("deactivate", "Y <=> X", "kr", cell.rate / bound, "R * Y", "R * X")
    return cell.network("Y")


def enzymes(**options: Unpack[_Options]) -> Network:
    """The kinase RL and a phosphatase P hold their substrates in complexes.

        R <=> RL        RL + X <=> C <=> RL + Y
                         P + Y <=> D <=> P + X

    The readout is Y + D. There are R_T / 2 phosphatases, and both Michaelis constants start at
    2 (R_T + X_T), where the enzymes are far from saturation.
    """
    cell = _Cell.of(options)
    amount = cell.add_receptors()
    cell.values |= {"X": _whole("X_T", cell.X_T), "Y": 0, "P": math.ceil(amount), "C": 0, "D": 0}
    on = 2 * cell.rate / amount
    off = on * (cell.R_T + cell.X_T)
    for k, enzyme, held, before, after in (("f", "RL", "C", "X", "Y"), ("r", "P", "D", "Y", "X")):
        cell.reactions[f"dock_{before}"] = (
            f"{enzyme} + {before} <=> {held}",
            f"k{k}_on * {enzyme} * {before}",
            f"k{k}_off * {held}",
        )
        cell.values |= {f"k{k}_on": on, f"k{k}_off": off}
        step = (f"convert_{before}", f"{held} <=> {enzyme} + {after}", f"k{k}", off)
        cell.add_step(*step, held, f"{enzyme} * {after}", f"k{k}_on / k{k}_off * exp(-dmu / 2)")
    return cell.network("Y + D")


def reporter(burst: int = 3, **options: Unpack[_Options]) -> Network:
    """A gene that the bound receptor switches on. Its protein comes in bursts, and decays.

        R <=> RL
              |
              => burst P        P =>

    X_T is the mean of P, tau_r its lifetime, and dmu the cost of making and removing one.
    """
    burst = _at_most("burst", burst, _HIGHEST_ORDER)
    cell = _Cell.of(options)
    bound, mean = cell.add_receptors(), cell.X_T
    cell.values["P"] = round(mean)
    # Ways to pick the proteins of one burst, which the reverse reaction takes back.
    picks = " * ".join(["P", *(f"max(P - {taken}, 0)" for taken in range(1, burst))])
    express = ("express", f"<=> {burst} P", "kf", mean / (cell.tau_r * burst * bound))
    cell.add_step(*express, "RL", f"RL * {picks}", f"(exp(-dmu / 2) / {mean!r})^{burst}")
    cell.add_step("decay", "P <=>", "kr", 1 / cell.tau_r, "P", "1", f"{mean!r} * exp(-dmu / 2)")
    return cell.network("P")


def adapting(tau_m: float = 10, **options: Unpack[_Options]) -> Network:
    """Methyl groups M weaken the binding until half of the receptors are bound, as in chemotaxis.

        R <=> RL ---> M        bound receptors add methyl groups, and free ones remove them
           ^   |      |
           '---|------'
             X <=> Y

    A lasting change of L is forgotten within `tau_m`, so the readout follows the slope of anything
    slower. There are four methyl groups for each receptor, and each costs dmu.

    >>> from cellsense import SmoothSignal, analyze
    >>> result = analyze(adapting(1, signal=SmoothSignal(tau_L=40, tau_v=20), X_T=1e6))
    >>> result.slope_snr > 10 * result.snr
    True
    """
    tau_m, cell = as_positive("tau_m", tau_m), _Cell.of(options)
    if cell.dmu == 0:
        raise ValueError("dmu must be positive, since methylation at equilibrium cannot adapt")
    bound = cell.add_receptors()
    cell.add_cycle("RL", bound)
    cell.reactions["bind"] = ("R <=> RL", "k1 * L * R", "k2 * RL * M / M0")
    cell.values |= {"M": round(8 * bound), "M0": 8 * bound}
    rate = 8 / (tau_m * -math.expm1(-cell.dmu / 2))
    # The enzymes are saturated, which is what makes the adaptation perfect.
    cell.add_step("methylate", "<=> M", "km", rate, "RL", "RL * min(M, 1)")
    cell.add_step("demethylate", "M <=>", "kd", rate, "R * min(M, 1)", "R")
    return cell.network("Y")


def _feedback(activity: str, hill: float, cell: _Cell) -> Network:
    cell.add_cycle(f"RL * {activity}", cell.add_receptors())
    cell.values |= {"K": cell.X_T / 2, "hill": as_positive("hill", hill)}
    return cell.network("Y")


def _at_most(name: str, value: Any, most: int) -> int:
    if (count := as_count(name, value)) > most:
        raise ValueError(f"{name} must be at most {most:,}, got {show(value)}")
    return count


@dataclass
class _Cell:
    """A motif while it is put together."""

    signal: AnySignal = field(default_factory=Signal)
    R_T: float = 1e4
    X_T: float = 1e4
    tau_c: float = 0.01
    tau_r: float = 0.1
    dmu: float = math.inf

    @classmethod
    def of(cls, options: _Options) -> _Cell:
        for name in options.keys() - _Options.__optional_keys__:
            raise unknown_name("keyword", name, _Options.__annotations__)
        return cls(**options)

    def __post_init__(self) -> None:
        require_any_signal(self.signal)
        for name in ("R_T", "X_T", "tau_c", "tau_r"):
            setattr(self, name, as_positive(name, getattr(self, name)))
        self.dmu = as_number("dmu", self.dmu)
        if not self.dmu >= 0:
            raise ValueError(f"dmu must be 0 or more, got {self.dmu:g}")
        self.reactions: dict[str, tuple[str, ...]] = {}
        self.values: dict[str, float | str] = {}

    @property
    def rate(self) -> float:
        """Of either half of a cycle, for each molecule."""
        return 1 / (2 * self.tau_r * (1 + math.exp(-self.dmu / 2)))

    def add_receptors(self, sites: int = 1) -> float:
        """Returns how many are bound."""
        ligand, k2 = "L" if sites == 1 else f"L^{sites}", 1 / (2 * self.tau_c)
        count = _whole("R_T", self.R_T / sites)
        self.reactions["bind"] = ("R <=> RL", f"k1 * {ligand} * R", "k2 * RL")
        self.values |= {"R": count, "RL": 0, "k1": k2 / self.signal.mean**sites, "k2": k2}
        return count / 2

    def add_step(
        self,
        name: str,
        equation: str,
        k: str,
        rate: float,
        forward: str,
        backward: str,
        ratio: str = "exp(-dmu / 2)",
    ) -> None:
        """A driven reaction, whose reverse rate is `ratio` times its rate."""
        self.reactions[name] = (equation, f"{k} * {forward}", f"{k}_rev * {backward}")
        self.values |= {k: rate, f"{k}_rev": f"{k} * {ratio}"}

    def add_cycle(self, kinase: str, amount: float, layer: str = "", share: float = 1) -> None:
        """It is half active at this `amount` of its kinase."""
        X, Y, rate = f"X{layer}", f"Y{layer}", self.rate / share
        self.values |= {X: _whole("X_T", share * self.X_T), Y: 0}
        laws = f"{kinase} * {X}", f"{kinase} * {Y}"
        self.add_step(f"activate{layer}", f"{X} <=> {Y}", f"kf{layer}", rate / amount, *laws)
        self.add_step(f"deactivate{layer}", f"{Y} <=> {X}", f"kr{layer}", rate, Y, X)

    def network(self, readout: str) -> Network:
        values = self.values | {"dmu": self.dmu}
        return Network(
            self.reactions, values=values, signal=self.signal, input="L", readout=readout
        )


def _whole(name: str, count: float) -> int:
    """Rounded down, to stay within a budget."""
    if (whole := math.floor(count * (1 + 1e-12))) < 1:
        raise ValueError(f"{name} is too small: it leaves {count:g} molecules for one part")
    return whole
