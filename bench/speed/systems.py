"""The paper's system in the sizes that are timed, and the form in which peers can take it."""

import cellsense as cs

from .networks import Model, Reaction

INTERVAL = 0.05
# Peers take no Ornstein-Uhlenbeck input. A birth-death ligand with this mean has cv = 0.1.
LIGAND_COPIES = 100

MEDIUM = cs.System.from_timescales(cs.Signal(0.1), R_T=1e4, X_T=1e4, tau_c=0.01, tau_r=0.1)
SMALL = MEDIUM.replace(R_T=1e2, X_T=1e3)
LARGE = MEDIUM.replace(R_T=1e5, X_T=1e6)
SKEWED = MEDIUM.replace(p=0.05, f=0.02, dmu1=2, dmu2=2)


def for_peers(s: cs.System, duration: float) -> Model:
    reactions = [
        Reaction(LIGAND_COPIES / s.signal.tau_L, [], ["L"]),
        Reaction(1 / s.signal.tau_L, ["L"], []),
        Reaction(s.k1 * s.signal.mean / LIGAND_COPIES, ["L", "R"], ["L", "RL"]),
        Reaction(s.k2, ["RL"], ["R"]),
        Reaction(s.kf, ["RL", "x"], ["RL", "xa"]),
        Reaction(s.kf_rev, ["RL", "xa"], ["RL", "x"]),
        Reaction(s.kr, ["xa"], ["x"]),
        Reaction(s.kr_rev, ["x"], ["xa"]),
    ]
    RL, xa = round(s.p * s.R_T), round(s.f * s.X_T)
    start = {"L": LIGAND_COPIES, "R": int(s.R_T) - RL, "RL": RL, "x": int(s.X_T) - xa, "xa": xa}
    running = [reaction for reaction in reactions if reaction.rate > 0]
    return Model("the paper's system", running, start, ("L", "xa"), duration, INTERVAL)


def events_per_second(s: cs.System) -> float:
    """Of the receptor and the readout, in the mean-field steady state."""
    return 2 * (s.p * (1 - s.p) * s.R_T / s.tau_c + s.f * (1 - s.f) * s.X_T / s.tau_r)
