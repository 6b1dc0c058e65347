"""Posteriors whose peaks are known exactly: the search, the shares, the default sampler and the verdict."""

import math

import attrs
import numpy as np
import pytest
from scipy import stats

from framework import ModelError
from framework.dynare import read_mod
from framework.estimation import Beta, Flat, Gamma, InverseGamma, Normal, Priors, Uniform, read_run
from framework.estimation.run import Options, Sampler, run
from framework.estimation.sampling import peaks
from framework.estimation.sampling.density import Density
from framework.estimation.sampling.mixture import Mixture, Part
from framework.estimation.sampling.moves import Motion, Tuning, Walk
from framework.report import write_estimation_report
from framework.report.page import Page
from tests.estimation.known import Conjugate, Peaked, PeakedWithGradient, estimate


@pytest.mark.parametrize("problem", [PeakedWithGradient(), Peaked((0.3, 0.1))], ids=["gradient", "differences"])
def test_peaks_that_combine_are_all_found_weighed_and_visited(problem):
    found = estimate(problem, draws=3000)
    table, exact = found.peaks, problem.shares(found.peak_parameters)
    assert len(table) == 2**problem.count
    assert exact.sum() == pytest.approx(1)
    assert (np.abs(table["share"] - exact) < 4 * table.error).all()
    assert table.error.max() < 0.005
    np.testing.assert_allclose(table.visited, exact, atol=0.03)
    np.testing.assert_allclose((found.draws.iloc[:, : problem.count] > 0.25).mean(), problem.weights, atol=0.03)
    assert found.convergence().converged
    for method in ("bridge", "harmonic_mean"):
        assert abs(found.log_data_density[method]) < min(4 * found.log_data_density_error[method], 0.05)


@pytest.mark.parametrize("kind", [PeakedWithGradient, Peaked])
@pytest.mark.parametrize(("fresh", "jumps", "typical"), [(0, 0.5, None), (0.9, 0.3, np.array([1.0, 0.9]))])
def test_the_moves_keep_the_posterior_under_a_bad_mixture(kind, fresh, jumps, typical):
    problem, one = kind((0.3,), width=0.6), np.ones(2)
    parts = [
        Part(np.array([-0.8, 0.2]), 0.9 * one, 0.4 * one, 0.8 * one, 0 * one, np.array([[0.7, 0], [0.3, 0.6]])),
        Part.normal(np.array([1.0, 0.4]), np.diag([0.8, 0.15])),
    ]
    tuning = Tuning(Mixture.of(parts, np.array([0.3, 0.7])), np.array([0.7, 0.4]), fresh, jumps, typical)
    walk = Walk(Density(problem, Priors(problem.priors)), tuning, Motion(one, one, 0.0))
    a, b = np.array([site.x for site in walk.take(np.random.default_rng(1), 7500).path]).T
    batches = np.array([a, b, a * a, b * b]).reshape(4, 30, -1).mean(axis=2)
    exact = [-0.25, 0.15, 0.36 + 0.7 + 0.3 * 2.25, 0.7 * 0.36 + 0.3 * (0.09 + 0.25)]
    assert (np.abs(batches.mean(axis=1) - exact) < 3.5 * batches.std(axis=1) / math.sqrt(30)).all()


def test_the_gradient_in_free_coordinates_is_that_of_differences():
    class Sloped:
        def __call__(self, x):
            return np.sin(x).sum()

        def value_and_gradient(self, x):
            return self(x), np.cos(x)

    kinds = [Beta(0.3, 0.2), Gamma(2, 1, shift=1), InverseGamma(1, 2), Normal(0, 1, upper=1), Normal(0, 2), Flat()]
    priors = Priors({f"p{n}": prior for n, prior in enumerate([*kinds, Uniform(-1, 2), stats.t(4), stats.gamma(3)])})
    for z in (np.zeros(9), *np.random.default_rng(0).standard_normal((5, 9))):
        for jacobian in (True, False):
            exact, rough = (Density(f, priors).free_sloped(z, jacobian) for f in (Sloped(), Sloped().__call__))
            assert exact[0] == rough[0]
            np.testing.assert_allclose(exact[1], rough[1], rtol=1e-5, atol=1e-5)


def test_a_short_run_keeps_the_share_of_a_peak_that_it_never_proposed():
    problem = PeakedWithGradient((0.02, 0.02))
    found = estimate(problem, draws=30, warmup=300)
    np.testing.assert_allclose(found.peaks["share"], problem.shares(found.peak_parameters), rtol=0.5)
    assert found.log_data_density["bridge"] == pytest.approx(0, abs=0.15)


def test_a_heavy_peak_is_found_over_a_light_one(monkeypatch):
    centres = np.array([[-1, -1, 0, 0, 0], [1.5, -1, 1.75, 1.75, 1.75], [1.5, 1.5, 1.75, 1.75, 1.75]])

    def three(x):
        return np.logaddexp.reduce([0, -6, 0] - ((x - centres) ** 2).sum(axis=1) / 0.02) + x @ x / 2.88

    monkeypatch.setattr(peaks, "_ROAMS", 0)
    options = Options(sampler="mode", starts=1, workers=1)
    found = run(three, dict.fromkeys("abcde", Normal(0, 1.2)), options, first=centres[0])
    np.testing.assert_allclose(found.peaks["share"], [0.4994, 0.4994, 0.0012], atol=0.02)
    monkeypatch.setattr(peaks, "_SEARCHED", 5)
    assert len(run(three, dict.fromkeys("abcde", Normal(0, 1.2)), options, first=centres[0]).peaks) == 2


def test_a_peak_that_the_search_missed_is_taken_up_by_the_warm_up_or_named_by_the_verdict(tmp_path):
    problem = PeakedWithGradient((0.3,), width=0.45)
    mode = estimate(problem, sampler="mode").mode
    mode = attrs.evolve(mode, peaks=mode._peaks[:1])
    found = estimate(problem, mode=mode, draws=1000, out=tmp_path / "taken")
    np.testing.assert_allclose(found.peaks["share"], [0.7, 0.3], atol=0.02)
    assert found.convergence().converged
    assert "The warm-up met a peak that the search had missed" in found.notes[-1]
    (tmp_path / "taken" / "mixture.npz").unlink()
    longer = estimate(problem, mode=mode, draws=1200, out=tmp_path / "taken")
    assert longer.draws.loc[1][:1000].equals(found.draws.loc[1])

    estimate(problem, mode=mode, draws=2000, warmup=0, out=tmp_path / "named")
    assert "met a peak that the search had missed (a0 = 1.5" in read_run(tmp_path / "named").convergence().verdict


def test_a_narrow_peak_in_the_middle_of_a_prior_is_found():
    def two_cycles(x):
        return np.logaddexp.reduce([0, *([18, 25] - (x[0] - np.array([0.6, 2.3])) ** 2 / 5e-5)]) - x[1] ** 2

    priors = {"frequency": Uniform(0.1, 3, start=0.6), "other": Normal(0, 1)}
    found = run(two_cycles, priors, Options(sampler="mode", starts=2, workers=1))
    assert found.mode.values["frequency"] == pytest.approx(2.3, abs=1e-3)


def test_climbs_that_stall_on_a_ridge_make_no_further_peaks():
    class Product:
        def __call__(self, x):
            return -200 * (x[0] * x[1] - 0.5) ** 2

        def value_and_gradient(self, x):
            return self(x), -400 * (x[0] * x[1] - 0.5) * x[::-1]

    for seed in range(3):
        found = run(Product(), dict.fromkeys("ab", Normal(0.5, 2)), Options(sampler="mode", seed=seed, workers=1))
        assert len(found.peaks) == 2


def test_draws_above_every_known_peak_are_not_converged():
    class WithSpike(Sampler):
        def sample(self, job):
            draws = np.random.default_rng(0).standard_normal((2, 1000, 1))
            draws[:, ::50] = 0.77
            return draws

    found = run(lambda x: 9.0 * (x[0] == 0.77), {"a": Normal(0, 1)}, Options(sampler=WithSpike(), workers=1))
    assert "met a peak that the search had missed (a = 0.77)" in found.convergence().verdict


def test_a_curved_wall_makes_no_false_peaks():
    def outside_a_ball(x):
        return -8 * ((x - [0.5, 0.2, 0]) ** 2).sum() if x @ x > 1 else -math.inf

    found = run(outside_a_ball, dict.fromkeys("abc", Normal(0, 1)), Options(sampler="mode", starts=1, workers=1))
    assert len(found.peaks) == 1


def test_a_kink_does_not_make_a_peak_look_narrow():
    found = run(lambda x: 0.0, {"a": stats.laplace(3)}, Options(draws=1000, starts=1, workers=1))
    assert found.summary().loc["a", "std"] == pytest.approx(math.sqrt(2), rel=0.1)


def test_chains_that_agree_are_not_converged_while_they_miss_a_peak(tmp_path):
    problem = Peaked((0.06,))
    found = estimate(problem, sampler="metropolis", draws=1500, starts=2, out=tmp_path)
    assert found.convergence().table.r_hat.max() < 1.02
    for result in (found, read_run(tmp_path)):
        assert not result.convergence().converged
        assert result.peaks.loc[2, "share"] == pytest.approx(0.06, abs=0.005)
        assert "peak 2 (a0 = 1.5, b0 = 0.5) holds" in result.convergence().verdict


def test_particles_are_not_converged_while_they_miss_a_narrow_peak():
    def needle(x):
        return np.logaddexp(0, 14 - ((x - [2.5, 0]) ** 2).sum() / 2e-6 + math.log(5))

    priors = {"a": Normal(0, 1, start=2.5), "b": Normal(0, 1, start=0)}
    found = run(needle, priors, Options(sampler="smc", particles=600, workers=1))
    assert found.convergence().table.r_hat.max() < 1.02
    assert "of the mass, but 0.0% of the draws" in found.convergence().verdict


def test_more_peaks_than_are_followed_are_not_converged(monkeypatch):
    monkeypatch.setattr(peaks, "MOST_PEAKS", 4)
    monkeypatch.setattr("framework.estimation.shares.MOST_PEAKS", 4)
    assert "more than the 4 peaks" in estimate(PeakedWithGradient(), draws=100, warmup=100).convergence().verdict


@pytest.mark.parametrize("sampler", ["mixture", "metropolis"])
def test_chains_grow_to_an_effective_size(sampler, tmp_path):
    found = estimate(Conjugate(), sampler=sampler, effective_draws=900, out=tmp_path)
    assert 900 <= found.convergence().table[["ess", "ess_tail"]].min(axis=None) < 2000
    assert estimate(Conjugate(), draws=len(found.draws) // 2, out=tmp_path).draws.equals(found.draws)
    for wrong in ({"draws": 5}, {"sampler": "smc"}, {"effective_draws": 10**6}):
        with pytest.raises(ModelError, match="effective_draws"):
            estimate(Conjugate(), **{"effective_draws": 100} | wrong)


def test_an_economys_mirrored_peaks_are_weighed_by_their_priors_and_reported(tmp_path, monkeypatch):
    (tmp_path / "mirror.mod").write_text(
        "var x y; varexo e u; parameters a b; a=1; b=1; model(linear); x=a*e; y=b*u; end;"
        "shocks; var e=1; var u=1; end; varobs x y;"
    )
    economy, priors = read_mod(tmp_path / "mirror.mod"), {"a": Normal(0.5, 1), "b": Normal(0.25, 1)}
    data, grid = economy.solve().simulate(200, seed=1), np.linspace(-2, 2, 4000)
    found = economy.estimate(data, priors=priors, draws=1000, workers=1)
    exact = np.ones(4)
    for name, series in zip("ab", "xy", strict=True):
        height = stats.norm.logpdf(data[[series]].to_numpy(), 0, abs(grid)).sum(0) + priors[name].log_density(grid)
        positive = np.average(grid > 0, weights=np.exp(height - height.max()))
        exact *= np.where(found.peak_parameters[name] > 0, positive, 1 - positive)
    np.testing.assert_allclose(found.peaks["share"], exact, atol=0.01)
    monkeypatch.setattr(Page, "figure", lambda *_, **__: None)
    page = write_estimation_report(found, tmp_path / "report", workers=1).read_text(encoding="utf-8")
    assert "Peaks of the posterior" in page
    assert f"{found.peaks['share'][4]:.1%}" in page
