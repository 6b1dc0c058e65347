"""Exact second moments of a linear state space, plain or HP-filtered, with unit roots set apart."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from attrs import frozen

from framework.errors import ModelError
from framework.solution.perturbation.unit_roots import unit_roots_first
from framework.system.function import Array


@frozen(eq=False, slots=False)
class Process:
    """s(t) = T s(t-1) + R u(t) and y(t) = Z s(t-1) + D u(t), for independent u of variance one."""

    T: Array
    R: Array
    Z: Array
    D: Array

    def hp_cycle(self, smoothing: float) -> "Process":
        """A process with the moments of the two-sided Hodrick-Prescott cycle of y.

        The cycle's gain is |c(z)|², with c(z) = k (1 - z)²/((1 - r z)(1 - r̄ z)), where r and r̄ are the stable roots
        of z² + λ (1 - z)⁴ and k = |r|. So the causal filter c(L)², applied to every shock, gives the same spectrum.
        """
        middle = 1 + 0.5j / np.sqrt(smoothing)
        root = min(middle + np.sqrt(middle**2 - 1), middle - np.sqrt(middle**2 - 1), key=abs)
        gain, first, second = abs(root), -2 * root.real, abs(root) ** 2
        identity = np.eye(self.R.shape[1])
        # c(L) in controller form, for each shock
        move, enter = np.kron([[-first, -second], [1, 0]], identity), np.kron([[1], [0]], identity)
        leave = np.kron([[gain * (-2 - first), gain * (1 - second)]], identity)
        process = self
        for _ in range(2):
            process = Process(
                np.block([[process.T, process.R @ leave], [np.zeros((len(move), len(process.T))), move]]),
                np.vstack([gain * process.R, enter]),
                np.hstack([process.Z, process.D @ leave]),
                gain * process.D,
            )
        return process

    @cached_property
    def _split(self) -> tuple["Process", Array]:
        """The stable part, and which of y the shocks move through a unit root.

        A Schur form puts the unit roots first, and a Sylvester equation uncouples them from the rest.
        """
        from scipy.linalg import matrix_balance, solve_sylvester

        nothing = np.zeros(len(self.D), dtype=bool)
        if not len(self.T):
            return self, nothing
        balanced, (scale, _) = matrix_balance(self.T, permute=False, separate=True)
        form, basis, units = unit_roots_first(balanced)
        if not units:
            return Process(balanced, self.R / scale[:, None], self.Z * scale, self.D), nothing
        enter, leave = basis.T @ (self.R / scale[:, None]), (self.Z * scale) @ basis
        unit, stable = form[:units, :units], form[units:, units:]
        coupling = solve_sylvester(unit, -stable, -form[:units, units:]) if len(stable) else np.zeros((units, 0))
        reach, drift = enter[:units] - coupling @ enter[units:], np.zeros_like(self.D)
        for _ in range(units):
            drift, reach = np.maximum(drift, np.abs(leave[:, :units] @ reach)), unit @ reach
        rest = Process(stable, enter[units:], leave[:, :units] @ coupling + leave[:, units:], self.D)
        size = np.abs(self.D) + np.outer(np.abs(leave).sum(axis=1), np.abs(enter).max(axis=0))
        return rest, np.any(drift > 1e-9 * size + 1e-14 * size.max(axis=0), axis=1)

    @property
    def drifting(self) -> Array:
        """Which of y have no finite variance."""
        return self._split[1]

    @np.errstate(over="ignore", invalid="ignore")
    def autocovariances(self, lags: int) -> list[Array]:
        """E y(t) y(t-k)' for k = 0..lags. Rows and columns of drifting variables mean nothing."""
        stable = self._split[0]
        root = variance_root(stable.T, stable.R)
        seen = np.hstack([stable.Z @ root, stable.D])
        found = [_finite(seen @ seen.T)]
        cross = np.hstack([stable.T @ root, stable.R]) @ seen.T
        for _ in range(lags):
            found.append(stable.Z @ cross)
            cross = stable.T @ cross
        return found

    @np.errstate(over="ignore", invalid="ignore")
    def variances_by_shock(self) -> Array:
        """Variables by shocks."""
        stable = self._split[0]
        parts = stable.D**2
        for number, column in enumerate(stable.R.T):
            parts[:, number] += np.sum((stable.Z @ variance_root(stable.T, column[:, None])) ** 2, axis=1)
        return _finite(parts)


def _finite(variances: Array) -> Array:
    if not np.isfinite(variances).all():
        raise ModelError("The variances are too large to represent.")
    return variances


def lyapunov(transition: Array, noise: Array, right: Array | None = None) -> Array:
    """V = T V T' + Q for a stable T. With `right` in the place of T', this is Sylvester's equation."""
    for first, second in _doubling(transition, right):
        noise = noise + first @ noise @ second
    return noise


def variance_root(transition: Array, impact: Array) -> Array:
    """S with S S' = V = T V T' + R R', by doubling on S itself.

    The gap between two equal states then has a standard deviation of rounding size, not the square root of that.
    """
    root = impact
    for power, _ in _doubling(transition):
        root = np.hstack([root, power @ root])
        if root.shape[1] > len(root):
            root = np.transpose(np.linalg.qr(root.T, mode="r"))
    return root


def _doubling(left: Array, right: Array | None = None) -> Iterator[tuple[Array, Array]]:
    """The powers 1, 2, 4, ... until their product vanishes. Each adds as many terms of a series as it already has."""
    for _ in range(60):
        other = left.T if right is None else right
        if np.abs(left).max(initial=0) * np.abs(other).max(initial=0) < 1e-36:
            return
        yield left, other
        left, right = left @ left, None if right is None else right @ right
