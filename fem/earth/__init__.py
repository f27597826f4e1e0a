"""The earth's admittance: the coupled problem for the scalar and transverse potentials."""
