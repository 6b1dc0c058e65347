r"""The roots of P(λ) = A λ² + B λ + C, and who is behind each.

The solution is unique when as many roots are stable as there are states. P is block triangular, so each block has
its own count, and a block whose count is wrong holds the offending roots. With P(λ) v = 0 and w' P(λ) = 0, variable j
takes part in a root by (w' (λ² A - C))_j v_j, and equation i carries Σ_j |w_i P_ij v_j| of it. Neither depends on
units. The part that comes from λ² A says how far the root is one of expectations, and not of history.
"""

from collections.abc import Iterator
from typing import Self

import numpy as np
from attrs import frozen

from framework.solution.perturbation.first_order import UNIT_MARGIN, equilibrate, pencil
from framework.solution.perturbation.unit_roots import gathered
from framework.system.function import Array, Indices
from framework.system.graph import components, matching
from framework.system.linear import Linearisation
from framework.system.model import magnitudes
from framework.system.system import System

_CANDIDATES = 10  # roots nearest to the unit circle, among which the offending ones are sought


@frozen(eq=False)
class Root:
    """`variables` and `equations` weigh those of the whole system."""

    value: complex
    variables: Array
    equations: Array
    forwardness: float


@frozen(eq=False)
class Polynomial:
    """The equations `rows` of a system in its variables `columns`, scaled."""

    lead: Array
    now: Array
    lag: Array
    rows: Indices
    columns: Indices
    total: int

    @classmethod
    def at(cls, system: System, point: Array) -> Self:
        linear = system.derived(Linearisation)
        units = magnitudes(system, point)[system.offset :]
        matrices = [matrix * units for matrix in linear.matrices(linear.entries(point))[:3]]
        size = np.abs(matrices).sum(axis=0)
        largest = np.where(size.any(axis=1), size.max(axis=1), 1)
        rows, columns = equilibrate(size / largest[:, None])
        rows = rows / largest
        lead, now, lag = (rows[:, None] * matrix * columns for matrix in matrices)
        return cls(lead, now, lag, np.arange(len(now)), np.arange(len(now)), len(now))

    def __call__(self, z: complex) -> Array:
        return (self.lead * z + self.now) * z + self.lag

    def blocks(self) -> Iterator["Polynomial"]:
        """The diagonal blocks that have a lead or a lag."""
        links = [
            np.flatnonzero(row).tolist() for row in np.abs(self.lead) + np.abs(self.now) + np.abs(self.lag) > 1e-13
        ]
        decides = matching(links)
        decided_by = {column: row for row, column in enumerate(decides)}
        for rows in components([[decided_by[column] for column in columns] for columns in links]):
            place = np.ix_(rows, columns := [decides[row] for row in rows])
            if self.lead[place].any() or self.lag[place].any():
                lead, now, lag = self.lead[place], self.now[place], self.lag[place]
                yield Polynomial(lead, now, lag, self.rows[rows], self.columns[columns], self.total)

    def roots(self) -> tuple[Array, int]:
        """The roots, smallest first, and by how many the stable ones outnumber the states."""
        from scipy.linalg import eigvals

        forward, states = (np.flatnonzero(matrix.any(axis=0)) for matrix in (self.lead, self.lag))
        later, earlier = pencil(self.lead, self.now, self.lag, forward, states)
        found = gathered(eigvals(earlier, later)) if len(later) else np.zeros(0)
        found = found[np.argsort(np.abs(found))]
        return found, int(np.sum(np.abs(found) < 1 + UNIT_MARGIN)) - len(states)

    def null_spaces(self, z: complex, *, least: int = 0) -> tuple[Array, Array]:
        """Rows w' and rows v that P(z) annuls, from the left and from the right."""
        left, strengths, right = np.linalg.svd(self(z))
        size = np.abs(self.lead).max() * abs(z) ** 2 + np.abs(self.now).max() * abs(z) + np.abs(self.lag).max()
        first = len(strengths) - max(least, int(np.sum(strengths <= 1e-11 * size)))
        return left[:, first:].conj().T, right[first:].conj()

    def behind(self, z: complex) -> Root:
        left, right = self.null_spaces(z, least=1)
        ahead, back = (left @ self.lead * z**2 * right).sum(axis=0), (left @ self.lag * right).sum(axis=0)
        parts = np.abs(left @ (self.lead * z**2 - self.lag)).sum(axis=0) * np.abs(right).sum(axis=0)
        sizes = np.abs(self.lead * z**2) + np.abs(self.now * z) + np.abs(self.lag)
        variables, equations = np.zeros(self.total), np.zeros(self.total)
        variables[self.columns] = parts if parts.max() > 1e-12 else np.abs(right).sum(axis=0)
        equations[self.rows] = np.abs(left).sum(axis=0) * (sizes @ np.abs(right).sum(axis=0))
        whole = (ahead - back).sum()
        return Root(z, variables, equations, float((ahead.sum() / whole).real) if abs(whole) > 1e-12 else 0.5)

    def suspects(self) -> list["Suspects"]:
        """For each block whose count is wrong in the way that the whole's is, the roots that may be to blame.

        A unit root counts as stable, so one in any block may be what makes the whole indeterminate.
        """
        counted = [(block, *block.roots()) for block in self.blocks()]
        total = sum(surplus for *_, surplus in counted)
        units = [
            block.behind(z)
            for block, roots, surplus in counted
            for z in roots[np.abs(np.abs(roots) - 1) < UNIT_MARGIN]
            if total > 0 == surplus and z.imag >= 0
        ]
        found = []
        for block, roots, surplus in counted:
            if surplus and surplus * total >= 0:
                stable = np.abs(roots) < 1 + UNIT_MARGIN
                side = roots[stable][::-1] if surplus > 0 else roots[~stable & (np.abs(roots) < 1e9)]
                near = [block.behind(z) for z in side[:_CANDIDATES] if z.imag >= 0]
                # A stable root of expectations should be unstable, and an unstable root of history should be stable.
                near.sort(key=lambda root: (root.forwardness > 0.5) != (surplus > 0))
                found.append(Suspects(near + units[:_CANDIDATES], surplus))
        return found

    def just_crossed(self, count: int, *, outwards: bool) -> list[Root]:
        """The roots nearest to the unit circle on one side, unit roots apart."""
        sign = 1 if outwards else -1
        found = [(sign * (abs(z) - 1), block, z) for block in self.blocks() for z in block.roots()[0] if z.imag >= 0]
        found = sorted((entry for entry in found if UNIT_MARGIN < entry[0] < 0.1), key=lambda entry: entry[0])
        return _enough([block.behind(z) for _, block, z in found[:count]], count)


@frozen(eq=False)
class Suspects:
    """Roots of which `surplus` too many are stable (or too few, if it is negative), likeliest first."""

    roots: list[Root]
    surplus: int

    def offending(self, crossed: list[Root]) -> list[Root]:
        """Those that most resemble the roots that a repair takes across the circle, or else the likeliest."""

        def likeness(root: Root) -> float:
            shares = [each.variables / each.variables.sum() for each in (root, *crossed)]
            return max((round(np.minimum(shares[0], other).sum(), 3) for other in shares[1:]), default=0)

        return _enough(sorted(self.roots, key=lambda root: -likeness(root)), abs(self.surplus))


def _enough(roots: list[Root], count: int) -> list[Root]:
    """The first `count`, of which a complex one stands for two."""
    before = np.cumsum([0, *(2 if root.value.imag else 1 for root in roots)])
    return [root for root, taken in zip(roots, before, strict=False) if taken < count]
