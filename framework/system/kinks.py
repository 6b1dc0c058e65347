"""Where equations switch from one form to another: inequalities, floors and ceilings."""

import symengine as se

from framework.modelling.symbols import Atom, Tree
from framework.system.history import HistoryFunction
from framework.system.linear import equation_shapes
from framework.system.system import System


class Kinks:
    """The system with a switch in place of each `maximum` and `minimum`, so that it is smooth for given switches.

    A switch is on, and takes the first argument, where its margin is positive. `switches` numbers their symbols,
    `owners` gives the row of each, and `residuals` are the equations in terms of them. `limits` lists the rows
    that are inequalities, whose `multipliers` must not be negative.
    """

    def __init__(self, system: System) -> None:
        self.switches: dict[Tree, int] = {}
        self.owners: list[int] = []
        self._margins: list[Tree] = []
        self._lowered: dict[Tree, Tree] = {}
        self.residuals = [equation.residual for equation in system.equations]
        for row in system.derived(equation_shapes).single:
            self.residuals[row] = self._switched(self.residuals[row], row)
        self.margins = HistoryFunction(system, self._margins)
        self.limits = [row for row, equation in enumerate(system.equations) if equation.multiplier is not None]
        self.multipliers = HistoryFunction(system, [system.equations[row].multiplier for row in self.limits])

    def _switched(self, tree: Tree, row: int) -> Tree:
        nodes = sorted(tree.atoms(se.Max, se.Min), key=str)
        return tree.xreplace({node: self._lower(node, row) for node in nodes}) if nodes else tree

    def _lower(self, node: Tree, row: int) -> Tree:
        if node not in self._lowered:
            best, *others = node.args
            chosen = self._switched(best, row)
            for other in others:
                otherwise = self._switched(other, row)
                switch = Atom("k", "switch", len(self.switches)).symbol
                self.switches[switch] = len(self.switches)
                self.owners.append(row)
                self._margins.append(best - other if isinstance(node, se.Max) else other - best)
                best, chosen = type(node)(best, other), se.Piecewise((chosen, switch > 0), (otherwise, True))
            self._lowered[node] = chosen
        return self._lowered[node]
