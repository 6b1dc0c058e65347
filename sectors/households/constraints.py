"""Positions that come with a constraint: loans against collateral, and cash in advance."""

from attrs import field, frozen

from framework import Declaration, Expression, Relation, Scalar, given, parameter, variable
from sectors.flows import Flows
from sectors.households.household import Position
from sectors.parts import takes


@frozen
class SecuredLoans(Position):
    """Nominal loans whose repayment is at most a share of what the collateral will fetch: (1+R) l ≤ m E[q' π'] h.

    The collateral is the variable `against`, at the price `valued_at`. `to` is the lender's name for the book, such as
    "households" or "firms". The limit binds for an impatient borrower, and `loan_to_value_shift` multiplies m.
    """

    loan_to_value: Scalar = parameter(0.7, above=0, plausible=(0, 1), label="Loan-to-value ratio", symbol="m")
    to: str = field(default="households", validator=takes(str), kw_only=True)
    against: str = field(default="housing", validator=takes(str), kw_only=True)
    valued_at: str = field(default="house_price", validator=takes(str), kw_only=True)

    inflation = given()
    loan_to_value_shift = given(default=1)

    def declarations(self) -> dict[str, Declaration]:
        to, mark = self.to, self.to[:1]
        loans = variable(
            guess=1, positive=True, label=f"Loans to {to}", unit="goods", symbol=f"l^{mark}", adds_up=True, stock=True
        )
        value = variable(
            guess=0.03,
            label=f"Value of collateral ({to})",
            unit="utility per good",
            symbol=rf"\xi^{mark}",
            private=True,
        )
        return super().declarations() | {
            f"loans_{to}": loans,
            f"collateral_value_{to}": value,
            f"loan_rate_{to}": given(),
        }

    def loans(self) -> Expression:
        return self.read(f"loans_{self.to}")

    def owed(self) -> Expression:
        return (1 + self.read(f"loan_rate_{self.to}")) * self.loans()

    def choices(self) -> list[Expression]:
        return [self.loans()]

    def receipts(self) -> Flows:
        return {f"loans to {self.to}": self.loans()}

    def outlays(self) -> Flows:
        return {f"loans to {self.to}": self.owed()[-1] / self.inflation}

    def constraints(self) -> dict[Expression, Relation]:
        resale = (self.read(self.valued_at) * self.inflation)[1] * self.read(self.against)
        limit = self.owed() <= self.loan_to_value * self.loan_to_value_shift * resale
        return {self.read(f"collateral_value_{self.to}"): limit.named("collateral")}


@frozen
class CashInAdvance(Position):
    """Consumption must be paid for with cash from last period, so inflation is a tax on work.

    `cash_transfer` is new money that arrives in time to be spent. It enters the budget through another position, such
    as `Proceeds("central-bank profit", "cash_transfer")`. The limit binds while the nominal rate is positive.
    """

    cash = variable(guess=0.6, positive=True, unit="goods", symbol="m", adds_up=True, stock=True)
    liquidity_value = variable(
        guess=0.05, label="Value of cash in hand", unit="utility per good", symbol=r"\xi^m", private=True
    )
    consumption = given()
    inflation = given()
    cash_transfer = given(default=0)

    def choices(self) -> list[Expression]:
        return [self.cash]

    def receipts(self) -> Flows:
        return {"cash": self.cash[-1] / self.inflation}

    def outlays(self) -> Flows:
        return {"cash": self.cash}

    def constraints(self) -> dict[Expression, Relation]:
        limit = self.consumption <= self.cash[-1] / self.inflation + self.cash_transfer
        return {self.liquidity_value: limit.named("cash in advance")}
