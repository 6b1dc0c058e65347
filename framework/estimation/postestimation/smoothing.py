"""The sample as the model tells it: smoothed shocks and variables, and each shock's part in them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve, frozen

from framework.errors import ModelError, nearest
from framework.estimation.postestimation import bands
from framework.estimation.postestimation.levels import Levels
from framework.solution import units as reporting

if TYPE_CHECKING:
    import pandas as pd

    from framework.estimation.likelihood import Likelihood
    from framework.estimation.preparation import Reading
    from framework.estimation.state_space import Smoothed, StateSpace
    from framework.system.system import System

INITIAL, DRIFT = "initial state", "drift"


@frozen(eq=False, repr=False)
class History:
    """Expectations given the whole sample, by period. After an estimation they are averaged over posterior draws."""

    _system: System
    _spaces: Sequence[StateSpace]
    _smoothed: Sequence[Smoothed]
    _data: pd.DataFrame
    _readings: Sequence[Reading] = ()

    @classmethod
    def of(cls, likelihood: Likelihood, spaces: Sequence[StateSpace], data: pd.DataFrame) -> History:
        """The history begins with the first quarter that goes into an annual figure, which may precede the data."""
        readings = likelihood._readings
        if early := max([0, *(each.observable.reach - int(np.isnan(each.level).argmin()) for each in readings)]):
            spaces = [_begun_earlier(space, early, len(data)) for space in spaces]
            data = data.reindex(data.index.union(data.index[:1].repeat(early) - np.arange(1, early + 1)))
            readings = tuple(each.begun_earlier(early) for each in readings)
        smoothed = [space.smooth(data.to_numpy()) for space in spaces]
        return cls(likelihood.model.system, spaces, smoothed, data, readings)

    def __repr__(self) -> str:
        index = self._data.index
        return f"<History of {index[0]} to {index[-1]}: .shocks, .variables, .errors, .bands(), .decomposition()>"

    @property
    def shocks(self) -> pd.DataFrame:
        """The shocks, in their own units."""
        return self._table([each.shocks for each in self._smoothed], list(self._system.shock_index), "shock")

    @property
    def variables(self) -> pd.DataFrame:
        """Every variable in levels, with gaps filled. One that is observed is in the units of its data.

        So the logarithm, mean, trend and seasons that its observable took out are put back.
        """
        return self._table(self._levels(self._system.shown), bands.chosen_variables(self._system, None), "variable")

    @property
    def detrended(self) -> pd.DataFrame:
        """Every variable in the model's own terms: its steady state plus its first-order deviation."""
        pairs, rows = zip(self._spaces, self._smoothed, strict=True), self._system.shown
        levels = [space.steady[rows] + smoothed.variables[:, rows] for space, smoothed in pairs]
        return self._table(levels, bands.chosen_variables(self._system, None), "variable")

    @property
    def errors(self) -> pd.DataFrame:
        """The measurement errors: the data less the smoothed series."""
        return self._table([each.errors for each in self._smoothed], list(self._data), "series").mask(self._data.isna())

    def bands(self, name: str, *, quantiles: Iterable[float] = bands.QUANTILES) -> pd.DataFrame:
        """How a smoothed shock or variable varies over the draws. Doubt at given parameters is left out."""
        system = self._system
        if name in system.shock_index:
            paths = [each.shocks[:, [system.shock(name)]] for each in self._smoothed]
        elif name in system.index:
            paths = self._levels([system.variable(name)])
        else:
            raise ModelError(f"There is no shock or variable {name!r}.{nearest(name, system.owner)}")
        return bands.sample_bands(np.array(paths), bands.probabilities(quantiles), self._data.index, [name])[name]

    def decomposition(
        self, variable: str, *, units: str = "percent", groups: Mapping[str, Sequence[str]] | None = None
    ) -> pd.DataFrame:
        """The parts of a variable's deviation from its steady state that each shock and the initial state account for.

        x(t) - steady = Σ_j Σ_{s ≤ t} response_j(t - s) · e_j(s) + what is left of the state before the sample. A row
        sums to the smoothed deviation; a model with a drift has a column for that too. `groups` adds shocks up under
        new names.
        """
        reporting.check_units(units)
        system, row = self._system, self._system.variable(variable)
        parts = []
        for space, smoothed in zip(self._spaces, self._smoothed, strict=True):
            scale = reporting.scale(system, space.steady, units)[row]
            parts.append(scale * _contributions(space, smoothed, row))
        table = self._table(parts, [*system.shock_index, INITIAL, DRIFT], "shock")
        if all(space.drift is None for space in self._spaces):
            table = table.iloc[:, :-1]
        if groups:
            table = (
                table.T.groupby(self._group_names(groups, table.columns), sort=False)
                .sum()
                .T.rename_axis(columns="shock")
            )
        table.attrs["unit"] = (
            "" if units == "level" else reporting.names(system, self._spaces[0].steady, units)[variable]
        )
        return table

    def _group_names(self, groups: Mapping[str, Sequence[str]], columns: Iterable[str]) -> dict[str, str]:
        names: dict[str, str] = {}
        if not isinstance(groups, Mapping):
            raise ModelError(f'`groups` names lists of shocks, such as {{"supply": ["e_oil"]}}, not {groups!r}.')
        for group, shocks in groups.items():
            for shock in [shocks] if isinstance(shocks, str) else shocks:
                self._system.shock(shock)
                if names.setdefault(shock, group) != group:
                    raise ModelError(f"{shock} is in two groups, {names[shock]!r} and {group!r}.")
        alone = [name for name in columns if name not in names]
        if taken := [name for name in alone if name in groups]:
            raise ModelError(f"The group {taken[0]!r} bears the name of a column that it does not include.")
        return names | {name: name for name in alone}

    def _levels(self, rows: Sequence[int] | np.ndarray) -> list[np.ndarray]:
        pairs = zip(self._spaces, self._smoothed, strict=True)
        return [Levels.of(space, each, self._readings)(each.variables)[:, rows] for space, each in pairs]

    def _table(self, draws: Sequence[np.ndarray], names: Sequence[str], axis: str) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(np.mean(draws, axis=0), self._data.index, pd.Index(names, name=axis))


def _begun_earlier(space: StateSpace, early: int, periods: int) -> StateSpace:
    """With `early` empty periods before the sample's own `periods`, in which each trend stays what it was."""
    if space.trend is None:
        return space
    origin = np.where(space.demeaned, (1 - periods) / 2, space.origin) - early
    return evolve(space, origin=origin, demeaned=space.demeaned & (space.trend == 0))


def _contributions(space: StateSpace, smoothed: Smoothed, row: int) -> np.ndarray:
    """Periods by shocks, then the initial state and the drift: the law of motion, run with one column for each."""
    rows = [*space.states, row]
    transition, impact = space.transition[rows], space.impact[rows]
    state = np.zeros((len(space.states), len(space.shocks) + 2))
    state[:, -2] = smoothed.initial
    parts = np.empty((len(smoothed.shocks), state.shape[1]))
    for part, shocks in zip(parts, smoothed.shocks, strict=True):
        moved = transition @ state
        moved[:, :-2] += impact * shocks
        moved[:, -1] += 0 if space.drift is None else space.drift[rows]
        state, part[:] = moved[:-1], moved[-1]
    return parts
