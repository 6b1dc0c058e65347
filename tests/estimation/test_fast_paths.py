"""The compiled likelihood and its plain twin agree to 1e-7 of the value, however far the draw is from the data."""

import gc
import tracemalloc
import warnings

import numpy as np
import pytest
import symengine as se

import assemblies
from framework import ModelWarning
from framework.economy import equilibrium_of
from framework.estimation.likelihood import Likelihood
from framework.modelling.symbols import ISOELASTIC
from framework.system.function import Function, Program
from tests.estimation.cases import oil, smets_wouters
from tests.growth import growth

pytest.importorskip("numba")

from framework.estimation.kernels.tape import play, record


def prior_draws(priors, count):
    """Half are ordinary. In the others, each parameter is as likely as not at its 0.1% or 99.9% quantile."""
    rng = np.random.default_rng(0)
    shares = rng.random((count, len(priors)))
    extreme = rng.random(shares.shape) < np.arange(count)[:, None] % 2 / 2
    shares[extreme] = rng.choice([0.001, 0.999], extreme.sum())
    return np.column_stack([prior.quantile(share) for prior, share in zip(priors.values(), shares.T, strict=True)])


def agreed(economy, data, names, vectors):
    fast, plain = (
        Likelihood(equilibrium_of(economy).model, data, names, compiled=compiled) for compiled in (True, False)
    )
    assert fast.compiled
    values = [fast(vector) for vector in vectors]
    assert values == pytest.approx([plain(vector) for vector in vectors], rel=1e-7, abs=1e-7)
    return np.array(values)


@pytest.mark.parametrize("missing", [0, 0.05])
def test_smets_wouters(missing):
    case = smets_wouters().with_gaps(missing)
    priors = case.economy.estimation.priors
    assert np.isfinite(agreed(case.economy, case.data, list(priors), prior_draws(priors, 60))).mean() > 0.5


@pytest.mark.parametrize("name", ["fiscal_monetary", "credit_policy", "open_oil"])
def test_the_estimated_economies(name):
    economy = getattr(assemblies, name)()
    priors = {key: prior for key, prior in economy.estimation.priors.items() if not key.endswith(".error")}
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        data = economy.solve().simulate(40)[[each.variable for each in economy.estimation.observables]]
    assert np.isfinite(agreed(economy, data, list(priors), prior_draws(priors, 40))).mean() > 0.5


def test_far_steady_states_and_none():
    case = oil()
    low, high = [0.2, 0.05, 0.02, 0.05, 0, -0.99, 0.001], [0.7, 0.35, 0.5, 0.97, 3, 0.999, 2]
    values = agreed(case.economy, case.data, case.names, np.random.default_rng(0).uniform(low, high, (24, 7)))
    assert 0.2 < np.isfinite(values).mean() < 0.9


def test_the_tape_evaluates_what_symengine_does():
    a, b, c = se.symbols("a b c")
    slots = {a: 0, b: 1, c: 2}
    functions = [se.exp, se.log, se.sqrt, se.erf, se.erfc, se.sin, se.cos, se.tan, se.asin, se.acos, se.atan, se.sign]
    trees = [function(a / 3 - b) for function in functions]
    trees += [
        a**b,
        1 / a,
        c / (a + b) ** 2,
        -(a**2) * b / c,
        2 * a - se.pi * b * c / 7,
        abs(a),
        se.Integer(3),
        se.log(0),
    ]
    trees += [se.Max(a, b, c), se.Min(a, 1), se.Function(ISOELASTIC)(a, b)]
    trees += [se.Piecewise((a, se.Ne(a, b)), (c, True)), se.Piecewise((a, a <= b), (b, c > 0), (c, True))]
    formulas = [(c, a * b + c), (a, c + a * b), (c, 2 * c + a * b)]
    for point in [*np.random.default_rng(0).normal(size=(30, 3)), np.ones(3), np.zeros(3)]:
        np.testing.assert_allclose(play(record(trees, slots), point), Function(trees, slots)(point), rtol=1e-12)
        assigned = play(record([a, b, c], slots, formulas), point)
        Program(formulas, slots)(point)
        np.testing.assert_allclose(assigned, point, rtol=1e-12)
    with pytest.raises(NotImplementedError):
        record([se.gamma(a)], slots)


def test_calls_leave_nothing_behind():
    """Numba allocates through Python, so tracemalloc sees the kernels' arrays too. Some draws fail, in several ways."""
    economy = growth()
    likelihood = economy.likelihood(economy.solve().simulate(30)[["output"]], ["alpha", "beta", "rho"])
    vectors = np.random.default_rng(0).uniform(0.2, 1.1, (300, 3))
    tracemalloc.start()
    try:
        held = []
        for _ in range(3):
            for vector in vectors:
                likelihood(vector)
            gc.collect()
            held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert held[2] - held[1] < 8 * len(vectors)
