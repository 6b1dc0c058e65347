"""Priors against SciPy, against their stated moments and against Dynare."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from framework import ParameterError
from framework.estimation import Beta, Flat, Gamma, InverseGamma, InverseGamma2, Normal, Priors, Uniform, Weibull
from framework.estimation.sampling.density import Density
from tests.support import needs_dynare, run_dynare

EXAMPLES = [
    Normal(1.5, 0.4),
    Beta(0.7, 0.1),
    Beta(-0.2, 0.3, support=(-1, 2)),
    Gamma(0.625, 0.1),
    Gamma(1.5, 0.25, shift=1),
    InverseGamma(0.5, 0.2),
    InverseGamma(1.5, 0.1, shift=1),
    InverseGamma2(0.5, 0.2),
    Weibull(2, 0.8),
    Uniform(-1, 3),
    Uniform.from_moments(0.5, 0.1),
]


@pytest.mark.parametrize("prior", EXAMPLES, ids=repr)
def test_a_density_has_the_stated_moments_and_quantiles(prior):
    def integral(weight, upper=math.inf):
        low, high = prior.limits
        pieces = [(low, min(prior.mean, upper)), (min(prior.mean, upper), min(high, upper))]
        return sum(integrate.quad(lambda x: weight(x) * math.exp(prior.log_density(x)), *ends)[0] for ends in pieces)

    assert integral(lambda x: 1) == pytest.approx(1, abs=1e-8)
    assert integral(lambda x: x) == pytest.approx(prior.mean, abs=1e-8)
    assert integral(lambda x: (x - prior.mean) ** 2) == pytest.approx(prior.std**2, abs=1e-8)
    assert integral(lambda x: 1, prior.quantile(0.2)) == pytest.approx(0.2, abs=1e-8)


@needs_dynare
def test_densities_are_dynares(tmp_path):
    cases = [  # the prior, a point, and Dynare's density there
        (Normal(1.5, 0.4), 0.3, "lpdfnorm(x, 1.5, 0.4)"),
        (
            Beta(-0.2, 0.3, support=(-1, 2)),
            0.4,
            "[a, b] = beta_specification(-0.2, 0.09, -1, 2); lpdfgbeta(x,a,b,-1,2)",
        ),
        (Gamma(1.5, 0.25, shift=1), 1.2, "[a, b] = gamma_specification(1.5, 0.0625, 1); lpdfgam(x - 1, a, b)"),
        (Weibull(2, 0.8), 1.1, "[a, b] = weibull_specification(2, 0.64, 0); lpdfgweibull(x, a, b)"),
    ]
    for kind, number in ((InverseGamma, 1), (InverseGamma2, 2)):
        for mean, std in ((0.1, 2), (0.1, math.inf), (0.5, 0.05), (0.01, 0.1)):
            shape = f"[a, b] = inverse_gamma_specification({mean}, {std}^2, 0, {number})"
            cases.append((kind(mean, std), 0.45, f"{shape}; lpdfig{number}(x, a, b)"))
    lines = "".join(f"x = {x}; {code}; found(end + 1) = ans;\n" for _, x, code in cases)
    text = f"var y; varexo e; model; y = e; end;\nverbatim;\nfound = [];\n{lines}end;\n"
    theirs = run_dynare(tmp_path, text, found="found")["found"]
    np.testing.assert_allclose([prior.log_density(x) for prior, x, _ in cases], theirs, rtol=0, atol=1e-8)


@given(st.floats(-6, 3), st.floats(-6, 6))
def test_the_inverse_gamma_has_its_mean_at_any_scale(log_mean, log_ratio):
    prior = InverseGamma(10**log_mean, 10 ** (log_mean + log_ratio))
    assert prior.quantile(1e-3) < prior.mean < prior.quantile(1 - 1e-3)
    if log_ratio < -2:
        assert prior.quantile(stats.norm.cdf(1)) - prior.quantile(0.5) == pytest.approx(prior.std, rel=0.02)


def test_the_joint_density_is_the_sum_inside_and_zero_outside():
    priors = Priors({f"p{n}": prior for n, prior in enumerate([*EXAMPLES, Normal(0, 1, upper=0.5)])})
    rng = np.random.default_rng(0)
    points = priors.draw(rng, 200) + 0.15 * rng.standard_normal((200, len(priors)))
    expected = sum(prior.log_density(column) for prior, column in zip(priors.values(), points.T, strict=True))
    assert 20 < np.isfinite(expected).sum() < 180
    np.testing.assert_allclose(priors.log_density(points), expected, rtol=1e-12)
    assert priors.log_density(points[0]) == pytest.approx(expected[0])
    assert priors.log_density(np.full(len(priors), np.nan)) == -math.inf
    assert pickle.loads(pickle.dumps(priors)) == priors


def test_bounds_cut_without_rescaling():
    cut = Normal(0, 1, lower=0.5, upper=2)
    assert cut.log_density([0.4, 1, 2.1]) == pytest.approx([-math.inf, stats.norm.logpdf(1), -math.inf])
    assert cut.mass == pytest.approx(stats.norm.cdf(2) - stats.norm.cdf(0.5))
    assert stats.kstest(cut.draw(np.random.default_rng(0), 2000), stats.truncnorm(0.5, 2).cdf).pvalue > 0.01


@given(st.lists(st.floats(-8, 8), min_size=4, max_size=4))
def test_free_coordinates_invert_and_have_their_jacobian(z):
    priors = Priors({"a": Normal(0, 1), "b": Gamma(2, 1, shift=1), "c": Flat(upper=3), "d": Uniform(-1, 4)})
    density, z = Density(None, priors), np.array(z)
    x, jacobian = density.values(z)
    slopes = (density.values(z + 1e-5)[0] - density.values(z - 1e-5)[0]) / 2e-5
    np.testing.assert_allclose(density.free(x), z, atol=1e-9)
    assert jacobian == pytest.approx(np.log(np.abs(slopes)).sum(), abs=1e-6)
    assert density.free_prior(z + 1000)[1] == -math.inf


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: Beta(0.5, 0.5), "below 0.5"),
        (lambda: Beta(1.2, 0.1), "inside"),
        (lambda: Beta(0.5, 0.1, support=1), "pair"),
        (lambda: Gamma(-1, 1), "above 0"),
        (lambda: Gamma(1, math.inf), "finite"),
        (lambda: InverseGamma(1, 0), "positive"),
        (lambda: Normal("0", 1), "numbers"),
        (lambda: Normal(math.nan, 1), "numbers"),
        (lambda: Normal(0, 1, lower=2, upper=1), "no possible value"),
        (lambda: Gamma(1, 1, start=-1), "start"),
        (lambda: Uniform(1, 1), "two finite ends"),
        (lambda: Priors({"alpha": (0.3, 0.05)}), "alpha"),
        (lambda: Priors([Normal(0, 1)]), "by name"),
        (lambda: Priors({"alpha": Flat()}).draw(np.random.default_rng(0), 1), "alpha"),
    ],
)
def test_an_impossible_prior_is_refused(make, reason):
    with pytest.raises(ParameterError, match=reason):
        make()
