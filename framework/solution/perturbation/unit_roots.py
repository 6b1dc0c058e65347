"""Roots on the unit circle, of any multiplicity, and the directions in which they move the states."""

import numpy as np

from framework.system.function import Array

UNIT_MARGIN = 1e-6  # a root this close to the unit circle is a unit root, and counts as stable
_REACH = 0.25  # rounding scatters a repeated root no further than this


def gathered(roots: Array) -> Array:
    """Computed eigenvalues, with those that make up a repeated unit root put back in their one place.

    Rounding of size ε scatters a root of multiplicity k over a circle of radius ε^(1/k), which is 1e-5 for a triple
    root. Yet the mean m of the k values keeps its digits, and so does their polynomial, which is (z - m)^k.
    """
    found, placed = roots.copy(), np.zeros(len(roots), dtype=bool)
    near = np.flatnonzero(np.abs(np.abs(roots) - 1) < _REACH)
    for seed in near[np.abs(roots[near]) > 1 - UNIT_MARGIN]:
        if placed[seed]:
            continue
        order = near[np.argsort(np.abs(roots[near] - roots[seed]))]
        means = np.cumsum(roots[order]) / np.arange(1, len(order) + 1)
        for size in np.flatnonzero(np.abs(np.abs(means[1:]) - 1) < 1e-8)[::-1] + 2:
            scatter = roots[order[:size]] - means[size - 1]
            if np.abs(np.poly(scatter)[1:]).max() < 1e-11 * 2.0 ** min(size, 16):
                found[order[:size]], placed[order[:size]] = means[size - 1], True
                break
    return found


def unit_roots_first(motion: Array) -> tuple[Array, Array, int]:
    """The real Schur form S and basis Q of motion = Q S Q', with the unit roots first, and how many they are."""
    from scipy.linalg.lapack import dgees, dtrsen

    if not len(motion):
        return motion, motion, 0
    form, _, real, imaginary, basis, _, failed = dgees(lambda *_: 0, motion)
    chosen = np.abs(gathered(real + 1j * imaginary)) > 1 - UNIT_MARGIN
    count = 0
    if chosen.any() and not failed:
        form, basis, _, _, count, *_, failed = dtrsen(chosen, form, basis, job="N")
    if failed:
        raise np.linalg.LinAlgError("The unit roots cannot be told from the others.")
    return form, basis, count


def trend_basis(motion: Array) -> Array:
    """Orthonormal columns that span the invariant subspace of the unit roots."""
    from scipy.linalg.lapack import dgebal

    if not len(motion):
        return motion
    balanced, _, _, scale, _ = dgebal(motion, scale=1)
    _, basis, count = unit_roots_first(balanced)
    return np.linalg.qr(scale[:, None] * basis[:, :count])[0]
