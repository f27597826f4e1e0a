"""Integrals of the logarithmic Green's function over cells and panels."""
