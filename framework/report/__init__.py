"""Figures, HTML and LaTeX. Importing this package loads none of the libraries that draw them."""

from framework.report.study import BalanceSheet, Claim, Experiment, Study, Table

__all__ = ["BalanceSheet", "Claim", "Experiment", "Study", "Table"]
