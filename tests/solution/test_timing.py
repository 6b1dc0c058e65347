"""Leads and lags of any length, lagged shocks and unit roots, against closed forms."""

import numpy as np
import pytest
from scipy.signal import lfilter

from framework import Eq, ModelError, ModelWarning, exp
from tests.sketch import model

pytestmark = pytest.mark.filterwarnings("ignore:Nothing pins down")
PULSE = np.eye(30)[0]


def response(economy, name):
    return economy.solve().irf("e", size=1, periods=30, units="level")[name]


def test_long_lags_and_lagged_shocks():
    economy = model("x", lambda s: [Eq(s.x, 0.5 * s.x[-1] - 0.3 * s.x[-4] + s.e + 0.7 * s.e[-3])], shocks="e")
    np.testing.assert_allclose(response(economy, "x"), lfilter([1, 0, 0, 0.7], [1, -0.5, 0, 0, 0.3], PULSE), atol=1e-13)
    assert economy.variables == ("x",) == tuple(economy.solve().std().index)


def test_long_leads():
    def equations(s):
        return [Eq(s.x, 0.8 * s.x[-1] + s.e), Eq(s.y, 0.5 * s.y[3] + exp(s.x[5]) * exp(s.x[1]) + s.e[2])]

    expected = (0.8**5 + 0.8) / (1 - 0.5 * 0.8**3) * 0.8 ** np.arange(30)
    np.testing.assert_allclose(response(model("x y", equations, shocks="e"), "y"), expected, rtol=1e-11)


def test_a_long_lead_and_a_long_lag_inside_one_function():
    economy = model("x y", lambda s: [Eq(s.x, 0.8 * s.x[-1] + s.e), Eq(s.y, exp(s.x[3] + s.x[-2] + s.e))], shocks="e")
    x = 0.8 ** np.arange(30)
    np.testing.assert_allclose(response(economy, "y"), 0.8**3 * x + np.r_[0, 0, x[:-2]] + PULSE, rtol=1e-11)


def test_news_moves_a_price_before_it_arrives():
    economy = model("d p", lambda s: [Eq(s.d, s.e[-4]), Eq(s.p, 0.9 * s.p[1] + s.d)], shocks="e")
    np.testing.assert_allclose(response(economy, "p"), np.r_[0.9 ** np.arange(4, -1, -1), np.zeros(25)], atol=1e-13)


def test_models_without_states_or_without_shocks():
    assert model("x", lambda s: [Eq(s.x, 2 * s.e)], shocks="e").solve().std().x == pytest.approx(0.02)
    assert model("x", lambda s: [Eq(s.x, 0.5 * s.x[1] + s.e)], shocks="e").solve().std(hp=1600).x > 0
    still = model("x", lambda s: [Eq(s.x, 0.5 * s.x[-1] + 1)]).solve()
    assert (still.std().x, still.std(hp=1600).x, still.simulate(3).x.tolist()) == (0, 0, [2, 2, 2])
    assert still.variance_decomposition().empty and still.correlation().empty


def test_a_unit_root_leaves_only_its_own_moments_undefined():
    def equations(s):
        return [Eq(s.x, s.x[-1] + s.e), Eq(s.y, 0.5 * s.y[-1] + 0.5 * s.x), Eq(s.gap, s.x - s.y)]

    solution = model("x y gap", equations, shocks="e").solve()
    np.testing.assert_allclose(solution.irf("e", size=1, units="level").x, 1)
    with pytest.warns(ModelWarning, match="moments of x, y undefined"):
        assert solution.std().tolist() == pytest.approx([np.inf, np.inf, 0.005 / np.sqrt(0.75)])
    assert list(solution.correlation().index) == ["gap"]
    with pytest.raises(ModelError, match="x: a unit root"):
        solution.autocorrelation(["x"])


@pytest.mark.filterwarnings("ignore:A unit root")
@pytest.mark.parametrize(
    "polynomial",
    [[1, -2, 1], [1, 1], [1, 0, 0, 0, -1], [1, -1.9, 0.9]],
    ids=["double", "negative", "seasonal", "beside a slow root"],
)
def test_every_kind_of_unit_root(polynomial):
    def equations(s):
        filtered = sum(weight * s.x[-lag] for lag, weight in enumerate(polynomial))
        return [Eq(filtered, s.e), Eq(s.noise, filtered)]

    economy = model("x noise", equations, shocks="e")
    np.testing.assert_allclose(response(economy, "x"), lfilter([1], polynomial, PULSE), atol=1e-9)
    assert economy.solve().std().tolist() == pytest.approx([np.inf, 0.01])


def test_a_root_just_short_of_one_has_moments():
    economy = model("x", lambda s: [Eq(s.x, 0.99999 * s.x[-1] + s.e)], shocks="e")
    assert economy.solve().std().x == pytest.approx(0.01 / np.sqrt(1 - 0.99999**2), rel=1e-9)


@pytest.mark.filterwarnings("ignore:A unit root")
@pytest.mark.parametrize("weight", [1e-4, 1e-8])
def test_a_faint_unit_root_still_counts(weight):
    def equations(s):
        return [Eq(s.x, s.x[-1] + weight * s.e), Eq(s.y, 0.5 * s.y[-1] + s.e)]

    assert model("x y", equations, shocks="e").solve().std().tolist() == pytest.approx([np.inf, 0.01 / 0.75**0.5])
