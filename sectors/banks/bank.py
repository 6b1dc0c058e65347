"""The competitive bank."""

from attrs import field, frozen

from framework import Eq, Expression, Inequality, Problem, Scalar, Sector, given, parameter, variable
from sectors.banks.loans import Loans
from sectors.flows import Flows, combined
from sectors.parts import all_equations, as_tuple, takes


@frozen
class Bank(Sector):
    """Funds its loan `books` with deposits, its capital and credit from the central bank.

    It maximises the profit that is contracted now and settled next period, taking its capital as given. Straying from
    the capital requirement is costly, and required reserves earn nothing. The value of a unit of funds is the
    interbank rate. Capital grows by retained profit. Beside another bank, it has a `share` of each market that both
    serve.
    """

    capital_requirement: Scalar = parameter(0.08, at_least=0, below=1, label="Required capital ratio", symbol=r"\bar x")
    capital_cost: Scalar = parameter(
        3.0, at_least=0, label="Cost of missing that ratio", symbol=r"\kappa_B", period="flow"
    )
    bank_payout: Scalar = parameter(
        0.02, plausible=(0, 1), label="Dividends over bank capital", symbol=r"\delta_B", period="rate"
    )
    books: tuple[Loans, ...] = field(
        default=(Loans("firms"),), converter=as_tuple, validator=takes(Loans, required=True), kw_only=True
    )
    share: Scalar | None = parameter(optional=True, above=0, below=1, label="Share of the market", symbol="s")

    loans = variable(positive=True, unit="goods", symbol="l", adds_up=True)
    deposit_rate = variable(guess=0.05, unit="per period", symbol="R^d", rate=True, by_share="deposits")
    interbank_rate = variable(guess=0.06, unit="per period", symbol="R^c", rate=True, private=True)
    bank_borrowing = variable(
        guess=0.05, label="Borrowing from the central bank", unit="goods", symbol="d^c", stock=True, adds_up=True
    )
    bank_reserves = variable(label="Required reserves", unit="goods", symbol="res", adds_up=True, stock=True)
    bank_capital = variable(guess=0.07, positive=True, unit="goods", symbol="k^B", stock=True, adds_up=True)
    bank_income = variable(label="Bank profit, as settled", unit="goods", symbol=r"\Pi", adds_up=True)
    adequacy_cost = variable(label="Capital-adequacy cost", unit="goods", symbol="A", adds_up=True)
    deposits = given()
    reserve_ratio = given()
    policy_rate = given()
    inflation = given()
    discount_factor = given()

    def lending(self) -> Scalar:
        return sum(book.amount() for book in self.books)

    def penalty(self) -> Expression:
        ratio = self.bank_capital / self.lending()
        return self.capital_cost / 2 * (ratio - self.capital_requirement) ** 2 * self.bank_capital

    def net_interest(self) -> Expression:
        expense = self.deposit_rate * self.deposits + self.policy_rate * self.bank_borrowing
        return sum(book.interest() for book in self.books) - expense

    def problem(self) -> Problem:
        # Discounting matters only if some of next period's profit is not yet known.
        weight = self.discount_factor[1] / self.inflation[1] if any(book.risky for book in self.books) else 1
        funds = (1 - self.reserve_ratio) * self.deposits + self.bank_capital + self.bank_borrowing
        balance_sheet = Eq(sum(book.funding() for book in self.books), funds).named("balance sheet")
        return Problem(
            maximize=weight * (self.net_interest() - self.penalty()),
            choose=[*(book.amount() for book in self.books), self.deposits, self.bank_borrowing],
            subject_to={weight * self.interbank_rate: balance_sheet},
        )

    def equations(self) -> dict[str, Eq]:
        retained = (1 - self.bank_payout) * self.bank_capital[-1] / self.inflation
        return {
            "total loans": Eq(self.loans, self.lending()),
            "required reserves": Eq(self.bank_reserves, self.reserve_ratio * self.deposits),
            "capital-adequacy cost": Eq(self.adequacy_cost, self.penalty()),
            "profit": Eq(self.bank_income, (self.net_interest() - self.adequacy_cost)[-1] / self.inflation),
            "capital": Eq(self.bank_capital, retained + self.bank_income),
        } | all_equations(book.equations() for book in self.books)

    def requires(self) -> dict[str, Inequality]:
        shares = {f"bad share of loans to {book.to}": book.lost_share() for book in self.books}
        shares["reserve ratio"] = self.reserve_ratio
        return {f"a {name} below one": share < 1 for name, share in shares.items() if isinstance(share, Expression)}

    def payments(self) -> Flows:
        d, dc, pi = self.deposits, self.bank_borrowing, self.inflation
        own: Flows = {
            "deposits": d - (1 + self.deposit_rate[-1]) * d[-1] / pi,
            "credit to banks": dc - (1 + self.policy_rate[-1]) * dc[-1] / pi,
            "bank reserves": self.bank_reserves[-1] / pi - self.bank_reserves,
            "goods": -self.adequacy_cost[-1] / pi,
            "dividends": -self.bank_payout * self.bank_capital[-1] / pi,
        }
        return combined(own, *(book.payments() for book in self.books))
