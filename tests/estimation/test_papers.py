"""Published economies under their papers' priors. benchmarks/ runs the same studies at full length."""

import numpy as np
import pandas as pd
import pytest

import assemblies
from benchmarks.estimation_studies import coverage
from framework.data import read_table
from tests.estimation.cases import smets_wouters, smets_wouters_reference
from tests.support import outside

pytest.importorskip("arviz")
pytest.importorskip("numba")
pytestmark = pytest.mark.filterwarnings("ignore::framework.ModelWarning")


def test_smets_wouters_has_dynares_prior_and_a_mode_at_least_as_high():
    case, theirs = smets_wouters(), smets_wouters_reference()
    posterior = case.economy.estimate(case.data, presample=0, initial="stationary", sampler="mode", starts=1)
    point = [theirs["parameters"][name] for name in posterior.priors.names]
    assert posterior.priors.log_density(point) == pytest.approx(theirs["log_prior"], abs=1e-6)
    assert posterior.likelihood(point) == pytest.approx(theirs["log_likelihood"], abs=1e-6)
    assert posterior.mode.log_posterior >= theirs["log_prior"] + theirs["log_likelihood"]
    assert posterior.mode.notes == ()


def test_intervals_cover_the_truth_on_simulated_data():
    table = coverage("fiscal_monetary", samples=3, periods=40, draws=1000, sampler="mixture")
    assert len(table) == 54
    assert abs(table.in_90.mean() - 0.9) < 3 * np.sqrt(0.9 * 0.1 / 54)
    assert abs(table.in_50.mean() - 0.5) < 3 * np.sqrt(0.5 * 0.5 / 54)


def test_fiscal_monetary_converges_on_iranian_data():
    data = read_table(outside("data/iran_annual.csv")).loc["1978":"2015"]
    posterior = assemblies.fiscal_monetary().estimate(data, draws=2500, starts=1, workers=1)
    assert posterior.convergence().converged
    assert posterior.log_data_density["harmonic_mean"] == pytest.approx(posterior.log_data_density["laplace"], abs=0.5)


def test_open_oil_takes_the_iranian_series_in_its_own_units():
    economy, data = assemblies.open_oil(), read_table(outside("data/iran_annual.csv")).loc["1974":"2016"]
    priors, observed = economy.estimation.priors, economy.observe(data)
    assert observed.count().tolist() == [43, 43, 41, 42, 42, 14]
    assert observed.std().between(0.005, 0.2).all()
    likelihood = economy.likelihood(data, priors.names, observables=economy.estimation.observables)
    assert np.isfinite([likelihood(x) for x in priors.draw(np.random.default_rng(0), 10)]).all()


def test_credit_policy_takes_raw_quarterly_series():
    economy = assemblies.credit_policy()
    priors, quarters = economy.estimation.priors, pd.period_range("1995Q1", periods=80, freq="Q")
    data = economy.solve().simulate(80, seed=0).set_axis(quarters)
    raw = data.mul(np.exp(0.01 * np.arange(80) + 0.05 * (quarters.quarter == 4)), axis=0)  # a trend and a season
    clean, found = (
        economy.likelihood(x, priors.names, observables=economy.estimation.observables) for x in (data, raw)
    )
    assert len(found.observed) == 7
    assert found(found.values) == pytest.approx(clean(clean.values), rel=1e-3)
    assert np.isfinite([found(x) for x in priors.draw(np.random.default_rng(0), 10)]).all()
