"""The method of moments: the model's are exact (GMM) or simulated (SMM)."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from framework.errors import DataError, ModelError, listing
from framework.estimation.matching import products as product_moments
from framework.estimation.matching.distance import Distance, Match, weight_root
from framework.estimation.matching.products import Product, terms
from framework.estimation.matching.samples import BURN, Samples
from framework.estimation.matching.solutions import Solved
from framework.solution.labelled import count
from framework.system.function import Array

METHODS = ("gmm", "smm")
ERRORS = ("data", "model")
_SAMPLES = 1000  # for the covariance of the moments under the model
_FEWEST = 8  # periods on which a moment may rest


def match_moments(
    samples: Samples,
    rebuild: Callable[[dict[str, float]], Any],
    moments: Sequence[str] | None,
    *,
    method: str,
    stages: Sequence[str],
    centred: bool,
    lags: int | None,
    multiple: int,
    starts: int,
    seed: int,
    errors: str = "data",
    burn: int = BURN,
    as_dynare: bool = False,
) -> Match[Any]:
    """See `Economy.match_moments`. Each of the `stages` is a weighting.

    The covariance S of the moments is taken around the data's. With `as_dynare` it is taken around the model's once
    there is an estimate, and diagonal weights are the diagonal of S⁻¹, not the inverse of that of S.
    """
    if method not in METHODS:
        raise ModelError(f"method is 'gmm' for exact moments or 'smm' for simulated ones, not {method!r}.")
    if errors not in ERRORS:
        raise ModelError(f"errors says where the moments' covariance comes from, 'data' or 'model', not {errors!r}.")
    if centred not in (True, False):
        raise ModelError(f"centred must be True or False, but is {centred!r}.")
    products = _chosen(samples, moments)
    labels = pd.Index([product_moments.written(each, samples.names) for each in products], name="moment")
    seen = terms(samples.data, products, centred)
    if (few := np.isfinite(seen).sum(axis=1) < _FEWEST).any():
        raise DataError(
            f"The data have fewer than {_FEWEST} periods for {listing(labels[few])}. Dates count the model's periods, "
            "so the year before is (-4) for a yearly series of a quarterly model."
        )
    targets = pd.Series(np.nanmean(seen, axis=1), labels)
    influences = product_moments.influences(samples, products, centred)
    step = max(map(samples.step, range(len(samples.names))))
    lags = product_moments.usual_lags(influences, step) if lags is None else count("lags", lags, least=0)

    counterparts: Callable[[Solved], Array]
    if method == "gmm":
        counterparts, noise = partial(_exact, samples, products, centred, _common_filter(samples, products)), 1.0
    else:
        noise = 1 + 1 / count("multiple", multiple, width=len(products) * len(samples.data))

        def counterparts(solved: Solved) -> Array:
            return np.nanmean(terms(samples.simulate(solved, multiple, seed, burn), products, centred), axis=(0, 2))

    solutions = samples.solutions
    distance = Distance(lambda x: counterparts(solutions(x)), targets, samples.ranges, solutions.initial)

    def covariance(estimated: bool) -> Array:
        if estimated and errors == "model":
            drawn = samples.simulate(solutions(distance.point), max(_SAMPLES, 20 * len(products)), seed + 1, burn)
            values = [np.nanmean(terms(part, products, centred), axis=2) for part in np.array_split(drawn, 10)]
            return noise * np.atleast_2d(np.cov(np.concatenate(values), rowvar=False))
        gaps = targets.to_numpy() - distance.values(distance.point) if estimated and as_dynare else np.zeros(1)
        return noise * product_moments.covariance_of_means(influences + gaps[:, None], lags)

    for number, weighting in enumerate(["diagonal", *stages] if errors == "model" else stages):
        spread = covariance(number > 0)
        root = weight_root(weighting, spread, labels)
        if as_dynare and weighting == "diagonal":
            root = np.diag(np.linalg.norm(weight_root("optimal", spread, labels), axis=0))
        distance.minimise(root, 1 if number else starts, seed)
    spread = spread if weighting == "optimal" and number else covariance(True)
    return distance.result(root, spread, lambda values: rebuild(solutions.own(values)))


def _chosen(samples: Samples, moments: Sequence[str] | None) -> list[Product]:
    if moments is None:
        return product_moments.usual_products(samples)
    texts = list(moments) if isinstance(moments, list | tuple) else [moments]
    products = list(dict.fromkeys(product_moments.read_product(text, samples) for text in texts))  # type: ignore[arg-type]
    for (number, _), *others in products:
        if not others and ((each := samples.observables[number]).demean or each.hp):
            raise DataError(f"The mean of {samples.names[number]} cannot be matched, since its observable removes it.")
    if not products:
        raise DataError("There are no moments to match.")
    return products


def _common_filter(samples: Samples, products: Sequence[Product]) -> float | None:
    """The smoothing of all series, if the model's moments have a closed form."""
    used = sorted({number for product in products for number, _ in product})
    observables = [samples.observables[number] for number in used]
    obstacles = {
        "moments beyond the second": any(len(product) > 2 for product in products),
        "series with different HP filters": len({each.hp for each in observables}) > 1,
        "a one-sided or a yearly HP filter": any(x.hp and (x.one_sided or x.annual) for x in observables),
        "the HP cycle of a variable with a trend": any(samples.cumulated[number] for number in used),
    }
    for obstacle, met in obstacles.items():
        if met:
            raise ModelError(f"GMM has no closed form for {obstacle}. Use the simulated method of moments, 'smm'.")
    return observables[0].hp


def _exact(samples: Samples, products: Sequence[Product], centred: bool, hp: float | None, solved: Solved) -> Array:
    solution, rows = solved.solution, samples.rows
    process = solution._process(hp)
    if drifting := {samples.names[n] for product in products for n, _ in product if process.drifting[rows[n]]}:
        raise ModelError(f"A unit root leaves {listing(sorted(drifting))} without moments. Observe growth rates.")
    covariances = [each[np.ix_(rows, rows)] for each in process.autocovariances(-min(x[-1][1] for x in products))]
    covariances[0] += np.diag(solved.errors**2)
    means = solution._levels + (solution._second.mean() if hasattr(solution, "_second") else 0)
    means = np.where([bool(each.demean or each.hp) for each in samples.observables], 0, means[rows])

    def moment(product: Product) -> float:
        if len(product) == 1:
            return means[product[0][0]]
        (first, _), (second, date) = product
        return covariances[-date][first, second] + (0 if centred else means[first] * means[second])

    return np.array(list(map(moment, products)))
