"""Pictures of cases and results. Each is a matplotlib `Figure`, made without pyplot."""

from .cells import current_density, mesh
from .section import cross_section
from .style import save
from .sweeps import parameters

__all__ = ["cross_section", "current_density", "mesh", "parameters", "save"]
