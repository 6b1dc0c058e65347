"""The table of business-cycle moments, the model's beside the data's, with sampling bands."""

import warnings

import numpy as np
import pandas as pd

from framework.errors import ModelError
from framework.estimation.matching.samples import Samples, shifted
from framework.numbers import is_finite
from framework.solution.labelled import count
from framework.system.function import Array


def business_cycle_table(
    samples: Samples, reference: str | None, lags: int, number: int, level: float, seed: int
) -> pd.DataFrame:
    """See `Economy.compare_moments`."""
    if not (is_finite(level) and 0 < level < 1):
        raise ModelError(f"level is the share of samples within the band, such as 0.9, but is {level!r}.")
    if count("lags", lags, least=0) > len(samples.data) - 3:
        raise ModelError(f"lags = {lags} is too many for {len(samples.data)} periods.")
    reference = "output" if reference is None and "output" in samples.names else reference
    against = 0 if reference is None else samples.number(reference)
    solved = samples.solutions(samples.solutions.initial)
    both = np.concatenate([samples.data[None], samples.simulate(solved, count("samples", number, least=20), seed)])
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)  # what is undefined is NaN
        statistics = _statistics(samples, np.moveaxis(both, 2, 0), against, lags)
    values = np.array(list(statistics.values()))
    data, model = values[:, 0], values[:, 1:]
    lower, upper = np.quantile(model, [(1 - level) / 2, (1 + level) / 2], axis=1)
    tail = np.minimum((model <= data[:, None]).sum(axis=1), (model >= data[:, None]).sum(axis=1))
    p_value = np.where(np.isnan(values).any(axis=1), np.nan, np.minimum(2 * (tail + 1) / (number + 1), 1))
    columns = {"data": data, "model": model.mean(axis=1), "lower": lower, "upper": upper, "p_value": p_value}
    table = pd.DataFrame(columns, pd.MultiIndex.from_tuples(statistics, names=["statistic", "series"]))
    table.attrs["reference"] = samples.names[against]
    return table


def _statistics(samples: Samples, series: Array, against: int, lags: int) -> dict[tuple[str, str], Array]:
    """Each by sample. `series` is series by samples by periods."""
    std, reference, named = _std(series), series[against], list(enumerate(samples.names))
    others = [(n, name) for n, name in named if n != against]
    found = {("std", name): std[n] for n, name in named}
    found |= {("relative_std", name): std[n] / np.where(std[against] > 0, std[against], np.nan) for n, name in others}
    for n, name in others:  # a quarterly series meets a yearly one as its mean over the year
        step = max(samples.step(n), samples.step(against))
        pair = [_mean_over(x, step // samples.step(k)) for k, x in ((n, series[n]), (against, reference))]
        found["correlation", name] = _correlation(*pair)
    for lag in range(1, lags + 1):
        for n, name in named:
            found[f"autocorrelation_{lag}", name] = _correlation(series[n], shifted(series[n], -lag * samples.step(n)))
    return found


def _mean_over(values: Array, periods: int) -> Array:
    return np.mean([shifted(values, -lag) for lag in range(periods)], axis=0)


def _std(values: Array) -> Array:
    """Zero if it is mere rounding."""
    std = np.nanstd(values, axis=-1, ddof=1)
    return np.where(std <= 1e-13 * np.maximum(np.nanmax(np.abs(values), axis=-1), 1), 0, std)


def _correlation(first: Array, second: Array) -> Array:
    """Over the periods in which both are seen, if there are three."""
    first, second = first + 0 * second, second + 0 * first
    scale, pairs = _std(first) * _std(second), np.isfinite(first).sum(axis=-1)
    first, second = (x - np.nanmean(x, axis=-1, keepdims=True) for x in (first, second))
    return np.where((scale > 0) & (pairs > 2), np.nansum(first * second, axis=-1) / (pairs - 1) / scale, np.nan)
