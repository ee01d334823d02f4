"""The columns that load a file and analyse it."""

import math
from pathlib import Path

import basico
import COPASI

import cellsense as cs

from .outcome import NOT_RUN, Outcome

# COPASI takes its Jacobian by finite differences.
VARIANCE_TOLERANCE = 1e-5


def loading(path: Path) -> Outcome:
    try:
        network = cs.load_network(path)
    except ValueError as error:
        return Outcome("refused", str(error).removeprefix(f"{path}: "))
    return Outcome("loads", f"{len(network.species)} species, {len(network.reactions)} reactions")


def analysis(path: Path) -> Outcome:
    network = cs.load_network(path)
    try:
        cs.analyze(network)
    except cs.NoSteadyStateError as error:
        what_it_does = str(error).partition(": ")[2].rpartition(". ")[0]
        return Outcome(error.cause.replace("_", " "), what_it_does)
    except ValueError as error:
        return Outcome("refused", str(error))
    return Outcome("stable without its events" if network.events else "stable")


def variances(path: Path) -> Outcome:
    try:
        ours = cs.analyze(cs.load_network(path))
    except ValueError:
        return NOT_RUN
    theirs = copasi_moments(path)
    if isinstance(theirs, str):
        return Outcome("COPASI declines", theirs)
    names = [name for name in ours.network.species if name in theirs]
    covariance = ours.covariance
    means = {name: gap(ours.steady_state[name], theirs[name][0]) for name in names}
    gaps = {name: gap(covariance.loc[name, name], theirs[name][1]) for name in names}
    if not gaps:
        return Outcome("COPASI declines", "it reports none of the species")
    if max(means.values()) > 1e-3:
        return Outcome("ANOTHER STEADY STATE", f"in {max(means, key=means.__getitem__)}")
    worst = max(gaps, key=gaps.__getitem__)
    kind = "agree" if gaps[worst] <= VARIANCE_TOLERANCE else "DIFFER"
    return Outcome(kind, f"{len(gaps)} to {gaps[worst]:.0e}, at worst {worst}")


def gap(ours: float, theirs: float) -> float:
    """Relative, but for what is a millionth of a molecule."""
    relative = abs(ours - theirs) / max(abs(ours), abs(theirs), 1e-6)
    return math.inf if math.isnan(relative) else relative


def copasi_moments(path: Path) -> dict[str, tuple[float, float]] | str:
    """Each species' mean and variance in molecules, by its id; or why COPASI gives none."""
    document = basico.load_model(str(path))
    model = document.getModel()
    # Its linear-noise task takes no events, net laws or species with rules.
    for key in [event.getKey() for event in model.getEvents()]:
        model.removeEvent(key)
    reactions = model.getNumReactions()
    by_rule = COPASI.CModelEntity.Status_ASSIGNMENT
    for key in [each.getKey() for each in model.getMetabolites() if each.getStatus() == by_rule]:
        model.removeMetabolite(key)
    if model.getNumReactions() < reactions:
        return "a law uses a species with a rule"
    if not model.convert2NonReversible():
        return "it cannot split a net law"
    # Like cellsense, it then follows the dynamics, and does not jump to the nearest root.
    search = {"Use Newton": False, "Use Integration": True, "Use Back Integration": False}
    basico.set_task_settings(basico.T.STEADY_STATE, {"method": search}, model=document)
    status, matrix, *_ = basico.run_lna(return_results=True, model=document)
    if matrix.empty:
        return str(status)
    if matrix.isna().any(axis=None):
        return "its covariances are not numbers"
    return {
        each.getSBMLId(): (each.getValue(), matrix.loc[label, label])
        for each in model.getMetabolites()
        if (label := each.getObjectDisplayName()) in matrix.index
    }
