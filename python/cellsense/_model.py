"""The seam: all that the verbs, sweeps, files and commands ask of a model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol

if TYPE_CHECKING:
    from . import _core
    from ._files.tables import Schema
    from ._network.network import Network
    from ._signal import AnySignal
    from ._support.summary import Summarised, Summary

# A resource is in excess if half of it would keep this much of the SNR.
EXCESS = 0.95

# The SNR and any doubt about it, or None and the reason.
ExactSnr = tuple[float | None, str]


class Variable(NamedTuple):
    long_name: str
    dtype: type
    role: str = ""  # or "input", or "readout"


class Labels(NamedTuple):
    input_name: str
    # For the axes of a plot.
    input: str
    readout: str


class Recording(NamedTuple):
    """A sampler for one simulation, and what it reads out, in order; None if not kept."""

    sampler: _core.Model
    variables: dict[str, Variable | None]


class Theory(Protocol):
    """What the result of `analyze` has for every model."""

    @property
    def snr(self) -> float: ...
    @property
    def bits(self) -> float: ...
    @property
    def limiting(self) -> str: ...
    @property
    def readout_spread(self) -> float: ...
    @property
    def past_bits(self) -> float: ...
    def future_bits(self, horizon: Any) -> Any: ...
    def _predictable_share(self, horizon: Any) -> Any: ...
    def _rate(self, method: str) -> float: ...
    def dynamic_response(self, L: Any) -> Any: ...
    def static_response(self, L: Any) -> Any: ...
    def to_dict(self) -> dict[str, Any]: ...
    def _limit_text(self) -> str: ...
    def _summary(self) -> Summary: ...


class Family(ABC):
    """Models that differ only in their parameters: what `--set`, a table or an axis chooses among.

    It is sent to the workers of a sweep.
    """

    # The parameters that take whole numbers, and the columns of `describe` that are predictions.
    counts: Sequence[str]
    predictions: Sequence[str]
    has_exact = True

    @property
    def attributes(self) -> dict[str, str]:
        """What its members share that `complete` does not tell, for a result to record."""
        return {}

    @property
    @abstractmethod
    def schema(self) -> Schema:
        """The parameters' names and units, as people write them."""

    @abstractmethod
    def complete(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """All that tells its members apart. The values pass through, and may be arrays."""

    @abstractmethod
    def changed(self, parameters: Mapping[str, Any]) -> Any:
        """What the user holds, with some of these values changed."""

    @abstractmethod
    def member(self, parameters: Mapping[str, Any]) -> Model:
        """The model with one set of those values."""

    @abstractmethod
    def describe(self, columns: Mapping[str, Any], threads: int) -> tuple[dict[str, Any], Any]:
        """The theory of many members, as columns from `snr_theory` on, and which are valid."""

    def exact_snrs(
        self, rows: Sequence[Mapping[str, Any]], seconds: float, poll: Callable[[float], None]
    ) -> list[ExactSnr | None]:
        """`exact_snr` for as many of the first rows as `seconds` allows, where bulk is faster.

        A row that is left out, or gets None, is asked as a member. `poll` stops it by raising.
        """
        return []


class Model(ABC):
    """Wraps the `subject` that a user holds, such as a System."""

    subject_type: ClassVar[type]

    def __init__(self, subject: Any) -> None:
        self.subject = subject

    @property
    def signal(self) -> AnySignal | None:
        signal: AnySignal | None = self.subject.signal
        return signal

    @abstractmethod
    def analyze(self) -> Theory: ...

    @abstractmethod
    def diagnose(self) -> Summarised: ...

    @abstractmethod
    def as_network(self) -> Network:
        """Its reactions, for what only the general theory can do."""

    @abstractmethod
    def exact_snr(self) -> ExactSnr:
        """The SNR without sampling or approximation, or None and the reason."""

    @abstractmethod
    def sampler(self) -> _core.Model:
        """For a measurement: it reads out the input first, and the readout last."""

    def measurement_doubts(self) -> list[str]:
        """Why runs of the sampler, which are taken to be stationary, may be misleading."""
        return self.sampler().warnings

    def heading(self) -> Summary:
        """What a command shows of it, above a result."""
        summary: Summary = self.subject._summary()
        return summary

    @abstractmethod
    def labels(self) -> Labels: ...

    @abstractmethod
    def recording(
        self,
        options: _core.SimulationOptions,
        names: Sequence[str] | None,
        start: str | None,
    ) -> Recording: ...

    @abstractmethod
    def input_factor(self, unit: str, chosen: bool) -> float:
        """For a stimulus in this unit. Unless the user has `chosen` that, a doubt is warned of."""

    def usual_input(self) -> float | None:
        """A stimulus that is far from this may be in another unit."""
        return None if self.signal is None else self.signal.mean

    @abstractmethod
    def family(self) -> Family: ...

    @abstractmethod
    def write(self, path: Path) -> None: ...
