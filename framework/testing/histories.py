"""Random histories along which a sector's equations hold.

An error of timing is invisible in a steady state, where all dates look alike. So every variable is scattered at
every date, and Gauss-Newton then takes the shortest way back to a history that satisfies the equations. This needs
neither a steady state nor a unique solution, which a sector with its inputs held often lacks.
"""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from framework.errors import ModelError, listing
from framework.modelling import symbols
from framework.modelling.symbols import CONSTANT, DATED, Atom, Tree
from framework.system.function import Array, Function, differentiate

SCATTER = 0.01  # of a variable's size

History = dict[Atom, float]


class Histories:
    """Histories around `levels` (variables and shocks) at `parameters`, in which only the names in `moving` move."""

    def __init__(self, levels: Mapping[str, float], parameters: Mapping[str, float], moving: Collection[str]) -> None:
        self.levels, self.parameters, self.moving = levels, parameters, moving

    def with_level(self, name: str, tree: Tree) -> "Histories":
        """With one more variable, which rests at the value of `tree`."""
        level = evaluate([tree], {a: self.level(a) for a in symbols.atoms(tree)}).item()
        return Histories({**self.levels, name: level}, self.parameters, {*self.moving, name})

    def forked(self, suffix: str) -> "Histories":
        """With a second copy of every name."""
        levels = {name + end: level for name, level in self.levels.items() for end in ("", suffix)}
        return Histories(levels, self.parameters, {name + end for name in self.moving for end in ("", suffix)})

    def level(self, a: Atom) -> float:
        return (self.parameters if a.kind == CONSTANT else self.levels)[a.name]

    def size(self, a: Atom) -> float:
        """What a change of this variable is small against."""
        return abs(level) if abs(level := self.level(a)) > 1e-9 else 0.1

    def scattered(self, atoms: Sequence[Atom], seed: int, width: float = SCATTER) -> History:
        """A history that satisfies nothing."""
        noise = width * np.random.default_rng(seed).uniform(-1, 1, len(atoms))
        return {a: self.level(a) + self._moves(a) * self.size(a) * x for a, x in zip(atoms, noise, strict=True)}

    def satisfying(self, equations: Sequence[tuple[str, Tree]], start: History) -> History:
        """The history nearest to `start` in which each residual is zero. Each comes with its equation's label."""
        trees = [tree for _, tree in equations]
        atoms = symbols.atoms(*trees)
        slots = {a.symbol: slot for slot, a in enumerate(atoms)}
        rows, columns, slopes = differentiate(trees, {a.symbol: slots[a.symbol] for a in atoms if self._moves(a)})
        residuals, jacobian = Function(trees, slots), Function(slopes, slots)
        x = np.array([start.get(a, self.level(a)) for a in atoms])
        sizes, gaps = np.array([self.size(a) for a in atoms]), np.zeros(0)
        for _ in range(100 if trees else 0):
            matrix = np.zeros((len(trees), len(atoms)))
            matrix[rows, columns] = np.nan_to_num(jacobian(x), posinf=0, neginf=0) * sizes[columns]
            reach = np.abs(matrix).sum(axis=1)
            reach[reach == 0] = 1
            gaps = residuals(x) / reach
            if not np.isfinite(gaps).all() or np.abs(gaps).max() < 1e-14:
                break
            step = sizes * np.linalg.lstsq(matrix / reach[:, None], gaps, rcond=1e-11)[0]
            for damping in 0.5 ** np.arange(20):
                if np.linalg.norm(residuals(x - damping * step) / reach) < np.linalg.norm(gaps):
                    x = x - damping * step
                    break
            else:
                break
        if failing := dict.fromkeys(equations[row][0] for row in np.flatnonzero(~(abs(gaps) < 1e-11)).tolist()):
            raise ModelError(
                f"No path was found along which these equations hold: {listing(failing)}. "
                "Give the inputs levels that suit the sector, or give its variables better guesses."
            )
        return start | dict(zip(atoms, x.tolist(), strict=True))

    def _moves(self, a: Atom) -> bool:
        return a.kind == DATED and a.name in self.moving


def evaluate(trees: Sequence[Tree], history: Mapping[Atom, float], varied: Mapping[Atom, Array] | None = None) -> Array:
    """The trees along a history; with `varied`, a row for each of the values that it gives."""
    atoms = symbols.atoms(*trees)
    function = Function(trees, {a.symbol: slot for slot, a in enumerate(atoms)})
    if varied:
        values = np.broadcast_arrays(*(varied[a] if a in varied else history[a] for a in atoms), *varied.values())
        return function(np.column_stack(values[: max(len(atoms), 1)]))
    return function(np.array([history[a] for a in atoms] or [0.0]))


def reach_of(*trees: Tree) -> int:
    """The longest lead or lag."""
    return max((abs(a.date) for a in symbols.atoms(*trees)), default=0)
