"""The commands about one model's precision: analyze, validate and information."""

from typing import Annotated

import cellsense as cs

from . import options as opt
from .options import option
from .output import Shown


def analyze(name: opt.SystemName, setup: opt.Setup, shown: Shown) -> None:
    """Predict a system's or a network's precision, and show what limits it.

    \b
      cellsense analyze ecoli --set R_T=1000 --set tau_r=50ms
      cellsense analyze model.xml
      cellsense analyze model.xml --input L --readout Y --set cv=0.1 --set tau_L=100s
    """
    from .._models import model_of
    from .._validate import describe_exact, exact_notes

    model = model_of(setup.read(name))
    analysis = model.analyze()
    data, summary = analysis.to_dict(), analysis._summary()
    if model.family().has_exact:
        exact, reason = model.exact_snr()
        data |= {"exact": exact, "exact_note": reason}
        summary.rows.insert(1, ("exact", describe_exact(exact, analysis.snr)))
        summary = summary._replace(notes=tuple(exact_notes(exact, analysis.snr, reason)))
    shown.report(data, model.heading(), summary, drawn=analysis)


def validate(
    name: opt.SystemName,
    *,
    setup: opt.Setup,
    rtol: Annotated[
        float | None,
        option("X", "The target for the SNR's relative standard error. [default: 0.01]"),
    ] = None,
    method: opt.AutoMethod = None,
    tolerance: opt.Tolerance = None,
    budget: opt.Budget = None,
    step: opt.Step = None,
    seed: opt.Seed = None,
    threads: opt.Threads = None,
    shown: Shown,
) -> None:
    """Check the prediction against a simulation, and the exact value if there is one.

    \b
      cellsense validate ecoli --seed 1 --plot response.png
      cellsense validate model.xml --input L --readout Y --set cv=0.1 --rtol 0.03
    """
    from .._models import model_of

    system = setup.read(name)
    settings = opt.given(rtol=rtol, method=method, tolerance=tolerance, budget=budget)
    result = cs.validate(system, step=step, seed=seed, threads=threads, **settings)
    theory = result.analysis
    data = {**result.to_dict(), "bits": theory.bits, "limiting": theory.limiting}
    shown.report(data, model_of(system).heading(), result._summary(), drawn=result)


def information(
    name: opt.SystemName,
    *,
    setup: opt.Setup,
    horizon: opt.Horizon = None,
    atol: Annotated[
        float | None, option("BITS", "The target for the bits' standard error. [default: 0.005]")
    ] = None,
    method: opt.AutoMethod = None,
    rate: Annotated[
        str | None, option("METHOD", "Give bits per second instead: events, gaussian or exact.")
    ] = None,
    rtol: Annotated[
        float | None,
        option("X", "The target for the exact rate's relative standard error. [default: 0.01]"),
    ] = None,
    budget: opt.Budget = None,
    seed: opt.Seed = None,
    threads: opt.Threads = None,
    shown: Shown,
) -> None:
    """Measure the true information in bits, with no Gaussian assumption, or its rate.

    \b
      cellsense information ecoli --set cv=0.5 --set kind=gamma --plot decoder.png
      cellsense information cascade --rate events
    """
    from .._models import model_of
    from .._rate import METHODS
    from .._support.arguments import as_choice

    system = setup.read(name)
    of_bits = opt.given(horizon=horizon, atol=atol, method=method)
    sampling = opt.given(rtol=rtol, budget=budget, seed=seed)
    result: cs.Information | cs.InformationRate
    if rate is None:
        opt.refuse(opt.flags(rtol=rtol), "needs --rate exact; the target for the bits is --atol")
        result = cs.information(system, threads=threads, **of_bits, **sampling)
    else:
        unused = of_bits | ({} if as_choice("--rate", rate, METHODS) == "exact" else sampling)
        opt.refuse(opt.flags(**unused, plot=shown.plot), f"would have no effect with --rate {rate}")
        result = cs.information_rate(system, method=rate, threads=threads, **sampling)
    shown.report(result.to_dict(), model_of(system).heading(), result._summary(), drawn=result)
