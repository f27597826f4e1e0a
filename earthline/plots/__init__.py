"""Pictures of cases and results. Each is a matplotlib `Figure`, made without pyplot."""

from .cells import current_density, mesh
from .fieldmaps import fields
from .meshfiles import export_mesh
from .resistivity import equivalent_resistivity
from .section import cross_section
from .spectra import circuits, coupling, mode_errors, modes, passivity, phase_domain
from .style import save
from .sweeps import parameters
from .waveforms import transients

__all__ = [
    "circuits",
    "coupling",
    "cross_section",
    "current_density",
    "equivalent_resistivity",
    "export_mesh",
    "fields",
    "mesh",
    "mode_errors",
    "modes",
    "parameters",
    "passivity",
    "phase_domain",
    "save",
    "transients",
]
