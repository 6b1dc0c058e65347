"""Posteriors that are known in closed form."""

import math

import numpy as np
from scipy import special, stats

from framework.estimation import Beta, Gamma, InverseGamma, Normal
from framework.estimation.run import Options, run


def estimate(problem, **options):
    return run(problem, problem.priors, Options(**{"workers": 1, "starts": 1} | options))


class Conjugate:
    """Two regression slopes, a probability, a Poisson rate and a standard deviation."""

    priors = {  # noqa: RUF012
        "a": Normal(0, 1),
        "b": Normal(0, 1),
        "share": Beta(0.5, math.sqrt(0.05)),  # shapes 2 and 2
        "rate": Gamma(2, math.sqrt(2)),  # shape 2, scale 1
        "size": InverseGamma(math.sqrt(math.pi), math.inf),  # 1 / size^2 has shape 1 and rate 1
    }
    regressors = np.array([[1, 0.9], [2, 1.7], [-1, -1.2], [3, 2.5], [0.5, 0.1]])
    outcomes = np.array([1.2, 2.0, -0.7, 3.9, 0.1])
    successes, failures, events, years, squares, count = 9, 1, 3, 4, 30.0, 12

    def __call__(self, x):
        a, b, share, rate, size = x.tolist()
        residual = self.outcomes - self.regressors @ (a, b)
        if not (0 < share < 1 and rate > 0 and size > 0):
            return -math.inf
        regression = -(residual @ residual + 5 * math.log(2 * math.pi)) / 2
        trials = self.successes * math.log(share) + self.failures * math.log(1 - share)
        arrivals = self.events * math.log(rate) - self.years * rate
        return regression + trials + arrivals - self.count * math.log(size) - self.squares / size / size / 2

    def moments(self):
        covariance = np.linalg.inv(np.eye(2) + self.regressors.T @ self.regressors)
        share = stats.beta(2 + self.successes, 2 + self.failures)
        rate = stats.gamma(2 + self.events, scale=1 / (1 + self.years))
        size = stats.gengamma(1 + self.count / 2, -2, scale=math.sqrt(1 + self.squares / 2))
        mean = [*covariance @ self.regressors.T @ self.outcomes, share.mean(), rate.mean(), size.mean()]
        return np.array(mean), np.array([*np.sqrt(np.diag(covariance)), share.std(), rate.std(), size.std()])

    def log_data_density(self):
        regression = stats.multivariate_normal(cov=np.eye(5) + self.regressors @ self.regressors.T).logpdf(
            self.outcomes
        )
        trials = special.betaln(2 + self.successes, 2 + self.failures) - special.betaln(2, 2)
        arrivals = math.lgamma(2 + self.events) - (2 + self.events) * math.log(1 + self.years)
        shape = 1 + self.count / 2
        return regression + trials + arrivals + math.lgamma(shape) - shape * math.log(1 + self.squares / 2)


class Walled:
    """No information, but only the wedge a > 0, a + b > 0, cut by a bound and by the likelihood, is possible."""

    priors = {"a": Normal(0, 1, lower=0), "b": Normal(0, 1)}  # noqa: RUF012

    def __call__(self, x):
        return 0.0 if x[0] + x[1] > 0 else -math.inf

    def moments(self):
        # A wedge of the plane, from -45 to 90 degrees: the radius has mean sqrt(pi / 2) and mean square 2.
        angle = 3 * math.pi / 4
        mean = math.sqrt(math.pi / 2) * np.array([1 + math.sqrt(0.5), math.sqrt(0.5)]) / angle
        return mean, np.sqrt(1 + np.array([0.5, -0.5]) / angle - mean**2)

    def log_data_density(self):
        return math.log(3 / 8)


class Peaked:
    """Each of the first parameters has two peaks, at -1 and at 1.5, so that `count` of them make 2^count peaks.

    In the second peak of each, its partner is shifted and narrower, so no step along one axis leads there. The priors
    are standard deviation 1.2, and are divided out: the posterior is exactly a mixture of normals, and has mass one.
    """

    def __init__(self, weights=(0.3, 0.5, 0.12), width=0.15, shift=0.5):
        self.weights, self.width, self.shift, self.count = np.array(weights), width, shift, len(weights)
        self.priors = {f"{letter}{n}": Normal(0, 1.2) for letter in "ab" for n in range(self.count)}

    def __call__(self, x):
        return self._both(x)[0]

    def _both(self, x):
        a, b, s = x[: self.count], x[self.count :], self.width
        first = np.log(1 - self.weights) - ((a + 1) ** 2 + b**2) / (2 * s * s)
        second = np.log(2 * self.weights) - ((a - 1.5) ** 2 + 4 * (b - self.shift) ** 2) / (2 * s * s)
        total = np.logaddexp(first, second)
        r = np.exp(second - total)
        gradient = -np.concatenate([a + 1 - 2.5 * r, (1 - r) * b + 4 * r * (b - self.shift)]) / (s * s)
        return total.sum() + x @ x / 2.88 + 2 * self.count * math.log(1.2 / s), gradient + x / 1.44

    def shares(self, points):
        """The exact mass of the peak that each row lies in."""
        return np.where(np.asarray(points)[:, : self.count] > 0.25, self.weights, 1 - self.weights).prod(axis=1)


class PeakedWithGradient(Peaked):
    value_and_gradient = Peaked._both
