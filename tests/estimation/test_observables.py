import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

from framework import DataError, Frequency, ModelWarning
from framework.data import hp_cycle, seasonally_adjust, to_annual
from framework.estimation.checks import check_data
from framework.estimation.observables import Observable
from framework.estimation.preparation import observe
from tests.estimation.small import ECONOMY, joint_law, simulated

DATA = simulated(24)
LAW = joint_law(24)


def gaussian(values, mean, loadings, error=0.0):
    return multivariate_normal.logpdf(values - mean, cov=loadings @ loadings.T + error**2 * np.eye(len(loadings)))


def yearly(rows):
    return rows.reshape(-1, 4, *rows.shape[1:])


Y, L = DATA.output.to_numpy(), LAW["output"]


@pytest.mark.parametrize(
    ("options", "values", "mean", "loadings"),
    [
        ({}, Y, 2, L),
        ({"log": True, "scale": 100}, 100 * np.log(Y), 100 * np.log(2), 50 * L),
        ({"log": True, "growth": True}, np.diff(np.log(Y)), 0, np.diff(L, axis=0) / 2),
        ({"percent": True}, Y / 100, 2, L),
        ({"demean": True}, Y - Y.mean(), 0, L),
        ({"log": True, "hp": 1600}, hp_cycle(np.log(DATA.output)), 0, L / 2),
        ({"hp": 1600, "one_sided": True}, hp_cycle(DATA.output, one_sided=True).iloc[2:], 0, L[2:]),
        ({"seasonal": True}, seasonally_adjust(DATA.output), 2, L),
        ({"annual": "sum"}, yearly(Y).sum(1), 8, yearly(L).sum(1)),
        ({"annual": "last"}, Y[3::4], 2, L[3::4]),
        (
            {"annual": "mean", "log": True, "growth": True},
            np.diff(np.log(yearly(Y).mean(1))),
            0,
            np.diff(yearly(L).mean(1), axis=0) / 2,
        ),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, dict) else "",
)
def test_both_sides_give_the_likelihood_of_the_joint_normal(options, values, mean, loadings):
    likelihood = ECONOMY.likelihood(DATA, [], observables=[Observable("output", **options)])
    assert likelihood([]) == pytest.approx(gaussian(values, mean, loadings), abs=1e-7, rel=1e-11)


def test_measurement_errors_can_be_given_and_estimated():
    observable = Observable("output", log=True, error=0.02)
    likelihood = ECONOMY.likelihood(DATA, ["output_obs.error"], observables=[observable])
    assert likelihood.values == [0.02]
    assert likelihood([0.03]) == pytest.approx(gaussian(np.log(Y), np.log(2), L / 2, 0.03), abs=1e-8)


def test_an_annual_table_joins_a_quarterly_one():
    observables = [Observable("output", source="GDP", annual="sum"), "rate"]
    years = to_annual(DATA.output, "sum").rename("gdp")
    in_first_quarters = DATA.assign(GDP=years.set_axis(years.index.asfreq("Q", how="start")))
    expected = gaussian(np.r_[years - 8, DATA.rate], 0, np.vstack([yearly(L).sum(1), LAW["rate"]]))
    for data in ([years, DATA], in_first_quarters):
        assert ECONOMY.likelihood(data, [], observables=observables)([]) == pytest.approx(expected, abs=1e-7)


def test_a_source_may_be_computed_or_ready_made():
    table = pd.DataFrame({"cpi": [100, 110, 132.0]}, ["1400Q1", "1400Q2", "1400Q3"])
    observable = Observable("inflation", source=lambda data: data["cpi"] / data["cpi"].shift())
    assert ECONOMY.observe(table, observables=[observable]).inflation.rename(str).to_dict() == {
        "1400Q2": 1.1,
        "1400Q3": 1.2,
    }
    assert observe([observable], table.assign(inflation=1.0)).inflation.tolist() == [1.1, 1.2]
    assert observe([observable], {"inflation": [1.0, 1.5]}).inflation.tolist() == [1, 1.5]
    with pytest.raises(DataError, match="'peopel', which the data lack"):
        observe([Observable("cpi", source=lambda data: data["cpi"] / data["peopel"])], table)
    with pytest.raises(DataError, match=r"'cpi', which the data lack.*column named 'inflation'"):
        observe([observable], table.rename(columns={"cpi": "prices"}))


@pytest.mark.parametrize(
    ("data", "observables", "message"),
    [
        (DATA, [Observable("outptu", source="output")], "no variable 'outptu'.*Did you mean 'output'"),
        (DATA, [Observable("output", source="outptu")], "no column 'outptu'.*Did you mean 'output'"),
        (DATA - 2, [Observable("output", log=True)], r"in 199\dQ\d, which has no logarithm"),
        (DATA + 1, [Observable("gap", log=True)], "steady state of 'gap' is .*no logarithm"),
        (DATA, ["output", "output"], "Two observables are named 'output'"),
        (DATA, [Observable("output", log=True, name="gap")], "already has a 'gap'"),
        (DATA.iloc[::2], ["output"], "1990Q1 is followed by 1990Q3"),
        (DATA.assign(output="high"), ["output"], "'high' in 1990Q1"),
        (DATA.assign(output=np.nan), ["output"], "no values"),
        (to_annual(DATA, "mean"), ["output"], "data are annual, but the economy is quarterly.*annual='sum'"),
        ([to_annual(DATA.output, "sum"), DATA.rate], ["output", "rate"], "'output' is annual.*'rate' is quarterly"),
        ([DATA.output, DATA.rate.set_axis(DATA.index - 2400)], ["output", "rate"], "Gregorian.*Jalali"),
    ],
    ids=range(12),
)
def test_data_that_do_not_suit_are_named(data, observables, message):
    with pytest.raises(DataError, match=message):
        ECONOMY.smooth(data, observables=observables)


def test_quarters_are_not_added_up_in_an_annual_economy():
    with pytest.raises(DataError, match="economy is annual"):
        ECONOMY.replace(frequency=Frequency(1)).smooth(DATA, observables=[Observable("output", annual="sum")])


@pytest.mark.parametrize(
    "options", [{"hp": True}, {"one_sided": True}, {"annual": "yes"}, {"error": -1}, {"scale": 0}, {"log": "no"}]
)
def test_a_wrong_declaration_is_refused(options):
    with pytest.raises(DataError, match=f"Observable 'output': .*{next(iter(options))}"):
        Observable("output", **options)


def test_the_models_own_data_draw_no_warning():
    with warnings.catch_warnings(action="error"):
        table = check_data(ECONOMY.likelihood(DATA[["output", "rate"]], []))
    np.testing.assert_allclose(table.model_std, ECONOMY.solve().std()[["output", "rate"]])
    np.testing.assert_allclose(table.data_mean, DATA[["output", "rate"]].mean())


@pytest.mark.parametrize(("rate", "message"), [(DATA.rate + 1, "mean of rate"), (100 * DATA.rate, "deviation of rate")])
def test_wrong_units_draw_a_warning(rate, message):
    with pytest.warns(ModelWarning, match=message):
        check_data(ECONOMY.likelihood(pd.concat([DATA.output, rate], axis=1), []))


@pytest.mark.parametrize(
    ("columns", "message"),
    [(["rate", "gap", "output"], "output follows exactly from gap"), (list(DATA), r"5 series \(gap, inflation")],
)
def test_stochastic_singularity_names_the_series(columns, message):
    with pytest.raises(DataError, match=message):
        check_data(ECONOMY.likelihood(DATA[columns], []))
