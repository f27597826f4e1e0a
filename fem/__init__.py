"""The finite element back-end: curved high-order triangles through metal, soil and air."""

from .method import FiniteElements

FEM = FiniteElements()

__all__ = ["FEM"]
