"""The estimation that an economy from a file carries, with what the file says after its first command."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from framework.dynare.options import Options
from framework.errors import DataError, ModelError
from framework.estimation import Estimation
from framework.system.model import Model

if TYPE_CHECKING:
    from pandas import DataFrame

_DATE = re.compile(r"([0-9]{1,4})(?:([QM])([0-9]{1,2})|[YA])", re.IGNORECASE)


@frozen
class FileEstimation(Estimation):
    """`changes` holds each parameter as it was read and as the file has it when it estimates."""

    changes: Mapping[str, tuple[float, float]] = field(factory=dict, kw_only=True, repr=False, hash=False)
    dates: Options = field(factory=Options, kw_only=True, repr=False, eq=False)  # of the data command
    refusal: str = field(default="", kw_only=True, repr=False)
    running: bool = field(default=False, kw_only=True, repr=False)  # under run_mod, whose samples are Dynare's

    @property
    def _every_row(self) -> bool:
        return self.running

    def adapted(self, model: Model, data: Any) -> tuple[Model, Any]:
        """A parameter that the user has set since keeps the user's value."""
        from framework.data.table import as_table

        if self.refusal:
            raise ModelError(self.refusal)
        system, values = model.system, dict[str, float]()
        for name, (read, later) in self.changes.items():
            if system.parameter_index.matches(name) and system.parameter_index.find(name) not in system.calibrated:
                present = model.values[system.parameter(name)]
                values |= {name: later} if present == read or math.isnan(present) else {}
        if self.dates and not isinstance(data, list | tuple):
            data = dated_sample(as_table(data), self.dates)
        return model.with_values(values), data


def dated_sample(table: DataFrame, options: Options) -> DataFrame:
    """The rows that the data command asks for. A table without dates starts at the date of set_time."""
    import pandas as pd

    def row(option: str) -> int:
        period = _period(options.text(option))
        start = (
            table.index[0] if isinstance(table.index, pd.PeriodIndex) else _period(options.text("initial_period", "1Y"))
        )
        if period[1] != (start := start if isinstance(start, tuple) else _period(str(start), start.freqstr[0]))[1]:
            raise DataError(f"The data are of another frequency than {options.text(option)}.")
        return period[0] - start[0]

    first = row("data.first_obs") if "data.first_obs" in options else 0
    last = (
        row("data.last_obs") + 1
        if "data.last_obs" in options
        else first + options.whole("data.nobs", len(table) - first)
    )
    if not 0 <= first < last <= len(table):
        raise DataError(f"The data command asks for rows {first + 1} to {last}, but the data have {len(table)}.")
    return table.iloc[first:last]


def _period(text: str, frequency: str = "") -> tuple[int, int]:
    """A date as a count of periods, and the number of those in a year."""
    if not (date := _DATE.fullmatch(text.replace("-", "M") + "Y" * (frequency in ("Y", "A")))):
        raise DataError(f"A date reads like 1990Q1, 1990M1 or 1990Y, not {text!r}.")
    per_year = {"Q": 4, "M": 12}.get((date[2] or "").upper(), 1)
    return int(date[1]) * per_year + int(date[3] or 1), per_year
