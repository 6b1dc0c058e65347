"""Product moments, such as E[output * hours(-1)]: how they are written, their sample values and their errors."""

import math
import re
from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from framework.errors import DataError
from framework.estimation.matching.samples import Samples, shifted
from framework.system.function import Array

Product = tuple[tuple[int, int], ...]  # each factor's series and date. The latest date is 0, and it comes first

MAX_DEGREE = 12
_FACTOR = re.compile(r"\s*([^\s*^()]+)\s*(?:\(\s*([+-]?[0-9]{1,6})\s*\))?\s*(?:\^\s*([1-9][0-9]?))?\s*")


def read_product(text: str, samples: Samples) -> Product:
    matches = [_FACTOR.fullmatch(part) for part in text.split("*")] if isinstance(text, str) else [None]
    if not all(matches):
        raise DataError(f"A moment reads like 'output', 'output^2' or 'output*hours(-1)', not {text!r}.")
    factors = [(samples.number(x[1]), int(x[2] or 0)) for x in matches if x for _ in range(int(x[3] or 1))]
    if len(factors) > MAX_DEGREE:
        raise DataError(f"The moment {text!r} has more than {MAX_DEGREE} factors.")
    latest = max(date for _, date in factors)
    return tuple(sorted(((number, date - latest) for number, date in factors), key=lambda x: (-x[1], x[0])))


def written(product: Product, names: Sequence[str]) -> str:
    powers = {factor: product.count(factor) for factor in product}
    return "*".join(
        names[number] + f"({date})" * bool(date) + f"^{power}" * (power > 1) for (number, date), power in powers.items()
    )


def usual_products(samples: Samples) -> list[Product]:
    """The means that the series still have, their variances and covariances, and their first autocovariances."""
    numbers = range(len(samples.names))
    found: list[Product] = [((n, 0),) for n, each in enumerate(samples.observables) if not (each.demean or each.hp)]
    found += [((a, 0), (b, 0)) for a, b in combinations_with_replacement(numbers, 2)]
    return found + [((n, 0), (n, -samples.step(n))) for n in numbers]


def terms(series: Array, products: Sequence[Product], centred: bool) -> Array:
    """What is averaged: products by periods, from periods by series. Further axes in front stay there."""
    series = np.swapaxes(series, -1, -2)
    around = series - np.nanmean(series, axis=-1, keepdims=True) if centred else series
    factors = [
        [shifted((series if len(product) == 1 else around)[..., n, :], date) for n, date in product]
        for product in products
    ]
    return np.stack([math.prod(each) for each in factors], axis=-2)


def influences(samples: Samples, products: Sequence[Product], centred: bool) -> Array:
    """Products by periods: terms of mean zero, whose sampling error is that of the moments.

    A moment with gaps rests on fewer periods, so each weighs more. Beyond second moments, the error of a mean that was
    taken out matters too: it adds -E[the other factors] (x - mean) for each factor x.
    """

    def spread(values: Array, span: int) -> Array:
        return np.nan_to_num(values - np.nanmean(values)) * (len(values) - span) / np.isfinite(values).sum()

    found, data = [], samples.data
    around = data - np.nanmean(data, axis=0) if centred else data
    for product, values in zip(products, terms(data, products, centred), strict=True):
        influence = spread(values, -product[-1][1])
        for place, (number, _) in enumerate(product if len(product) > 2 else ()):
            if centred or samples.observables[number].demean:
                others = terms(around, [product[:place] + product[place + 1 :]], False)
                influence -= np.nanmean(others) * spread(data[:, number], 0)
        found.append(influence)
    return np.array(found)


def covariance_of_means(values: Array, lags: int) -> Array:
    """Newey and West's, with Bartlett's weights, for rows that have the mean zero."""
    periods, total = values.shape[1], values @ values.T
    for lag in range(1, min(lags, periods - 1) + 1):
        cross = values[:, lag:] @ values[:, :-lag].T
        total += (1 - lag / (lags + 1)) * (cross + cross.T)
    return total / periods**2


def usual_lags(values: Array, step: int) -> int:
    """The bandwidth that has the least squared error if each row is an AR(1), at most a quarter of the sample.

    With the roots ρ, it is 1.1447 (a T)^⅓ for a = Σ (2ρ/(1-ρ²))² s² / Σ s², where s = (1+ρ)/(1-ρ) is the long-run
    variance of a standardised row. `step` is 4 if some rows are yearly.
    """
    found = 0.0
    for each in {1, step}:
        rho = (values[:, each:] * values[:, :-each]).sum(axis=1) / np.maximum((values**2).sum(axis=1), 1e-300)
        rho = rho.clip(-0.97, 0.97)
        share = np.average((2 * rho / (1 - rho**2)) ** 2, weights=((1 + rho) / (1 - rho)) ** 2)
        found = max(found, each * 1.1447 * (share * values.shape[1] / each) ** (1 / 3))
    return int(min(found, values.shape[1] / 4))
