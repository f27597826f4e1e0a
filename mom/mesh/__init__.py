"""The sub-conductors: from outlines to patches, and from patches to cells."""
