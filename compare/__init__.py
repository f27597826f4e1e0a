"""Comparisons of methods, the verification, studies, and their reports."""

from ..tables.document import Table
from .comparison import Comparison, compare
from .convergence_study import Convergence, convergence
from .flatten import flat_stand_in
from .mode_comparison import ModeComparison, compare_modes
from .progress import progress_bar
from .reports.page import Report
from .scoring import Agreement, CaseComparison, Entry
from .study.definition import Study, load_study
from .study.results import StudyResults
from .study.run import run_study
from .uniform_soil import EquivalentResistivity, equivalent_resistivity
from .verification import Verification, canonical_cases, verify

__all__ = [
    "Agreement",
    "CaseComparison",
    "Comparison",
    "Convergence",
    "Entry",
    "EquivalentResistivity",
    "ModeComparison",
    "Report",
    "Study",
    "StudyResults",
    "Table",
    "Verification",
    "canonical_cases",
    "compare",
    "compare_modes",
    "convergence",
    "equivalent_resistivity",
    "flat_stand_in",
    "load_study",
    "progress_bar",
    "run_study",
    "verify",
]
