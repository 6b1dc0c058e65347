import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from scipy.stats import norm

from framework import Correlation, ModelError
from framework.dynare import read_mod
from framework.economy import equilibrium_of
from framework.estimation import Estimation, Normal, Observable, Posterior, Uniform
from tests.estimation.small import ECONOMY, MOD, joint_law, simulated
from tests.support import REFERENCES, needs_dynare, run_dynare

DATA = simulated(20)[["output", "inflation"]]
DATA.iloc[[5, 19], 0] = np.nan
STEADY = ECONOMY.solve().steady_state


class Given:
    """A posterior whose draws are chosen."""

    irf, smooth, forecast, _solved = Posterior.irf, Posterior.smooth, Posterior.forecast, Posterior._solved
    _announced = ()

    def __init__(self, **draws):
        self.draws, self.data = pd.DataFrame(draws), DATA
        self.likelihood = ECONOMY.likelihood(DATA, list(draws))

    def sample(self, count, seed=0):
        return self.draws


def conditioned(law, data, more=()):
    """The mean and a factor of the covariance of the standardised shocks, by one regression on all that is known."""
    known = [(law[name][t], x - STEADY[name]) for name in data for t, x in enumerate(data[name]) if not np.isnan(x)]
    rows, values = map(np.array, zip(*known, *((law[name][t], x - STEADY[name]) for name, t, x in more), strict=True))
    inverse = np.linalg.pinv(rows)
    return inverse @ values, np.eye(rows.shape[1]) - inverse @ rows


def test_smoothing_and_decomposition_equal_a_regression_on_the_data():
    law, history = joint_law(20), ECONOMY.smooth(DATA)
    shocks, _ = conditioned(law, DATA)
    np.testing.assert_allclose(history.shocks, shocks.reshape(-1, 3)[-20:] * [0.01, 0.005, 0.003], rtol=0, atol=1e-11)
    np.testing.assert_allclose(history.variables.rate, law["rate"] @ shocks, rtol=0, atol=1e-11)
    parts = (law["output"] * shocks).reshape(20, -1, 3)
    expected = np.column_stack([parts[:, -20:].sum(axis=1), parts[:, :-20].sum(axis=(1, 2))])
    table = history.decomposition("output")
    np.testing.assert_allclose(table, 100 * expected / 2, rtol=0, atol=1e-9)
    assert list(table) == [*ECONOMY.shocks, "initial state"]
    assert table.index.equals(DATA.index)


def test_groups_and_errors_add_up_to_the_data():
    economy = ECONOMY.replace(link=Correlation("e_cost", "e_demand", 0.5))
    history = economy.smooth(DATA, observables=[Observable("output", error=0.01), "inflation"])
    table = history.decomposition("output", units="level", groups={"private": ["e_demand", "e_cost"]})
    assert list(table) == ["private", "e_money", "initial state"]
    np.testing.assert_allclose(2 + table.sum(axis=1) + history.errors.output, DATA.output, atol=1e-12)


@pytest.mark.parametrize("given", [None, {"rate": [0.01, None, 0.02], "output": {"1995Q4": 2.05}}])
def test_a_forecast_is_the_conditional_normal(given):
    law = joint_law(26)
    more = [("rate", 20, 0.01), ("rate", 22, 0.02), ("output", 23, 2.05)] if given else []
    shocks, factor = conditioned(law, DATA, more)
    forecast = ECONOMY.forecast(DATA, 6, given=given)
    assert (str(forecast.index[0]), str(forecast.index[-1])) == ("1995Q1", "1996Q2")
    for name in ECONOMY.variables:
        mean, std = STEADY[name] + law[name][20:] @ shocks, np.linalg.norm(law[name][20:] @ factor, axis=1)
        expected = mean[:, None] + np.outer(std, norm.ppf([0.5, 0.05, 0.16, 0.5, 0.84, 0.95]))
        np.testing.assert_allclose(forecast[name], expected, rtol=0, atol=1e-10)


def test_a_chosen_shock_does_all_the_steering():
    free = ECONOMY.forecast(DATA, 4).xs("mean", axis=1, level=1)
    steered = ECONOMY.forecast(DATA, 4, given={"rate": 0.02}, shocks="e_money")
    response = ECONOMY.solve().irf("e_money", periods=4, units="level")
    expected = free + response.to_numpy() * (0.02 - free.rate.iloc[0]) / response.rate.iloc[0]
    np.testing.assert_allclose(steered.xs("mean", axis=1, level=1), expected, atol=1e-12)
    np.testing.assert_allclose(steered.rate.iloc[0], 0.02, atol=1e-12)


@needs_dynare
def test_decomposition_and_forecasts_match_dynare(tmp_path):
    data = simulated(20)[["output", "inflation", "rate"]]
    savemat(tmp_path / "series.mat", {name: data[[name]].to_numpy() for name in data})
    commands = """
    varobs output inflation rate;
    estimated_params; rho, 0.8, 0, 1; end;
    estimation(datafile='series.mat', mode_compute=0, smoother, forecast=6, nograph) output inflation rate;
    shock_decomposition(parameter_set=calibration, nograph) output;
    """
    dynare = run_dynare(
        tmp_path,
        MOD + commands,
        parts="squeeze(oo_.shock_decomposition(5, 1:4, :))'",
        mean="oo_.forecast.Mean.output",
        high="oo_.forecast.HPDsup.output",
        shocks="oo_.SmoothedShocks",
    )
    history, forecast = ECONOMY.smooth(data), ECONOMY.forecast(data, 6).output
    np.testing.assert_allclose(history.decomposition("output", units="level"), dynare["parts"], rtol=0, atol=1e-9)
    np.testing.assert_allclose(history.shocks, pd.DataFrame(dynare["shocks"])[list(ECONOMY.shocks)], rtol=0, atol=1e-9)
    np.testing.assert_allclose(forecast["mean"], dynare["mean"], rtol=0, atol=1e-9)
    # Dynare 5.3's later bands leave out what the shocks of the period before carry over.
    assert forecast["95%"].iloc[0] == pytest.approx(dynare["high"][0], abs=1e-9)


def test_response_bands_are_quantiles_of_each_draws_response():
    draws = {"rho": [0.5, 0.7, 0.9], "level": [1, 2, 3], "e_demand.std": [0.03, 0.01, 0.02]}
    each = [ECONOMY.with_parameters(row).solve().irf("e_demand") for _, row in pd.DataFrame(draws).iterrows()]
    table = Given(**draws).irf("e_demand", quantiles=[0.25, 0.5])
    for statistic, expected in {"mean": np.mean(each, 0), "25%": np.quantile(each, 0.25, 0)}.items():
        np.testing.assert_allclose(table.xs(statistic, axis=1, level=1), expected, rtol=0, atol=1e-9)
    assert table.attrs["units"] == each[0].attrs["units"]


def test_a_fan_over_draws_is_the_mixture_of_their_normals():
    fan = Given(rho=[0.3, 0.95]).forecast(5, variables="output").output
    each = [ECONOMY.with_parameters({"rho": rho}).forecast(DATA, 5).output for rho in (0.3, 0.95)]
    below = [norm.cdf(fan["16%"], f["mean"], (f["95%"] - f["mean"]) / norm.ppf(0.95)) for f in each]
    np.testing.assert_allclose(np.mean(below, axis=0), 0.16, atol=1e-6)


def test_a_history_over_draws_is_their_average():
    history = Given(rho=[0.3, 0.95]).smooth()
    each = [ECONOMY.with_parameters({"rho": rho}).smooth(DATA) for rho in (0.3, 0.95)]
    np.testing.assert_allclose(history.decomposition("rate"), np.mean([x.decomposition("rate") for x in each], 0))
    np.testing.assert_allclose(history.bands("e_cost")["50%"], np.mean([x.shocks.e_cost for x in each], 0), atol=1e-12)


SERIES = ["output", "inflation", "rate"]
SOUND = ["slope", "phi", "inertia", "rho", "level", "e_demand.std", "e_cost.std", "e_money.std"]


def test_identification_names_what_the_algebra_ties():
    assert ECONOMY.identification(SOUND, observables=SERIES).identified
    found = ECONOMY.identification([*SOUND, "stickiness"], observables=["gap", "inflation", "rate"])
    assert (found.inert, found.collinear) == (("level",), (("slope", "stickiness"),))
    assert found.table.closest["slope"] == "stickiness"
    assert "slope, stickiness: collinear" in found.verdict


def test_identification_finds_every_set():
    """Without dynamics, one series shows one variance, and two series cannot separate supply from demand."""
    economy = ECONOMY.with_parameters({"rho": 0, "inertia": 0})
    names = ["e_demand.std", "rho", "e_cost.std", "inflation.error"]
    found = economy.identification(names, observables=[Observable("inflation", error=0.01)])
    assert found.collinear == (("e_demand.std", "e_cost.std"), ("e_demand.std", "inflation.error"))
    found = economy.identification(["e_demand.std", "e_cost.std", "slope", "phi"], observables=["inflation", "gap"])
    assert [len(group) for group in found.collinear] == [4]


def test_identification_agrees_with_dynare_on_a_papers_economy():
    """Among all the free parameters of this file, Dynare 5.3's `identification` finds this one pair."""
    economy = read_mod(REFERENCES / "fiscal_monetary.mod")
    system = equilibrium_of(economy).system
    names = [p.name for p in system.parameters if p.name not in system.calibrated and not p.hidden]
    found = economy.identification(names, observables=["output", "inflation", "government_spending", "oil_revenue"])
    assert (found.inert, found.collinear) == ((), (("taxes_to_spending", "money_to_spending"),))


def test_means_identify_only_what_is_not_demeaned():
    assert ECONOMY.identification("level", observables=[Observable("output", log=True)]).identified
    assert ECONOMY.identification("level", observables=[Observable("output", log=True, demean=True)]).inert


PRIORS = {"phi": Uniform(0.5, 2.5), "slope": Uniform(0.1, 0.5), "rho": Normal(0.8, 0.05, upper=0.99)}


def test_sensitivity_finds_the_taylor_principle():
    found = ECONOMY.replace(estimation=Estimation(PRIORS)).sensitivity(draws=512, workers=1)
    assert (found.outcomes == np.where(found.draws.phi > 1, "unique", "indeterminate")).all()
    assert found.shares["unique"] == pytest.approx(0.75, abs=0.003)
    assert found.table.query("decides")[["smirnov", "fails_when"]].T.to_dict("list") == {"phi": [1, "low"]}
    assert "fail when phi is low" in found.verdict


def test_sensitivity_tells_failures_apart_on_any_workers():
    priors = PRIORS | {"rho": Uniform(0.5, 1.2), "output.error": Uniform(0, 1)}
    one, two = (ECONOMY.sensitivity(priors, draws=300, seed=3, workers=workers) for workers in (1, 2))
    assert one.outcomes.equals(two.outcomes)
    assert one.smirnov("explosive").fails_when.head(1).to_dict() == {"rho": "high"}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ECONOMY.forecast(DATA, given={"demand": [0.1]}, shocks="e_money"), "demand cannot be set in 1995Q1"),
        (lambda: ECONOMY.forecast(DATA, given={"gap": 0, "output": 2}), "output cannot be set.*conditions on gap"),
        (lambda: ECONOMY.forecast(DATA, given={"gap": 0, "rate": 0}, shocks="e_money"), "rate cannot be set"),
        (lambda: ECONOMY.forecast(DATA, 2, given={"rate": [0, 0, 0]}), "3 periods"),
        (lambda: ECONOMY.forecast(DATA, given={"rate": {"1994Q4": 0}}), "forecast is of 1995Q1"),
        (lambda: ECONOMY.forecast(DATA, given={"rate": ["high"]}), "holds 'high'"),
        (lambda: ECONOMY.forecast(DATA, shocks="e_money"), "no path is given"),
        (lambda: ECONOMY.forecast(DATA, 10**6), "at most 400"),
        (lambda: ECONOMY.forecast(DATA, quantiles=[5, 95]), "between 0 and 1"),
        (lambda: ECONOMY.smooth(DATA).decomposition("gap", groups={"a": "e_cost", "b": "e_cost"}), "two groups"),
        (lambda: ECONOMY.identification(["rho"]), "observables"),
        (lambda: ECONOMY.sensitivity(), "priors"),
    ],
)
def test_a_wrong_request_is_named(call, message):
    with pytest.raises(ModelError, match=message):
        call()
