"""Figures, HTML and LaTeX. Importing this package loads none of the libraries that draw them."""

from typing import TYPE_CHECKING

from framework.lazy import on_first_use

if TYPE_CHECKING:
    from framework.report.comparison import Comparison, compare
    from framework.report.estimation import write_estimation_report
    from framework.report.latex import write_latex
    from framework.report.study import BalanceSheet, Claim, Experiment, Study, Table
    from framework.report.writing import write_report
else:
    __getattr__, __dir__ = on_first_use(__name__)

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
