"""Priors and samplers of a user's own, and results that outlive a failure."""

import math
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from framework import ModelError, ParameterError
from framework.estimation import Beta, Flat, Normal, Prior, Priors, Sampler, read_run, samplers
from framework.estimation.run import Options, run
from framework.estimation.sampling.progress import progress_bars
from tests.estimation.known import Conjugate, estimate
from tests.estimation.small import ECONOMY, simulated

QUICK = {"draws": 400, "warmup": 100, "starts": 1, "workers": 1}


class Logistic(Normal):
    """It inherits the quantiles of another density."""

    def log_density(self, x):
        return -2 * np.logaddexp((x - 3) / 2, (3 - x) / 2)


class Exponential:
    """It takes no arrays."""

    def log_density(self, x):
        return -x if x >= 0 else -math.inf

    def quantile(self, probability):
        return -math.log(1 - probability)


class Triangle(Prior):
    def log_density(self, x):
        return np.log(2 * x)


OWN = [
    (Logistic(0, 1), stats.logistic(3)),
    (Exponential(), stats.expon()),
    (Triangle(lower=0, upper=1), stats.beta(2, 1)),
    *((each, each) for each in (stats.t(5, 1e3, 1e-2), stats.beta(0.5, 0.7, -1, 3), stats.weibull_max(2, 5))),
]


@pytest.mark.parametrize(("given", "exact"), OWN)
def test_a_prior_of_ones_own_has_the_quantiles_and_moments_of_its_density(given, exact):
    priors, levels = Priors({"a": Normal(0, 1), "b": given}), np.array([0.001, 0.2, 0.5, 0.97])
    np.testing.assert_allclose(exact.cdf(priors["b"].quantile(levels)), levels, atol=1e-5)
    np.testing.assert_allclose(
        [priors["b"].mass, priors["b"].mean, priors["b"].std], [1, exact.mean(), exact.std()], 1e-4
    )
    assert priors["b"].limits == exact.support()
    x = exact.ppf(0.3)
    assert priors.log_density([0, x]) == pytest.approx(stats.norm.logpdf(0) + exact.logpdf(x))


@pytest.mark.parametrize("sampler", [name for name in samplers.SAMPLERS if name != "mode"])
def test_every_sampler_uses_a_subclasss_density(sampler):
    found = run(
        lambda x: 0.0, {"a": Logistic(0, 1)}, Options(sampler=sampler, particles=800, **QUICK | {"draws": 1000})
    )
    assert found.mean["a"] == pytest.approx(3, abs=0.2)
    for method, error in found.log_data_density_error.items():
        assert found.log_data_density[method] == pytest.approx(0, abs=4 * error + 1e-4)


def test_an_improper_prior_of_ones_own_moves_the_mode():
    class Jeffreys(Flat):
        def log_density(self, x):
            return -np.log(x)

    found = run(lambda x: 4 * math.log(x[0]) - x[0], {"a": Jeffreys(lower=0)}, Options(sampler="mode", **QUICK))
    assert found.mode.point == pytest.approx([3], abs=1e-3)
    assert found.log_data_density == {}


def test_a_scipy_prior_is_cut_to_its_parameter_and_its_run_opens_without_it(tmp_path):
    data, options = simulated(20)[["gap"]], QUICK | {"out": tmp_path}
    ours = ECONOMY.estimate(data, priors={"rho": Beta(0.5, math.sqrt(0.05))}, sampler="mode", starts=1)
    found = ECONOMY.estimate(data, priors={"rho": stats.beta(2, 2), "phi": stats.norm(1.5, 1e-4)}, **options)
    assert found.mode.point[0] == pytest.approx(ours.mode.point[0], abs=0.02)
    stored = read_run(tmp_path)
    assert stored.summary().equals(found.summary())
    np.testing.assert_allclose(stored.priors.log_density(found.draws), found.priors.log_density(found.draws), atol=1e-3)
    with pytest.raises(ModelError, match="differs in its priors"):
        ECONOMY.estimate(data, priors={"rho": stats.beta(2, 2.001), "phi": stats.norm(1.5, 1e-4)}, **options)
    assert ECONOMY.estimate(data, priors=found.priors, **options).draws.equals(found.draws)


@pytest.mark.parametrize("given", [stats.poisson(3), stats.beta, stats.norm(0, -1), stats.norm([0, 1]), Normal, 0.5])
def test_what_is_no_prior_is_refused_by_name(given):
    with pytest.raises(ParameterError, match="slope"):
        Priors({"slope": given})


@pytest.mark.parametrize(("prior", "slope"), [(Beta(0.15, 0.2), -1), (Beta(0.85, 0.2), 1), (stats.gamma(0.5), -1)])
def test_a_prior_with_a_pole_is_named_as_the_cause_of_a_mode_on_its_bound(prior, slope):
    found = run(lambda x: slope * x[0], {"a": prior}, Options(sampler="mode", **QUICK))
    assert "prior density of a is infinite" in found.notes[0]


class Rejection(Sampler):
    name = "rejection"

    def sample(self, job):
        rng = np.random.default_rng(job.options.seed)
        tries = job.priors.draw(rng, 4 * job.options.draws)
        kept = [x for x in tries if job.log_posterior(x) - job.priors.log_density(x) > math.log(rng.random())]
        return np.reshape(kept[: job.options.draws], (2, -1, 1))


def test_a_sampler_is_one_class_and_its_run_opens_without_it(tmp_path):
    found = run(lambda x: -(x[0] ** 2) / 2, {"a": Normal(0, 1)}, Options(sampler=Rejection(), out=tmp_path, **QUICK))
    assert found.summary().loc["a", "std"] == pytest.approx(math.sqrt(0.5), rel=0.1)
    assert found.convergence().converged
    assert read_run(tmp_path).sampler == "rejection"
    assert read_run(tmp_path).draws.equals(found.draws)
    with pytest.raises(ModelError, match=r"\(chains, draws, 2\)"):
        run(lambda x: 0.0, {"a": Normal(0, 1), "b": Normal(0, 1)}, Options(sampler=Rejection(), **QUICK))


def test_a_failure_after_sampling_costs_no_draw(monkeypatch):
    def fail(*_):
        raise MemoryError("no room")

    whole = estimate(Conjugate(), **QUICK)
    monkeypatch.setattr(samplers, "weigh_draws", fail)
    monkeypatch.setitem(sys.modules, "arviz_stats.base", None)
    found = estimate(Conjugate(), **QUICK)
    assert found.draws.equals(whole.draws)
    assert "no room" in repr(found)
    assert "Convergence was not judged" in repr(found)


def test_a_notebook_shows_progress_in_one_output_without_widgets(monkeypatch):
    shown = []

    def display(text, raw, display_id):
        shown.append(text)
        return SimpleNamespace(update=lambda text, raw: shown.__setitem__(0, text))

    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=1)))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    with progress_bars(None) as bars:
        for done in range(5):
            bars.show("chain 0", done, 4, "fine")
    assert shown == [{"text/plain": f"chain 0 {'█' * 30} 100% fine"}]
