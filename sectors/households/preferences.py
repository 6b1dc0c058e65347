"""Other forms of utility, and what can be wrapped around any of them."""

from attrs import field, frozen

from framework import Expression, Inequality, Scalar, exp, external, isoelastic, parameter
from sectors.households.household import Preferences, Utility
from sectors.parts import takes


@frozen
class GHHPreferences(Preferences):
    """u = U(c - χ n^(1+η)/(1+η)) with U isoelastic, after Greenwood, Hercowitz and Huffman.

    Hours depend on the wage alone: wealth has no effect on them.
    """

    def utility(self, consumption: Expression, hours: Expression) -> Scalar:
        return isoelastic(consumption - _effort(self, hours), self.sigma)


@frozen
class NonSeparablePreferences(Preferences):
    """u = U(c exp(-χ n^(1+η)/(1+η))) with U isoelastic, as in Smets and Wouters.

    Hours are constant on a balanced growth path for any σ. With σ > 1, work raises the marginal utility of consumption.
    """

    def utility(self, consumption: Expression, hours: Expression) -> Scalar:
        return isoelastic(consumption * exp(-_effort(self, hours)), self.sigma)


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
    habit: Scalar = parameter(0.7, at_least=0, below=1, label="External habit", symbol="h")

    def utility(self, consumption: Expression, hours: Expression) -> Scalar:
        return self.of.utility(consumption - self.habit * external(consumption[-1]), hours)

    def requires(self) -> dict[str, Inequality]:
        return self.of.requires()


def _effort(tastes: Preferences, hours: Expression) -> Expression:
    return tastes.labour_weight * hours ** (1 + tastes.inv_frisch) / (1 + tastes.inv_frisch)
