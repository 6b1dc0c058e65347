"""The algebra of coefficients beyond first order: arrays with one axis for variables and the others for states."""

from itertools import combinations_with_replacement

import numpy as np

from framework.errors import DeterminacyError
from framework.solution.perturbation.first_order import equilibrate
from framework.system.function import Array

_BATCH = 2_000_000  # products of states and shocks that a simulation holds at once


def inverse(matrix: Array) -> Array:
    rows, columns = equilibrate(np.abs(matrix))
    return columns[:, None] * np.linalg.inv(rows[:, None] * matrix * columns) * rows


def transformed(tensor: Array, move: Array) -> Array:
    """`move` applied along every axis but the first: for matrices X_i, this is move X_i move'."""
    new, old = move.shape
    count, axes = len(tensor), tensor.ndim - 1
    for axis in range(axes - 1):
        tensor = move @ tensor.reshape(count * new**axis, old, old ** (axes - 1 - axis))
    return (tensor.reshape(count * new ** (axes - 1), old) @ move.T).reshape(count, *[new] * axes)


def series(start: Array, mix: Array, move: Array) -> Array:
    """The solution of the Sylvester equation X_i = start_i + Σ_j mix_ij transformed(X, move)_j, by doubling."""
    total = start
    for _ in range(50):
        total = total + np.tensordot(mix, transformed(total, move), 1)
        mix, move = mix @ mix, move @ move
        if np.abs(mix).max(initial=0) * np.abs(move).max(initial=0) ** (start.ndim - 1) < 1e-20:
            return total
    raise DeterminacyError("There is no solution of this order: a stable and an unstable eigenvalue are both near 1.")


def symmetrised(tensor: Array) -> Array:
    """The mean over the orders of its last three axes, of a tensor that is symmetric in two of them already."""
    total = tensor + tensor.transpose(0, 2, 3, 1)
    total += tensor.transpose(0, 3, 1, 2)
    total /= 3
    return total


def polynomial(derivatives: Array, z: Array) -> Array:
    """The term of a Taylor series with these symmetric derivatives, at each row of z: ½ G(z, z), or ⅙ K(z, z, z)."""
    degree = derivatives.ndim - 1
    factors = np.array([*combinations_with_replacement(range(z.shape[1]), degree)], dtype=np.intp).reshape(-1, degree).T
    repeats = np.prod([(factors[: place + 1] == factors[place]).sum(axis=0) for place in range(degree)], axis=0)
    weights = derivatives[:, *factors] / repeats
    values, batch = np.empty((len(z), len(derivatives))), _BATCH // max(len(repeats), 1) + 1
    for start in range(0, len(z), batch):
        some = np.ascontiguousarray(z[start : start + batch].T)
        products = some[factors[0]]
        for others in factors[1:]:
            products *= some[others]
        values[start : start + batch] = (weights @ products).T
    return values
