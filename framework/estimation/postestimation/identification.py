"""Local identification, after Iskrev (2010).

The data of a linear Gaussian model speak only through their means and autocovariances. Parameters are identified near
a point if the Jacobian of these moments has full column rank. A zero column is a parameter without effect, and a
dependent set of columns is a set of parameters that can offset each other.

A series with unit roots is differenced just as often as it needs, which keeps all that its spectrum says. Of the means,
only what no start along those roots could produce counts, as under a diffuse start.

Derivatives are differences extrapolated from several steps, which also gives their error. Rank is judged against it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from framework.errors import DataError, ModelError, listing
from framework.estimation.postestimation.differencing import Differenced
from framework.solution.labelled import count

if TYPE_CHECKING:
    import pandas as pd

    from framework.estimation.likelihood import Likelihood

Moments = Callable[[np.ndarray], np.ndarray]

WEAK = 1e-3  # an effect: doubling the parameter would move no correlation by more than this
_NOISE = 1e-8  # below this, a share of a derivative is rounding
_SAFETY = 10  # times the estimated error


@frozen(eq=False, repr=False)
class Identification:
    """`inert` parameters move no moment. Each set in `collinear` can move together and leave all moments as they are.

    In `table`, `effect` is the length of a parameter's column per unit of relative change, `collinearity` its cosine
    with the best combination of all other columns, and `cosine` that with the `closest` single one.
    """

    table: pd.DataFrame
    inert: tuple[str, ...]
    collinear: tuple[tuple[str, ...], ...]
    lags: int

    @property
    def identified(self) -> bool:
        return not (self.inert or self.collinear)

    @property
    def verdict(self) -> str:
        if self.identified:
            weak = listing(self.table.index[self.table.effect < WEAK])
            return (
                f"Every parameter is locally identified by the means and the autocovariances up to lag {self.lags}."
                + f" But the data will say next to nothing of {weak}, whose effect on them is slight." * bool(weak)
            )
        faults = [f"{listing(self.inert, 100)}: no effect on the observed series."] if self.inert else []
        groups = sorted(self.collinear, key=len)
        faults += [f"{listing(group, 100)}: collinear, so the data cannot tell them apart." for group in groups[:4]]
        if others := dict.fromkeys(name for group in groups[4:] for name in group):
            faults.append(f"Further sets are collinear among {listing(others, 100)}.")
        return " ".join(["Not identified.", *faults, "Fix such a parameter, or observe another series."])

    def __repr__(self) -> str:
        return f"{self.table.to_string(float_format='{:.6g}'.format)}\n{self.verdict}"


def identify(
    likelihood: Likelihood, point: np.ndarray, *, lags: int | None = None, yearly: Collection[str] = ()
) -> Identification:
    """At `point`. The series in `yearly` are seen every fourth period, so they show no other lags among themselves."""
    import pandas as pd

    names, series = likelihood.names, len(likelihood.observed)
    if not names:
        raise ModelError("Name the parameters whose identification is in question.")
    if lags is None:
        lags = max(12, math.ceil(2 * len(names) / series**2)) * (4 if yearly else 1)
    lags = count("lags", lags, least=0, width=1000 * series**2)
    moments = _moments(likelihood, point, lags, np.isin(likelihood.observed, list(yearly)))
    pairs = [_derivative(moments, point, number, name) for number, name in enumerate(names)]
    jacobian, errors = np.column_stack([slope for slope, _ in pairs]), np.array([error for _, error in pairs])

    effects = np.linalg.norm(jacobian, axis=0)
    active = np.flatnonzero(effects > np.maximum(_NOISE, _SAFETY * errors))
    directions = jacobian[:, active] / effects[active]
    groups = _dependent_sets(directions, np.maximum(_NOISE, _SAFETY * errors[active] / effects[active]))

    table = pd.DataFrame({"value": point, "effect": 0.0}, pd.Index(names, name="parameter"))
    table = table.assign(collinearity=np.nan, closest="", cosine=np.nan)
    for column, number in enumerate(active):
        own, others = directions[:, column], np.delete(directions, column, axis=1)
        table.loc[names[number], ["effect", "collinearity"]] = effects[number], 0.0
        if others.size:
            cosines = np.abs(own @ others).clip(max=1)
            fit = min(np.linalg.norm(others @ np.linalg.lstsq(others, own, rcond=_NOISE)[0]), 1.0)
            closest = names[np.delete(active, column)[cosines.argmax()]]
            table.loc[names[number], ["collinearity", "closest", "cosine"]] = fit, closest, cosines.max()
    inert = tuple(name for number, name in enumerate(names) if number not in active)
    return Identification(table, inert, tuple(tuple(names[active[i]] for i in group) for group in groups), lags)


def _moments(likelihood: Likelihood, point: np.ndarray, lags: int, yearly: np.ndarray) -> Moments:
    """Means in units of the standard deviations at `point`, log standard deviations, and correlations."""
    space = likelihood._space(point)
    if space.start != "diffuse" and not space.stationary.drifting.any():
        likelihood.state_space(point)  # refuses series that determine each other
    differenced = Differenced(space)
    _, (variances,) = differenced.moments(space, 0)
    if not (variances.diagonal() > 0).all():
        raise DataError(f"No shock moves {likelihood.observed[variances.diagonal().argmin()]}, so it tells nothing.")
    seen = (np.arange(lags + 1) % 4 == 0)[:, None, None] | ~np.outer(yearly, yearly)
    seen[0] = np.tri(len(yearly), k=-1, dtype=bool)

    def moments(vector: np.ndarray) -> np.ndarray:
        mean, covariances = differenced.moments(likelihood._space(vector), lags)
        std = np.sqrt(covariances[0].diagonal())
        return np.r_[
            (mean / np.sqrt(variances.diagonal())).ravel(), np.log(std), (covariances / np.outer(std, std))[seen]
        ]

    return moments


def _derivative(moments: Moments, point: np.ndarray, number: int, name: str) -> tuple[np.ndarray, float]:
    """The slope per unit of relative change, and the length of its error. At a bound the differences are one-sided."""
    direction = np.zeros(len(point))
    direction[number] = abs(point[number]) if abs(point[number]) > 1e-8 else 1.0

    def difference(step: float, side: int) -> np.ndarray:
        if not side:
            return (moments(point + step * direction) - moments(point - step * direction)) / (2 * step)
        near, far = (moments(point + side * times * step * direction) for times in (1, 2))
        return side * (4 * near - far - 3 * moments(point)) / (2 * step)

    found = []
    for side in (0, 1, -1):
        for step in (1e-2, 1e-3, 1e-4, 1e-5):
            with suppress(ModelError):
                wide, middle, narrow = (difference(step / times, side) for times in (1, 2, 4))
                rough, fine = (4 * middle - wide) / 3, (4 * narrow - middle) / 3
                found.append((fine, float(np.linalg.norm(fine - rough))))
                if found[-1][1] < _NOISE / _SAFETY * np.linalg.norm(fine):
                    break
        if found:
            return min(found, key=lambda pair: pair[1])
    raise ModelError(f"The economy has no unique solution on either side of {name} = {point[number]:g}.")


def _dependent_sets(directions: np.ndarray, errors: np.ndarray) -> list[list[int]]:
    """Each column that the earlier ones span within the errors, with those of them that it cannot do without."""

    def spanned(column: int, others: list[int]) -> bool:
        weights = np.linalg.lstsq(directions[:, others], directions[:, column])[0]
        miss = np.linalg.norm(directions[:, column] - directions[:, others] @ weights)
        return bool(miss < errors[column] + np.linalg.norm(weights * errors[others]))

    basis: list[int] = []
    groups = []
    for column in range(directions.shape[1]):
        if not basis or not spanned(column, basis):
            basis.append(column)
            continue
        needed = list(basis)
        for other in basis:
            if len(needed) > 1 and spanned(column, rest := [each for each in needed if each != other]):
                needed = rest
        groups.append([*needed, column])
    return groups
