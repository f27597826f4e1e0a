"""Mesh generation: from outlines to graded, curved triangles."""
