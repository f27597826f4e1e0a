"""The description of a cross-section: conductors, ground and frequencies. It holds no numerics.

These are the parts of a `Case`, which a method reads. A case is made by `load` or `Case.from_dict`.
"""

from .conductor import Conductor, Datasheet, Insulation, Metal, Polygon, Round
from .ground import Body, Ground, Layer
from .soil import Soil

__all__ = [
    "Body",
    "Conductor",
    "Datasheet",
    "Ground",
    "Insulation",
    "Layer",
    "Metal",
    "Polygon",
    "Round",
    "Soil",
]
