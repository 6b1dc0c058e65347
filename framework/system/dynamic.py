"""The equations and their exact Jacobian, away from the steady state."""

import numpy as np
import symengine as se

from framework.modelling.symbols import Tree, dated
from framework.system.function import Function, differentiate
from framework.system.history import HistoryFunction, column
from framework.system.kinks import Kinks
from framework.system.system import System


class Dynamics:
    """Functions of a history and of the switches of `Kinks`.

    `values` gives each equation's residual, and then each inequality's multiplier, which must vanish in its place
    while it is slack; `equation_of` says which equation each of these belongs to. `slopes` gives their derivatives
    at (`rows`, `columns`), where the columns run over three rows of the history: t-1, t and t+1. `limits` gives
    only the inequalities' residuals and then their multipliers.
    """

    def __init__(self, system: System) -> None:
        kinks = system.derived(Kinks)
        multipliers = [system.equations[row].multiplier for row in kinks.limits]
        trees = [*kinks.residuals, *multipliers]
        self.equation_of = np.array([*range(len(system.equations)), *kinks.limits], dtype=np.intp)
        names = [*system.names, *system.shock_index]
        places = {dated(x, date): (date + 1) * len(names) + column(system, x) for x in names for date in (-1, 0, 1)}
        self.rows, self.columns, slopes = differentiate(trees, places)
        self.values = HistoryFunction(system, trees, kinks.switches)
        self.limits = HistoryFunction(system, [*(trees[row] for row in kinks.limits), *multipliers], kinks.switches)
        self.slopes = HistoryFunction(system, slopes, kinks.switches)


class Poles:
    """Powers that may have a pole where their base is zero, such as marginal utility.

    With a whole exponent they can be evaluated beyond it, where the equations have solutions without meaning. `rows`
    are their equations, and `at_rest` gives each base and then each exponent.
    """

    def __init__(self, system: System) -> None:
        positive = {dated(v.name, date) for v in system.variables if v.bounds.above >= 0 for date in (-1, 0, 1)}

        def suspect(base: Tree, exponent: Tree) -> bool:
            return (base in positive and exponent < 0) if exponent.is_Number else bool(base.free_symbols)

        found = [
            (row, *power.args)
            for row, equation in enumerate(system.equations)
            for power in equation.residual.atoms(se.Pow)
            if suspect(*power.args)
        ]
        rows, bases, exponents = ([entry[part] for entry in found] for part in range(3))
        self.rows = np.array(rows, dtype=np.intp)
        self.bases = HistoryFunction(system, bases)
        self.at_rest = Function([system.at_rest(tree) for tree in (*bases, *exponents)], system.slots)
