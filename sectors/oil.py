"""Oil exports, and a development fund that saves part of them."""

from attrs import field, frozen

from framework import Eq, Scalar, Sector, given, parameter, proceeds, variable
from sectors.flows import Flows, combined, paid
from sectors.parts import takes


@frozen
class OilExports(Sector):
    """Sells `oil_revenue` abroad at no cost. The government gets a share, and the rest goes to the market `rest`.

    That is "dividends" for households, "development fund" for a fund, or "foreign currency" to leave it abroad.
    An `oil_share_fund` of all income goes to the fund first.
    """

    oil_share_government: Scalar = parameter(
        0.65, at_least=0, at_most=1, label="The government's share of oil", symbol=r"\omega_g"
    )
    rest: str = field(default="dividends", validator=takes(str), kw_only=True)
    oil_share_fund: Scalar | None = parameter(
        optional=True, above=0, below=1, label="The fund's share of oil", symbol=r"\omega_d"
    )

    oil_income = variable(positive=True, unit="goods", symbol="o")
    oil_revenue = given()
    real_exchange_rate = given(default=1)

    def equations(self) -> dict[str, Eq]:
        return {"oil income": Eq(self.oil_income, self.real_exchange_rate * self.oil_revenue)}

    def payments(self) -> Flows:
        saved: Flows = (
            {} if self.oil_share_fund is None else {"development fund": self.oil_share_fund * self.oil_income}
        )
        left, share = self.oil_income - sum(saved.values()), self.oil_share_government
        shared: Flows = {"foreign currency": self.oil_income, "oil revenue": -share * left}
        return combined(shared, {self.rest: (share - 1) * left}, paid(saved))

    def final_demand(self) -> Flows:
        return {"exports": self.oil_income}


@frozen
class DevelopmentFund(Sector):
    """Holds foreign currency, lends a share of it to firms each period, and recovers a share of what it lent."""

    fund_payout: Scalar = parameter(
        0.4, above=0, at_most=1, label="Share of the fund that is lent", symbol=r"\omega_l", period="rate"
    )
    fund_recovery: Scalar = parameter(
        0.5, at_least=0, at_most=1, label="Share of fund credit that is repaid", symbol=r"\omega_r"
    )

    fund = variable(guess=0.5, positive=True, label="Development fund", unit="foreign goods", symbol="F^d", stock=True)
    fund_credit = variable(positive=True, unit="foreign goods", symbol="F^c")
    fund_repayment = variable(unit="foreign goods", symbol="F^r")
    fund_inflow = proceeds("development fund", unit="goods", symbol="F^o")
    real_exchange_rate = given()
    foreign_inflation = given()

    def equations(self) -> dict[str, Eq]:
        carried = self.fund[-1] / self.foreign_inflation
        inflow = self.fund_inflow / self.real_exchange_rate
        return {
            "budget": Eq(self.fund, carried + inflow + self.fund_repayment - self.fund_credit),
            "lending": Eq(self.fund_credit, self.fund_payout * carried),
            "repayment": Eq(self.fund_repayment, self.fund_recovery * self.fund_credit[-1] / self.foreign_inflation),
        }

    def payments(self) -> Flows:
        e = self.real_exchange_rate
        return {
            "development fund": self.fund_inflow,
            "fund credit": e * (self.fund_repayment - self.fund_credit),
            "foreign currency": e * (self.fund[-1] / self.foreign_inflation - self.fund),
        }
