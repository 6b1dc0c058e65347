"""Other forms of utility, and what can be wrapped around any of them."""

from attrs import evolve, field, frozen

from framework import (
    Expression,
    Inequality,
    Problem,
    Scalar,
    WiringError,
    exp,
    expect,
    external,
    isoelastic,
    parameter,
    variable,
)
from sectors.households.household import Preferences, Utility
from sectors.parts import takes


@frozen
class GHHPreferences(Preferences):
    """u = U(c - χ n^(1+η)/(1+η)) with U isoelastic, after Greenwood, Hercowitz and Huffman.

    Hours depend on the wage alone: wealth has no effect on them.
    """

    def utility(self, consumption: Expression, hours: Expression) -> Scalar:
        return isoelastic(consumption - self._effort(hours), self.sigma)


@frozen
class NonSeparablePreferences(Preferences):
    """u = U(c exp(-χ n^(1+η)/(1+η))) with U isoelastic, as in Smets and Wouters.

    Hours are constant on a balanced growth path for any σ. With σ > 1, work raises the marginal utility of consumption.
    """

    def utility(self, consumption: Expression, hours: Expression) -> Scalar:
        return isoelastic(consumption * exp(-self._effort(hours)), self.sigma)


@frozen
class LeisurePreferences(Utility):
    """u = U(c^ν (1-n)^(1-ν)) with U isoelastic, which is ν log c + (1-ν) log(1-n) at σ = 1. All time sums to one."""

    sigma: Scalar = parameter(1.0, above=0, label="Inverse intertemporal elasticity", symbol=r"\sigma")
    consumption_weight: Scalar = parameter(0.36, above=0, below=1, label="Weight on consumption", symbol=r"\nu")

    def utility(self, consumption: Expression, hours: Expression) -> Scalar:
        weight = self.consumption_weight
        return isoelastic(consumption**weight * (1 - hours) ** (1 - weight), self.sigma)


@frozen
class ExternalHabit(Utility):
    """The preferences `of`, applied to c - h C(-1). The household takes C, its peers' consumption, as given."""

    of: Utility = field(default=Preferences(), validator=takes(Utility))
    habit: Scalar = parameter(0.7, at_least=0, below=1, label="External habit", symbol="h", period="factor")

    def utility(self, consumption: Expression, hours: Expression) -> Scalar:
        return self.of.utility(consumption - self.habit * external(consumption[-1]), hours)

    def requires(self) -> dict[str, Inequality]:
        return self.of.requires()

    def _over_time(self, problem: Problem, mass: Scalar) -> Problem:
        return self.of._over_time(problem, mass)

    @property
    def sigma(self) -> Scalar:
        return _curvature(self.of)


@frozen
class EpsteinZin(Utility):
    """Recursive utility, which parts risk aversion γ from the intertemporal elasticity 1/σ of the preferences `of`.

    V = ((1-β) x^(1-σ) + β E[V'^(1-γ)]^((1-σ)/(1-γ)))^(1/(1-σ)), where x is the bundle whose isoelastic utility is the
    period's. At γ = σ this is expected utility, and γ matters only beyond first order. At σ = 1 the mean is geometric,
    which is another formula: make new preferences to move σ to or from one.
    """

    of: Utility = field(default=Preferences(), validator=takes(Utility))
    risk_aversion: Scalar = parameter(10.0, at_least=0, label="Relative risk aversion", symbol=r"\gamma_r")
    _geometric: bool = field(init=False, repr=False, eq=False)

    lifetime_value = variable(guess=0.6, positive=True, unit="bundles per period", symbol="V", private=True)

    def __attrs_post_init__(self) -> None:
        object.__setattr__(self, "_geometric", _curvature(self.of) == 1)

    def utility(self, consumption: Expression, hours: Expression) -> Scalar:
        return self.of.utility(consumption, hours)

    def _over_time(self, problem: Problem, mass: Scalar) -> Problem:
        assert problem.discount is not None and problem.maximize is not None
        beta, today, power = problem.discount, problem.maximize / mass, 1 - _curvature(self.of)
        certain = expect(self.lifetime_value[1] ** (1 - self.risk_aversion)) ** (1 / (1 - self.risk_aversion))
        if self._geometric:
            value = exp((1 - beta) * today) * certain**beta
        else:
            value = ((1 - beta) * (1 + power * today) + beta * certain**power) ** (1 / power)
        return evolve(problem, maximize=value, discount=None, value=self.lifetime_value)

    def requires(self) -> dict[str, Inequality]:
        distance = (_curvature(self.of) - 1) ** 2
        if self._geometric:
            return self.of.requires() | {"sigma = 1, for which its EpsteinZin was made": Inequality(distance, 1e-24)}
        return self.of.requires() | {"a sigma away from 1, or a new EpsteinZin made for 1": Inequality(1e-10, distance)}


def _curvature(tastes: Utility) -> Scalar:
    if not hasattr(tastes, "sigma"):
        raise WiringError(f"EpsteinZin needs preferences with a curvature sigma, and {type(tastes).__name__} has none.")
    return tastes.sigma
