"""The log-likelihood as a function of some parameters: steady state, first-order solution and Kalman filter."""

import copy
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from framework.errors import DataError, DeterminacyError, ModelError, ParameterError, SteadyStateError, listing, nearest
from framework.estimation import kernels
from framework.estimation.columns import numeric_columns
from framework.estimation.covariances import Covariances
from framework.estimation.differences import by_differences
from framework.estimation.drift import Drift
from framework.estimation.gradient import Gradient
from framework.estimation.observables import Observable
from framework.estimation.preparation import Reading
from framework.estimation.starts import check_start
from framework.estimation.state_space import StateSpace
from framework.modelling.block import Bounds
from framework.numbers import is_whole
from framework.solution.perturbation.first_order import FirstOrder, NoUniqueSolution, solve_first_order
from framework.solution.perturbation.linear_quadratic import discretion_in
from framework.solution.steady.steady_state import find_steady_state, is_inexact, move_steady_state
from framework.system.function import Array, Indices
from framework.system.model import Model, shock_factor

if TYPE_CHECKING:
    from framework.estimation.kernels.fast import FastSystem
    from framework.estimation.kernels.reduction import Reduction

__all__ = ["Likelihood"]

_ERROR = ".error"
_NOT_NEGATIVE = Bounds(at_least=0)


class Likelihood:
    """Call it with values for `names`. It gives -inf where the model has no unique solution that could make the data.

    `data` has a column for each observed variable, in levels, with NaN for gaps. `names` are parameters, or
    "COLUMN.error" for the standard deviation of a measurement error; `measurement_error` gives such errors by column.
    The first `presample` periods are filtered but not counted. `start` is `Estimation.initial`. `observables` are
    those that made the data, if any did, and `readings` undo their steps. `compiled=False` keeps to NumPy and SciPy.

    Each steady state is carried over from one anchor, that of the model as given, and calibrated parameters follow. So
    a value depends on the vector alone, never on earlier calls.
    """

    def __init__(
        self,
        model: Model,
        data: Any,
        names: Iterable[str],
        *,
        presample: int = 0,
        measurement_error: Mapping[str, float] | None = None,
        start: str = "stationary",
        compiled: bool = True,
        observables: Sequence[Observable] = (),
        readings: Sequence[Reading] = (),
    ) -> None:
        self.model, self.start, self._wants_kernels = model, start, compiled
        self._readings = tuple(readings)
        self.names = (names,) if isinstance(names, str) else tuple(names)
        self.observed, self.data = numeric_columns(data)
        check_start("start", start)
        if not is_whole(presample) or not 0 <= presample < len(self.data):
            raise DataError(f"presample must be a whole number from 0 to {len(self.data) - 1}, but is {presample!r}.")
        self.presample: int = int(presample)

        system = model.system
        for column in self.observed:
            if column not in system.index:
                raise DataError(f"The column {column!r} is no variable of the model.{nearest(column, system.names)}")
        self._observed: Indices = np.array([system.index[column] for column in self.observed], dtype=np.intp)
        self._measure(observables)

        # The settings are all parameters, followed by a measurement error for each column.
        self._settings: Array = np.concatenate([model.values, np.zeros(len(self.observed))])
        for column, size in (measurement_error or {}).items():
            self._settings[self._error_slot(column)] = _NOT_NEGATIVE.check(f"{column}{_ERROR}", size)
        self._slots: Indices = np.array([self._slot(name) for name in self.names], dtype=np.intp)
        for name, slot in zip(self.names, self._slots, strict=True):
            if np.count_nonzero(self._slots == slot) > 1:
                raise ParameterError(f"The parameter {name} is listed twice.")
        self._bounds: list[Bounds] = [
            system.parameters[s].bounds if s < system.offset else _NOT_NEGATIVE for s in self._slots
        ]
        self._low: Array = np.array([max(np.nextafter(b.above, np.inf), b.at_least) for b in self._bounds])
        self._high: Array = np.array([min(np.nextafter(b.below, -np.inf), b.at_most) for b in self._bounds])
        self._covariances = Covariances(system, self._settings, self._slots)
        self._check_supply()

    @property
    def values(self) -> Array:
        """The current values of `names`."""
        return self._settings[self._slots]

    @property
    def compiled(self) -> bool:
        """Whether the kernels are in use. They are not without Numba, or for a function that they lack."""
        return self._fast is not None

    def __call__(self, vector: ArrayLike) -> float:
        vector = self._vector(vector)
        try:
            with np.errstate(all="ignore"):
                value = self._filter(self._space(vector))
        except (ModelError, np.linalg.LinAlgError):
            return -math.inf
        return value if math.isfinite(value) else -math.inf

    def value_and_gradient(self, vector: ArrayLike) -> tuple[float, Array]:
        """The log-likelihood and its exact derivatives, in the order of `names`, for about the cost of two values.

        Where the likelihood is -inf, the gradient is zero. The derivatives come from adjoints. They are differences
        only under discretion, and where the likelihood depends on a steady state that nothing pins down.
        """
        vector = self._vector(vector)
        try:
            with np.errstate(all="ignore"):
                found = None if self.model.system.derived(discretion_in) else self._by_adjoints(vector)
        except (ModelError, np.linalg.LinAlgError):
            return -math.inf, np.zeros(len(vector))
        return found or by_differences(self, vector)

    def state_space(self, vector: ArrayLike | None = None) -> StateSpace:
        """The solved model, or the ModelError that says why the likelihood is -inf."""
        with np.errstate(all="ignore"):
            space = self._space(self.values if vector is None else self._vector(vector))
            if not math.isfinite(self._filter(space)) and not math.isfinite(space.log_likelihood(self.data)):
                raise DataError("The likelihood overflows: the data are far too large for the model's shocks.")
        return space

    def verdict(self, vector: ArrayLike) -> str:
        """One of "unique", "indeterminate", "explosive", "no steady state" and "out of bounds"."""
        vector = self._vector(vector)
        try:
            with np.errstate(all="ignore"):
                self._space(vector)
        except ParameterError:
            return "out of bounds"
        except SteadyStateError:
            return "no steady state"
        except NoUniqueSolution as error:
            return "explosive" if error.verdict == "explosive" else "indeterminate"
        return "unique"

    def model_at(self, vector: ArrayLike) -> Model:
        """The model with these values."""
        return self._model(self._settings_at(self._vector(vector)))

    def anchored(self, vector: ArrayLike) -> Self:
        """The same function with its anchor at `vector`, which makes it quicker and surer around there."""
        moved = copy.copy(self)
        moved._settings = self._settings_at(self._vector(vector))
        moved.model = self._model(moved._settings)
        moved._anchor = self._anchor_at(self._steady_state(moved.model.values))
        vars(moved).pop("_reduction", None)
        return moved

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: value for name, value in vars(self).items() if name not in ("_fast", "_gradient")}
        return kept | {"_anchor": self._anchor, "_reduction": self._reduction}

    def __repr__(self) -> str:
        return f"<Likelihood of {len(self.data)} periods of {listing(self.observed)} in {len(self.names)} parameters>"

    @cached_property
    def _fast(self) -> "FastSystem | None":
        if not (self._wants_kernels and kernels.available()):
            return None
        from framework.estimation.kernels.fast import FastSystem

        try:
            return self.model.system.derived(FastSystem)
        except (NotImplementedError, RecursionError):
            return None

    @cached_property
    def _gradient(self) -> Gradient:
        if self._fast is None:
            return self.model.system.derived(Gradient)
        from framework.estimation.kernels.fast_gradient import FastGradient

        return self.model.system.derived(FastGradient)

    @cached_property
    def _reduction(self) -> "Reduction | None":
        """Chosen beside the anchor, since round values there may hide that a state matters."""
        if self._fast is None or self.start != "stationary":
            return None
        from framework.estimation.kernels.reduction import Reduction

        values = self.values
        step = 1e-3 * (np.abs(values) + 0.1) * (1.5 + np.sin(np.arange(len(values)) ** 2))
        with np.errstate(all="ignore"), suppress(ModelError, np.linalg.LinAlgError):
            beside = np.where(values - step > self._low, values - step, values + step)
            return Reduction.of(self._space(beside), self.data)
        return None

    @cached_property
    def _anchor(self) -> tuple[Array | None, FirstOrder | None]:
        """The steady state and solution of the model as given, as far as it has them."""
        try:
            point = find_steady_state(self.model)
        except (ParameterError, SteadyStateError):
            return None, None
        return self._anchor_at(point)

    def _anchor_at(self, point: Array) -> tuple[Array | None, FirstOrder | None]:
        return None if is_inexact(self.model.system, point) else point, self._rule_if_any(point)

    def _rule_if_any(self, point: Array) -> FirstOrder | None:
        try:
            return solve_first_order(self.model.system, point)
        except DeterminacyError:
            return None

    def _steady_state(self, values: Array) -> Array:
        system, anchor = self.model.system, self._anchor[0]
        if self._fast and (point := self._fast.steady_state(values, anchor)) is not None:
            return self._fast.verified(point)
        return find_steady_state(self._model(values)) if anchor is None else move_steady_state(system, anchor, values)

    def _space(self, vector: Array) -> StateSpace:
        settings = self._settings_at(vector)
        return self._space_at(settings, self._steady_state(settings[: self.model.system.offset]))

    def _space_at(self, settings: Array, point: Array) -> StateSpace:
        system = self.model.system
        factor = shock_factor(system, point)
        rule = (self._fast and self._fast.first_order(point, self._anchor[1])) or solve_first_order(system, point)
        covariance, noise = factor @ factor.T, settings[system.offset :] ** 2
        if not math.isfinite(covariance.sum() + noise.sum()):
            raise ParameterError("The variance of a shock or measurement error is too large to represent.")
        return StateSpace(
            system.names,
            tuple(system.shock_index),
            point[system.offset :],
            rule.transition,
            rule.impact,
            covariance,
            rule.states,
            self._observed,
            noise,
            start=self.start,
            point=point,
            drift=system.derived(Drift).at(point, rule.transition),
            trend=np.bincount(self._trending, point[self._trends], len(noise)) if self._trends else None,
            **self._preparation,
        )

    def _by_adjoints(self, vector: Array) -> tuple[float, Array] | None:
        offset, gradient, settings = self.model.system.offset, self._gradient, self._settings_at(vector)
        point = self._steady_state(settings[:offset])
        space = self._space_at(settings, point)
        quick = gradient.at_once(space, self.data, self.presample, self._reduction)
        value, slopes = quick or (self._filter(space), None)
        if not math.isfinite(value):
            return -math.inf, np.zeros(len(vector))
        slopes = slopes or gradient.through_filter(space, self.data, self.presample)
        in_point, impact = gradient.through_solution(space, point, slopes), space.impact[space.rows]
        self._covariances.backward(point, impact.T @ slopes.v @ impact, in_point)
        if space.trend is not None:
            in_trend = (space.prepared(slopes.y) * space.dates(len(self.data))).sum(axis=0)
            in_point[self._trends] -= in_trend[self._trending]
        if (in_values := gradient.through_steady_state(point, in_point, self._slots[self._slots < offset])) is None:
            return None
        self._covariances.release(settings, in_values)
        return float(value), np.concatenate([in_values, slopes.noise * settings[offset:]])[self._slots]

    def _filter(self, space: StateSpace) -> float:
        if self._fast:
            return self._fast.log_likelihood(space, self.data, self.presample, self._reduction)
        return space.log_likelihood(self.data, self.presample)

    def _vector(self, vector: ArrayLike) -> Array:
        """Values in the order of `names`. A mapping or Series that is keyed by them may be in any order."""
        given: Any = vector
        if hasattr(given, "keys") and any(isinstance(key, str) for key in given.keys()):  # noqa: SIM118
            if sorted(map(str, given.keys())) != sorted(self.names):
                raise ParameterError(f"Expected values for {listing(self.names)}, but got {listing(given.keys())}.")
            given = [given[name] for name in self.names]
        try:
            numbers = np.asarray(given, dtype=float)
        except (TypeError, ValueError):
            numbers = np.empty(())
        if numbers.shape != self._slots.shape:
            raise ParameterError(f"Expected {len(self.names)} numbers, for {listing(self.names)}, but got {vector!r}.")
        return numbers

    def _settings_at(self, vector: Array) -> Array:
        inside = (self._low <= vector) & (vector <= self._high)
        if not inside.all():
            first = int(np.argmin(inside))
            self._bounds[first].check(self.names[first], float(vector[first]))
        settings = self._settings.copy()
        settings[self._slots] = vector
        self._covariances.hold(settings)
        return settings

    def _measure(self, observables: Sequence[Observable]) -> None:
        """Note the variable that holds each series' trend, and what a state space must know of how it was made."""
        index, by_name = self.model.system.index, {each.name: each for each in observables}
        series = [by_name.get(name) or Observable(name) for name in self.observed]
        self._trending = [number for number, each in enumerate(series) if each.trend is not None]
        self._trends = [self.model.system.offset + index[series[number].trend_name] for number in self._trending]
        self._preparation: dict[str, Any] = {
            "origin": np.array([each.trend_from for each in series], dtype=float),
            "demeaned": np.array([each.demean for each in series]),
            "detrended": np.array([each.hp is not None for each in series]),
            "sources": np.array([index[each.variable if each.shifted else each.name] for each in series]),
        }

    def _model(self, settings: Array) -> Model:
        return Model(self.model.system, settings[: self.model.system.offset], self.model.home)

    def _slot(self, name: str) -> int:
        if not isinstance(name, str):
            raise ParameterError(f"names must be the names of parameters, but one is {name!r}.")
        column = name.removesuffix(_ERROR)
        if column != name and (column in self.observed or not self.model.system.parameter_index.matches(name)):
            return self._error_slot(column)
        return self.model.slot(name)

    def _error_slot(self, column: str) -> int:
        if column not in self.observed:
            raise DataError(f"{column!r} has a measurement error, but no column.{nearest(column, self.observed)}")
        return self.model.system.offset + self.observed.index(column)

    def _check_supply(self) -> None:
        """Every other parameter needs a value, and every series in a period a disturbance of its own."""
        system, settings = self.model.system, self._settings.copy()
        settings[self._slots] = 1.0
        self._model(settings).require_values()
        shocks, errors = np.count_nonzero(settings[system.std_slots]), np.count_nonzero(settings[system.offset :])
        seen = ~np.isnan(self.data)
        fullest = [column for column, on in zip(self.observed, seen[seen.sum(axis=1).argmax()], strict=True) if on]
        if len(fullest) > shocks + errors:
            raise DataError(
                f"Stochastic singularity: {len(fullest)} series ({listing(fullest, 20)}) are observed, but the model "
                f"has {shocks} shocks and {errors} measurement errors. Drop a series, or give it a measurement error."
            )


def implied_correlations(likelihood: object, vector: Array) -> dict[str, float]:
    """Those that keep the covariances which are held, when the sizes of their shocks are as in `vector`."""
    if not isinstance(likelihood, Likelihood) or not likelihood._covariances.held:
        return {}
    model = likelihood.model_at(vector)
    return {model.system.parameters[slot].name: model.values[slot] for slot, *_ in likelihood._covariances.held}
