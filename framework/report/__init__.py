"""Figures, HTML and LaTeX. Importing this package loads none of the libraries that draw them."""

from framework.report.comparison import Comparison, compare
from framework.report.latex import write_latex
from framework.report.study import BalanceSheet, Claim, Experiment, Study, Table
from framework.report.writing import write_report

__all__ = [
    "BalanceSheet",
    "Claim",
    "Comparison",
    "Experiment",
    "Study",
    "Table",
    "compare",
    "write_latex",
    "write_report",
]
