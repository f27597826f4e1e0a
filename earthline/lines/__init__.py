"""What line engineers make of Z and Y: sequence values, modes, transients, fields and coupling."""

from .bundles import equivalent_bundles
from .fields import Fields, field
from .induction import Coupling, coupling
from .nodal import Passivity, nodal_admittance, passivity
from .propagation import ModeErrors, Modes, WaveModes, mode_errors, modes, wave_modes
from .sag import Span, span
from .sequence import Circuits, circuits, transpose
from .sources import DoubleExponential, Waveform
from .surges import Transient, transient

__all__ = [
    "Circuits",
    "Coupling",
    "DoubleExponential",
    "Fields",
    "ModeErrors",
    "Modes",
    "Passivity",
    "Span",
    "Transient",
    "WaveModes",
    "Waveform",
    "circuits",
    "coupling",
    "equivalent_bundles",
    "field",
    "mode_errors",
    "modes",
    "nodal_admittance",
    "passivity",
    "span",
    "transient",
    "transpose",
    "wave_modes",
]
