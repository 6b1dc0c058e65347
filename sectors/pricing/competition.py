"""A market with no markup."""

from attrs import field, frozen

from framework import Eq, Problem, Sector
from framework.modelling.part import account_entries
from sectors.flows import Flows, with_dividends
from sectors.parts import takes
from sectors.pricing.markets import Goods, Market


@frozen
class PerfectCompetition(Sector):
    """Sellers take the price as given, so it equals their cost. It stands wherever price setters can."""

    market: Market = field(default=Goods(), validator=takes(Market), kw_only=True)

    def problem(self) -> Problem:
        market = self.market
        return Problem(
            maximize=(market.price() - market.wedge() * market.cost()) * market.sold(), choose=[market.sold()]
        )

    def equations(self) -> dict[str, Eq]:
        return {"sales": Eq(self.market.sold(), self.market.bought())}

    def payments(self) -> Flows:
        market = self.market
        return with_dividends(
            {market.sells_in: market.price() * market.sold()}, {market.buys_in: -market.cost() * market.bought()}
        )

    def final_demand(self) -> Flows:
        return account_entries(self.market, "final_demand")
