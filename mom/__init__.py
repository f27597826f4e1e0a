"""The method of moments: metal and soil cut into sub-conductors, and surfaces into panels of charge."""

from .methods import CosineGrid, SubConductors

MOM = SubConductors()
MOM_COSINE = CosineGrid()

__all__ = ["MOM", "MOM_COSINE"]
