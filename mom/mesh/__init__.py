"""The discretisation: areas into patches and cells of current, and surfaces into panels of charge."""
