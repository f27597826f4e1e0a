"""The shunt admittance, from surface integral equations."""
