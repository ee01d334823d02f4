"""The columns that simulate a file."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import roadrunner
from numpy.typing import NDArray

import cellsense as cs

from .exchange import scales
from .outcome import NOT_RUN, Outcome

REPLICAS = 10_000
# Of a species' range, beyond what its noise explains.
COURSE_TOLERANCE = 0.01
# So many molecules that no species stays rare, and the mean follows the rate equations.
LARGE_COUNT = 1e20


def published_moments(path: Path, method: str) -> Outcome:
    """Against the exact means and deviations of a stochastic case of the SBML Test Suite."""
    results = list(path.parent.glob("*-results.csv"))
    if not results or "-mean" not in results[0].read_text()[:1000]:
        return NOT_RUN
    exact = pd.read_csv(results[0], index_col=0)
    names = [column.removesuffix("-mean") for column in exact if column.endswith("-mean")]
    network = cs.load_network(path)
    run = cs.simulate(network, times=exact.index, replicas=REPLICAS, method=method, seed=1)
    worst_mean = worst_variance = 0.0
    for name in names:
        mean, spread = (exact[f"{name}-{moment}"].to_numpy() for moment in ("mean", "sd"))
        errors, varies = run[name].to_numpy() - mean, spread > 0
        if np.abs(errors[:, ~varies]).max(initial=0) > 1e-6:
            return Outcome("FAILS", f"{name} should not vary")
        scores = errors[:, varies] / spread[varies]
        second = np.mean(scores**2, axis=0)
        kurtosis = np.mean(scores**4, axis=0) / second**2
        worst_mean = np.abs(scores.mean(axis=0) * REPLICAS**0.5).max(initial=worst_mean)
        of_variance = (second - 1) * np.sqrt(REPLICAS / (kurtosis - 1))
        worst_variance = np.abs(of_variance).max(initial=worst_variance)
    kind = "passes" if worst_mean < 4.5 and worst_variance < 5 else "FAILS"
    return Outcome(kind, f"Z {worst_mean:.1f}, Y {worst_variance:.1f}")


def time_course(path: Path) -> Outcome:
    """The leap's mean in a very large cell, against libRoadRunner's rate equations."""
    if list(path.parent.glob("*-results.csv")):
        return NOT_RUN
    runner = roadrunner.RoadRunner(str(path))
    runner.integrator.relative_tolerance = 1e-9
    unit = cs.load_network(path, molecules_per_unit=1)
    runner.timeCourseSelections = list(unit.species)
    size = max(unit.start[name] for name in unit.species) or 1
    runner.integrator.absolute_tolerance = 1e-12 * min(size, 1)
    duration = _lively_duration(runner)
    theirs = np.array(runner.simulate(0, duration, 101))
    per_unit = min(LARGE_COUNT / theirs.max(), 1e30)
    try:
        run = cs.simulate(
            cs.load_network(path, molecules_per_unit=per_unit),
            times=np.linspace(0, duration, 101) * scales(path)[0],
            replicas=4,
            method="tau_leap",
            seed=1,
        )
    except ValueError as error:
        return Outcome("refused", str(error))
    gaps = {}
    for name, course in zip(unit.species, theirs.T * per_unit, strict=True):
        beyond_noise = np.abs(run[name].mean("replica") - course) - 5 * np.sqrt(abs(course) + 1)
        gaps[name] = float(beyond_noise.max()) / (np.ptp(course) + 1e-3 * course.max() + 1)
    worst = max(gaps, key=gaps.__getitem__)
    kind = "agrees" if gaps[worst] < COURSE_TOLERANCE else "DIFFERS"
    return Outcome(kind, f"to {max(gaps[worst], 0):.2%} over {duration:g} units, at worst {worst}")


def as_published(path: Path) -> Outcome:
    """Whether it runs with its units taken literally, for as long as its time course above."""
    if list(path.parent.glob("*-results.csv")):
        return NOT_RUN
    duration = _lively_duration(roadrunner.RoadRunner(str(path))) * scales(path)[0]
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "this simulation will take")
        try:
            network = cs.load_network(path)
            cs.simulate(network, duration=duration, interval=duration / 100, method="tau_leap")
        except (ValueError, cs.CellsenseWarning) as error:
            return Outcome("refused" if isinstance(error, ValueError) else "warns", str(error))
    return Outcome("runs")


def _lively_duration(runner: Any) -> float:
    """The longest power of ten, in the file's unit, in which no species turns over six times."""

    def turns(course: NDArray[np.float64]) -> int:
        steps = np.diff(course)
        return np.count_nonzero(np.diff(np.sign(steps[abs(steps) > 1e-3 * np.ptp(course)])))

    chosen = 0.1
    for duration in (1.0, 10.0, 100.0, 1e3, 1e4):
        try:
            courses = np.array(runner.simulate(0, duration, 2001)).T
        except RuntimeError:
            break
        finally:
            runner.resetAll()
        if max(map(turns, courses)) > 6:
            break
        chosen = duration
    return chosen
