"""The benchmark networks as plain data, from which cellsense and every peer are built."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import cellsense as cs


class Reaction(NamedTuple):
    """By mass action, where two A react at `rate` A (A - 1)."""

    rate: float
    reactants: list[str]
    products: list[str]
    # With it, the law is Michaelis and Menten's in the first reactant.
    K_M: float | None = None

    @property
    def equation(self) -> str:
        return f"{' + '.join(self.reactants)} => {' + '.join(self.products)}"

    @property
    def law(self) -> str:
        factors = [
            f"({name} - {i})" if i else name
            for name, order in Counter(self.reactants).items()
            for i in range(order)
        ]
        if self.K_M is None:
            return " * ".join([repr(self.rate), *factors])
        product = " * ".join([repr(self.rate * self.K_M), *factors])
        return f"{product} / ({self.K_M!r} + {self.reactants[0]})"


@dataclass(frozen=True)
class Model:
    name: str
    reactions: list[Reaction]
    # Species that are left out start at 0.
    start: dict[str, int]
    observed: tuple[str, ...]
    # The length of a replica, which holds about a million events, and the time between outputs.
    duration: float
    interval: float

    @property
    def counts(self) -> dict[str, int]:
        names = (name for each in self.reactions for name in (*each.reactants, *each.products))
        return dict.fromkeys(names, 0) | self.start

    @property
    def steps(self) -> int:
        return round(self.duration / self.interval)

    def to_network(self) -> cs.Network:
        reactions = {f"r{i}": (each.equation, each.law) for i, each in enumerate(self.reactions)}
        return cs.Network(reactions, values=self.counts)

    def saturating(self, K_M: float) -> "Model":
        """With laws that no simulator can take for mass action."""
        laws = [each._replace(K_M=K_M) if each.reactants else each for each in self.reactions]
        return replace(self, reactions=laws)


def _reactions(rates: dict[str, float]) -> list[Reaction]:
    return [
        Reaction(float(rate), *(side.replace("+", " ").split() for side in equation.split("=>")))
        for equation, rate in rates.items()
    ]


def _dimerisation() -> Model:
    """Stochastic case 00030 of the SBML Test Suite (Evans, Gillespie and Wilkinson), run long."""
    reactions = _reactions({"P + P => P2": 0.001 / 2, "P2 => P + P": 0.01})
    return Model("dimerisation", reactions, {"P": 100}, ("P2",), 1.4e6, 7000)


def _cascade(name: str, first_tier_speed: float = 1) -> Model:
    """A birth-death ligand and three tiers, each half active, that relax in 10, 50 and 100 ms."""
    rates, start = {"=> L": 1000.0, "L =>": 1.0}, {"L": 1000}
    kinase = "L"
    for X, total, rate in (("A", 3000, 50 * first_tier_speed), ("B", 5000, 10), ("C", 10_000, 5)):
        rates[f"{X} + {kinase} => {X}p + {kinase}"] = rate / start[kinase]
        rates[f"{X}p => {X}"] = rate
        start[X] = start[f"{X}p"] = total // 2
        kinase = f"{X}p"
    return Model(name, _reactions(rates), start, ("Cp",), 4, 0.05)


def _huang_ferrell() -> Model:
    """Huang and Ferrell, PNAS 93:10078 (1996), with the values of BioModel 9.

    A µM is 1,000 molecules, and enzymes are rounded up to one.
    """
    steps = [
        ("E1", "KKK", "P_KKK"),
        ("E2", "P_KKK", "KKK"),
        ("P_KKK", "KK", "P_KK"),
        ("KKPase", "P_KK", "KK"),
        ("P_KKK", "P_KK", "PP_KK"),
        ("KKPase", "PP_KK", "P_KK"),
        ("PP_KK", "K", "P_K"),
        ("KPase", "P_K", "K"),
        ("PP_KK", "P_K", "PP_K"),
        ("KPase", "PP_K", "P_K"),
    ]
    rates = {}
    for enzyme, substrate, product in steps:
        bound = f"{enzyme}_{substrate}"
        rates[f"{substrate} + {enzyme} => {bound}"] = 1.0
        rates[f"{bound} => {substrate} + {enzyme}"] = 150.0
        rates[f"{bound} => {product} + {enzyme}"] = 150.0
    start = {"E1": 1, "E2": 1, "KKK": 3, "KK": 1200, "KKPase": 1, "K": 1200, "KPase": 120}
    return Model("Huang-Ferrell", _reactions(rates), start, ("PP_K",), 16, 0.08)


def _vilar() -> Model:
    """Vilar, Kueh, Barkai and Leibler, PNAS 99:5988 (2002), as in BioModel 35. Time is in hours."""
    rates = {
        "A + R => C": 2,
        "A =>": 1,
        "C => R": 1,
        "R =>": 0.2,
        "A + DA => DAp": 1,
        "DAp => A + DA": 50,
        "DA => DA + MA": 50,
        "DAp => DAp + MA": 500,
        "MA =>": 10,
        "MA => A + MA": 50,
        "A + DR => DRp": 1,
        "DRp => A + DR": 100,
        "DR => DR + MR": 0.01,
        "DRp => DRp + MR": 50,
        "MR =>": 0.5,
        "MR => MR + R": 5,
    }
    return Model("Vilar", _reactions(rates), {"DA": 1, "DR": 1}, ("R",), 600, 1)


def _web(species: int) -> Model:
    """Each species is made, is lost, and is turned into a second one by a third."""
    rates = {}
    for i in range(species):
        product, enzyme = (i + 7) % species, (i + 31) % species
        rates[f"=> X{i}"] = 100.0
        rates[f"X{i} =>"] = 1.0
        rates[f"X{i} + X{enzyme} => X{product} + X{enzyme}"] = 0.01
    start = {f"X{i}": 100 for i in range(species)}
    return Model(f"{len(rates)} reactions", _reactions(rates), start, ("X0",), 10, 0.05)


DIMERISATION = _dimerisation()
CASCADE = _cascade("cascade")
STIFF_CASCADE = _cascade("stiff cascade", first_tier_speed=1000)
HUANG_FERRELL = _huang_ferrell()
VILAR = _vilar()
WEB = _web(100)

MASS_ACTION = (DIMERISATION, CASCADE, HUANG_FERRELL, VILAR)
MICHAELIS_MENTEN = (
    DIMERISATION.saturating(100.0),
    CASCADE.saturating(1e4),
    HUANG_FERRELL.saturating(1e3),
    VILAR.saturating(1e4),
)
