"""`Economy.estimate`, from a table to a posterior."""

import math
import pickle
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from attrs import frozen
from scipy import io, special, stats

from framework import (
    DataError,
    DeterminacyError,
    Economy,
    Eq,
    ModelError,
    ModelWarning,
    ParameterError,
    Scalar,
    Sector,
    parameter,
    shock,
    variable,
)
from framework.dynare import read_mod
from framework.estimation import Beta, Estimation, Gamma, InverseGamma, Normal, Observable, Uniform, read_run
from tests.estimation.small import ECONOMY, MOD, simulated
from tests.support import ROOT, needs_dynare, run_dynare

QUICK = {"draws": 300, "warmup": 200, "starts": 1, "workers": 1}


@frozen
class Asset(Sector):
    """A price that discounts an AR(1) dividend: price = dividend / (1 - rho / 2)."""

    rho: Scalar = parameter(0.6, at_least=0, below=1)

    dividend = variable(guess=0.0)
    price = variable(guess=0.0)
    e = shock(std=1.0)

    def equations(self):
        return {
            "dividend": Eq(self.dividend, self.rho * self.dividend[-1] + self.e),
            "price": Eq(self.price, self.price[1] / 2 + self.dividend),
        }


ASSET = Economy(asset=Asset(), estimation=Estimation({"rho": Normal(0.5, 0.3), "e.std": Gamma(1, 0.5)}, ["price"]))


@pytest.fixture(scope="module")
def prices():
    return ASSET.solve().simulate(25, seed=2)


def by_quadrature(y):
    """The mean and standard deviation of (rho, std), and the log data density, from the AR(1) formula on a grid."""
    rho, std = np.meshgrid(np.arange(0.001, 1, 0.002), np.arange(0.005, 4, 0.01))
    size = std / (1 - rho / 2)
    height = stats.norm.logpdf(rho, 0.5, 0.3) + stats.gamma.logpdf(std, 4, scale=0.25)
    height += stats.norm.logpdf(y[0], 0, size / np.sqrt(1 - rho**2))
    height += sum(stats.norm.logpdf(now, rho * before, size) for before, now in pairwise(y))
    weights, points = special.softmax(height).ravel(), np.column_stack([rho.ravel(), std.ravel()])
    mean = weights @ points
    return mean, np.sqrt(weights @ (points - mean) ** 2), special.logsumexp(height) + math.log(0.002 * 0.01)


@pytest.mark.parametrize(
    ("sampler", "density"), [("mixture", "bridge"), ("metropolis", "harmonic_mean"), ("smc", "smc")]
)
def test_an_economys_posterior_is_that_found_by_quadrature(prices, sampler, density):
    pytest.importorskip("arviz")
    posterior = ASSET.estimate(prices, sampler=sampler, draws=2000, particles=1000, starts=1, workers=1)
    table, (mean, std, exact) = posterior.summary(), by_quadrature(prices.price.to_numpy())
    assert (np.abs(table["mean"] - mean) < 4 * std / np.sqrt(table.ess)).all()
    assert (np.abs(table["std"] - std) < 4 * std / np.sqrt(table.ess)).all()
    assert posterior.log_data_density[density] == pytest.approx(exact, abs=0.15)
    assert posterior.log_data_density.get("laplace", exact) == pytest.approx(exact, abs=0.1)
    assert posterior.priors["rho"].limits == (0, 1)


def test_a_file_workers_and_a_folder_change_no_draw(prices, tmp_path):
    prices.to_csv(tmp_path / "prices.csv")
    alone = ASSET.estimate(prices, **QUICK)
    stored = ASSET.estimate(tmp_path / "prices.csv", out=tmp_path / "run", **QUICK | {"workers": 2})
    assert stored.draws.equals(alone.draws)
    assert read_run(tmp_path / "run").draws.equals(alone.draws)
    copy = pickle.loads(pickle.dumps(stored))
    assert copy.likelihood(copy.mean) == ASSET.likelihood(prices[["price"]], ["rho", "e.std"])(alone.mean)
    with pytest.raises(ModelError, match="differs in its data"):
        ASSET.estimate(prices.iloc[1:], out=tmp_path / "run", **QUICK)
    with pytest.raises(ModelError, match="differs in its economy"):
        ASSET.estimate(prices, presample=1, out=tmp_path / "run", **QUICK)


def test_measurement_errors_are_estimated_and_kept_apart_from_parameters():
    data = simulated(120)
    data["output"] *= np.exp(0.02 * np.random.default_rng(0).standard_normal(120))
    priors = {"rho": Beta(0.6, 0.15), "output_obs.error": InverseGamma(0.01, math.inf)}
    observables = ["inflation", "rate", "gap", Observable("output", log=True)]
    posterior = ECONOMY.estimate(data, priors=priors, observables=observables, sampler="mode", starts=1)
    assert posterior.mean["output_obs.error"] == pytest.approx(0.02, rel=0.15)
    assert ECONOMY.with_parameters(posterior.parameters).parameters["model.rho"] == pytest.approx(0.8, abs=0.05)
    assert list(posterior.data.columns) == ["inflation", "rate", "gap", "output_obs"]


def test_the_bare_likelihood_reads_the_index_as_estimate_does():
    data = simulated(20)[["gap", "rate"]]
    counted, holed = data.reset_index(drop=True), data.index[5:8]

    def at(table):
        return ECONOMY.likelihood(table, ["rho"])([0.7])

    assert at(counted) == at(counted[::-1]) == at(data.to_timestamp()[::-1]) == at(data)
    assert at(data.set_axis(list("abcdefghijklmnopqrst"))) == at(data)
    assert at(counted.drop([5, 6, 7])) == at(data.drop(holed).reindex(data.index))
    for table in (data[::-1], data.drop(holed), data.set_axis(pd.date_range("2000", periods=20)[::-1])):
        with pytest.raises(DataError, match="rising order"):
            at(table)
    with pytest.warns(ModelWarning, match="annual, but the economy is quarterly"):
        at(data.set_axis(pd.period_range("1990", periods=20, freq="Y")))
    with pytest.raises(ParameterError, match="in the order of the vector"):
        ECONOMY.likelihood(data, {"rho", "phi"})


def test_the_bare_likelihood_counts_a_files_measurement_errors(tmp_path):
    (tmp_path / "noisy.mod").write_text(f"{MOD} varobs gap rate; shocks; var gap; stderr 0.02; end;")
    data = simulated(20)[["gap", "rate"]]
    noisy = ECONOMY.likelihood(data, ["gap.error"])([0.02])
    assert read_mod(tmp_path / "noisy.mod").likelihood(data, ["rho"])([0.8]) == pytest.approx(noisy, abs=1e-8)


def test_a_files_options_that_are_not_followed_are_warned_of(tmp_path):
    (tmp_path / "cut.mod").write_text(
        f"{MOD} varobs gap; estimated_params; rho, beta_pdf, 0.6, 0.15; end; estimation(datafile=x, first_obs=11);"
    )
    with pytest.warns(ModelWarning, match="first_obs=11"):
        posterior = read_mod(tmp_path / "cut.mod").estimate(simulated(), sampler="mode", starts=1)
    assert ["first_obs=11" in note for note in posterior.notes] == [True]


def test_the_prior_of_a_measurement_error_leaves_with_its_observable():
    carried = Estimation({"rho": Beta(0.5, 0.1), "price.error": Gamma(1, 1)}, ["price"])
    assert carried.updated(observables=["dividend"], priors=None).priors.names == ("rho",)
    assert carried.updated(observables=["dividend", "price"]).priors == carried.priors


def test_doubts_are_warned_of_and_kept_as_notes():
    priors = {"e_cost.std": Uniform(0, 1), "level": Normal(2, 0.1)}
    with pytest.warns(ModelWarning) as caught:
        posterior = ECONOMY.estimate(100 * simulated()[["inflation"]], priors=priors, sampler="mode", starts=1)
    assert "standard deviation of inflation" in posterior.notes[0]
    assert "does not depend on level" in posterior.notes[-1]
    assert set(posterior.notes) <= {str(warning.message) for warning in caught}


def test_an_indeterminate_start_gives_way_to_a_possible_one():
    data, passive = simulated()[["inflation", "rate"]], ECONOMY.with_parameters({"phi": 0.5})
    found = passive.estimate(data, priors={"phi": Uniform(0, 1.9)}, sampler="mode", starts=1)
    assert found.mean["phi"] == pytest.approx(1.5, abs=0.3)
    with pytest.raises(DeterminacyError, match="Neither the starting values"):
        passive.estimate(data, priors={"rho": Beta(0.5, 0.1)})


@pytest.mark.parametrize(
    ("arguments", "error", "reason"),
    [
        ({"priors": {}}, ParameterError, "Nothing is estimated"),
        ({"priors": {"roh": Beta(0.5, 0.1)}}, ParameterError, "roh"),
        ({"priors": {"rho": Uniform(2, 3)}}, ParameterError, "rho lies between 0 and 1"),
        ({"priors": {"rho": Beta(0.5, 0.1), "asset.rho": Beta(0.5, 0.1)}}, ParameterError, "twice"),
        ({"observables": ["price", "dividend"]}, DataError, "price, dividend"),
        ({"observables": ["prize"]}, DataError, "prize"),
        ({"observables": {"price": "dividend"}}, DataError, "as a list"),
        ({"observables": [Observable("price", source=lambda table: table.cpi)]}, DataError, "`source` fails"),
        ({"presample": 25}, DataError, "presample"),
        ({"initial": "flat"}, ModelError, "wide"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(prices, tmp_path, arguments, error, reason):
    with pytest.raises(error, match=reason):
        ASSET.estimate(prices, out=tmp_path / "run", **arguments)
    assert not (tmp_path / "run").exists()


def test_estimating_needs_no_extra(tmp_path):
    (tmp_path / "script.py").write_text(
        "import sys\n"
        "sys.modules.update(numba=None, arviz=None, arviz_stats=None, distributed=None)\n"
        f"sys.path.insert(0, {str(ROOT)!r})\n"
        "from framework.estimation import Beta\n"
        "from tests.estimation.small import ECONOMY, simulated\n"
        "priors = {'rho': Beta(0.5, 0.2)}\n"
        "print(ECONOMY.estimate(simulated(10)[['gap']], priors=priors, draws=30, warmup=20, starts=1, workers=1))\n"
        "from framework.cli import main\n"
        "from framework.report.page import Page\n"
        "Page.figure = lambda *_, **__: None\n"
        "ECONOMY.solve().simulate(10)[['gap']].to_csv('gap.csv')\n"
        "open('small.py', 'w').write('from tests.estimation.small import ECONOMY')\n"
        "options = '--prior rho=beta:0.5,0.2 --draws 10 --warmup 0 --starts 1 --workers 1 --out run'\n"
        "sys.exit(main(f'estimate small.py --data gap.csv {options}'.split()))\n"
    )
    run = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stderr
    assert run.stdout.count("Convergence was not judged") == 2
    page = (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    assert "Convergence was not judged" in page
    assert "Left out" not in page
    assert "pip install" in run.stderr


@needs_dynare
def test_the_mode_and_laplace_density_are_dynares(tmp_path):
    data = simulated(60)[["gap", "rate"]]
    io.savemat(tmp_path / "series.mat", {name: data[name].to_numpy() for name in data}, oned_as="column")
    text = f"""{MOD}
        estimated_params;
        stderr e_cost, inv_gamma_pdf, 0.01, inf; stderr rate, gamma_pdf, 0.002, 0.001; rho, beta_pdf, 0.6, 0.15;
        end;
        varobs gap rate;
        options_.gstep = [1e-8; 1];  // the default steps of its Hessian are too long for such small shocks
        estimation(datafile='series.mat', mode_compute=4, mh_replic=0, presample=2, plot_priors=0, nograph);
    """
    fields = {"mode": "oo_.posterior.optimization.mode", "height": "oo_.posterior.optimization.log_density"}
    theirs = run_dynare(tmp_path, text, laplace="oo_.MarginalDensity.LaplaceApproximation", **fields)
    posterior = read_mod(tmp_path / "economy.mod").estimate(data, sampler="mode", starts=1)
    assert posterior.priors.names == ("e_cost.std", "rate.error", "rho")
    np.testing.assert_allclose(posterior.mode.point, theirs["mode"], rtol=1e-3)
    assert posterior.mode.log_posterior == pytest.approx(theirs["height"], abs=1e-4)
    assert posterior.log_data_density["laplace"] == pytest.approx(theirs["laplace"], abs=1e-3)
