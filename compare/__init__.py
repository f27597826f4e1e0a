"""Comparisons of methods, the verification, studies, and their reports."""

from .comparison import Comparison, compare
from .flatten import flat_stand_in
from .progress import progress_bar
from .refinement import Convergence, convergence
from .report import Report
from .scoring import Agreement, CaseComparison, Entry
from .study_file import Study, load_study
from .study_results import StudyResults
from .study_run import run_study
from .tables import Table
from .verification import Verification, canonical_cases, verify

__all__ = [
    "Agreement",
    "CaseComparison",
    "Comparison",
    "Convergence",
    "Entry",
    "Report",
    "Study",
    "StudyResults",
    "Table",
    "Verification",
    "canonical_cases",
    "compare",
    "convergence",
    "flat_stand_in",
    "load_study",
    "progress_bar",
    "run_study",
    "verify",
]
