"""The modes of overhead wires with no quasi-TEM approximation."""
