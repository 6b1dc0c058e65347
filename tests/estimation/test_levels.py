"""Data on the way in, and the way back out: every step of an observable is undone in histories and forecasts."""

import json
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal, norm

import assemblies
from framework import DataError, ModelError, ModelWarning
from framework.cli import main
from framework.data import to_annual
from framework.estimation import Estimation, Normal, Observable, read_run
from framework.estimation.covariances import Covariance
from tests.estimation.small import ECONOMY, simulated

SIMULATED = simulated(32)
TIME = np.arange(32)
GDP = pd.DataFrame({"gdp": 450 * SIMULATED["output"] * np.exp(0.01 * TIME + np.resize([0.03, -0.01, 0, -0.02], 32))})
CPI = pd.DataFrame({"cpi": 80 * (1 + SIMULATED["inflation"]).cumprod()})
AR = """var x; varexo e; parameters r g; r = 0.5; g = 0.25;
model; log(x) = (1 - r)*log(3) + r*log(x(-1)) + e; end; initval; x = 3; end; shocks; var e = 0.01; end;"""


STEPS = [
    {"demean": True},
    {"demean": True, "scale": 100, "trend": 0.3},
    {"hp": 1600},
    {"hp": 1600, "one_sided": True, "seasonal": True},
    {"growth": True},
    {"growth": True, "demean": True, "seasonal": True},
    {"growth": True, "hp": 100, "scale": 400},
    {"seasonal": True, "trend": "rho"},
]


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("steps", STEPS, ids=str)
def test_a_series_without_error_is_smoothed_to_its_data(steps, log):
    data = GDP.copy()
    data.iloc[17] = np.nan
    observable = Observable("output", source="gdp", log=log, **steps)
    history = ECONOMY.smooth(data, observables=[observable])
    prepared = ECONOMY.observe(data, observables=[observable])[observable.name].dropna()
    assert history.variables["output"][prepared.index].tolist() == pytest.approx(data["gdp"][prepared.index].tolist())
    assert history.variables["output"].notna().all()
    if observable.name != "output":
        assert history.variables[observable.name][prepared.index].tolist() == pytest.approx(prepared.tolist())
    parts = history.decomposition("output", units="level").sum(axis=1)
    assert (history.detrended["output"] - 2).tolist() == pytest.approx(parts.tolist())
    fan = ECONOMY.forecast(data, 3, observables=[observable], given={"output": [None, 1300]})["output"]
    assert fan.iloc[1].tolist() == pytest.approx([1300] * 6)


@pytest.mark.parametrize("how", ["sum", "mean", "last"])
@pytest.mark.parametrize("steps", [{"growth": True, "demean": True}, {"hp": 100}], ids=str)
@pytest.mark.parametrize("log", [False, True])
def test_smoothed_quarters_make_up_the_years(how, steps, log):
    years = to_annual(GDP / 450, how)
    observables = [Observable("output", source="gdp", annual=how, log=log, **steps), "rate"]
    history = ECONOMY.smooth([years, SIMULATED[["rate"]]], observables=observables)
    assert to_annual(history.variables["output"], how)[1:].tolist() == pytest.approx(years["gdp"][1:].tolist())


@pytest.mark.parametrize(
    "steps", [{}, {"log": True, "hp": 100}, {"trend": 0.1}, {"trend": 0.1, "demean": True}], ids=str
)
def test_annual_data_alone_give_every_quarter_of_the_first_year(steps):
    years, observables = to_annual(GDP / 450, "sum"), [Observable("output", source="gdp", annual="sum", **steps)]
    history, seen = ECONOMY.smooth(years, observables=observables), ECONOMY.observe(years, observables=observables)
    assert history.variables.index.equals(GDP.index)
    assert to_annual(history.variables["output"], "sum").tolist() == pytest.approx(years["gdp"].tolist())
    # The earlier quarters leave the later ones as the likelihood has them.
    space = ECONOMY.likelihood(years, [], observables=observables).state_space()
    assert history.shocks.to_numpy()[3:] == pytest.approx(space.smooth(seen).shocks)


@pytest.mark.parametrize("steps", [{"hp": 1600}, {"hp": 1600, "one_sided": True}, {"growth": True, "demean": True}])
def test_a_forecast_goes_on_along_the_trend_and_the_seasons(steps):
    exact = 900 * np.exp(0.01 * np.arange(38) + np.resize([0.03, -0.01, 0, -0.02], 38))
    observables = [Observable("output", source="gdp", log=True, seasonal=True, **steps)]
    fan = ECONOMY.forecast(pd.DataFrame({"gdp": exact[:32]}, GDP.index), 6, observables=observables)["output"]
    assert fan["mean"].tolist() == pytest.approx(exact[32:].tolist())


def test_a_forecast_in_logs_is_lognormal_and_a_mean_is_put_back(read):
    economy, data = read(AR), pd.DataFrame({"x": [3.3, 2.7, 0.4]})
    fan = economy.forecast(data, 1, observables=[Observable("x", log=True)], quantiles=[0.05])["x"].iloc[0]
    assert fan.tolist() == pytest.approx(np.sqrt(3 * 0.4) * np.exp([0, 0.1 * norm.ppf(0.05)]))
    with pytest.raises(ModelError, match="must be positive"):
        economy.forecast(data, 1, observables=[Observable("x", log=True)], given={"x": [0]})
    data = pd.DataFrame({"x": [9.0, 11, 10, 8, 10, 12]})
    fan = economy.forecast(data, 2, observables=[Observable("x", demean=True)])
    assert fan["x", "mean"].tolist() == pytest.approx([11, 10.5])


def test_a_measurement_error_is_left_out_of_the_level():
    observables = [Observable("output", source="gdp", log=True, hp=1600, error=0.02)]
    history = ECONOMY.smooth(GDP, observables=observables)
    assert (history.variables["output"] * np.exp(history.errors["output_obs"])).tolist() == pytest.approx(
        GDP["gdp"].tolist()
    )


def test_a_trend_counts_from_the_first_row_and_can_be_estimated(read):
    x = 3 + 0.4 * np.arange(5, 13) + np.array([np.nan, np.nan, 0.1, -0.2, 0.3, 0, 0.1, np.nan])
    economy = read(AR).replace(estimation=Estimation(observables=[Observable("x", trend="g", trend_from=5)]))
    expected = norm(0, 0.3 / 0.75**0.5).logpdf(0.1) + norm(0, 0.3).logpdf([-0.25, 0.4, -0.15, 0.1]).sum()
    for observables in (None, economy.estimation.observables):
        assert economy.likelihood(pd.DataFrame({"x": x}), ["g"], observables=observables)([0.4]) == pytest.approx(
            expected
        )
    fan = economy.with_parameters({"g": 0.4}).forecast(pd.DataFrame({"x": x}), 1)
    assert fan["x", "mean"].tolist() == pytest.approx([3 + 0.4 * 12 + 0.05])  # it follows the last value
    assert fan.index.equals(read(AR).forecast(pd.DataFrame({"x": x}), 1).index)
    with pytest.warns(ModelWarning, match="1.5 periods of growth apart"):
        economy.smooth(pd.DataFrame({"x": np.r_[np.nan, x]}), observables=[Observable("x", trend="g", demean=True)])
    assert economy.identification(["g", "r"]).identified
    own = ECONOMY.replace(pace=0.1, estimation=Estimation(observables=[Observable("output", trend="pace")]))
    assert own.smooth(pd.DataFrame({"output": [2.1, 2.2]})).shocks.to_numpy() == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("initial", ["stationary", "wide"])
def test_a_presample_counts_empty_rows(read, initial):
    economy, data = read(AR), pd.DataFrame({"x": [np.nan, np.nan, 3.1, 2.5, 3.2, 3.3, 2.9]})
    for presample in (0, 3):
        options = {"presample": presample, "initial": initial}
        bare = economy.likelihood(data, ["r"], **options)([0.5])
        assert economy.likelihood(data, ["r"], observables=["x"], **options)([0.5]) == pytest.approx(bare)
    # The row that differencing costs is no row of the sample.
    growth = economy.likelihood(data, ["r"], observables=[Observable("x", growth=True)], presample=3)
    assert np.isnan(growth.data[:, 0]).tolist() == [True, True, False, False, False, False]


def test_a_run_of_version_1_that_dropped_empty_rows_says_how_to_continue_it(read, tmp_path):
    """The stored run was made by release 0.1 with this very call."""
    folder = shutil.copytree(Path(__file__).parent / "run_version_1" / "empty_rows", tmp_path / "run")
    data, stored = pd.DataFrame({"x": [np.nan, np.nan, 3.1, 2.5, 3.2, 3.3, 2.9, 3.4, 2.7]}), read_run(folder)
    call = partial(read(AR).estimate, priors={"r": Normal(0.3, 0.1)}, observables=["x"], presample=3, out=folder)
    call = partial(call, chains=2, draws=1000, warmup=100, thin=50, starts=1, workers=1)
    with pytest.raises(ModelError, match=r"dropped the first 2 rows .* take those rows out"):
        call(data)
    assert call(data[2:]).draws.equals(stored.draws)


def test_a_wide_start_knows_that_a_demeaned_series_is_its_variable(read):
    economy, data = read(AR), pd.DataFrame({"x": [3.5, 2.5, 3.2, 2.8]})
    demeaned = economy.likelihood(data, ["r"], observables=[Observable("x", demean=True)], initial="wide")
    assert demeaned([0.5]) == pytest.approx(economy.likelihood(data, ["r"], initial="wide")([0.5]))


def test_a_covariance_is_held_while_a_size_moves(read):
    economy = read("var x z; varexo e u; model(linear); x = e; z = u; end; shocks; var e = 1; var u = 1; end;")
    economy = economy.replace(tie=Covariance("e", "u", 0.5))
    data = pd.DataFrame({"x": [1, -2, 0.5, 3], "z": [0.4, -1, 1.2, 0.3]})

    def density(covariance):
        return multivariate_normal(cov=[[4, covariance], [covariance, 1]]).logpdf(data).sum()

    likelihood = economy.likelihood(data, ["e.std"])
    assert [likelihood([2.0]), likelihood.anchored([3.0])([2.0])] == pytest.approx([density(0.5)] * 2)
    assert [likelihood([0.4]), likelihood([0.0])] == [-np.inf] * 2
    assert economy.likelihood(data, ["e.std", "tie"])([2.0, 0.5]) == pytest.approx(density(1.0))
    found = economy.estimate(data, priors={"e.std": Normal(2, 0.1)}, sampler="mode", starts=1, workers=1).parameters
    assert found["tie"] * found["e.std"] == pytest.approx(0.5)


def test_announced_shocks_are_foreseen(read):
    economy = read("""var y k; varexo e g; model(linear); y = 0.5*y(+1) + 0.2*k(-1) + g + e;
        k = 0.6*k(-1) + 0.3*y + g(-1); end; shocks; var e = 1; end;""")
    data, announced = pd.DataFrame({"y": [0.0, 0.0]}), {"g": [0, 1, 0, 0, 0, -2]}
    path = economy.transition(announced, 200)[["y", "k"]].to_numpy()[:4]
    economy = economy.replace(estimation=Estimation(announced=announced))
    fan = economy.forecast(data, 4)
    assert fan.xs("mean", axis=1, level=1).to_numpy() == pytest.approx(path, abs=1e-8)
    steered = economy.forecast(data, 4, given={"y": [0.1]})
    assert steered["y", "mean"].iloc[0] == pytest.approx(0.1)
    with pytest.raises(ModelError, match="no shock 'y'"):
        economy.forecast(data, 4, announced={"y": [1]})


def test_a_column_of_another_variable_never_stands_in(read):
    economy = read(
        "var r R; varexo e u; model(linear); r = e; R = r + u; end; shocks; var e = 1; var u = 1; end; varobs r;"
    )
    for call in (economy.observe, economy.smooth):
        with pytest.raises(DataError, match=r"no column 'r'.*'R' is another variable"):
            call(pd.DataFrame({"R": [1.0, 2, 3]}))


@pytest.mark.parametrize("how", [None, "mean", "last"])
@pytest.mark.parametrize("kind", ["net", "log_percent"])
def test_inflation_from_a_price_index(read, how, kind):
    """The model's side, simulated, is the data's side of the simulated index. Shocks are small, so both are linear."""
    unit = 100 if kind == "log_percent" else 1
    economy = read(f"""var p; varexo e; model; p = {0.02 * unit} + 0.5*(p(-1) - {0.02 * unit}) + e; end;
        shocks; var e; stderr {1e-6 * unit}; end;""")
    rates = economy.solve().simulate(32, seed=1).set_axis(GDP.index)
    cpi = (1 + rates if kind == "net" else np.exp(rates / 100)).cumprod().set_axis(["cpi"], axis=1)
    observable = Observable("p", source="cpi", from_index=kind, annual=how, name="measured", error=1e3)
    history = economy.smooth([cpi, rates], observables=["p", observable])
    assert history.errors["measured"].count() >= 7
    assert history.errors["measured"].abs().max() < 1e-10 * unit
    with pytest.raises(DataError, match="no gross rate"):
        economy.smooth(cpi, observables=[Observable("p", source="cpi", from_index="gross")])


def test_demeaned_yearly_inflation_comes_back_as_the_index():
    index = CPI * 1.03 ** TIME[:, None]
    observables = [Observable("inflation", source="cpi", from_index="net", annual="mean", demean=True), "rate"]
    rates = ECONOMY.smooth([to_annual(index, "mean"), SIMULATED[["rate"]]], observables=observables).variables[
        "inflation"
    ]
    ours, theirs = (to_annual(x, "mean").pct_change().dropna().tolist() for x in ((1 + rates).cumprod(), index["cpi"]))
    assert ours == pytest.approx(theirs)


def observed(data, **steps):
    return ECONOMY.observe(data, observables=[Observable("output", **steps)]).iloc[:, 0].dropna()


def test_deflating_compounding_and_aggregating():
    cycle = observed(GDP, source="gdp", log=True, hp=1600)
    nominal = (GDP["gdp"] * CPI["cpi"]).to_frame("nominal")
    months = pd.DataFrame(
        {"cpi": np.repeat(CPI["cpi"].to_numpy(), 3)}, pd.period_range("1990-01", periods=96, freq="M")
    )
    for prices in (CPI, months):
        deflated = observed([nominal, prices], source="nominal", deflator="cpi", log=True, hp=1600)
        pd.testing.assert_series_equal(deflated, cycle)
    for kind, rates in {
        "percent": 100 * GDP.pct_change(),
        "log": np.log(GDP).diff(),
        "gross": GDP / GDP.shift(),
    }.items():
        pd.testing.assert_series_equal(observed(rates[1:], source="gdp", from_growth=kind, log=True, hp=1600), cycle)
    assert observed(months, source="cpi", to_quarterly="mean").tolist() == pytest.approx(CPI["cpi"].tolist())
    years = to_annual(CPI, "last")
    assert observed(months, source="cpi", to_annual="last").tolist() == pytest.approx(years["cpi"].tolist())
    real = observed([to_annual(nominal, "sum"), CPI], source="nominal", deflator="cpi", annual="sum")
    assert real.tolist() == pytest.approx(
        (to_annual(nominal["nominal"], "sum") / to_annual(CPI["cpi"], "mean")).tolist()
    )
    # Both files have the column.
    assert [len(observed([CPI, years], source="cpi", annual=how)) for how in (None, "last")] == [32, 8]


@pytest.mark.parametrize(
    ("data", "steps", "message"),
    [
        (GDP, {"from_growth": "net"}, "needs `log`"),
        (GDP, {"from_index": True}, "'gross', 'net'"),
        (GDP.drop(GDP.index[9]).reindex(GDP.index), {"from_growth": "net", "log": True, "hp": 9}, "missing in 1992Q2"),
        (GDP - 2000, {"from_growth": "percent", "log": True, "hp": 9}, "fall by 100%"),
        ([GDP, to_annual(CPI, "mean")], {"deflator": "cpi"}, "quarterly.*deflator is annual"),
        ([GDP, CPI - 80], {"deflator": "cpi"}, "its deflator is"),
        (GDP, {"deflator": "cpi"}, "no column 'cpi'"),
        (GDP, {"hp": 1600, "trend": 1}, "leaves no `trend`"),
    ],
)
def test_bad_steps(data, steps, message):
    with pytest.raises(DataError, match=message):
        observed(data, source="gdp", **steps)


def test_the_command_takes_quarterly_and_annual_files(tmp_path, capsys):
    economy = assemblies.new_keynesian()
    path = economy.solve().simulate(48, seed=1).set_axis(pd.period_range("1990Q1", periods=48, freq="Q"))
    cpi = path["inflation"].cumprod()
    years = pd.DataFrame(
        {"cpi": to_annual(cpi, "mean"), "gdp": to_annual(path["output"], "sum") * to_annual(cpi, "mean")}
    )
    years.to_csv(tmp_path / "years.csv")
    (100 * path[["consumption"]].pct_change()).to_csv(tmp_path / "quarters.csv")
    series = [
        "inflation=cpi:from_index=gross,annual=mean,log",
        "output=gdp:deflator=cpi,annual=sum,log,growth,error=0.001",
        "consumption:from_growth=percent,log,demean,error=0.001",
    ]
    command = [
        "estimate",
        "new_keynesian",
        "--prior",
        "calvo=beta:0.7,0.1",
        "--sampler",
        "mode",
        "--starts",
        "1",
        "--json",
    ]
    command += [f"--data={tmp_path / name}.csv" for name in ("years", "quarters")] + [f"--observe={x}" for x in series]
    assert not main([*command, "--workers", "1"])
    found = json.loads(capsys.readouterr().out)
    assert found["log_data_density"]["laplace"] > 100
    assert not found["notes"]
