"""Observables: one declaration that transforms both a series of data and the model's variable.

`preparation` applies it to the data, and `measurement` adds its equation to the model.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import field, frozen

from framework.errors import DataError
from framework.modelling.expressions import Expression, tree_of
from framework.modelling.symbols import Tree, constant, substitute
from framework.numbers import is_finite

if TYPE_CHECKING:
    import pandas as pd

    from framework.system.system import System

# How a growth rate may be written: whether as the logarithm of the gross rate, its unit, and its value without growth.
RATES = {"gross": (False, 1, 1), "net": (False, 1, 0), "percent": (False, 100, 0), "log": (True, 1, 0)}
RATES["log_percent"] = (True, 100, 0)
_AGGREGATES = (None, "sum", "mean", "last")


def gross_rate(rate: Any, kind: str, exp: Callable[[Any], Any]) -> Any:
    logarithmic, unit, none = RATES[kind]
    return exp(rate / unit) if logarithmic else (rate - none) / unit + 1


def written_as(gross: Any, kind: str, log: Callable[[Any], Any]) -> Any:
    logarithmic, unit, none = RATES[kind]
    return unit * log(gross) if logarithmic else unit * (gross - 1) + none


@frozen
class Observable:
    """A variable of the model, the series that measures it, and the steps that make the two comparable.

    The steps run in this order, on the data d and on the variable x:

        percent       d / 100                                  x, which is a fraction
        from_growth   the level of which d is the growth rate  x, which is that level
        deflator      d over the column of this name           x, which is real
        to_quarterly  sum, mean or last of a quarter's months  x, which is quarterly
        to_annual     the same of a year's quarters or months  x, which is annual
        annual        sum, mean or last of a year's quarters   the same of x(t), ..., x(t-3), seen in fourth quarters
        from_index    the growth rate of the index d           x, which is that rate; if annual, compounded likewise
        log           log d                                    log x
        seasonal      d less its seasonal effects              x, which has no seasons
        growth        d(t) - d(t-1)                            x(t) - x(t-1), or x(t) - x(t-4) if annual
        hp            d less its Hodrick-Prescott trend        x less its steady state
        demean        d less its sample mean                   x less its steady state
        scale         scale · d                                scale · x

    `from_growth` says how the data write a rate, and `from_index` how the model does: "gross" (1.02), "net" (0.02),
    "percent" (2), "log" (log 1.02) or "log_percent" (100 log 1.02).

    `source` is a column, by default the one named as the variable, or a function of the table. `hp` is the smoothing.
    `error` is the standard deviation of a measurement error, in final units; its parameter is "NAME.error".

    `trend` is a number or a parameter's name. The model's side gains trend · t, in final units, where t is `trend_from`
    in the first row of the data (Dynare's `observation_trends`). With `demean`, t loses its mean too.
    """

    variable: str
    source: str | Callable[[pd.DataFrame], pd.Series] | None = field(default=None, kw_only=True)
    percent: bool = field(default=False, kw_only=True)
    from_growth: str | None = field(default=None, kw_only=True)
    deflator: str | None = field(default=None, kw_only=True)
    to_quarterly: str | None = field(default=None, kw_only=True)
    to_annual: str | None = field(default=None, kw_only=True)
    from_index: str | None = field(default=None, kw_only=True)
    annual: str | None = field(default=None, kw_only=True)
    log: bool = field(default=False, kw_only=True)
    seasonal: bool = field(default=False, kw_only=True)
    growth: bool = field(default=False, kw_only=True)
    hp: float | None = field(default=None, kw_only=True)
    one_sided: bool = field(default=False, kw_only=True)
    demean: bool = field(default=False, kw_only=True)
    scale: float = field(default=1.0, kw_only=True)
    error: float | None = field(default=None, kw_only=True)
    trend: float | str | Expression | None = field(default=None, kw_only=True)
    trend_from: float = field(default=1, kw_only=True)
    _name: str | None = field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        switches = (self.percent, self.log, self.seasonal, self.growth, self.one_sided, self.demean)
        rules = {
            "the variable must be given by its name": isinstance(self.variable, str) and self.variable,
            "`source` is a column's name or a function of the table": (
                self.source is None or isinstance(self.source, str) or callable(self.source)
            ),
            "`annual` is 'sum', 'mean' or 'last'": self.annual in _AGGREGATES,
            "`to_quarterly` and `to_annual` are 'sum', 'mean' or 'last'": (
                self.to_quarterly in _AGGREGATES and self.to_annual in _AGGREGATES
            ),
            "`annual` is for a quarterly model, and `to_annual` for an annual one": not (
                self.annual and self.to_annual
            ),
            f"`from_growth` and `from_index` say how the rate is written: {', '.join(map(repr, RATES))}": all(
                kind in (None, *RATES) for kind in (self.from_growth, self.from_index)
            ),
            "a level made `from_growth` has no unit, so it needs `log` and one of `growth`, `hp` and `demean`": (
                not self.from_growth or self.from_index or (self.log and (self.growth or self.hp or self.demean))
            ),
            '`percent` would divide a rate that is `from_growth` "percent" by 100 a second time': not (
                self.percent and self.from_growth == "percent"
            ),
            "`deflator` is a column's name": self.deflator is None or isinstance(self.deflator, str),
            "`percent`, `log`, `seasonal`, `growth`, `one_sided` and `demean` are True or False": all(
                isinstance(switch, bool | np.bool_) for switch in switches
            ),
            "`hp` is the smoothing, such as 1600 for quarters": self.hp is None or (is_finite(self.hp) and self.hp > 0),
            "`one_sided` needs the smoothing `hp`": not self.one_sided or self.hp is not None,
            "an annual series has no seasons to remove": not (self.annual and self.seasonal),
            "`scale` is a number other than zero": is_finite(self.scale) and self.scale != 0,
            "`error` is a standard deviation": self.error is None or (is_finite(self.error) and self.error >= 0),
            "`trend` is a number or a parameter's name": (
                self.trend is None or isinstance(self.trend, str | Expression) or is_finite(self.trend)
            ),
            "`trend_from` is a number": is_finite(self.trend_from),
            "`hp` leaves no `trend` to model": self.trend is None or self.hp is None,
            "`name` must be a valid variable name": self._name is None or str(self._name).isidentifier(),
            "once transformed, it needs a `name` other than the variable's": self.plain or self._name != self.variable,
        }
        for rule, holds in rules.items():
            if not holds:
                raise DataError(f"Observable {self.variable!r}: {rule}.")

    @property
    def plain(self) -> bool:
        """Whether the model's variable is observed as it stands."""
        return not (self.annual or self.log or self.growth or self.hp or self.demean) and self.scale == 1

    @property
    def shifted(self) -> bool:
        """Whether the model's side is the variable itself, but for a constant."""
        return not (self.annual or self.log or self.growth) and self.scale == 1

    @property
    def trend_name(self) -> str:
        """The hidden variable that holds the slope of the trend."""
        return f"{self.name} trend"

    @property
    def name(self) -> str:
        """The observed series, in results and in the model."""
        return self._name or (self.variable if self.plain else f"{self.variable}_obs")

    @property
    def description(self) -> str:
        """The steps in words, such as "log, HP cycle (1600)"."""
        steps = {
            "from percent": self.percent,
            f"level from {self.from_growth} growth": self.from_growth,
            f"deflated by {self.deflator}": self.deflator,
            f"{self.to_quarterly} of months": self.to_quarterly,
            f"{self.to_annual} of the year": self.to_annual,
            f"annual {self.annual}": self.annual,
            f"{self.from_index} growth of the index": self.from_index,
            "log": self.log,
            "seasonally adjusted": self.seasonal,
            "change": self.growth,
            f"{'one-sided ' * self.one_sided}HP cycle ({self.hp or 0:g})": self.hp,
            "demeaned": self.demean,
            f"times {self.scale:g}": self.scale != 1,
            "with a linear trend": self.trend is not None,
        }
        return ", ".join(step for step, taken in steps.items() if taken) or "as it stands"

    @property
    def reach(self) -> int:
        """How many earlier quarters of the variable go into `level`."""
        return 3 * (self.annual in ("sum", "mean")) + 3 * bool(self.annual and self.from_index)

    def slope(self, system: System) -> Tree:
        """The `trend`, in the full names of its parameters."""
        tree = constant(self.trend) if isinstance(self.trend, str) else tree_of(self.trend)
        return substitute(tree, lambda atom: constant(system.parameter_index.find(atom.name)))

    def level(self, dated: Callable[[int], Any], log: Callable[[Any], Any], exp: Callable[[Any], Any]) -> Any:
        """The model's side up to the step `log`, from the variable at a date relative to t."""
        quarters, value = range(1 if self.annual in (None, "last") else 4), dated(0)
        if self.annual and self.from_index:
            index = [1]  # going back from t
            for lag in range(self.reach + 1):
                index.append(index[-1] / gross_rate(dated(-lag), self.from_index, exp))
            gross = sum(index[lag] for lag in quarters) / sum(index[4 + lag] for lag in quarters)
            value = written_as(gross, self.from_index, log)
        elif self.annual:
            value = sum(dated(-lag) for lag in quarters) / (4 if self.annual == "mean" else 1)
        return log(value) if self.log else value

    def measurement(
        self, dated: Callable[[int], Any], steady: Any, log: Callable[[Any], Any], exp: Callable[[Any], Any] = np.exp
    ) -> Any:
        """The model's side, from the variable at a date relative to t and from its steady state."""
        value = self.level(dated, log, exp)
        if self.growth:
            value = value - self.level(lambda date: dated(date - (4 if self.annual else 1)), log, exp)
        elif self.hp or self.demean:
            value = value - self.level(lambda _: steady, log, exp)
        return value if self.scale == 1 else self.scale * value


def as_observables(
    observables: Iterable[Observable | str] | Observable | str | None, columns: Iterable[str] = ()
) -> tuple[Observable, ...]:
    """A bare name is that variable as it stands. Without any declaration, every column is one."""
    if isinstance(observables, Observable | str):
        observables = [observables]
    if isinstance(observables, Mapping) or not isinstance(observables, Iterable | None):
        example = '["inflation", Observable("output", source="gdp")]'
        raise DataError(f"Observables are given as a list, such as {example}, not as {observables!r}.")
    items = columns if observables is None else observables
    found = tuple(item if isinstance(item, Observable) else Observable(item) for item in items)
    names = [observable.name for observable in found]
    if twice := [name for name in names if names.count(name) > 1]:
        raise DataError(f"Two observables are named {twice[0]!r}. Drop one, or give it another `name`.")
    return found
