"""The model's side of the observables: a measurement equation for each, and the likelihood of their series."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import symengine as se
from attrs import evolve

from framework.data.periods import FREQUENCIES, periods_per_year
from framework.data.table import as_table
from framework.errors import DataError, SteadyStateError, nearest, warn
from framework.estimation.columns import as_tables, in_order
from framework.estimation.drift import Drift
from framework.estimation.likelihood import Likelihood
from framework.estimation.observables import RATES, Observable, as_observables, gross_rate
from framework.estimation.preparation import prepare
from framework.modelling.block import Block, Equation, Variable
from framework.modelling.symbols import DATED, Tree, dated, resting, substitute
from framework.modelling.trends import is_logarithm
from framework.solution.steady.steady_state import find_steady_state
from framework.system.model import Model
from framework.system.system import System

if TYPE_CHECKING:
    import pandas as pd

KEY = "<observables>"  # of the block of measurement equations


def observed_likelihood(
    model: Model,
    data: object,
    observables: Iterable[Observable | str] | None,
    names: Sequence[str],
    *,
    presample: int = 0,
    start: str = "stationary",
    periods_per_year: int | None = None,
    every_row: bool = False,
) -> tuple[Likelihood, pd.DataFrame]:
    """The likelihood of raw data as a function of the parameters `names`, and the data as it sees them.

    `periods_per_year` is the economy's, if it is known. Data of another frequency are refused. With `every_row` the
    sample keeps empty rows at both ends, as Dynare's does.
    """
    tables = as_tables(data)
    declared = as_observables(observables, [column for table in tables for column in table.columns])
    extended = with_measurements(model, declared)
    counted = every_row or presample != 0 or start != "stationary"
    prepared, readings = prepare(declared, tables, model.system.owner, from_first_row=counted, to_last_row=every_row)
    _check_centring(declared, prepared)
    check_frequency(declared, prepared.index, periods_per_year)
    errors = {each.name: each.error for each in declared if each.error is not None}
    settings: dict[str, Any] = {"presample": presample, "start": start, "observables": declared, "readings": readings}
    return Likelihood(extended, prepared, names, measurement_error=errors, **settings), prepared


def bare_likelihood(
    model: Model,
    data: object,
    carried: Sequence[Observable],
    names: Sequence[str],
    *,
    presample: int = 0,
    start: str = "stationary",
    periods_per_year: int | None = None,
) -> Likelihood:
    """The likelihood of columns that are variables as they stand. Of those `carried`, only errors and trends count."""
    table = in_order(as_table(data) if isinstance(data, str | os.PathLike) else data)
    try:
        check_frequency((), getattr(table, "index", None), periods_per_year)
    except DataError as error:
        warn(str(error))
    columns = table if isinstance(table, Mapping) else getattr(table, "columns", ())
    plain = [each for each in carried if each.plain and each.name in columns]
    errors = {each.name: each.error for each in plain if each.error}
    trending = [each for each in plain if each.trend is not None]
    settings: dict[str, Any] = {"presample": presample, "start": start, "observables": trending}
    return Likelihood(with_measurements(model, trending), table, names, measurement_error=errors, **settings)


def likelihood_without_data(
    model: Model, observables: Sequence[Observable], names: Sequence[str], start: str = "stationary"
) -> Likelihood:
    """For questions about the model alone, which need its state space at many parameter values."""
    errors = {each.name: each.error for each in observables if each.error is not None}
    placeholder = {each.name: np.zeros(1) for each in observables}
    extended = with_measurements(model, observables)
    return Likelihood(extended, placeholder, names, measurement_error=errors, start=start, observables=observables)


def with_measurements(model: Model, observables: Sequence[Observable]) -> Model:
    """The model with a variable and an equation for each observable that is not one of its variables already."""
    system = model.system
    known = {variable.name: variable for variable in system.variables}
    for each in observables:
        if each.variable not in known:
            raise DataError(
                f"The economy has no variable {each.variable!r} to observe.{nearest(each.variable, known)} "
                "`observables` says which column measures which variable."
            )
        if each.name != each.variable and each.name in system.owner:
            raise DataError(f"The economy already has a {each.name!r}. Give that observable another `name`.")
    _check_steady_state(model, [x for x in observables if x.log or x.from_index or x.trend is not None])
    added = [each for each in observables if each.name != each.variable]
    slopes = {each.trend_name: each.slope(system) for each in observables if each.trend is not None}
    if not (added or slopes):
        return model
    variables = [Variable(x.name, label=f"{known[x.variable].label or x.variable}, {x.description}") for x in added]
    equations = [Equation(KEY, x.name, dated(x.name), measured(x, system)) for x in added]
    if levels := [x.variable for x in added if known[x.variable].trends and not (x.growth or x.hp)]:
        warn(
            f"{levels[0]!r} grows with a declared trend, and this observable is compared with its detrended value. "
            "For data that still grow, observe log=True, growth=True: that loses only the first period's level."
        )
    variables += [Variable(name, hidden=True) for name in slopes]
    equations += [Equation(KEY, name, dated(name), slope) for name, slope in slopes.items()]
    # The block brings no parameter and no shock, so the values stay in their places.
    block = Block(KEY, "Observables", variables=tuple(variables), equations=tuple(equations))
    return evolve(model, system=System((*system.blocks, block)))


def measured(observable: Observable, system: System) -> Tree:
    """The model's side. The growth of a variable that was detrended includes the growth of its trends."""
    name = observable.variable
    variable = system.variables[system.index[name]]
    trends, logarithm = variable.trends, is_logarithm(variable)
    if not (trends and observable.growth):
        return observable.measurement(partial(dated, name), resting(name), se.log, se.exp)
    if observable.log == logarithm:
        raise DataError(f"{name!r} grows with a declared trend, so its change settles only with log={not logarithm}.")

    def level(date: int) -> Tree:
        """Over the trend at t."""
        since = se.Add(*(exponent * dated(pace, step) for pace, exponent in trends for step in range(date + 1, 1)))
        return dated(name, date) - since if logarithm else dated(name, date) * se.exp(-since)

    growth = observable.measurement(level, resting(name), se.log, se.exp)
    if observable.demean or observable.hp:
        return growth - substitute(growth, lambda a: resting(a.name) if a.kind == DATED else None)
    return growth


def _check_steady_state(model: Model, observables: Sequence[Observable]) -> None:
    """A log needs a positive level, and a rate must be written as its observable says. A trend may repeat a drift."""
    with suppress(SteadyStateError):
        system, point = model.system, find_steady_state(model) if observables else np.empty(0)
        for each in observables:
            level = point[system.offset + system.index[each.variable]]
            said = f"The steady state of {each.variable!r} is {level:.3g}"
            if each.from_index and not 0.6 < gross_rate(level, each.from_index, np.exp) < 1.95:
                raise DataError(
                    f"{said}, which is no {each.from_index} rate of growth. `from_index` says how the model writes it: "
                    f"{', '.join(map(repr, RATES))}."
                )
            if each.trend is not None and system.derived(Drift).exists(point):
                warn(
                    f"The equations have a drift, and the trend of {each.name} comes on top of it. Dynare ignores "
                    "such a drift. If the trend only repeats it, remove one of the two."
                )
            if each.log and level < 1e-10:
                raise DataError(
                    f"{said}, which has no logarithm. If the variable is in logs or in deviations already, take the "
                    "logarithm of the data alone, in the observable's `source`."
                )


def _check_centring(observables: Sequence[Observable], prepared: pd.DataFrame) -> None:
    """The data lose their mean over the periods that have a value, but a trend over all periods, as in Dynare."""
    for each in (each for each in observables if each.demean and each.trend is not None):
        if abs(shift := np.flatnonzero(prepared[each.name].notna()).mean() - (len(prepared) - 1) / 2) > 0.1:
            warn(
                f"{each.variable!r} has gaps, so its demeaned data and its demeaned trend are {abs(shift):.3g} periods "
                "of growth apart, as they would be in Dynare. Leave out `demean` or prefilter, and estimate a constant."
            )


def check_frequency(observables: Sequence[Observable], index: pd.Index, economy: int | None) -> None:
    words = {per_year: word for word, per_year in FREQUENCIES.items()}
    if economy is None or (data := periods_per_year(index)) in (None, economy):
        return
    kind = words.get(economy, "half-yearly")
    if yearly := [each.variable for each in observables if each.annual]:
        raise DataError(
            f"`annual` on {yearly[0]!r} adds up quarters, but the economy is {kind}. "
            "Leave it out, or convert the data alone with `to_annual`."
        )
    remedy = "Declare each series with to_annual or to_quarterly, as 'sum', 'mean' or 'last'."
    if (data, economy) == (1, 4):
        remedy = "Declare each series with annual='sum' (flows), 'mean' (prices, rates) or 'last' (stocks)."
        remedy += " If the index only counts the rows, drop it: reset_index(drop=True)."
    elif (data or 0) < economy:
        remedy = "It needs data of its own frequency."
    raise DataError(f"The data are {words[data or 1]}, but the economy is {kind}. {remedy}")
