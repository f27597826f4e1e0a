"""The shunt capacitance, from the surface integral equation for the charge."""
