"""How firms are financed."""

from attrs import frozen

from framework import Eq, Expression, Relation, Scalar, given, parameter, proceeds, variable
from sectors.firms.firm import Finance
from sectors.flows import Flows


@frozen
class _BankLoans(Finance):
    loans_firms = variable(
        guess=0.6, positive=True, label="Firm loans", unit="goods", symbol="l^f", stock=True, adds_up=True
    )
    loan_premium = variable(
        guess=0.05, label="Cost of a unit of loans", unit="per period", symbol=r"\mu", rate=True, private=True
    )
    loan_rate_firms = given()
    inflation = given()

    def choices(self) -> list[Expression]:
        return [self.loans_firms]

    def net_repayment(self) -> Expression:
        return (1 + self.loan_rate_firms[-1]) * self.loans_firms[-1] / self.inflation - self.loans_firms


@frozen
class WorkingCapital(_BankLoans):
    """A share of the factor bill is borrowed, which gives a cost channel.

    The whole contracted interest counts as a cost of this period. Interest that goes unpaid is a windfall, outside the
    objective.
    """

    working_capital_share: Scalar = parameter(
        0.9, above=0, plausible=(0, 1), label="Share of the factor bill that is borrowed", symbol=r"\nu", period="stock"
    )

    unpaid_interest = proceeds("bad loans", unit="goods", symbol="W")

    def cost(self) -> Scalar:
        return self.loan_rate_firms * self.loans_firms

    def constraints(self, factor_bill: Scalar) -> dict[Expression, Relation]:
        need = Eq(self.working_capital_share * factor_bill, self.loans_firms)
        return {self.loan_premium: need.named("working capital")}

    def payments(self) -> Flows:
        return {"loans to firms": -self.net_repayment(), "bad loans": self.unpaid_interest}


@frozen
class CapitalLoans(_BankLoans):
    """A share of the value of capital services is borrowed, and repaid with interest next period."""

    loan_to_capital: Scalar = parameter(0.2, above=0, label="Loans over capital services", symbol=r"\varphi")

    discount_factor = given()
    capital = given()
    utilisation = given(default=1)
    home_price = given(default=1)

    def cost(self) -> Scalar:
        return self.net_repayment()

    def discount(self) -> Expression:
        return self.discount_factor[1]

    def constraints(self, factor_bill: Scalar) -> dict[Expression, Relation]:
        need = self.loan_to_capital * self.home_price * self.utilisation * self.capital[-1]
        return {self.loan_premium: Eq(need, self.loans_firms).named("financing of capital")}

    def payments(self) -> Flows:
        return {"loans to firms": -self.net_repayment()}


@frozen
class Claims(Finance):
    """Capital is bought by selling claims to it, which receive the whole residual in every state.

    Banks or households hold the claims, but for the central bank's `credit_share`.
    """

    capital = variable(guess=5, positive=True, unit="goods", symbol="k", stock=True)
    return_on_capital = variable(guess=1.03, positive=True, unit="gross, per period", symbol="R^k")
    tobin_q = given()
    bank_loans = given(default=0)
    equity = given(default=0)
    capital_quality = given(default=1)
    credit_share = given(default=0)

    def old_capital(self) -> Expression:
        return self.tobin_q * self.capital_quality * self.capital[-1]

    def payout(self) -> Expression:
        return self.return_on_capital * self.tobin_q[-1] * self.capital[-1]

    def equations(self, surplus: Scalar) -> dict[str, Eq]:
        return {
            "return on claims": Eq(self.payout(), surplus + self.old_capital()),
            "market for claims": Eq((1 - self.credit_share) * self.capital, self.bank_loans + self.equity),
        }

    def payments(self) -> Flows:
        value = self.tobin_q * self.capital
        return {"claims on firms": value - self.payout(), "new capital": self.old_capital() - value}


@frozen
class FundCredit(Finance):
    """Credit from a development fund, which the fund's rules decide."""

    net_fund_credit = proceeds("fund credit", label="Fund credit less repayments", unit="goods", symbol="F^n")

    def payments(self) -> Flows:
        return {"fund credit": self.net_fund_credit}
