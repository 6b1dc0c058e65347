"""The mode, and what it says of parameters that have no curvature."""

import math

import numpy as np
import pytest
from scipy import stats

from framework import ModelError
from framework.estimation import Beta, Flat, Normal, Uniform
from framework.estimation.run import Options, run
from tests.estimation.known import Conjugate, estimate


def mode_of(likelihood, priors, **options):
    return run(likelihood, priors, Options(sampler="mode", workers=1, **options))


def test_the_mode_is_that_of_the_parameters_themselves():
    mode = estimate(Conjugate(), sampler="mode").mode
    mean, std = Conjugate().moments()
    np.testing.assert_allclose(mode.point, [*mean[:2], 10 / 12, 4 / 5, math.sqrt(32 / 15)], atol=1e-4)
    np.testing.assert_allclose(mode.std.iloc[:2], std[:2], rtol=1e-6)
    assert mode.notes == ()


def test_laplace_is_exact_for_a_normal_posterior_on_any_scale():
    rng, scales = np.random.default_rng(0), np.logspace(-4, 3, 8)
    design, y = rng.standard_normal((10, 8)) * 20, rng.standard_normal(10)
    priors = {f"p{n}": Normal(0, scale) for n, scale in enumerate(scales)}
    posterior = mode_of(lambda x: -(((y - design @ (x / scales)) ** 2).sum() + 10 * math.log(2 * math.pi)) / 2, priors)
    exact = stats.multivariate_normal(cov=np.eye(10) + design @ design.T).logpdf(y)
    assert posterior.log_data_density == pytest.approx({"laplace": exact}, abs=1e-5)
    assert posterior.mean.tolist() == posterior.mode.values.tolist() == posterior.sample(5).iloc[0].tolist()
    with pytest.raises(ModelError, match="no draws"):
        posterior.convergence()


def test_further_starts_find_the_higher_peak_and_report_the_other():
    def twins(x):
        return np.logaddexp(-8 * (x[0] + 2) ** 2, 1 - 8 * (x[0] - 2) ** 2)

    priors = {"a": Uniform(-4, 4, start=-2.1)}
    alone = mode_of(twins, priors, starts=1)
    assert alone.mode.point == pytest.approx([-2], abs=1e-3)
    assert "1.0 log points higher" in alone.notes[0]
    found = mode_of(twins, priors, starts=2)
    assert found.mode.point == pytest.approx([2], abs=1e-3)
    assert "another peak" in found.notes[0]
    assert abs(found.peaks["share"][2] - 1 / (1 + math.e)) < 3 * found.peaks.error[2] < 0.05


def test_flat_and_boundary_parameters_are_named():
    def likelihood(x):
        a, b, bounded, _, walled, other, fine = x
        inside = -50 * (a + b - 1) ** 2 - 5 * bounded - (walled - 2) ** 2 - 2 * (fine - 1) ** 2
        return inside if walled + other < 1 else -math.inf

    priors = dict.fromkeys(("a", "b", "bounded"), Uniform(0, 1)) | {"idle": Beta(0.5, 0.1)}
    posterior = mode_of(likelihood, priors | dict.fromkeys(("walled", "other", "fine"), Normal(0, 1)), starts=1)
    mode = posterior.mode
    assert mode.flat == ("a", "b", "idle")
    assert mode.boundary == ("bounded", "walled", "other")
    np.testing.assert_allclose(mode.point[2:], [0, 0.5, 1.25, -0.25, 0.8], atol=5e-3)
    assert mode.std["fine"] == pytest.approx(math.sqrt(0.2), rel=1e-4)
    assert mode.std[["a", "bounded"]].isna().all()
    assert posterior.log_data_density == {}
    assert "idle" in repr(posterior)


def test_flat_priors_give_maximum_likelihood():
    y = np.random.default_rng(1).normal(300, 40, 50)
    priors = {"mean": Flat(start=100), "std": Flat(lower=0)}
    posterior = mode_of(lambda x: -50 * math.log(x[1]) - ((y - x[0]) ** 2).sum() / 2 / x[1] ** 2, priors, starts=2)
    np.testing.assert_allclose(posterior.mode.point, [y.mean(), y.std()], rtol=1e-4)
    np.testing.assert_allclose(posterior.mode.std, y.std() / np.sqrt([50, 100]), rtol=1e-3)
    assert posterior.log_data_density == {}
    assert posterior.notes == ()


def test_an_impossible_start_is_replaced_and_an_impossible_posterior_refused():
    priors = {"a": Normal(0, 1, start=-1)}
    assert mode_of(lambda x: -((x[0] - 3) ** 2) if x[0] > 1 else math.nan, priors).mode.point == pytest.approx(
        [2], 1e-3
    )
    with pytest.raises(ModelError, match="zero"):
        mode_of(lambda x: -math.inf, priors)
