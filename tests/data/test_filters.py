import numpy as np
import pandas as pd
import pytest

from framework.data import hp_cycle, seasonally_adjust, to_annual, to_quarterly
from framework.errors import DataError


def quarterly(values, start="1990Q1"):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq="Q"), dtype=float, name="y")


def walk(gaps=()):
    series = quarterly(np.random.default_rng(0).normal(0.5, 1, 40).cumsum())
    series.iloc[list(gaps)] = np.nan
    return series


def least_squares_cycle(values, smoothing):
    """The definition, as one dense regression."""
    seen, identity = ~np.isnan(values), np.eye(len(values))
    design = np.vstack([identity[seen], np.sqrt(smoothing) * np.diff(identity, 2, axis=0)])
    return values - np.linalg.lstsq(design, np.r_[values[seen], np.zeros(len(values) - 2)])[0]


@pytest.mark.parametrize("gaps", [(), (0, 2, 17, 18, 39)])
@pytest.mark.parametrize("smoothing", [10, 1600, 400_000])
def test_hp_cycles_follow_their_definitions(gaps, smoothing):
    series = walk(gaps)
    values = series.to_numpy()
    np.testing.assert_allclose(hp_cycle(series, smoothing), least_squares_cycle(values, smoothing), atol=1e-8)
    expanding = [least_squares_cycle(values[: t + 1], smoothing)[-1] for t in range(3, 40)]
    np.testing.assert_allclose(hp_cycle(series, smoothing, one_sided=True).iloc[3:], expanding, atol=1e-8)


def test_hp_gain_is_that_of_the_infinite_filter():
    frequency = 2 * np.pi / 32
    wave = pd.Series(np.cos(frequency * np.arange(-400, 401)))
    penalty = 4 * 1600 * (1 - np.cos(frequency)) ** 2
    assert hp_cycle(wave)[400] == pytest.approx(penalty / (1 + penalty), abs=1e-10)


def test_the_input_is_left_as_it_was():
    series = walk()
    hp_cycle(series), seasonally_adjust(series)
    pd.testing.assert_series_equal(series, walk())


def test_columns_are_filtered_each_over_its_own_sample():
    table = pd.DataFrame({"long": walk(), "short": walk(range(10))})
    pd.testing.assert_series_equal(hp_cycle(table)["short"].dropna(), hp_cycle(table["short"].dropna()))


@pytest.mark.parametrize("multiplicative", [False, True])
def test_a_fixed_pattern_is_removed_from_a_trend_exactly(multiplicative):
    trend, seasons = 2 + 0.03 * np.arange(23), np.resize([0.2, -0.3, 0.4, -0.3], 23)
    trend[9] = np.nan
    shape = np.exp if multiplicative else np.positive
    adjusted = seasonally_adjust(quarterly(shape(trend + seasons), "1390Q3"), multiplicative=multiplicative)
    np.testing.assert_allclose(adjusted, shape(trend), atol=1e-12)


@pytest.mark.parametrize(
    ("how", "expected"),
    [("sum", [np.nan, 18, np.nan, np.nan]), ("mean", [np.nan, 4.5, np.nan, np.nan]), ("last", [2, 6, 10, np.nan])],
)
def test_incomplete_years_are_gaps(how, expected):
    annual = to_annual(quarterly([1, 2, 3, 4, 5, 6, 7, np.nan, 9, 10, 11], "1389Q3"), how)
    assert [str(year) for year in annual.index] == ["1389", "1390", "1391", "1392"]
    np.testing.assert_array_equal(annual, expected)


def test_months_make_quarters():
    months = pd.DataFrame({"x": np.arange(6.0)}, pd.period_range("1990-01", periods=6, freq="M"))
    assert to_quarterly(months, "mean")["x"].to_dict() == {pd.Period("1990Q1"): 1, pd.Period("1990Q2"): 4}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hp_cycle(walk(), 0), "smoothing"),
        (lambda: hp_cycle(walk().iloc[:2]), "'y'.*2 values"),
        (lambda: hp_cycle(walk().iloc[::2]), "1990Q1 is followed by 1990Q3"),
        (lambda: hp_cycle(quarterly([1, np.inf, 2])), "infinite in 1990Q2"),
        (lambda: hp_cycle([1, 2, 3]), "Series or DataFrame"),
        (lambda: seasonally_adjust(to_annual(walk(), "sum")), "quarters or months"),
        (lambda: seasonally_adjust(walk(range(1, 40, 4))), "too many gaps"),
        (lambda: seasonally_adjust(-walk(), multiplicative=True), "positive"),
        (lambda: to_annual(walk(), "total"), "'sum', 'mean', 'last'"),
        (lambda: to_quarterly(walk(), "sum"), "indexed by months"),
    ],
)
def test_unsuitable_input_is_named(call, message):
    with pytest.raises(DataError, match=message):
        call()
