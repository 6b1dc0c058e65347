"""The bounds of ramsey_constraints, as complementarities on the planner's first-order conditions."""

from collections.abc import Sequence

import numpy as np
from attrs import evolve, field, frozen

from framework.dynare.equations import Bound, bounded
from framework.errors import WiringError
from framework.modelling import symbols
from framework.modelling.block import Block
from framework.modelling.component import Extension
from framework.modelling.symbols import DATED, Tree


@frozen(eq=False)
class PlannerBounds(Extension):
    """At a floor, raising the variable would do harm. A file does not say whether its objective is a gain or a loss,
    as the conditions are the same inside the bounds. A convex objective counts as a loss.
    """

    bounds: Sequence[Bound] = field(repr=False)
    payoff: Tree = field(repr=False)

    late = True

    def extend(self, key: str, blocks: Sequence[Block]) -> list[Block]:
        planner = next((block for block in blocks if block.key == "planner"), None)
        if planner is None:
            return list(blocks)
        equations, loss = list(planner.equations), self._is_convex(blocks)
        labels = [equation.label for equation in equations]
        for name in dict.fromkeys(bound.variable for bound in self.bounds):
            if f"choice of {name}" not in labels:
                raise WiringError(f"ramsey_constraints bounds {name}, which the planner's instruments do not move.")
            old = equations[row := labels.index(f"choice of {name}")]
            cost = old if loss else evolve(old, left=old.right, right=old.left)
            equations[row] = bounded(cost, [bound for bound in self.bounds if bound.variable == name])
        return [evolve(block, equations=tuple(equations)) if block is planner else block for block in blocks]

    def _is_convex(self, blocks: Sequence[Block]) -> bool:
        values = {p.name: p.value for block in blocks for p in block.parameters}
        values |= {variable.name: variable.guess or 0.5 for block in blocks for variable in block.variables}
        atoms = symbols.atoms(self.payoff)
        point = {a.symbol: x if np.isfinite(x := values.get(a.name, 0.0)) else 0.5 for a in atoms}
        moving = [a.symbol for a in atoms if a.kind == DATED and a.name in values]
        try:
            hessian = [[float(self.payoff.diff(x).diff(y).subs(point)) for x in moving] for y in moving]
        except (RuntimeError, TypeError):
            return False
        roots = np.linalg.eigvalsh(np.nan_to_num(hessian))
        return bool(roots[-1] > 0 and roots[0] > -1e-9 * roots[-1])
