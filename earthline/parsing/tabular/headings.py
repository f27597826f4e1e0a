"""A column's heading, parted into its words and its unit."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from ...units import is_common_unit

BRACKETS = re.compile(r"(?P<name>[^(\[]*)[(\[]\s*(?:in )?(?P<unit>[^(\[]*?)\s*[)\]]")
_DATUM = re.compile(
    r"(?i)[ ,_]*(?:a\.?m?\.?s\.?l\.?|aod|msl|ahd|nap|ngf|(?:ü\.? ?|über )?nh?n|ü\.? ?m\.?|s\.?n\.?m\.?|"
    r"above .*|(?:navd|ngvd|cgvd|egm|wgs|nad|etrs)[ _-]?\d*)$"
)
# What may stand in brackets and be no unit, as in "Distance (Total)" or "X (Easting)".
_QUALIFIER = re.compile(
    r"(?i)[xyzenh]|east(ing)?|north(ing)?|elev(ation)?|total|segment|cumulative|horizontal|[23]d|ground|utm"
    r"|dem|dtm|real|imag(inary)?|re|im"
)
_FUNCTION = re.compile(
    r"(?i)\b(re|im|real|imag|abs|arg|log|log10|ln|phase|mag)\s*\((ρ|σ|rho|sigma|z|f|freq)\)"
)
_PRIMES = str.maketrans({"′": "'", "’": "'", '"': "''", "”": "''", "−": "-", "–": "-"})


class Column(NamedTuple):
    """A column. `words` are those of its heading, in lower case and less the unit."""

    position: int
    words: tuple[str, ...]
    unit: str
    heading: str = ""

    @property
    def label(self) -> str:
        """The column as a message names it."""
        return repr(self.heading) if self.heading else f"column {self.position + 1}"

    @property
    def key(self) -> str:
        """The column as the key `columns` names it."""
        return f'"{self.heading}"' if self.heading else str(self.position + 1)

    def has(self, words: str) -> bool:
        """Whether the heading holds one of these words, with or without a number after it."""
        return any(word.rstrip("0123456789") in words.split() or word in words.split() for word in self.words)


def parse_heading(position: int, heading: str) -> Column:
    """Part a heading such as "x (km)", "x [km]", "x/km", "x in km" or "x_km" into words and a unit."""
    heading = " ".join(heading[:200].split())
    name = _FUNCTION.sub(r"\1 \2", unicodedata.normalize("NFKC", heading).translate(_PRIMES))
    name = re.sub(r"(?i)\b(re|im|abs|arg)\s*\(([^()]*)\)", r"\1 \2", name)
    unit = ""
    while (match := BRACKETS.match(name)) and not unit:
        inside, rest = match["unit"], name[match.end() :]
        if _QUALIFIER.fullmatch(inside):
            name = f"{match['name']} {inside} {rest}"
        else:
            unit = _DATUM.sub("", inside).strip("-1 ")
            name = f"{match['name']} {rest}" if not unit else match["name"]
    for cut in () if unit else re.finditer(r"(?: in |[_/ ,.])+", name):
        tail = _DATUM.sub("", name[cut.end() :]).replace("_", " ")
        if cut.start() and is_common_unit(tail):
            name, unit = name[: cut.start()], tail
            break
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return Column(position, tuple(re.findall(r"[^\W_]+|\||''|'|^-", spaced.lower().strip())), unit, heading)
