"""Figures, HTML and LaTeX. Importing this package loads none of the libraries that draw them."""

from typing import TYPE_CHECKING, Any

from framework.report.comparison import Comparison, compare
from framework.report.latex import write_latex
from framework.report.study import BalanceSheet, Claim, Experiment, Study, Table
from framework.report.writing import write_report

if TYPE_CHECKING:
    from framework.report.estimation import write_estimation_report

__all__ = [
    "BalanceSheet",
    "Claim",
    "Comparison",
    "Experiment",
    "Study",
    "Table",
    "compare",
    "write_estimation_report",
    "write_latex",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name != "write_estimation_report":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from framework.report.estimation import write_estimation_report

    return write_estimation_report
