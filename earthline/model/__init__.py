"""The description of a cross-section: conductors, ground and frequencies. It holds no numerics.

These are the parts of a `Case`, which a method reads. A case is made by `load` or `Case.from_dict`.
"""

from .conductor import Conductor, Datasheet, Insulation, Metal, Polygon, Round
from .ground import Body, Ground, Layer, ResistivitySection
from .soil import Air, Soil

__all__ = [
    "Air",
    "Body",
    "Conductor",
    "Datasheet",
    "Ground",
    "Insulation",
    "Layer",
    "Metal",
    "Polygon",
    "ResistivitySection",
    "Round",
    "Soil",
]
