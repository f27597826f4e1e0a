"""The public names. Users rely on each, so these lists may grow but never shrink."""

import importlib
import re
from pathlib import Path

import pytest

import earthline
from earthline.cli import COMMANDS

PUBLIC = {
    "earthline": """Case CellMap EarthlineError EarthlineWarning Estimate InputError Length Method
        PositiveLength Problem Result Solution Surface UnitFields UnsupportedError load load_plugin
        load_result methods register_method register_surface solve Angle GroundKind Resistivity
        register_ground""",
    "earthline.analytic": """bundle_gmr capacitance_matrix coaxial_capacitance coaxial_inductance
        earth_resistance earth_return_depth equivalent_spacing mutual_gmd potential_coefficients rectangle_gmr
        self_gmd sequence_capacitances sequence_inductances stranded_gmr two_wire_capacitance
        two_wire_inductance wire_gmr""",
    "earthline.cli": "main run",
    "earthline.compare": """Agreement CaseComparison Comparison Convergence Entry Report Study StudyResults
        Table Verification canonical_cases compare convergence flat_stand_in load_study progress_bar
        run_study verify ModeComparison compare_modes EquivalentResistivity equivalent_resistivity""",
    "earthline.conformance": "Check Conformance check_ground check_method check_surface",
    "earthline.constants": "EPS0 MU0",
    "earthline.fem": "FEM",
    "earthline.files": """case_schema import_opendss opendss_geometries opendss_linecode pandapower_type
        save_case touchstone""",
    "earthline.lines": """Circuits Coupling DoubleExponential Fields ModeErrors Modes Passivity Span Transient
        WaveModes Waveform circuits coupling equivalent_bundles field mode_errors modes nodal_admittance
        passivity span transient transpose wave_modes""",
    "earthline.model": """Body Conductor Datasheet Ground Insulation Layer Metal Polygon Round Soil Air
        ResistivitySection""",
    "earthline.mom": "MOM MOM_COSINE",
    "earthline.plots": """circuits coupling cross_section current_density export_mesh fields mesh modes
        mode_errors parameters passivity phase_domain save transients equivalent_resistivity""",
}
METHODS = """fem mom mom-cosine exact two-wire carson carson-series carson-simplified carson-clem rudenberg
    deri dubanton sunde noda alvarado wedepohl saad voltage potential-difference potential voltage-image
    potential-difference-image potential-image de-conti full-wave"""
COMMAND_NAMES = """solve compare verify methods study convergence modes transient field coupling plot mesh
    import export schema conform resistivity"""


@pytest.mark.parametrize("package", PUBLIC)
def test_a_package_offers_exactly_its_public_names(package):
    module = importlib.import_module(package)
    assert sorted(module.__all__) == sorted(PUBLIC[package].split())
    # A submodule of the same name would hide a function once it is imported.
    assert not [name for name in module.__all__ if isinstance(getattr(module, name), type(module))]


@pytest.mark.parametrize("package", PUBLIC)
def test_the_manual_names_each(package):
    manual = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
    assert set(PUBLIC[package].split()) - set(re.findall(r"`(?:earthline\.)?(\w+)", manual)) == set()


def test_methods_and_commands_keep_their_names():
    assert {method.name for method in earthline.methods()} == set(METHODS.split())
    assert set(COMMANDS) == set(COMMAND_NAMES.split())


def test_an_unknown_name_is_an_attribute_error():
    assert not hasattr(earthline, "slove")
    assert not hasattr(earthline.files, "slove")
