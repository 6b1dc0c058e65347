import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter

from framework import Economy, ParameterError, WiringError
from framework.testing import Bench
from sectors import ARMA, News, Volatility


def response(economy, shock):
    return economy.solve().irf(shock, periods=12, size=1, units="level")["x"].to_numpy()


@pytest.mark.parametrize(("ar", "ma"), [((0.9,), (-0.7,)), ((1.2, -0.4, 0.1), (0.5, 0.2)), ((), (0.3,))])
def test_an_arma_process_responds_as_its_linear_filter(ar, ma):
    expected = lfilter([1, *ma], [1, *(-a for a in ar)], np.eye(12)[0])
    assert response(Economy(x=ARMA("x", mean=2, ar=ar, ma=ma)), "e_x") == approx(2 * expected, abs=1e-12)


def test_news_moves_the_process_only_when_its_day_comes():
    economy = Economy(x=ARMA("x", ar=0.8, ma=0.3, news=(News(4), News(8, std=0.02))))
    surprise = response(economy, "e_x")
    for horizon in (4, 8):
        assert response(economy, f"e_x_news_{horizon}") == approx([0] * horizon + [*surprise[:-horizon]], abs=1e-12)


def test_coefficients_and_sizes_are_parameters():
    economy = Economy(x=ARMA("x", ar=(0.5, 0.1), ma=0.3, news=News(2), volatility=Volatility()))
    changes = {"ar_2": 0.2, "ma_1": -0.1, "e_x_news_2.std": 0.03, "e_x_volatility.std": 0.2, "rho_volatility": 0.5}
    expected = ARMA(
        "x", ar=(0.5, 0.2), ma=-0.1, news=News(2, std=0.03), volatility=Volatility(rho_volatility=0.5, std=0.2)
    )
    assert economy.with_parameters(changes).sectors["x"] == expected


def test_volatility_scales_the_innovation_and_does_nothing_by_itself():
    bench = Bench(ARMA("x", ar=0.5, volatility=Volatility(rho_volatility=0.8)), {})
    path = bench.response({"e_x_volatility": [1.0], "e_x": [0, 0.01]}, periods=120)
    assert np.log(path["x"].loc[1:2]).tolist() == approx([0, 0.01 * np.exp(0.8)], abs=1e-9)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: News(0), "from 1 to 40"),
        (lambda: News(2.5), "whole number"),
        (lambda: ARMA("x", ma=[0.1] * 41), "at most 40"),
        (lambda: ARMA("x", ar="high"), "coefficient"),
        (lambda: ARMA("x", news=4), "News"),
        (lambda: Economy(x=ARMA("x", news=(News(4), News(4)))), "e_x_news_4"),
    ],
)
def test_a_bad_process_is_refused(make, message):
    with pytest.raises((WiringError, ParameterError), match=message):
        make()
