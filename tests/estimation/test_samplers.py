"""The samplers on known posteriors, and the diagnostics of their draws."""

import math
import pickle

import numpy as np
import pytest

from framework import ModelError, ParameterError
from framework.estimation import Flat, Normal, Uniform
from framework.estimation.run import Options, run
from framework.estimation.sampling.convergence import assess, brooks_gelman
from tests.estimation.known import Conjugate, Walled, estimate


@pytest.fixture(scope="module")
def posterior():
    return estimate(Conjugate(), draws=3000)


@pytest.mark.parametrize("problem", [Conjugate(), Walled()], ids=["conjugate", "walled"])
@pytest.mark.parametrize(
    ("sampler", "density"), [("mixture", "bridge"), ("metropolis", "harmonic_mean"), ("smc", "smc")]
)
def test_moments_and_data_density_are_recovered_within_monte_carlo_error(problem, sampler, density):
    found = estimate(problem, sampler=sampler, draws=8000, particles=3000)
    table, (mean, std) = found.summary(), problem.moments()
    assert found.convergence().converged
    assert table.ess.min() > 1000
    assert (np.abs(table["mean"] - mean) < 4 * std / np.sqrt(table.ess)).all()
    assert (np.abs(table["std"] - std) < 4 * std / np.sqrt(table.ess)).all()
    error = found.log_data_density_error[density]
    assert error < 0.06
    assert abs(found.log_data_density[density] - problem.log_data_density()) < 4 * error


def test_smc_weighs_separate_peaks():
    def twins(x):
        return np.logaddexp(-50 * (x[0] + 2) ** 2, math.log(3) - 50 * (x[0] - 2) ** 2)

    found = run(twins, {"a": Uniform(-4, 4)}, Options(sampler="smc", particles=1200, workers=1))
    assert (found.draws.a > 0).mean() == pytest.approx(0.75, abs=0.05)
    assert found.log_data_density["smc"] == pytest.approx(math.log(math.sqrt(math.pi / 50) / 2), abs=0.2)


def test_the_stride_tunes_itself_to_a_curved_posterior():
    def banana(x):
        return -(((x[1] - x[0] ** 2) / 0.05) ** 2) / 2

    found = run(
        banana,
        {"a": Normal(0, 1), "b": Normal(0, 3)},
        Options(sampler="metropolis", draws=2000, warmup=3000, starts=1, workers=1),
    )
    assert 0.2 < found.acceptance < 0.45


def test_thinning_and_more_chains_leave_each_chain_as_it_is(posterior):
    thinned = estimate(Conjugate(), draws=3000, thin=7, chains=1)
    np.testing.assert_array_equal(thinned.draws.loc[0], posterior.draws.loc[0].iloc[::7])
    assert "halves" in thinned.convergence().verdict
    assert not np.array_equal(posterior.draws.loc[0], posterior.draws.loc[1])
    assert not np.array_equal(estimate(Conjugate(), draws=3000, thin=7, chains=1, seed=1).draws, thinned.draws)


def test_intervals_and_export_agree_with_arviz(posterior, tmp_path):
    arviz = pytest.importorskip("arviz")
    exported, table = posterior.to_arviz(), posterior.summary(0.8)
    for name, row in table.iterrows():
        theirs = [arviz.rhat(exported)[name], arviz.ess(exported)[name], *arviz.hdi(exported, 0.8)[name]]
        np.testing.assert_allclose(row[["r_hat", "ess", "lower", "upper"]].astype(float), theirs)
        tail = arviz.ess(exported, method="tail", prob=(0.05, 0.95))[name]
        assert posterior.convergence().table.ess_tail[name] == pytest.approx(float(tail))
    x = posterior.draws.loc[1, 17].to_numpy()
    assert float(exported.sample_stats.lp[1, 17]) == pytest.approx(Conjugate()(x) + posterior.priors.log_density(x))
    exported.to_netcdf(str(tmp_path / "run.nc"))
    assert arviz.from_netcdf(str(tmp_path / "run.nc")).posterior.sizes["draw"] == 3000


def test_a_result_prints_samples_and_pickles(posterior):
    assert "Converged" in repr(posterior)
    assert "harmonic mean" in repr(posterior)
    assert posterior.sample(50).equals(posterior.sample(50))
    assert len(posterior.sample(10**6)) == 6000
    assert pickle.loads(pickle.dumps(posterior)).draws.equals(posterior.draws)
    assert posterior.brooks_gelman()["multivariate"].shape == (40, 6)


def test_the_verdict_names_what_is_wrong():
    draws = np.random.default_rng(0).standard_normal((2, 2000, 2))
    assert assess(draws, ["a", "b"]).converged
    apart = assess(draws + np.array([[[0, 0]], [[0, 1]]]), ["a", "b"])
    assert not apart.converged
    assert "disagree on b (" in apart.verdict
    assert "worth only" in assess(np.tile(draws[:1, :20], (2, 2, 1)), ["a", "b"]).verdict
    assert "never moved" in assess(draws * [0, 1], ["a", "b"]).verdict
    assert "too short" in assess(draws[:1, :1], ["a", "b"]).verdict


def test_brooks_gelman_measures_have_their_normal_values():
    draws = np.random.default_rng(0).standard_normal((2, 20_000, 1)) + np.array([[[-1]], [[1]]])
    last = brooks_gelman(draws, ["a"], spacing=5).loc[100_000, "a"].unstack()
    np.testing.assert_allclose(last["within"], [2 * 1.2816, 1, math.sqrt(8 / math.pi)], rtol=0.04)
    assert last.loc["m2", "pooled"] == pytest.approx(2, rel=0.03)


def test_progress_bars_go_to_standard_error(capsys):
    estimate(Conjugate(), draws=100, warmup=100, progress=True)
    output = capsys.readouterr()
    assert output.out == ""
    assert "chain 1" in output.err
    assert "accepted" in output.err


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"sampler": "metroplis"}, "Did you mean 'metropolis'"),
        ({"draws": 0}, "draws"),
        ({"draws": 2.5}, "draws"),
        ({"chains": True}, "chains"),
        ({"seed": -1}, "seed"),
        ({"particles": 10**9}, "particles"),
        ({"workers": 0}, "workers"),
        ({"workers": "two"}, "address"),
        ({"mode": [0.5]}, "earlier result"),
        ({"out": 3}, "folder"),
    ],
)
def test_a_bad_option_is_refused(options, reason):
    with pytest.raises(ModelError, match=reason):
        estimate(Conjugate(), **options)


def test_priors_that_cannot_be_sampled_are_refused():
    with pytest.raises(ParameterError, match="of a is flat"):
        run(sum, {"a": Flat()}, Options(sampler="smc"))
    with pytest.raises(ParameterError, match="next to nothing"):
        run(sum, {"a": Normal(0, 1, lower=30)}, Options())
    with pytest.raises(ParameterError, match="Nothing is estimated"):
        run(sum, {}, Options())
