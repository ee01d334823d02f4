# The one list of public names. `__init__.py` reads it, and imports each name on first use.
from . import chemotaxis as chemotaxis, limits as limits, motifs as motifs, presets as presets
from ._analyze import analyze as analyze
from ._capacity import Capacity as Capacity, capacity as capacity
from ._diagnose import diagnose as diagnose
from ._estimate import Estimate as Estimate, estimate as estimate
from ._information import Information as Information, information as information
from ._measured import (
    MeasuredInformation as MeasuredInformation,
    estimate_information as estimate_information,
)
from ._network.analysis import NetworkAnalysis as NetworkAnalysis
from ._network.design.diagnosis import NetworkDiagnosis as NetworkDiagnosis
from ._network.design.tuning import Tuning as Tuning
from ._network.files import load_network as load_network
from ._network.network import Network as Network
from ._plot import plot as plot, plot_prediction as plot_prediction
from ._push_pull.analysis import Analysis as Analysis
from ._push_pull.design import (
    Design as Design,
    Optimum as Optimum,
    PricedDesign as PricedDesign,
    allocate as allocate,
    cheapest as cheapest,
    cost_front as cost_front,
    optimize as optimize,
)
from ._push_pull.diagnosis import Diagnosis as Diagnosis
from ._push_pull.exact import Exact as Exact, exact as exact
from ._push_pull.formula import snr as snr
from ._push_pull.system import System as System
from ._rate import InformationRate as InformationRate, information_rate as information_rate
from ._signal import Signal as Signal, SmoothSignal as SmoothSignal
from ._simulate import simulate as simulate
from ._store import (
    load as load,
    load_ligand as load_ligand,
    load_traces as load_traces,
    save as save,
)
from ._support.bits import bits as bits
from ._support.errors import (
    CellsenseWarning as CellsenseWarning,
    ClippedSignalWarning as ClippedSignalWarning,
    NoExactAnswerError as NoExactAnswerError,
    NoSteadyStateError as NoSteadyStateError,
    PrecisionWarning as PrecisionWarning,
)
from ._support.provenance import __version__ as __version__, build_info as build_info
from ._sweep import sweep as sweep
from ._tune import tune as tune
from ._validate import Validation as Validation, validate as validate
