"""The data, and the model's samples in their image: of the same length, with the same gaps and the same filters."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from attrs import evolve

from framework.data.filters import hp_cycle, seasonally_adjust
from framework.errors import DataError, ModelError, listing, nearest
from framework.estimation.columns import as_tables
from framework.estimation.matching.solutions import Solutions, Solved
from framework.estimation.measurement import check_frequency, with_measurements
from framework.estimation.observables import Observable, as_observables
from framework.estimation.preparation import prepare
from framework.solution.equilibrium import Equilibrium
from framework.solution.labelled import count
from framework.solution.solution import Solution, smoothing
from framework.system.function import Array

BURN = 500
_YEARLY = 4**-4  # of the quarterly smoothing, which cuts off the same cycles in yearly data
_CELLS = 2_000_000  # periods times variables that are simulated at a time


class Samples:
    """`data` is periods by series. `hp` replaces the smoothing of every observable."""

    def __init__(
        self,
        equilibrium: Equilibrium,
        data: object,
        observables: Iterable[Observable | str] | None,
        *,
        hp: float | None = None,
        order: int = 1,
        ranges: Mapping[str, Sequence[float]] = {},
    ) -> None:
        system, tables = equilibrium.system, as_tables(data)
        given = as_observables(observables, [column for table in tables for column in table.columns])
        declared = given if hp is None else [_with_hp(each, smoothing(hp)) for each in given]
        if trending := [each.variable for each in declared if each.trend is not None]:
            raise DataError(f"Moments do not follow the `trend` of {listing(trending)}. Use `growth` or `hp` instead.")
        # The cycle of a variable that was detrended is that of its level, so its growth is simulated and cumulated.
        grows = {variable.name for variable in system.variables if variable.trends}
        self.cumulated = [bool(each.hp) and not each.growth and each.variable in grows for each in declared]
        unfiltered = [
            evolve(each, growth=each.growth or cumulated, from_growth=None, hp=None, one_sided=False, demean=False)
            for each, cumulated in zip(declared, self.cumulated, strict=True)
        ]
        unfiltered = [evolve(each, name=f"{each.variable}__{n}") for n, each in enumerate(unfiltered)]
        model = with_measurements(equilibrium.model, unfiltered)
        table = prepare(declared, tables, system.owner)[0]
        check_frequency(declared, table.index, equilibrium.periods_per_year)
        if early := max(2 * (4 if each.annual else 1) * each.one_sided for each in declared):
            table = table.reindex((table.index - early).union(table.index))  # a one-sided cycle lacks its first two

        self.observables, self.index, self.data = declared, table.index, table.to_numpy()
        variables = [each.variable for each in given]
        self.names = [x.variable if variables.count(x.variable) == 1 and not x._name else x.name for x in given]
        self._numbers = {name: n for names in ([x.name for x in given], self.names) for n, name in enumerate(names)}
        self.rows = [model.system.index[each.name] for each in unfiltered]
        errors = {f"{name}.error": f"{unfiltered[n].name}.error" for name, n in self._numbers.items()}
        own = {errors.get(name, name): ends for name, ends in ranges.items()}
        self.solutions = Solutions(model, own, {each.name: each.error or 0.0 for each in unfiltered}, order)
        self.ranges = dict(zip(ranges, self.solutions.ranges.values(), strict=True))

    def number(self, name: str) -> int:
        """The place of a series, which goes by its variable or by its observable's name."""
        if not isinstance(name, str) or name not in self._numbers:
            known = f"The series are {listing(self.names, 20)}.{nearest(str(name), self.names)}"
            raise DataError(f"{name!r} is not observed. {known}")
        return self._numbers[name]

    def step(self, number: int) -> int:
        """The periods from one value of a series to the next."""
        return 4 if self.observables[number].annual else 1

    def simulate(self, solved: Solved, samples: int, seed: int, burn: int = BURN) -> Array:
        """Samples by periods by series. A seed gives the same shocks at any values of the parameters."""
        count("The number of samples", samples, width=self.data.size)
        *seeds, last = np.random.SeedSequence(count("seed", seed, least=0, width=0)).generate_state(samples + 1)
        solution, together = solved.solution, max(_CELLS // (len(self.data) * len(self.solutions.system.names)), 1)
        batches = ((min(together, samples - done), int(seeds[done])) for done in range(0, samples, together))
        with np.errstate(over="ignore", invalid="ignore"):
            paths = np.concatenate([self._paths(solution, *batch, burn) for batch in batches])
        paths += solution._levels[self.rows]
        if not np.isfinite(paths).all():
            raise ModelError("The simulation is too large to represent.")
        found = np.full_like(paths, np.nan)
        for number, (read, seen, weights) in enumerate(self._filters):
            path = paths[:, :, number]
            if self.cumulated[number]:
                dated = slice(read[0], None, self.step(number))
                path[:, dated] = path[:, dated].cumsum(axis=1)
            path = path[:, seen] if weights is None else path[:, read] @ weights.T
            demean = self.observables[number].demean
            found[:, seen, number] = path - path.mean(axis=1, keepdims=True) if demean else path
        return found + solved.errors * np.random.default_rng(last).standard_normal(found.shape)

    def _paths(self, solution: Solution, samples: int, seed: int, burn: int) -> Array:
        """Deviations. At first order the samples run side by side, and beyond it one after another in one history."""
        periods, rule = len(self.data), solution._rule
        if self.solutions.order > 1:
            history = solution._path(solution._drawn(samples * periods, seed, burn, None))
            return history[burn:, self.rows].reshape(samples, periods, -1)
        shocks = solution._drawn(samples * (burn + periods), seed, 0, None).reshape(burn + periods, samples, -1)
        rows, seen = np.r_[self.rows, rule.states], len(self.rows)
        transition, impact, now, path = rule.transition[rows].T, rule.impact[rows].T, np.zeros((samples, len(rows))), []
        for shock in shocks:
            now = now[:, seen:] @ transition + shock @ impact
            path.append(now[:, :seen].copy())
        return np.stack(path[burn:], axis=1)

    @cached_property
    def _filters(self) -> list[tuple[Array, Array, Array | None]]:
        """By series: the periods that its filters read, those in which it is seen, and the filters as a matrix."""
        found, known = [], dict[object, Array | None]()
        for number, each in enumerate(self.observables):
            seen, step = np.flatnonzero(~np.isnan(self.data[:, number])), self.step(number)
            read = np.r_[seen[0] - 2 * step, seen[0] - step, seen] if each.one_sided else seen
            key = (seen.tobytes(), step, each.seasonal, each.hp, each.one_sided)
            if key not in known:
                known[key] = self._weights(each, read, step)[-len(seen) :] if each.seasonal or each.hp else None
            found.append((read, seen, known[key]))
        return found

    def _weights(self, observable: Observable, read: Array, step: int) -> Array:
        """The filters are linear, so they are applied to a unit impulse in each period."""
        if len(read) > (most := 400 if observable.one_sided else 5000):
            raise DataError(f"Samples with the filters of {observable.variable!r} have at most {most:,} periods.")
        impulses = np.full((len(self.data), len(read)), np.nan)
        impulses[read] = np.eye(len(read))
        table = pd.DataFrame(impulses, self.index) if step == 1 else pd.DataFrame(impulses[read[0] :: step])
        table = seasonally_adjust(table) if observable.seasonal else table
        table = hp_cycle(table, observable.hp, one_sided=observable.one_sided) if observable.hp else table
        return table.dropna().to_numpy()


def _with_hp(observable: Observable, hp: float) -> Observable:
    name = None if observable._name == observable.variable else observable._name
    return evolve(observable, hp=hp * (_YEARLY if observable.annual else 1), name=name)


def shifted(values: Array, date: int) -> Array:
    """x(t + date) along the last axis, with NaN beyond the sample."""
    moved, kept = np.full_like(values, np.nan), max(values.shape[-1] - abs(date), 0)
    if date < 0:
        moved[..., -date:] = values[..., :kept]
    else:
        moved[..., :kept] = values[..., date:]
    return moved
