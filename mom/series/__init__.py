"""The series impedance, from the volume integral equation for the current."""
