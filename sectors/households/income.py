"""Lump sums: what a household receives or pays whatever it does."""

from attrs import field, frozen

from framework import Declaration, Eq, Expression, external, given, proceeds, variable
from sectors.flows import Flows
from sectors.households.household import Position
from sectors.parts import takes


@frozen
class DiscountFactor(Position):
    """Businesses discount by this household's marginal utility."""

    discount_factor = variable(guess=0.98, positive=True, unit="per period", symbol=r"\Lambda", private=True)

    def equations(self, discount_factor: Expression) -> dict[str, Eq]:
        return {"discount factor": Eq(self.discount_factor, discount_factor)}


@frozen
class Ownership(DiscountFactor):
    """The household owns every business, so they discount by its marginal utility, and it pays the remaining taxes.

    Types that all hold it share by population. To part these three roles, use `DiscountFactor`, and `Proceeds` of the
    markets "dividends" and "taxes".
    """

    dividends = proceeds("dividends", unit="goods", symbol="F")
    net_transfers = proceeds("taxes", label="Transfers less taxes", unit="goods", symbol="TR")

    def receipts(self) -> Flows:
        return {"dividends": self.dividends, "taxes": self.net_transfers}


@frozen
class TaxShare(Position):
    """The household pays the share `tax_share` of `taxes`; the owners pay the rest."""

    tax_share = given()
    taxes = given()

    def outlays(self) -> Flows:
        return {"taxes": self.tax_share * self.taxes}


@frozen
class UnionShare(Position):
    """What unions earn on this household's hours, `wage_margin` for each, as a lump sum. The owners get the rest."""

    wage_margin = given()
    hours = given()

    def receipts(self) -> Flows:
        return {"dividends": self.wage_margin * external(self.hours)}


@frozen
class Proceeds(Position):
    """The household receives whatever others pay into `market`, as the variable `name`."""

    market: str = field(validator=takes(str))
    name: str = field(validator=takes(str))
    symbol: str = field(default="", kw_only=True)

    def declarations(self) -> dict[str, Declaration]:
        return {self.name: proceeds(self.market, unit="goods", symbol=self.symbol)}

    def receipts(self) -> Flows:
        return {self.market: self.read(self.name)}
