"""Banks with market power and sticky retail rates, after Gerali, Neri, Sessa and Signoretti (2010)."""

from typing import ClassVar

from attrs import field, frozen

from framework import (
    Declaration,
    Eq,
    Expression,
    Part,
    Problem,
    Scalar,
    Sector,
    given,
    individual,
    parameter,
    variable,
)
from sectors.flows import Flows, combined
from sectors.parts import as_tuple, takes


@frozen
class _Branch(Part):
    """Sets its own rate r when other banks charge R. A change costs κ/2 (r/r(-1) - 1)² of the market's interest."""

    direction: ClassVar[int]  # of the response of its business to its rate

    rate_elasticity: Scalar = parameter(3.0, above=1, label="Elasticity between banks' loans", symbol=r"\varepsilon")
    rate_cost: Scalar = parameter(
        10.0, at_least=0, label="Cost of changing a retail rate", symbol=r"\kappa", period="unknown"
    )

    inflation = given()

    def __attrs_post_init__(self) -> None:
        own = {name: f"{name}_{self.customers()}" for name in ("rate_elasticity", "rate_cost")}
        object.__setattr__(self, "names", {**own, **self.names})

    def customers(self) -> str:
        raise NotImplementedError

    def rate(self) -> Expression:
        raise NotImplementedError

    def amount(self) -> Expression:
        raise NotImplementedError

    def own_rate(self) -> Expression:
        return individual(f"rate for {self.customers()}")

    def business(self, rate: Expression) -> Expression:
        return (rate / self.rate()) ** (self.direction * self.rate_elasticity) * self.amount()

    def adjustment_cost(self, rate: Expression) -> Expression:
        return self.rate_cost / 2 * (rate / rate[-1] - 1) ** 2 * self.rate() * self.amount()

    def net_repayment(self) -> Expression:
        return ((1 + self.rate()) * self.amount())[-1] / self.inflation - self.amount()


@frozen
class LoanBranch(_Branch):
    """Lends to "households" or "firms". At rest its net rate is ε/(ε-1) times the wholesale rate."""

    direction = -1

    to: str = field(default="firms", validator=takes(str), kw_only=True)

    def declarations(self) -> dict[str, Declaration]:
        label, symbol = f"Loan rate ({self.to})", f"R^{self.to[:1]}"
        rate = variable(guess=0.015, positive=True, label=label, unit="per period", symbol=symbol, rate=True)
        return super().declarations() | {f"loan_rate_{self.to}": rate}

    def customers(self) -> str:
        return self.to

    def rate(self) -> Expression:
        return self.read(f"loan_rate_{self.to}")

    def amount(self) -> Expression:
        return self.read(f"loans_{self.to}")


@frozen
class DepositBranch(_Branch):
    """Takes deposits. At rest its net rate is ε/(ε+1) times the policy rate."""

    direction = 1

    rate_elasticity: Scalar = parameter(1.5, above=0, label="Elasticity between banks' deposits", symbol=r"\varepsilon")

    deposit_rate = variable(guess=0.006, positive=True, unit="per period", symbol="R^d", rate=True)
    deposits = given()

    def customers(self) -> str:
        return "deposits"

    def rate(self) -> Expression:
        return self.deposit_rate

    def amount(self) -> Expression:
        return self.deposits


@frozen
class MonopolisticBank(Sector):
    """Sets the retail rates of its `branches` and its `funding`, and can borrow or lend any gap at the policy rate.

    Straying from the capital requirement is costly, so the wholesale rate, which is the cost of one more loan, rises
    with leverage. All profit is retained, and running the bank uses up a share of its capital. Banks as a whole borrow
    nothing at the policy rate, and that balance sheet is the economy's equation for inflation.
    """

    capital_requirement: Scalar = parameter(0.09, at_least=0, below=1, label="Required capital ratio", symbol=r"\bar x")
    capital_cost: Scalar = parameter(
        11.0, at_least=0, label="Cost of missing that ratio", symbol=r"\kappa_B", period="flow"
    )
    running_cost: Scalar = parameter(
        0.1, above=0, below=1, label="Running cost over bank capital", symbol=r"\delta_B", period="rate"
    )
    branches: tuple[LoanBranch, ...] = field(
        default=(LoanBranch(to="firms"),), converter=as_tuple, validator=takes(LoanBranch, required=True), kw_only=True
    )
    funding: DepositBranch = field(default=DepositBranch(), validator=takes(DepositBranch), kw_only=True)

    loans = variable(positive=True, unit="goods", symbol="l")
    wholesale_rate = variable(guess=0.01, label="Wholesale loan rate", unit="per period", symbol="R^w", rate=True)
    bank_capital = variable(guess=0.2, positive=True, unit="goods", symbol="k^B", stock=True)
    bank_income = variable(label="Bank profit, as settled", unit="goods", symbol=r"\Pi")
    inflation = variable(guess=1, positive=True, unit="gross, per period", symbol=r"\pi")
    policy_rate = given()
    discount_factor = given()

    def rates(self) -> dict[_Branch, Expression]:
        return {branch: branch.rate() for branch in (*self.branches, self.funding)}

    def costs(self, rates: dict[_Branch, Expression]) -> Expression:
        ratio = self.bank_capital / self.loans
        penalty = self.capital_cost / 2 * (ratio - self.capital_requirement) ** 2 * self.bank_capital
        return penalty + sum(branch.adjustment_cost(rate) for branch, rate in rates.items())

    def profit(self, rates: dict[_Branch, Expression]) -> Expression:
        interest = sum(-branch.direction * rate * branch.business(rate) for branch, rate in rates.items())
        return interest - self.costs(rates)

    def problem(self) -> Problem:
        own = {branch: branch.own_rate() for branch in self.rates()}
        lent = sum(branch.business(own[branch]) for branch in self.branches)
        gap = self.loans - self.funding.business(own[self.funding]) - self.bank_capital
        return Problem(
            maximize=self.profit(own) - self.policy_rate * gap,
            discount=self.discount_factor[1],
            choose=[self.loans, *own.values()],
            subject_to={self.wholesale_rate: Eq(lent, self.loans).named("total loans")},
            symmetry={rate: branch.rate() for branch, rate in own.items()},
        )

    def equations(self) -> dict[str, Eq]:
        retained = (1 - self.running_cost) * self.bank_capital[-1] / self.inflation
        return {
            "balance sheet": Eq(self.loans, self.funding.amount() + self.bank_capital),
            "profit": Eq(self.bank_income, self.profit(self.rates())[-1] / self.inflation),
            "capital": Eq(self.bank_capital, retained + self.bank_income),
        }

    def payments(self) -> Flows:
        used = (self.running_cost * self.bank_capital + self.costs(self.rates()))[-1] / self.inflation
        books: Flows = {f"loans to {branch.to}": branch.net_repayment() for branch in self.branches}
        return combined(books, {"deposits": -self.funding.net_repayment(), "goods": -used})
