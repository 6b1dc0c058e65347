"""The plain filter and smoother against the joint normal of the whole sample, written out."""

import numpy as np
import pytest
from attrs import evolve
from scipy.stats import multivariate_normal, norm

from framework.errors import DataError
from framework.estimation.state_space import StateSpace


def space_of(transition, impact, states, observed, noise=None, **options):
    transition, impact = np.array(transition, dtype=float), np.array(impact, dtype=float)
    n, shocks = impact.shape
    return StateSpace(
        tuple("abcdefgh"[:n]),
        tuple(f"e{i}" for i in range(shocks)),
        np.zeros(n),
        transition,
        impact,
        np.eye(shocks),
        np.array(states, dtype=int),
        np.array(observed),
        np.zeros(len(observed)) if noise is None else np.array(noise),
        **options,
    )


@pytest.fixture
def sample():
    rng = np.random.default_rng(0)
    space = space_of(rng.normal(size=(6, 3)) / 3, rng.normal(size=(6, 3)), [0, 2, 3], [2, 5, 1], [0, 0.3, 0])
    space = evolve(space, steady=np.arange(6.0), covariance=np.array([[1, 0.3, 0], [0.3, 2, 0], [0, 0, 0.5]]))
    y = rng.normal(size=(9, 3))
    y[[0, 2, 2, 8], [1, 0, 2, 0]] = y[4] = np.nan
    return space, y


def written_out(space, periods, burn=200):
    """Variables and data as linear maps of all shocks since long ago and all measurement errors."""
    shocks, series, length = len(space.shocks), len(space.observed), burn + periods
    causes = np.eye(length * shocks + periods * series)
    e = causes[: length * shocks].reshape(length, shocks, -1)
    u = causes[length * shocks :].reshape(periods, series, -1)
    x = [space.impact @ e[0]]
    for t in range(1, length):
        x.append(space.transition @ x[-1][space.states] + space.impact @ e[t])
    x = np.array(x[burn:])
    covariance = np.diag(np.r_[np.zeros(length * shocks), np.tile(space.noise, periods)])
    covariance[: length * shocks, : length * shocks] = np.kron(np.eye(length), space.covariance)
    return x, e[burn:], u, x[:, space.observed] + u, covariance


@pytest.mark.parametrize("presample", [0, 3])
def test_likelihood_is_the_joint_density_of_what_was_seen(sample, presample):
    space, y = sample
    *_, data, covariance = written_out(space, len(y))

    def density(periods):
        seen = ~np.isnan(y[:periods])
        rows, deviations = data[:periods][seen], (y - space.steady[space.observed])[:periods][seen]
        return multivariate_normal(cov=rows @ covariance @ rows.T).logpdf(deviations) if periods else 0.0

    assert space.log_likelihood(y, presample) == pytest.approx(density(len(y)) - density(presample), abs=1e-10)


def test_smoother_gives_conditional_moments(sample):
    space, y = sample
    x, e, u, data, covariance = written_out(space, len(y))
    seen = ~np.isnan(y)
    gain = covariance @ data[seen].T @ np.linalg.inv(data[seen] @ covariance @ data[seen].T)
    causes = gain @ (y - space.steady[space.observed])[seen]
    last = x[-1, space.states]
    smoothed = space.smooth(y)
    assert smoothed.variables == pytest.approx(x @ causes, abs=1e-10)
    assert smoothed.shocks == pytest.approx(e @ causes, abs=1e-10)
    assert smoothed.errors == pytest.approx(u @ causes, abs=1e-10)
    assert smoothed.final_covariance == pytest.approx(last @ (covariance - gain @ data[seen] @ covariance) @ last.T)


def test_moments(sample):
    space, _ = sample
    *_, data, covariance = written_out(space, 3)
    mean, autocovariances = space.moments(lags=2)
    assert mean.tolist() == [2, 5, 1]
    assert autocovariances == pytest.approx(np.array([data[2] @ covariance @ data[2 - k].T for k in range(3)]))


def test_an_economy_without_states():
    space, y = space_of(np.zeros((1, 0)), [[2]], [], [0]), np.array([[1.0], [np.nan], [-3.0]])
    assert space.log_likelihood(y) == pytest.approx(norm(scale=2).logpdf([1, -3]).sum())
    assert space.smooth(y).shocks.ravel() == pytest.approx([0.5, 0, -1.5])


def test_unit_roots():
    """a is an AR(1), b its running sum, and c the change in b."""
    y = np.random.default_rng(1).normal(size=(20, 1))
    model = [[0.5, 0], [0.5, 1], [0.5, 0]], [[1], [1], [1]], [0, 1]
    exact = norm(scale=(4 / 3) ** 0.5).logpdf(y[0, 0]) + norm.logpdf(y[1:] - 0.5 * y[:-1]).sum()
    assert space_of(*model, [2]).log_likelihood(y) == pytest.approx(exact)
    with pytest.raises(DataError, match="gives b a unit root"):
        space_of(*model, [1]).log_likelihood(y)
    walk = norm(scale=10**0.5).logpdf(y[0, 0]) + norm.logpdf(np.diff(y.ravel())).sum()
    assert space_of([[1]], [[1]], [0], [0], start="wide").log_likelihood(y) == pytest.approx(walk)


@pytest.mark.parametrize(
    ("transition", "impact", "message"),
    [
        ([[0.5], [0], [1.5]], [[1, 0, 0], [0, 1, 1], [3, 0, 0]], "period 1 the model's c follows exactly from a\\."),
        ([[0.5], [0], [1]], [[1, 0, 0], [0, 1, 1], [0, 0, 0]], "period 2 the model's c follows exactly from earlier"),
        ([[0.5], [0], [0]], [[1, 0, 0], [0, 0, 0], [0, 1, 1]], "b is moved by no shock"),
    ],
)
def test_singularity_names_the_series(transition, impact, message):
    with pytest.raises(DataError, match=message):
        space_of(transition, impact, [0], [0, 1, 2]).log_likelihood(np.ones((4, 3)))


def test_states_that_are_zero_but_for_rounding():
    """b is a multiple of a, so c, their difference, is zero, and so is d, which follows c. e = a(-1) + d(-1)."""
    for rho, k, mix in np.random.default_rng(0).uniform(0.1, 0.9, (50, 3)):
        a, b = [rho, 0, mix, 0], [k * (rho - mix), mix, 0, mix]
        transition = [a, b, [k, -1, 0, 0], [0, 0, 0.3, 0.2], [1, 0, 0, 1]]
        space = space_of(np.array(transition) * [1, 1, 0.1, 0.1], [[0.1], [0.1 * k], [0], [0], [0]], range(4), [4])
        assert space.moments()[1].item() == pytest.approx(0.01 / (1 - rho**2), rel=1e-9)
