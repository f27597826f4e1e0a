"""The method `exact`: multipole expansions of round conductors, with proximity."""
