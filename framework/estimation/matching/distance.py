"""Minimum distance, which GMM, simulated moments and response matching all are.

With g(θ) the targets less the model's values, θ minimises g'Wg. Let S be the covariance of the targets, D the slopes of
the model's values in θ, and Q a basis of what is orthogonal to D. Then, for any weights W,

    Var θ = (D'WD)⁻¹ D'WSWD (D'WD)⁻¹      and      J = g'Q (Q'SQ)⁻¹ Q'g  is χ², with the rank of Q'SQ.

Under the optimal weights W = S⁻¹, J is Hansen's g'S⁻¹g.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
from attrs import frozen

from framework.errors import DataError, ModelError, ParameterError, listing, warn
from framework.numbers import is_number
from framework.solution.labelled import count
from framework.system.function import Array

Matched = TypeVar("Matched")
Ranges = Mapping[str, tuple[float, float]] | Sequence[str]

WEIGHTINGS = ("diagonal", "optimal", "identity")
_STEP = 1e-5  # of a parameter's size, for slopes
_RANK = 1e-7  # the smallest singular value that counts, of the scaled slopes
_SINGULAR = 1e-14  # the smallest eigenvalue that counts, of a correlation matrix


@frozen(eq=False, repr=False)
class Match(Generic[Matched]):
    """The parameters that bring the model closest to its targets. Printing it gives both tables and the test of fit."""

    economy: Matched  # with the estimates
    table: pd.DataFrame  # by parameter: initial, estimate, std_error
    fit: pd.DataFrame  # by target: target, std_error, model
    covariance: pd.DataFrame  # of the estimates
    distance: float  # g'Wg
    j_statistic: float  # of the overidentifying restrictions; NaN if there are none, or the targets have no errors
    degrees_of_freedom: int
    p_value: float
    notes: tuple[str, ...]

    @property
    def parameters(self) -> pd.Series:
        """The estimates."""
        return self.table["estimate"]

    @property
    def verdict(self) -> str:
        """The test of fit, in a sentence."""
        if not self.degrees_of_freedom:
            return "There is no test of fit. It needs targets that have errors, and more of them than parameters."
        degrees = f"{self.degrees_of_freedom} degree{'s' * (self.degrees_of_freedom > 1)} of freedom"
        return f"J = {self.j_statistic:.4g} with {degrees}: p = {self.p_value:.3g}."

    def __repr__(self) -> str:
        tables = (each.to_string(float_format="{:.5g}".format) for each in (self.table, self.fit))
        return "\n".join([*tables, self.verdict, *self.notes])


def as_ranges(parameters: Ranges) -> dict[str, tuple[float, float]]:
    """A name without bounds has none but its own."""
    names = [parameters] if isinstance(parameters, str) else parameters
    if isinstance(names, list | tuple) and all(isinstance(name, str) for name in names):
        names = dict.fromkeys(names, (-math.inf, math.inf))
    if not isinstance(names, Mapping) or not names:
        raise ParameterError(f"Give the parameters as a list of names or as {{'rho': (0, 1)}}, not {parameters!r}.")
    for name, ends in names.items():
        if not (isinstance(ends, tuple | list) and len(ends) == 2 and all(map(is_number, ends)) and ends[0] < ends[1]):
            raise ParameterError(f"The bounds of {name} must be two numbers, the lower first, but are {ends!r}.")
    return {name: (float(low), float(high)) for name, (low, high) in names.items()}


def weight_root(weighting: str, covariance: Array | None, labels: pd.Index) -> Array:
    """R, with W = R'R."""
    if not isinstance(weighting, str) or weighting not in WEIGHTINGS:
        raise ModelError(f"weighting is one of {listing(map(repr, WEIGHTINGS))}, not {weighting!r}.")
    if weighting == "identity" or covariance is None:
        return np.eye(len(labels))
    std = np.sqrt(covariance.diagonal())
    if not (std > 0).all():
        raise DataError(f"{listing(map(str, labels[~(std > 0)]))} has no sampling error, so it cannot be weighted.")
    if weighting == "diagonal":
        return np.diag(1 / std)
    sizes, axes = np.linalg.eigh(covariance / np.outer(std, std))
    if sizes[0] < _SINGULAR * sizes[-1]:
        raise DataError(
            "The covariance of the targets is singular, so there are no optimal weights: some targets follow from "
            "others, or they are too many for the sample. Drop some, or use diagonal weights."
        )
    return (axes / np.sqrt(sizes)).T / std


class Distance:
    """`model` gives the counterparts of the `targets` at a vector of parameters, or a ModelError."""

    def __init__(
        self,
        model: Callable[[Array], Array],
        targets: pd.Series,
        ranges: Mapping[str, tuple[float, float]],
        initial: Array,
    ) -> None:
        self._model, self.targets, self.names = model, targets, list(ranges)
        self.low, self.high = np.array(list(ranges.values())).T
        if len(targets) < len(ranges):
            raise ModelError(f"{len(targets)} targets cannot identify {len(ranges)} parameters. Match more, or fewer.")
        if unset := [name for name, value in zip(self.names, initial, strict=True) if math.isnan(value)]:
            raise ParameterError(f"The search starts from the economy's values, but {listing(unset)} has none.")
        self.initial, self.notes = initial, list[str]()
        start, width = np.clip(initial, self.low, self.high), self.high - self.low
        self.size = np.where(start != 0, np.abs(start), np.minimum(width, 1) / 10)
        # Off the bounds, since a standard deviation of zero has no slope.
        margin = np.minimum(self.size, width) / 20
        self.point = start + margin * (start == self.low) - margin * (start == self.high)

    def values(self, point: Array) -> Array:
        """NaN where there is no solution."""
        try:
            with np.errstate(all="ignore"):
                if ((self.low <= point) & (point <= self.high)).all():
                    return self._model(point)
        except (ModelError, np.linalg.LinAlgError):
            pass
        return np.full(len(self.targets), np.nan)

    def slopes(self, point: Array) -> tuple[Array, Array]:
        """Central differences; and the parameters in which a step leaves the bounds or loses the solution."""
        slopes, blocked = np.zeros((len(self.targets), len(point))), np.zeros(len(point), dtype=bool)
        for number, step in enumerate(np.diag(_STEP * np.maximum(np.abs(point), self.size / 10))):
            sides = [(sign, self.values(point + sign * step)) for sign in (1, -1)]
            sides = [side for side in sides if np.isfinite(side[1]).all()]
            blocked[number] = len(sides) < 2
            if sides:
                (first, ahead), (second, behind) = [*sides, (0, self.values(point))] if blocked[number] else sides
                slopes[:, number] = (ahead - behind) / ((first - second) * step[number])
        return slopes, blocked

    def minimise(self, root: Array, starts: int = 1, seed: int = 0, tolerance: float = 1e-11) -> None:
        """Move `point` to the lowest of the minima that are reached from it, and from `starts` - 1 random points.

        A search ends when a step lowers the distance by less than the share `tolerance`.
        """
        random = np.random.default_rng(count("seed", seed, least=0, width=0))
        if count("starts", starts) > 1000:
            raise ModelError(f"starts is at most 1000, but is {starts}.")
        origins = [self.point] if np.isfinite(self.values(self.point)).all() else []
        low = np.where(np.isfinite(self.low), self.low, self.point - self.size)
        high = np.where(np.isfinite(self.high), self.high, self.point + self.size)
        for _ in range(50 * starts):
            if len(origins) < starts and np.isfinite(self.values(draw := random.uniform(low, high))).all():
                origins.append(draw)
        if not origins:
            self._model(self.point)  # its error names the cause
            raise ModelError("The model's counterparts of the targets are not finite at any starting value.")
        ends = sorted((self._descend(root, origin, tolerance) for origin in origins), key=lambda end: end[0])
        lowest, self.point, converged = ends[0]
        self.notes = [] if converged else ["The search stopped before it had converged."]
        if higher := sum(end[0] > 1.001 * lowest + 1e-8 for end in ends):
            self.notes += [f"{higher} of {len(ends)} starts ended further away. More starts may come closer."]

    def _descend(self, root: Array, origin: Array, tolerance: float) -> tuple[float, Array, bool]:
        """Gauss-Newton steps in a trust region, which shrinks where a step loses the solution."""
        from scipy.optimize import least_squares

        targets = self.targets.to_numpy()
        scaled = root / (np.linalg.norm(root @ (self.values(origin) - targets)) or 1)
        found = least_squares(
            lambda point: scaled @ (self.values(point) - targets),
            origin,
            lambda point: scaled @ self.slopes(point)[0],
            bounds=(self.low, self.high),
            x_scale=self.size,
            ftol=tolerance,
            xtol=1e-11,
            gtol=1e-15,
            max_nfev=300,
        )
        return float(np.sum((root @ (self.values(found.x) - targets)) ** 2)), found.x, found.status > 0

    def result(self, root: Array, covariance: Array | None, rebuild: Callable[[dict[str, float]], Any]) -> Match[Any]:
        """Standard errors and the test at `point`. A parameter on a bound or an edge counts as fixed there."""
        from scipy.special import chdtrc

        names, values = np.array(self.names), self.values(self.point)
        gaps, (slopes, blocked) = self.targets.to_numpy() - values, self.slopes(self.point)
        size = np.maximum(np.abs(self.point), self.size / 10)
        std = np.full(len(gaps), np.nan) if covariance is None else np.sqrt(covariance.diagonal())
        # Identification is judged in units of the targets' errors, since the weights may be badly scaled.
        unit = np.where(std > 0, std, np.maximum(np.abs(values), 1e-3 * np.abs(values).max()) + 1e-300)
        left, lengths, right = np.linalg.svd(slopes * size * ~blocked / unit[:, None])
        rank = np.count_nonzero(lengths > _RANK * max(lengths[0], 1))
        lost = (np.linalg.norm(right[rank:], axis=0) > 1e-3) & ~blocked

        notes = list(self.notes)
        bound = np.minimum(self.point - self.low, self.high - self.point) <= _STEP * size
        for which, what in (
            (blocked & bound, "On a bound"),
            (blocked & ~bound, "On the edge of the region with a unique solution"),
            (lost, "Not identified by these targets"),
        ):
            notes += [f"{what}, and so without a standard error: {listing(names[which], 20)}."] * bool(which.any())
        for note in notes:
            warn(note)

        variance, statistic, freedom = np.full((len(names),) * 2, np.nan), math.nan, 0
        if covariance is not None:
            directions = (right[:rank] * size).T
            influence = directions @ np.linalg.pinv(root @ slopes @ directions) @ root
            without = blocked | lost
            variance = np.where(without | without[:, None], np.nan, influence @ covariance @ influence.T)
            orthogonal = left[:, rank:] / unit[:, None]
            sizes, axes = np.linalg.eigh(orthogonal.T @ covariance @ orthogonal)
            kept = sizes > _SINGULAR * len(gaps)
            if not kept.all():
                notes += [
                    f"The targets' covariance is singular, so the test omits {(~kept).sum()} of its restrictions."
                ]
            if freedom := int(kept.sum()):
                statistic = float(np.sum((gaps @ orthogonal @ axes[:, kept]) ** 2 / sizes[kept]))
        index = pd.Index(self.names, name="parameter")
        columns = {"initial": self.initial, "estimate": self.point, "std_error": np.sqrt(variance.diagonal())}
        return Match(
            economy=rebuild(dict(zip(self.names, self.point.tolist(), strict=True))),
            table=pd.DataFrame(columns, index),
            fit=pd.DataFrame({"target": self.targets, "std_error": std, "model": values}),
            covariance=pd.DataFrame(variance, index, index),
            distance=float(np.sum((root @ gaps) ** 2)),
            j_statistic=statistic,
            degrees_of_freedom=freedom,
            p_value=float(chdtrc(freedom, statistic)) if freedom else math.nan,
            notes=tuple(notes),
        )
