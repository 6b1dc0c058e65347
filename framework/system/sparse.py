"""Solve a large sparse linear system. Importing SciPy for this would take longer than solving.

Gaussian elimination takes the sparsest columns first, and passes over those that would be costly. What is left is
inverted as a dense matrix.
"""

from collections.abc import Callable

import numpy as np

from framework.system.function import Array, Indices

SPARSE = 250  # unknowns, from which on this is quicker than a dense solution
_CHEAP = 400  # operations for one pivot


def factorised(rows: Indices, columns: Indices, entries: Array, size: int) -> Callable[[Array], Array] | None:
    """The map from a vector or a matrix R to M⁻¹ R, or None if M is singular. Its rows must be scaled to about one."""
    in_row: list[dict[int, float]] = [{} for _ in range(size)]
    in_column: list[set[int]] = [set() for _ in range(size)]
    for i, j, entry in zip(rows.tolist(), columns.tolist(), entries.tolist(), strict=True):
        in_row[i][j] = entry
        in_column[j].add(i)
    steps, left_rows, left_columns = [], set(range(size)), []
    for j in np.argsort(np.bincount(columns, minlength=size), kind="stable").tolist():
        sizes = {i: abs(in_row[i][j]) for i in in_column[j]}
        if not (largest := max(sizes.values(), default=0)) > 1e-13:
            return None
        length, i = min([(len(in_row[i]), i) for i, each in sizes.items() if each >= largest / 3])
        if len(sizes) * length > _CHEAP:
            left_columns.append(j)
            continue
        row, pivot = in_row[i], in_row[i].pop(j)
        factors = [(other, in_row[other].pop(j) / pivot) for other in sizes if other != i]
        for k, entry in row.items():
            in_column[k].remove(i)
            for other, factor in factors:
                in_row[other][k] = in_row[other].get(k, 0.0) - factor * entry
                in_column[k].add(other)
        steps.append((i, j, pivot, factors))
        left_rows.remove(i)

    down, across = sorted(left_rows), {j: place for place, j in enumerate(left_columns)}
    rest = np.zeros((len(down), len(down)))
    for line, i in zip(rest, down, strict=True):
        line[[across[j] for j in in_row[i]]] = list(in_row[i].values())
    if (inverse := regular_inverse(rest)) is None:
        return None

    def solver(right: Array) -> Array:
        sides, x = right.tolist() if right.ndim == 1 else list(right), [0.0] * size
        for i, _, _, factors in steps:
            for other, factor in factors:
                sides[other] = sides[other] - factor * sides[i]
        for j, value in zip(across, inverse @ np.array([sides[i] for i in down]), strict=True):
            x[j] = value
        for i, j, pivot, _ in reversed(steps):
            total = sides[i]
            for k, entry in in_row[i].items():
                total = total - entry * x[k]
            x[j] = total / pivot
        return np.array(x)

    return solver


def solve(matrix: Array, right: Array) -> Array:
    """As `np.linalg.solve`, for a matrix that may be large and sparse."""
    if len(matrix) > SPARSE and np.count_nonzero(filled := matrix != 0) < 10 * len(matrix):
        rows, columns = np.divmod(np.flatnonzero(filled), len(matrix))
        if (solver := factorised(rows, columns, matrix[rows, columns], len(matrix))) is not None:
            return solver(right)
    return np.linalg.solve(matrix, right)


def regular_inverse(matrix: Array) -> Array | None:
    """None if the matrix, whose rows are scaled to about one, is singular up to rounding."""
    try:
        inverse = np.linalg.inv(matrix)
    except np.linalg.LinAlgError:
        return None
    return inverse if np.abs(inverse).max(initial=0) < 1e12 else None
