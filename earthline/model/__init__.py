"""The description of a cross-section: conductors, ground and frequencies. It holds no numerics."""
