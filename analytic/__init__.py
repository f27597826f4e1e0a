"""Closed forms, series and integrals.

The methods are reached by name, through `earthline.solve`. The functions here are the hand methods.
"""

from .textbook import (
    bundle_gmr,
    capacitance_matrix,
    coaxial_capacitance,
    coaxial_inductance,
    earth_resistance,
    earth_return_depth,
    equivalent_spacing,
    mutual_gmd,
    potential_coefficients,
    rectangle_gmr,
    self_gmd,
    sequence_capacitances,
    sequence_inductances,
    stranded_gmr,
    two_wire_capacitance,
    two_wire_inductance,
    wire_gmr,
)

__all__ = [
    "bundle_gmr",
    "capacitance_matrix",
    "coaxial_capacitance",
    "coaxial_inductance",
    "earth_resistance",
    "earth_return_depth",
    "equivalent_spacing",
    "mutual_gmd",
    "potential_coefficients",
    "rectangle_gmr",
    "self_gmd",
    "sequence_capacitances",
    "sequence_inductances",
    "stranded_gmr",
    "two_wire_capacitance",
    "two_wire_inductance",
    "wire_gmr",
]
