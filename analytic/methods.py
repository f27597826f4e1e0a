"""Every analytic method, with its source, its assumptions and its range."""

from __future__ import annotations

from dataclasses import replace

from ..arrays import RealArray
from ..model.soil import Soil
from . import validity
from .earth import closed_forms
from .earth.carson_series import carson_series
from .full_wave.method import FullWave
from .multipole.exact import Exact
from .thin_wire.de_conti import DeConti
from .thin_wire.earth_return import EarthReturn
from .thin_wire.quasi_tem import Definition, QuasiTem
from .thin_wire.two_wire import TwoWire

_OVERHEAD = "thin wires over flat, uniform soil with no displacement current"
_LAYERED = "thin wires over flat, layered soil with no displacement current"
_BURIED = "thin insulated wires in flat, uniform soil with no displacement current"
_POWER_FREQUENCY = "image distance below 0.15 of the complex depth, as for most lines at 50 or 60 Hz"
_PAIRS = "spacing below 3.7 times the sum of the heights, or image distance below 0.5 of the complex depth"
_IMAGES = f"{_PAIRS} or above 30"


def _one_plane(angle: RealArray) -> closed_forms.Planes:
    return [(1.0, 1.0)]


def _lima(definition: Definition, measured: str, rank: int) -> QuasiTem:
    return QuasiTem(
        name=definition,
        citation="Lima, Moura, Schroeder and Correia de Barros (2018), eqs 3–8; Wise (1934, 1948)",
        assumptions=f"thin wires over flat, layered soil with displacement current; voltage is {measured}",
        validity="up to 10 MHz, for a line low enough for quasi-TEM theory",
        rank=rank,
        layered=True,
        definition=definition,
    )


def _by_images(method: QuasiTem) -> QuasiTem:
    return replace(
        method,
        name=f"{method.name}-image",
        citation="Lima, Moura, Schroeder and Correia de Barros (2018), with the images of Pettersson (1994)",
        assumptions=method.assumptions.replace("layered", "uniform") + "; complex images for the integrals",
        validity="100 kHz or so, and less for wide pairs; each run is checked against the integrals",
        rank=method.rank + 20,
        layered=False,
        images=True,
    )


EXACT = Exact()
TWO_WIRE = TwoWire()
FULL_WAVE = FullWave()

CARSON = EarthReturn(
    name="carson",
    citation="Carson, Bell Syst. Tech. J. 5 (1926) 539; layers after Nakagawa, Ametani and Iwamoto (1973)",
    assumptions=f"{_LAYERED}; the integral itself",
    validity="any spacing; wires at least 10 radii apart; ωε/σ below 0.05",
    rank=30,
    layered=True,
)
CARSON_SERIES = EarthReturn(
    name="carson-series",
    citation="Carson, Bell Syst. Tech. J. 5 (1926) 539",
    assumptions=f"{_OVERHEAD}; the whole series up to a = 20, and the asymptote beyond",
    validity="as carson, which it matches to 1e-5",
    rank=31,
    formula=carson_series,
)

VOLTAGE = _lima("voltage", "the field integrated up from the surface", 35)
POTENTIAL_DIFFERENCE = _lima("potential-difference", "the scalar potential above that of the surface", 36)
POTENTIAL = _lima("potential", "the scalar potential above remote earth", 37)
VOLTAGE_IMAGE = _by_images(VOLTAGE)
POTENTIAL_DIFFERENCE_IMAGE = _by_images(POTENTIAL_DIFFERENCE)
POTENTIAL_IMAGE = _by_images(POTENTIAL)

NODA = EarthReturn(
    name="noda",
    citation="Noda, IEEE Trans. Power Delivery 21 (2006) 472, eqs 21–25",
    assumptions=f"{_LAYERED}; two return planes at complex depths",
    validity=_PAIRS,
    rank=41,
    layered=True,
    formula=closed_forms.noda,
    planes=closed_forms.noda_planes,
    limit=validity.wide_pair,
)
ALVARADO = EarthReturn(
    name="alvarado",
    citation="Alvarado and Betancourt, Proc. IEEE 71 (1983) 279",
    assumptions=f"{_OVERHEAD}; one return plane at the complex depth, and a cubic correction",
    validity=_IMAGES,
    rank=42,
    formula=closed_forms.alvarado,
    limit=validity.wide_pair_in_transition,
)
DERI = EarthReturn(
    name="deri",
    citation="Deri, Tevan, Semlyen and Castanheira, IEEE Trans. PAS 100 (1981) 3686",
    assumptions=f"{_LAYERED}; one return plane at the complex depth",
    validity=_IMAGES,
    rank=43,
    layered=True,
    formula=closed_forms.deri,
    planes=_one_plane,
    limit=validity.wide_pair_in_transition,
)
DUBANTON = replace(
    DERI,
    name="dubanton",
    citation="Dubanton, EDF Bull. Dir. Études et Rech. 1 (1969) 53; the same as deri",
    rank=44,
)
SUNDE = replace(
    DERI,
    name="sunde",
    citation="Sunde, Earth Conduction Effects in Transmission Systems (1949); Rachidi et al. (1999)",
    assumptions="thin wires over flat, layered soil with displacement current in Z only; one return plane",
    rank=45,
    admittivity=Soil.admittivity,
)

DE_CONTI = DeConti(
    name="de-conti",
    citation="De Conti, Duarte and Alipio, IEEE Trans. Power Delivery (2023)",
    assumptions="thin insulated wires in flat, uniform soil with displacement current, in Z and in Y",
    validity=(
        "image distance below 0.1 of the complex depth; below 1 of it where |n²| is above 30; "
        "any where |n²| is above 100 and the spacing is below the sum of the depths"
    ),
    rank=59,
    buried=True,
)
SAAD = EarthReturn(
    name="saad",
    citation="Saad, Gaba and Giroux, IEEE Trans. Power Delivery 11 (1996) 1536, eqs 5–6",
    assumptions=_BURIED,
    validity=(
        "spacing below the sum of the depths, or image distance below 0.25 of the complex depth; "
        "radius below 0.1 of it"
    ),
    rank=60,
    buried=True,
    formula=closed_forms.saad,
    limit=validity.close_burial,
    instead="exact",
)
WEDEPOHL = EarthReturn(
    name="wedepohl",
    citation="Wedepohl and Wilcox, Proc. IEE 120 (1973) 253, eqs 7–8",
    assumptions=f"{_BURIED}; the leading terms at low frequency",
    validity="image distance below 0.25 of the complex depth",
    rank=61,
    buried=True,
    formula=closed_forms.wedepohl,
    limit=validity.shallow_burial,
    instead="exact",
)

CARSON_SIMPLIFIED = EarthReturn(
    name="carson-simplified",
    citation="Carson (1926), leading term; Margitová, Kolcun and Kanálik, eqs 9–12",
    assumptions=f"{_OVERHEAD}; a resistance of π²f·1e-7 Ω/m and a return 658.87√(ρ/f) deep",
    validity=_POWER_FREQUENCY,
    rank=70,
    formula=closed_forms.carson_simplified,
    limit=validity.deep_return,
)
CARSON_CLEM = replace(
    CARSON_SIMPLIFIED,
    name="carson-clem",
    citation="Carson and Clem, as given by Viet, Tu and Tlusty, eqs 4–5",
    assumptions=f"{_OVERHEAD}; a resistance of π²f·1e-7 Ω/m and a return 712√(ρ/f) deep",
    rank=71,
    formula=closed_forms.carson_clem,
)
RUDENBERG = replace(
    CARSON_SIMPLIFIED,
    name="rudenberg",
    citation="Rüdenberg, as given by Margitová, Kolcun and Kanálik, eqs 1–4",
    assumptions=f"{_OVERHEAD}; a resistance of π²f·1e-7 Ω/m and an image 563√(ρ/f) below each wire",
    rank=72,
    formula=closed_forms.rudenberg,
)
