"""The final-good firm, which packs varieties into one good. Its problem gives the demand for each variety."""

from attrs import frozen

from framework import Eq, Expression, Part, Problem, Scalar, Staggered, individual, isoelastic, parameter


@frozen
class CESAggregator(Part):
    """A competitive firm uses s of each variety per unit of the final good, where the mean of G(s) is G(1).

    It pays the relative price p for a variety, so it chooses s to maximise ϑ G(s) - p s, where ϑ is the multiplier
    of its technology. Here G is a power, the elasticity of demand is θ at every price, and ϑ is one.
    """

    def contribution(self, quantity: Expression, elasticity: Scalar) -> Expression:
        """G(s), scaled so that its slope is one at s = 1."""
        curvature = 1 - 1 / elasticity
        return quantity**curvature / curvature

    def problem(self, quantity: Expression, price: Expression, elasticity: Scalar, shadow: Scalar = 1) -> Problem:
        return Problem(maximize=shadow * self.contribution(quantity, elasticity) - price * quantity, choose=[quantity])

    def demand(self, price: Expression, elasticity: Scalar, shadow: Scalar = 1) -> Expression:
        return self.problem(individual("demand"), price, elasticity, shadow).best_choice()

    def elastic_part(self, price: Expression, elasticity: Scalar) -> Expression:
        """The term of demand that moves with the price. It only says what the sums of a staggered price stand for."""
        return price**-elasticity

    def indices(self, prices: Staggered, dispersion: Expression, elasticity: Scalar, shadow: Scalar) -> dict[str, Eq]:
        """What follows for the means over staggered prices: the firm makes no profit, and uses Δ in all."""
        demand = self.demand(prices.own, elasticity)
        return {
            "price index": Eq(1, prices.average(prices.own * demand, before=1)),
            "price dispersion": Eq(dispersion, prices.average(demand, before=dispersion[-1])),
        }


@frozen
class KimballAggregator(CESAggregator):
    """A final-good firm whose demand for a variety grows more elastic as its price rises (Kimball, 1995).

    In the form of Dotsey and King, demand is s = 1 + θ/ε ((p/ϑ)^-ε - 1) with ε = θ - κ. At equal prices its elasticity
    is θ, and the elasticity of that elasticity is κ. This divides the slope of the Phillips curve by 1 + κ/(θ-1).
    With κ = 0 it is CES. It is undefined at κ = θ.
    """

    demand_curvature: Scalar = parameter(10.0, at_least=0, label="Curvature of Kimball demand", symbol=r"\kappa_K")

    def contribution(self, quantity: Expression, elasticity: Scalar) -> Expression:
        power = elasticity - self.demand_curvature
        return elasticity / power * isoelastic(1 + power / elasticity * (quantity - 1), 1 / power)

    def elastic_part(self, price: Expression, elasticity: Scalar) -> Expression:
        power = elasticity - self.demand_curvature
        return elasticity / power * price**-power

    def indices(self, prices: Staggered, dispersion: Expression, elasticity: Scalar, shadow: Scalar) -> dict[str, Eq]:
        """The technology makes ϑ the mean of prices of order 1 - ε, which is written so as to hold at ε = 1 too."""
        demand, power = self.demand(prices.own, elasticity, shadow), elasticity - self.demand_curvature
        new, old = (isoelastic(price / shadow, power) for price in (prices.reset, prices.drift * shadow[-1]))  # type: ignore[index]
        return {
            "price index": Eq(1, prices.average(prices.own * demand)),
            "price dispersion": Eq(dispersion, prices.average(demand)),
            "final-good technology": Eq(0, (1 - prices.keeps) * new + prices.keeps * old),
        }
