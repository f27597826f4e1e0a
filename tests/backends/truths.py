"""True values from solvers that share no code with this project, at 50 Hz, 1 kHz and 5 kHz.

Those of round wires in air or over level ground are from series and integrals, summed to 25 digits. The
others are from order-6 finite elements, and changed by at most 1e-6 from order 5.
"""

import numpy as np
from backends.support import HILL, PAPER_HERTZ, SOIL, bar, in_air, layers, over, two_wires, wire

from earthline import Result

DOUBT = 1e-6
VALLEY = {**SOIL, "surface": {"kind": "parabola", "width": 100, "height": -100}}
RIVER = {
    "resistivity": 500,
    "body": [{"resistivity": 5, "points": [[-40, 0], [-25, -12], [25, -12], [40, 0]]}],
}


def _truth(R, L, C):
    s = 2j * np.pi * np.array(PAPER_HERTZ)
    return Result.from_matrices(PAPER_HERTZ, (R + s * L)[:, None, None], (s * C)[:, None, None])


# The eight cases of Freitas et al. (2015), each with its R, L and C.
CANONICAL = {
    "two-wire-4cm": (
        two_wires(0.04),
        _truth(
            [6.30501828e-05, 0.000263911779, 0.000592704007],
            [4.69646012e-07, 3.60313053e-07, 3.3711912e-07],
            3.49729184e-11,
        ),
    ),
    "two-wire-30cm": (
        two_wires(0.3),
        _truth(
            [5.57496679e-05, 0.000190482773, 0.000409526132],
            [1.29200377e-06, 1.22541842e-06, 1.20991259e-06],
            9.29307733e-12,
        ),
    ),
    "flat-100": (
        over(SOIL, hertz=PAPER_HERTZ),
        _truth(
            [7.50050171e-05, 0.000920567151, 0.0036664117],
            [2.26174094e-06, 1.95304622e-06, 1.81791929e-06],
            7.05227947e-12,
        ),
    ),
    "flat-1000": (
        over({"resistivity": 1000}, hertz=PAPER_HERTZ),
        _truth(
            [7.64453527e-05, 0.00102231014, 0.00453350292],
            [2.48698459e-06, 2.1623976e-06, 2.0059246e-06],
            7.05227947e-12,
        ),
    ),
    "layered-1": (
        over(layers(1000, 300, 100), hertz=PAPER_HERTZ),
        _truth(
            [6.03079715e-05, 0.00070637287, 0.00446023491],
            [2.34126594e-06, 2.14953628e-06, 2.01565486e-06],
            7.05227947e-12,
        ),
    ),
    "layered-2": (
        over(layers(100, 300, 1000), hertz=PAPER_HERTZ),
        _truth(
            [9.28261195e-05, 0.000909088078, 0.00366679262],
            [2.29550927e-06, 1.95137186e-06, 1.81790535e-06],
            7.05227947e-12,
        ),
    ),
    "hill": (
        over(HILL, hertz=PAPER_HERTZ),
        _truth(
            [6.87280015e-05, 0.000764762825, 0.00363528561],
            [2.2924084e-06, 2.0394746e-06, 1.92342309e-06],
            6.81912683e-12,
        ),
    ),
    "valley": (
        over(VALLEY, hertz=PAPER_HERTZ),
        _truth(
            [8.10628895e-05, 0.00105240817, 0.00393686029],
            [2.23094378e-06, 1.87290585e-06, 1.72217103e-06],
            7.53802066e-12,
        ),
    ),
}
SECTIONS = {
    "busbars": (
        in_air(bar("go", 0, 0.01, 0.06, 0.01), bar("return", 0, -0.01, 0.06, 0.01), hertz=PAPER_HERTZ),
        _truth(
            [6.19078826e-05, 0.000196867571, 0.000440476819],
            [2.3506605e-07, 1.86905232e-07, 1.69659008e-07],
            7.15028526e-11,
        ),
    ),
    "river": (
        over(RIVER, wire(x=30, y=15), hertz=PAPER_HERTZ),
        _truth(
            [8.59626293e-05, 0.00170215908, 0.00440938114],
            [2.40418184e-06, 1.9046335e-06, 1.67601081e-06],
            7.31919729e-12,
        ),
    ),
}
