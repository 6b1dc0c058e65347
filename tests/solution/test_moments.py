"""Moments against the spectrum, long responses, simulation and Dynare."""

import numpy as np
import pytest
from scipy.integrate import quad

from framework import Correlation, Economy, Eq, ModelError
from tests.sketch import model, sketch
from tests.support import needs_dynare, run_dynare


def equations(s):
    return [
        Eq(s.x, s.x[1] - (s.i - s.p[1]) + s.d),
        Eq(s.p, 0.6 * s.p[1] + 0.35 * s.p[-1] + 0.1 * s.x + s.u),
        Eq(s.i, 0.7 * s.i[-2] + 0.6 * s.p + s.v),
        Eq(s.d, 0.8 * s.d[-1] + s.e + 0.4 * s.e[-1]),
    ]


MOD = """var x p i d; varexo e u v;
model; x = x(1) - (i - p(1)) + d; p = 0.6*p(1) + 0.35*p(-1) + 0.1*x + u; i = 0.7*i(-2) + 0.6*p + v;
d = 0.8*d(-1) + e + 0.4*e(-1); end;
shocks; var e; stderr 0.01; var u; stderr 0.02; var v; stderr 0.005; corr e, u = 0.4; end;
"""
SOLUTION = (
    Economy(model=sketch("x p i d", equations, shocks="e u v"), link=Correlation("e", "u", 0.4))
    .with_parameters({"u.std": 0.02, "v.std": 0.005})
    .solve()
)
FACTOR = np.linalg.cholesky([[1e-4, 0.8e-4, 0], [0.8e-4, 4e-4, 0], [0, 0, 0.25e-4]])


def hp_gain(frequency, smoothing):
    cycle = 4 * smoothing * (1 - np.cos(frequency)) ** 2
    return cycle / (1 + cycle)


def responses(periods):
    """Periods by variables by orthogonal shocks."""
    return np.stack([SOLUTION.irf(e, 1, periods, "level") for e in "euv"], axis=2) @ FACTOR


@pytest.mark.parametrize("hp", [None, 6.25, 1600, 129600])
def test_moments_agree_with_the_spectrum(hp):
    size = 4096
    frequencies = 2 * np.pi * np.arange(size) / size
    transfer = np.fft.fft(responses(size), axis=0) * (1 if hp is None else hp_gain(frequencies, hp)[:, None, None])
    covariances = np.fft.ifft(transfer @ transfer.conj().transpose(0, 2, 1), axis=0).real
    std, parts = np.sqrt(covariances[0].diagonal()), (np.abs(transfer) ** 2).mean(axis=0)
    np.testing.assert_allclose(SOLUTION.std(hp=hp), std, rtol=1e-10)
    np.testing.assert_allclose(SOLUTION.correlation(hp=hp), covariances[0] / np.outer(std, std), atol=1e-10)
    lagged = np.einsum("kii->ik", covariances[1:6]) / std[:, None] ** 2
    np.testing.assert_allclose(SOLUTION.autocorrelation(hp=hp), lagged, atol=1e-10)
    np.testing.assert_allclose(SOLUTION.variance_decomposition(hp=hp), 100 * parts / std[:, None] ** 2, atol=1e-8)


def test_forecast_errors_add_up_the_responses():
    parts = (responses(4) ** 2).sum(axis=0)
    shares = 100 * parts / parts.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(SOLUTION.variance_decomposition(horizon=4), shares, atol=1e-10)


def test_a_seeded_simulation_has_the_theoretical_moments():
    history = SOLUTION.simulate(40_000, seed=3, burn=100)
    np.testing.assert_allclose(history.std(), SOLUTION.std(), rtol=0.03)
    np.testing.assert_allclose(history.corr(), SOLUTION.correlation(), atol=0.03)
    assert SOLUTION.simulate(9, seed=3).equals(SOLUTION.simulate(9, seed=3))
    assert not SOLUTION.simulate(9, seed=3).equals(SOLUTION.simulate(9, seed=4))


@needs_dynare
def test_moments_agree_with_dynare(tmp_path):
    run = "stoch_simul(order=1, irf=0, noprint{}) x p i d;\n"
    text = (
        MOD + run.format("") + "plain = oo_;\n" + run.format(", hp_filter=1600, filtered_theoretical_moments_grid=4096")
    )
    fields = {"var": "var", "shares": "variance_decomposition", "first": "autocorr{1}"}
    wanted = {f"{key}_{run}": f"{run}.{field}" for key, field in fields.items() for run in ("plain", "oo_")}
    found = run_dynare(tmp_path, text, **wanted)
    for hp, run in ((None, "plain"), (1600, "oo_")):
        std = np.sqrt(found[f"var_{run}"].diagonal())
        np.testing.assert_allclose(SOLUTION.std(hp=hp), std, rtol=1e-8)
        np.testing.assert_allclose(SOLUTION.correlation(hp=hp), found[f"var_{run}"] / np.outer(std, std), atol=1e-8)
        np.testing.assert_allclose(SOLUTION.autocorrelation(hp=hp)[1], found[f"first_{run}"].diagonal(), atol=1e-8)
        np.testing.assert_allclose(SOLUTION.variance_decomposition(hp=hp), found[f"shares_{run}"], atol=1e-6)


@pytest.mark.filterwarnings("ignore:Nothing pins down")
@pytest.mark.parametrize("order", [1, 2])
def test_the_hp_filter_removes_unit_roots(order):
    economy = model("x", lambda s: [Eq(s.x - s.x[-1], (order - 1) * (s.x[-1] - s.x[-2]) + s.e)], shocks="e")
    variance = quad(lambda w: hp_gain(w, 1600) ** 2 / (2 - 2 * np.cos(w)) ** order, 1e-6, np.pi, epsrel=1e-11)[0]
    assert economy.solve().std(hp=1600).x == pytest.approx(0.01 * np.sqrt(variance / np.pi), rel=1e-8)


@pytest.mark.parametrize("hp", [None, 1600])
def test_the_gap_between_equal_states_has_no_variance(hp):
    """Rounding must not pass for a correlation."""

    def twins(s):
        first, second = 0.97 * s.x[-1] + 0.3 * s.a, 0.97 * s.y[-1] + 0.9 * s.a
        return [Eq(s.a, 0.93 * s.a[-1] + s.e), Eq(s.x, first), Eq(s.y, second), Eq(s.gap, 3 * s.x - s.y)]

    solution = model("a x y gap", twins, shocks="e").solve()
    assert solution.std(hp=hp).gap < 1e-14
    assert "gap" not in solution.correlation(hp=hp) and "gap" not in solution.variance_decomposition(hp=hp).index


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda s: s.irf("ee"), "Did you mean 'e'"),
        (lambda s: s.irf("e", periods=0), "at least 1"),
        (lambda s: s.irf("e", periods=10**10), "too many"),
        (lambda s: s.irf("e", size=np.nan), "finite"),
        (lambda s: s.irf("e", units="log"), "'percent' or 'level'"),
        (lambda s: s.std(hp=-1), "smoothing weight"),
        (lambda s: s.std(hp=True), "smoothing weight"),
        (lambda s: s.correlation(["x", "pp"]), "Did you mean 'p'"),
        (lambda s: s.variance_decomposition(horizon=4, hp=1600), "not both"),
        (lambda s: s.simulate(5, seed=None), "seed"),
    ],
)
def test_bad_requests_are_named(call, words):
    with pytest.raises(ModelError, match=words):
        call(SOLUTION)
