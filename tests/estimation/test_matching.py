"""The business-cycle table and minimum distance, against closed forms, statsmodels and plain loops."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import assemblies
from framework import DataError, Economy, ModelError, ModelWarning, ParameterError
from framework.cli import main
from framework.data import hp_cycle
from framework.dynare import read_mod
from framework.economy import equilibrium_of
from framework.estimation import Observable
from framework.estimation.matching.products import covariance_of_means, influences
from framework.estimation.matching.samples import BURN, Samples

MODEL = """
var x y w; varexo e u; parameters rho mu b idle;
rho = 0.6; mu = 2; b = 0.5; idle = 1;
model; x = mu + rho*(x(-1) - mu) + e; y = b*x + u; w = (x - mu)^2 + e; end;
steady_state_model; x = mu; y = b*mu; w = 0; end;
shocks; var e; stderr 0.1; var u; stderr 0.05; end;
"""


@pytest.fixture(scope="module")
def economy(tmp_path_factory) -> Economy:
    path = tmp_path_factory.mktemp("matching") / "small.mod"
    path.write_text(MODEL)
    return read_mod(path)


@pytest.fixture(scope="module")
def data(economy):
    return economy.solve().simulate(400, seed=3, burn=50)[["x", "y"]]


def test_the_bands_of_white_noise_are_chi_squared(economy, data):
    table = economy.with_parameters({"rho": 0}).compare_moments(data[:30], samples=4000)
    exact = 0.1 * np.sqrt(stats.chi2.ppf([0.05, 0.95], 29) / 29)
    assert table.loc[("std", "x"), ["lower", "upper"]].to_numpy() == pytest.approx(exact, rel=0.015)
    assert table.loc[("autocorrelation_1", "x"), "model"] == pytest.approx(-1 / 30, abs=0.01)
    x, y = data.x[:30], data.y[:30]
    assert table["data"].to_numpy() == pytest.approx(
        [x.std(), y.std(), y.std() / x.std(), x.corr(y), x.autocorr(), y.autocorr()]
    )


def test_the_filter_is_on_both_sides(economy, data):
    table, solution = economy.compare_moments(data, hp=100, samples=200), economy.solve()
    assert table.loc["std", "data"].to_numpy() == pytest.approx(hp_cycle(data, 100).std())
    assert table.loc["std", "model"].to_numpy() == pytest.approx(solution.std(hp=100)[["x", "y"]], rel=0.01)
    assert table.loc[("correlation", "y"), "model"] == pytest.approx(solution.correlation(hp=100).x["y"], abs=0.01)


def test_a_simulated_sample_goes_through_the_steps_of_the_data(economy, data):
    observables = [
        Observable("x", seasonal=True, hp=1600, scale=100),
        Observable("y", annual="sum", hp=6.25),
        Observable("w", hp=100, one_sided=True, name="other"),
        Observable("y", demean=True, name="level"),
    ]
    quarters = pd.period_range("2000Q1", periods=60, freq="Q")

    def history(seed):
        table = economy.solve().simulate(62, seed=seed, burn=BURN)[2:].set_axis(quarters)
        return table.assign(x=table.x.mask(quarters.year == 2005), w=table.w[8:])

    samples = Samples(equilibrium_of(economy), history(1), observables)
    drawn = samples.simulate(samples.solutions(np.empty(0)), 1, seed=7)[0, 2:]  # the one-sided filter adds two periods
    same = economy.observe(history(int(np.random.SeedSequence(7).generate_state(1)[0])), observables=observables)
    np.testing.assert_allclose(drawn, same, atol=1e-9)


def test_the_cycle_of_a_trending_variable_is_that_of_its_level():
    economy = assemblies.stochastic_trend()
    history = np.log(economy.solve().simulate(8000, seed=1, trend=True)[["output"]])
    observed = Observable("output", log=True, hp=1600)
    table = economy.compare_moments(np.exp(history[:200]), observables=[observed], samples=100)
    assert table.loc[("std", "output"), "model"] == pytest.approx(hp_cycle(history).std().iloc[0], rel=0.06)


def test_just_identified_gmm_is_yule_walker(economy, data):
    match = economy.match_moments(data[["x"]], ["mu", "rho", "e.std"])
    z = data.x - data.x.mean()
    rho = (z * z.shift()).mean() / (z**2).mean()
    assert match.parameters.to_numpy() == pytest.approx([data.x.mean(), rho, np.sqrt((z**2).mean() * (1 - rho**2))])
    size = match.parameters["e.std"]
    asymptotic = np.array([size / (1 - rho), np.sqrt(1 - rho**2), size / np.sqrt(2)]) / np.sqrt(400)
    assert match.table["std_error"].to_numpy() == pytest.approx(asymptotic, rel=0.07)
    assert (match.degrees_of_freedom, match.economy.parameters["rho"]) == (0, match.parameters["rho"])


def test_optimal_gmm_agrees_with_statsmodels(economy, data):
    gmm = pytest.importorskip("statsmodels.sandbox.regression.gmm")
    x, y = data.x.to_numpy(), data.y.to_numpy()

    class Conditions(gmm.GMM):
        def momcond(self, parameters):
            mu, b = parameters
            square = mu**2 + 0.1**2 / (1 - 0.6**2)
            return np.column_stack([x - mu, y - b * mu, x * x - square, x * y - b * square])

        def calc_weightmatrix(self, moments, *others, **options):
            """Its own centring takes one mean out of all columns."""
            return super().calc_weightmatrix(moments - moments.mean(axis=0), *others, **options)

    model = Conditions(x, np.column_stack([x, y]), None, k_moms=4, k_params=2)
    options = {"weights_method": "hac", "wargs": {"maxlag": 6}, "optim_method": "nm"}
    theirs = model.fit([2, 0.5], maxiter=2, optim_args={"xtol": 1e-11, "ftol": 1e-14, "disp": 0}, **options)
    ours = economy.match_moments(
        data, ["mu", "b"], ["x", "y", "x^2", "x*y"], weighting="optimal", centred=False, lags=6, errors="data"
    )
    assert ours.parameters.to_numpy() == pytest.approx(theirs.params, rel=1e-6)
    assert ours.table["std_error"].to_numpy() == pytest.approx(theirs.bse, rel=1e-4)
    assert (ours.j_statistic, ours.p_value, ours.degrees_of_freedom) == pytest.approx(theirs.jtest(), rel=1e-4)


def test_the_test_rejects_a_wrong_model_and_not_the_right_one(economy, data):
    assert economy.match_moments(data, ["rho", "e.std", "b"]).p_value > 0.05
    assert economy.with_parameters({"rho": 0.1}).match_moments(data, ["e.std", "b"]).p_value < 1e-3


@pytest.mark.parametrize("hp", [None, 1600])
def test_simulated_moments_come_near_exact_ones(economy, data, hp):
    noisy = data[:150].assign(x=data.x[:150] + 0.08 * np.random.default_rng(0).standard_normal(150))
    asked = noisy, ["rho", "e.std", "x.error"]
    exact, simulated = (economy.match_moments(*asked, hp=hp, method=x, errors="data") for x in ("gmm", "smm"))
    assert (abs(exact.parameters - simulated.parameters) < exact.table["std_error"]).all()
    assert simulated.fit["std_error"].to_numpy() == pytest.approx(np.sqrt(1.1) * exact.fit["std_error"])


def test_a_mean_that_risk_makes_identifies_a_shock_at_second_order(economy):
    sample = economy.solve(2).simulate(300, seed=2)[["w"]]
    match = economy.match_moments(sample, ["e.std"], ["w"], order=2)
    assert match.parameters["e.std"] == pytest.approx(np.sqrt(sample.w.mean() * (1 - 0.6**2)))


def test_the_error_of_a_third_moment_allows_for_the_mean_and_for_gaps(economy):
    """For normal noise its variance is 6 σ⁶ / n, where it would be 15 σ⁶ / n around a known mean."""
    sample = pd.DataFrame({"x": np.random.default_rng(0).normal(5, 1, 100_000)})
    sample.iloc[1::2] = np.nan
    terms = influences(Samples(equilibrium_of(economy), sample, None), [((0, 0),) * 2, ((0, 0),) * 3], centred=True)
    assert 50_000 * covariance_of_means(terms, 0).diagonal() == pytest.approx([2, 6], rel=0.1)


def test_response_matching_is_generalised_least_squares(economy):
    """With rho known, responses are linear in the shock's size."""
    shape, random = 0.6 ** np.arange(5), np.random.default_rng(0)
    noise = 0.003 * random.standard_normal((60, 5)).cumsum(axis=1)
    target, *draws = ({"e": pd.DataFrame({"x": 0.12 * shape + each}, range(1, 6))} for each in noise)
    match = economy.match_responses(target, ["e.std"], errors=draws, units="level", weighting="optimal")
    seen, precision = target["e"].x.to_numpy(), np.linalg.inv(np.cov(noise[1:].T))
    size = shape @ precision @ seen / (shape @ precision @ shape)
    assert match.table.loc["e.std"].to_numpy() == pytest.approx([0.1, size, (shape @ precision @ shape) ** -0.5])
    assert match.j_statistic == pytest.approx((seen - size * shape) @ precision @ (seen - size * shape))
    plain = economy.match_responses(target, ["e.std"], errors=draws, units="level", weighting="identity")
    sandwich = np.sqrt(shape @ np.linalg.inv(precision) @ shape) / (shape @ shape)
    assert (plain.table["std_error"].iloc[0], plain.j_statistic) == pytest.approx((sandwich, match.j_statistic))


def test_responses_give_back_the_parameters_that_made_them():
    economy, truth = assemblies.new_keynesian(), {"calvo": 0.6, "rho_surprise": 0.7}
    target = economy.with_parameters(truth).solve().irf("e_rate", 0.01, 8)[["output", "inflation"]]
    match = economy.match_responses({"e_rate": target.mask(target.abs() < 0.2)}, list(truth), sizes={"e_rate": 0.01})
    assert match.parameters.to_dict() == pytest.approx(truth)
    assert match.table["std_error"].isna().all()
    assert "no test of fit" in repr(match)


def test_bounds_and_lost_parameters_are_named(economy, data):
    with pytest.warns(ModelWarning) as caught:
        match = economy.match_moments(data, {"rho": (0, 0.3), "idle": (0, 2), "b": (0, 1)}, starts=2)
    said = " ".join(str(each.message) for each in caught)
    assert "On a bound, and so without a standard error: rho." in said
    assert "Not identified by these targets, and so without a standard error: idle." in said
    assert match.table["std_error"].isna().tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("parameters", "options", "error", "words"),
    [
        (["rho", "b"], {"moments": ["x^2", "x*x"]}, ModelError, "1 targets cannot identify 2"),
        (["rho"], {"moments": ["x + y"]}, DataError, "A moment reads like"),
        (["rho"], {"moments": ["w^2"]}, DataError, "'w' is not observed"),
        (["rho"], {"moments": ["x^3"]}, ModelError, "no closed form"),
        (["rho"], {"moments": ["x*x(-999)"]}, DataError, "fewer than 8 periods"),
        (["rho"], {"moments": ["x"], "hp": 1600}, DataError, "removes it"),
        (["rho"], {"weighting": "best"}, ModelError, "weighting is one of"),
        (["rho"], {"method": "ml"}, ModelError, "method is"),
        (["rh"], {}, ParameterError, "rho"),
        ({"rho": (1, 0)}, {}, ParameterError, "the lower first"),
        ({"e.std": (-2, -1)}, {}, ParameterError, "lies between"),
        ({"rho": (1.5, 2)}, {}, ModelError, "root|explo|stable"),
    ],
)
def test_mistakes_are_named(economy, data, parameters, options, error, words):
    with pytest.raises(error, match=words):
        economy.match_moments(data, parameters, **options)


def test_responses_that_count_from_zero_are_refused(economy):
    with pytest.raises(DataError, match="add one"):
        economy.match_responses({"e": pd.DataFrame({"x": [1.0, 0.5]})}, ["rho"])


def test_the_commands_give_what_the_calls_do(economy, data, tmp_path, capsys):
    (tmp_path / "small.mod").write_text(MODEL)
    data.rename(columns={"x": "gdp"}).to_csv(tmp_path / "data.csv", index=False)
    common = [str(tmp_path / "small.mod"), "--data", str(tmp_path / "data.csv"), "--observe", "x=gdp", "--observe", "y"]
    assert main(["moments", *common, "--hp", "1600", "--samples", "50", "--json"]) == 0
    expected = economy.compare_moments(data, hp=1600, samples=50).loc[("correlation", "y"), "upper"]
    assert json.loads(capsys.readouterr().out)["correlation"]["upper"]["y"] == pytest.approx(expected)
    assert main(["match", *common, "--estimate", "rho=0,0.9", "--estimate", "b", "--json"]) == 0
    expected = economy.match_moments(data, ["rho", "b"]).p_value
    assert json.loads(capsys.readouterr().out)["p_value"] == pytest.approx(expected, rel=1e-4)
    assert main(["moments", common[0], "--observe", "x"]) == 2


def test_a_test_of_fit_from_few_draws_has_its_size():
    economy, random = assemblies.rbc(), np.random.default_rng(0)
    true = economy.solve().irf("e_productivity", periods=8)[["output"]]

    def draw():
        return {"e_productivity": true + 0.01 * random.normal(size=true.shape)}

    options = {"weighting": "identity", "starts": 1}
    found = [
        economy.match_responses(draw(), ["e_productivity.std"], errors=[draw() for _ in range(12)], **options)
        for _ in range(20)
    ]
    assert sum(match.p_value < 0.05 for match in found) <= 3  # a χ² test would reject about half
    assert "12 draws" in found[0].notes[-1]
