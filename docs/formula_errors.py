"""Measure every formula against the integral that it stands for, and write formula-errors.md."""

from functools import partial
from itertools import pairwise, product
from pathlib import Path

import numpy as np

import earthline
from earthline.accuracy import entry_errors
from earthline.solving import solve_quietly

PAGE = Path(__file__).with_name("formula-errors.md")
HERTZ = 10 ** (np.arange(-12, 29) / 4)
BANDS = {"to 100 Hz": 1e2, "to 10 kHz": 1e4, "to 100 kHz": 1e5, "to 1 MHz": 1e6, "to 10 MHz": 1e7}
SOILS = {"0.1–10": (0.1, 1, 3, 10), "30–1,000": (30, 100, 300, 1e3), "3,000–100,000": (3e3, 1e4, 1e5)}
LAYERS = {
    "10 over 1,000": [(10, depth, 1000) for depth in (0.5, 3, 20, 300)],
    "100 over 1,000": [(100, depth, 1000) for depth in (0.5, 3, 20, 300)],
    "1,000 over 100": [(1000, depth, 100) for depth in (0.5, 3, 20, 300)],
}
WIRE = {"radius": 0.015, "conductivity": 3.5e7}
COATING = {"insulation": {"thickness": 0.01, "permittivity": 2.3}}
OVERHEAD = {"offsets": (0, 1, 10, 30, 100, 300, 1000), "heights": (5, 15, 40), "spacings": (10, 100, 1000)}
BURIED = {"offsets": (0, 0.3, 1, 3, 10, 30, 100), "heights": (-0.5, -1, -2), "spacings": (1, 10, 100)}

INTRODUCTION = """\
# The error of each formula

`python docs/formula_errors.py` measures these figures and writes this page. [Formulas](formulas.md) says what
each method is.

## Which to use

| Case | Use | Or, by hand or in a spreadsheet |
|---|---|---|
| Round conductors and flat ground, in general | `exact` | |
| An overhead line at 50 or 60 Hz | `exact` or `carson` | `carson-simplified`; `deri` over wet soil |
| Harmonics and switching surges | `exact` or `carson` | `noda` or `alvarado`; `deri` is simplest |
| Coupling to a distant fence or line | `exact` or `carson` | `carson-series`; no complex image |
| Layered soil | `exact` or `carson` | `noda` or `deri`, unless the top layer conducts far better |
| Lightning, or dry soil above 100 kHz | `voltage`, with a soil model | `sunde` or `potential-image` |
| Buried cables and pipes | `exact` | `saad`; `wedepohl` at power frequency |
| Conductors closer than 10 radii | `exact` | |
| Hills, rivers and bars | `fem` or `mom` | |

## How to read the tables

Each figure is the largest error in percent, by the measure that `earthline compare` uses: each entry of R
and of L against itself, or against a tenth of its diagonals' geometric mean if that is larger. A cell has
three figures, for three spacings; the first has the self terms. A column covers the frequencies above the
previous column's, from 1 mHz, at four to a decade. The wires are solid aluminium, 15 mm in radius.
"0" is below 0.005 %.
"""


def percent(error):
    return "0" if error < 5e-5 else f"{float(f'{100 * error:.2g}'):,g}"


def table(header, rows):
    return "\n".join("| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows]) + "\n"


def row_of_wires(offsets, height, ground):
    coating = COATING if height < 0 else {}
    wires = [{"name": f"w{k}", "x": x, "y": height, **WIRE, **coating} for k, x in enumerate(offsets)]
    return earthline.Case.from_dict({"frequencies": list(HERTZ), "conductor": wires, "ground": ground})


def survey(references, grounds, offsets, heights, spacings, quantities="RL"):
    """A table of each method's error against its reference, by soil, frequency and spacing."""
    apart = np.abs(np.subtract.outer(offsets, offsets))
    classes = [(low < apart) & (apart <= high) for low, high in pairwise([-1, *spacings])]
    bands = [(low < HERTZ) & (high >= HERTZ) for low, high in pairwise([0, *BANDS.values()])]
    worst = dict.fromkeys(product(references, grounds), 0.0)
    for soil, height in product(grounds, heights):
        for ground in grounds[soil]:
            case = row_of_wires(offsets, height, ground)
            results = {name: solve_quietly(case, name) for name in {*references, *references.values()}}
            for (name, reference), quantity in product(references.items(), quantities):
                errors = entry_errors(getattr(results[name], quantity), getattr(results[reference], quantity))
                worst[name, soil] = np.maximum(worst[name, soil], errors)
    rows = [
        [
            f"`{name}`",
            soil,
            *(" / ".join(percent(errors[band][:, c].max()) for c in classes) for band in bands),
        ]
        for (name, soil), errors in worst.items()
    ]
    return table(["Method", "Soil, Ω·m", *BANDS], rows)


def uniform(**keys):
    return {name: [{"resistivity": value, **keys} for value in values] for name, values in SOILS.items()}


def two_layers():
    return {
        name: [
            {"layer": [{"resistivity": top, "thickness": depth}, {"resistivity": bottom}]}
            for top, depth, bottom in soils
        ]
        for name, soils in LAYERS.items()
    }


def two_wire():
    rows = []
    for radii in (2.1, 2.67, 5, 10, 20, 100):
        wires = [
            {"name": name, "x": x, "y": 0, **WIRE} for name, x in (("a", 0), ("b", radii * WIRE["radius"]))
        ]
        case = earthline.Case.from_dict({"frequencies": list(HERTZ), "conductor": wires, "reference": "b"})
        rough, true = solve_quietly(case, "two-wire"), solve_quietly(case, "exact")
        rows.append(
            [
                f"{radii:g}",
                *(percent(entry_errors(*pair).max()) for pair in ((rough.R, true.R), (rough.L, true.L))),
            ]
        )
    return table(["Distance between centres, in radii", "R", "L"], rows)


CLOSED_FORMS = ["carson-series", "noda", "alvarado", "deri", "carson-simplified", "carson-clem", "rudenberg"]
IMAGES = {f"{name}-image": name for name in ("voltage", "potential-difference", "potential")}
SECTIONS = {
    "Overhead wires, uniform soil": (
        "Against `carson`, with no permittivity; `dubanton` and `sunde` then equal `deri`.\n"
        "Heights of 5 to 40 m, and spacings up to 10 m / 100 m / 1 km.",
        partial(survey, dict.fromkeys(CLOSED_FORMS, "carson"), uniform(), **OVERHEAD),
    ),
    "Overhead wires, two layers": (
        "Against `carson`. The top layer is 0.5 to 300 m thick. Heights and spacings as above.",
        partial(survey, dict.fromkeys(["noda", "deri"], "carson"), two_layers(), **OVERHEAD),
    ),
    "Soil with a permittivity": (
        "Against `exact`, for εr = 10, which `carson` leaves out. Heights and spacings as above.",
        partial(survey, dict.fromkeys(["carson", "sunde"], "exact"), uniform(permittivity=10), **OVERHEAD),
    ),
    "The image forms of the quasi-TEM formulas": (
        "Each against its own integrals, for εr = 10, and for C as well as R and L.\n"
        "Heights and spacings as above.",
        partial(survey, IMAGES, uniform(permittivity=10), **OVERHEAD, quantities="RLC"),
    ),
    "Buried conductors": (
        "Against `exact`, with 10 mm of insulation. Depths of 0.5 to 2 m,\n"
        "and spacings up to 1 m / 10 m / 100 m.",
        partial(survey, dict.fromkeys(["saad", "wedepohl"], "exact"), uniform(), **BURIED),
    ),
    "Two wires in free space": ("`two-wire` against `exact`, from 1 mHz to 10 MHz.", two_wire),
}


def section(title):
    text, measure = SECTIONS[title]
    return f"\n## {title}\n\n{text}\n\n{measure()}"


if __name__ == "__main__":
    PAGE.write_text(INTRODUCTION + "".join(map(section, SECTIONS)), encoding="utf-8")
