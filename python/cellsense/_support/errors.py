"""The warnings and errors that a caller may want to tell apart."""

import sys
import warnings
from pathlib import Path

from .homes import public


@public
class CellsenseWarning(UserWarning):
    """The base of every warning from this package."""


@public
class ClippedSignalWarning(CellsenseWarning):
    """A gaussian signal is negative often enough to change the result."""


@public
class PrecisionWarning(CellsenseWarning):
    """A result is less precise than was asked for, or than its error bar suggests."""


@public
class NoExactAnswerError(ValueError):
    """The solution of this system's master equation does not converge, or loses its digits."""


@public
class NoSteadyStateError(ValueError):
    """A network's start leads to no stable steady state, so it has no linear-noise theory.

    Attributes:
        cause: "oscillates", "grows", "depends_on_time", "runs_out", "drifts", "unstable" or
            "unsettled".
        period: that of an oscillation, in seconds.
    """

    def __init__(self, message: str, cause: str = "unsettled", period: float | None = None) -> None:
        super().__init__(message)
        self.cause = cause
        self.period = period


def warn(message: str, category: type[CellsenseWarning] = CellsenseWarning) -> None:
    """Warn, pointing at the first caller outside this package."""
    package = Path(__file__).parents[1]
    frame, level = sys._getframe(), 1
    while frame.f_back and Path(frame.f_code.co_filename).is_relative_to(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
