"""Monopolistic sellers with flexible, Rotemberg or Calvo prices. Each serves any market."""

from attrs import field, frozen

from framework import (
    Declaration,
    Eq,
    Expression,
    Problem,
    Scalar,
    Sector,
    Staggered,
    given,
    individual,
    parameter,
    steady,
    variable,
)
from framework.modelling.part import account_entries
from sectors.flows import Flows, with_dividends
from sectors.parts import takes
from sectors.pricing.aggregators import CESAggregator
from sectors.pricing.markets import Goods, Market


@frozen
class PriceSetters(Sector):
    """A seller whose relative price is p faces the demand of the final-good firm, `aggregator`: by default p^(-θ) Q.

    Profits go to the owners.
    """

    elasticity: Scalar = parameter(6.0, above=1, label="Elasticity between varieties", symbol=r"\theta")
    market: Market = field(default=Goods(), validator=takes(Market), kw_only=True)
    aggregator: CESAggregator = field(default=CESAggregator(), validator=takes(CESAggregator), kw_only=True)

    def declarations(self) -> dict[str, Declaration]:
        return {self._local(name): declared for name, declared in super().declarations().items()}

    def read(self, name: str) -> Expression:
        return super().read(self._local(name))

    def _local(self, name: str) -> str:
        """Owned names take the market's prefix, so that one economy can hold several of these sectors."""
        declared = super().declarations().get(name)
        return self.market.prefix + name if declared and declared.describes else name

    def shadow_price(self) -> Scalar:
        """The multiplier of the final-good firm, which is one where all prices are alike."""
        return 1

    def profit(self, relative_price: Expression) -> Expression:
        market = self.market
        margin = market.price() * relative_price - market.wedge() * market.cost()
        return margin * self.aggregator.demand(relative_price, self.elasticity, self.shadow_price()) * market.sold()

    def costs(self) -> Flows:
        return {}

    def payments(self) -> Flows:
        market = self.market
        sales: Flows = {market.sells_in: market.price() * market.sold()}
        return with_dividends(sales, {market.buys_in: -market.cost() * market.bought()}, self.costs())

    def final_demand(self) -> Flows:
        return account_entries(self.market, "final_demand")


@frozen
class FlexiblePrices(PriceSetters):
    """Every seller sets its price each period, at a markup of θ/(θ-1)."""

    def problem(self) -> Problem:
        p = individual("price")
        return Problem(maximize=self.profit(p), choose=[p], symmetry={p: 1})

    def equations(self) -> dict[str, Eq]:
        return {"sales": Eq(self.market.sold(), self.market.bought())}


@frozen
class _StickyPrices(PriceSetters):
    indexation: Scalar = parameter(0.0, at_least=0, at_most=1, label="Indexation to past inflation", symbol=r"\iota")

    discount_factor = given()

    def drift(self) -> Expression:
        """Inflation in this market, relative to the growth of a price that is only indexed, to any real trend too."""
        market, weight = self.market, self.indexation
        indexed = market.reference_inflation()[-1] ** weight * market.trend_inflation() ** (1 - weight)
        return market.own_inflation() / indexed / steady(market.price() / market.price()[-1])


@frozen
class Rotemberg(_StickyPrices):
    """Changing a price by more than its indexation costs φ/2 times the squared excess, as a share of sales.

    The Phillips curve has the slope (θ-1)/φ.
    """

    price_cost: Scalar = parameter(58.0, at_least=0, label="Cost of changing prices", symbol=r"\phi", period="unknown")

    price_adjustment_cost = variable(unit="goods", symbol="AC")

    def adjustment_cost(self, change: Expression) -> Expression:
        return self.price_cost / 2 * (change - 1) ** 2 * self.market.price() * self.market.sold()

    def problem(self) -> Problem:
        p = individual("price")
        return Problem(
            maximize=self.profit(p) - self.adjustment_cost(self.drift() * p / p[-1]),
            discount=self.discount_factor[1],
            choose=[p],
            symmetry={p: 1},
        )

    def equations(self) -> dict[str, Eq]:
        return {
            "sales": Eq(self.market.sold(), self.market.bought()),
            "adjustment cost": Eq(self.price_adjustment_cost, self.adjustment_cost(self.drift())),
        }

    def costs(self) -> Flows:
        return {"goods": -self.price_adjustment_cost}


@frozen
class Calvo(_StickyPrices):
    """Each period a share 1-γ of sellers resets its price, for as long as it will last. The others only index.

    The discounted cost and revenue are the present values of the two terms of profit that the price moves. Under CES
    demand the Phillips curve has the slope (1-γ)(1-βγ)/γ.
    """

    calvo: Scalar = parameter(
        0.75, at_least=0, below=1, label="Probability of keeping a price", symbol=r"\gamma", period="factor"
    )

    reset_price = variable(guess=1, positive=True, label="Relative reset price", unit="index", symbol="p^*")
    reset_demand = variable(guess=1, positive=True, label="Relative demand at that price", unit="index", symbol="s^*")
    calvo_cost = variable(guess=2, positive=True, label="Discounted cost", unit="goods", symbol="N")
    calvo_revenue = variable(guess=2.5, positive=True, label="Discounted revenue", unit="goods", symbol="D")
    price_dispersion = variable(guess=1, positive=True, unit="index", symbol=r"\Delta")
    aggregator_price = variable(
        guess=1, positive=True, label="Multiplier of the final-good firm", unit="index", symbol=r"\vartheta"
    )

    def declarations(self) -> dict[str, Declaration]:
        declared = super().declarations()
        if type(self.aggregator) is CESAggregator:
            del declared[self._local("aggregator_price")]
        return declared

    def shadow_price(self) -> Scalar:
        return 1 if type(self.aggregator) is CESAggregator else self.aggregator_price

    def prices(self) -> Staggered:
        p = individual("price")
        demand = self.aggregator.elastic_part(p, self.elasticity)
        sums = {self.calvo_cost: -demand, self.calvo_revenue: p * demand}
        return Staggered(p, reset=self.reset_price, keeps=self.calvo, drift=1 / self.drift(), sums=sums)

    def problem(self) -> Problem:
        prices = self.prices()
        packing = self.aggregator.problem(self.reset_demand, self.reset_price, self.elasticity, self.shadow_price())
        return Problem(
            maximize=self.profit(prices.own),
            discount=self.discount_factor[1],
            choose=[prices],
            facing={"the final-good firm": packing},
            labels={
                prices.own: "reset price",
                self.calvo_cost: "discounted cost",
                self.calvo_revenue: "discounted revenue",
            },
        )

    def equations(self) -> dict[str, Eq]:
        indices = self.aggregator.indices(self.prices(), self.price_dispersion, self.elasticity, self.shadow_price())
        return indices | {"sales": Eq(self.price_dispersion * self.market.sold(), self.market.bought())}

    def steady_state(self) -> dict[Expression, Scalar]:
        market = self.market
        lifetime_sales = market.sold() / (1 - self.calvo * self.discount_factor)
        return {self.calvo_cost: market.cost() * lifetime_sales, self.calvo_revenue: market.price() * lifetime_sales}
