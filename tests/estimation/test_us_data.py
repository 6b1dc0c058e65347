"""Estimation on real data that any checkout has: the public-domain US series that statsmodels ships, 1959 to 2009."""

import numpy as np
import pandas as pd
import pytest

import sectorwise as sw

sm = pytest.importorskip("statsmodels.api")
pytestmark = pytest.mark.filterwarnings("ignore::framework.ModelWarning")


@pytest.fixture(scope="module")
def us():
    table = sm.datasets.macrodata.load_pandas().data
    return table.set_axis(pd.period_range("1959Q1", periods=len(table), freq="Q"))


def test_flat_priors_give_the_maximum_likelihood_of_statsmodels(us):
    growth = np.log(us["realgdp"]).diff().dropna()
    theirs = sm.tsa.SARIMAX(100 * (growth - growth.mean()), order=(1, 0, 0)).fit(disp=False, method="bfgs", gtol=1e-8)
    ours = sw.Economy(process=sw.sectors.AR1("gdp_growth")).estimate(
        us,
        observables=[sw.Observable("gdp_growth", source=lambda _: np.exp(growth), log=True, demean=True, scale=100)],
        priors={"rho": sw.Uniform(0, 0.99), "e_gdp_growth.std": sw.Uniform(0, 0.1)},
        sampler="mode",
        starts=1,
    )
    rho, std = ours.mode.values
    assert [rho, (100 * std) ** 2] == pytest.approx(list(theirs.params), rel=1e-3)
    assert ours.likelihood([rho, std]) == pytest.approx(theirs.llf, abs=1e-5)


def test_the_new_keynesian_economy_converges_on_the_great_moderation(us):
    pytest.importorskip("numba")
    observables = [
        sw.Observable("output", source="realgdp", log=True, hp=1600),
        sw.Observable("inflation", source=lambda t: t["cpi"] / t["cpi"].shift(), log=True, demean=True),
        sw.Observable("policy_rate", source=lambda t: 1 + t["tbilrate"] / 400, log=True, demean=True),
    ]
    economy = sw.assemblies.new_keynesian()
    priors = {"phi_inflation": sw.Normal(1.5, 0.25, lower=1), "rho_rate": sw.Beta(0.6, 0.2)}
    priors |= {f"{shock}.std": sw.InverseGamma(0.01, 0.02) for shock in economy.shocks}
    posterior = economy.estimate(
        us.loc["1984":"2007"], priors=priors, observables=observables, draws=3000, starts=1, workers=1
    )
    assert posterior.convergence().converged
    assert posterior.log_data_density["harmonic_mean"] == pytest.approx(posterior.log_data_density["laplace"], abs=0.5)
