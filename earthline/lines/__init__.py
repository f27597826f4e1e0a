"""What line engineers make of Z and Y: sequence values, modes, transients, fields and coupling."""

from .nodal import nodal_admittance

__all__ = ["nodal_admittance"]
