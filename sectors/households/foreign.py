"""What a household holds abroad. Amounts are in foreign goods, and are paid through the market "foreign currency"."""

from attrs import field, frozen

from framework import Eq, Expression, Scalar, exp, external, given, parameter, variable
from sectors.flows import Flows
from sectors.households.household import Position


@frozen
class ForeignBond(Position):
    """Debt d to the rest of the world, at the real rate r = r* + ψ (exp(d - d̄) - 1). Negative debt is an asset.

    The premium rises with the whole country's debt, so one household takes it as given. It makes debt stationary
    (Schmitt-Grohé and Uribe, 2003), and debt rests at d̄ if β (1 + r*) = 1. `world_rate_shift` multiplies 1 + r.
    `premium_on` is another measure to stand for d in the premium, such as debt over a trend.
    """

    world_rate: Scalar = parameter(0.01, above=-1, label="World real interest rate", symbol="r^*", period="flow")
    debt_premium: Scalar = parameter(
        0.01, at_least=0, label="Response of the premium to debt", symbol=r"\psi_d", period="unknown"
    )
    foreign_debt_ss: Scalar = parameter(
        0.0, label="Foreign debt that carries no premium", symbol=r"\bar d", period="stock"
    )
    premium_on: Expression | None = field(default=None, kw_only=True)

    foreign_debt = variable(guess=0, unit="foreign goods", symbol="d^*", adds_up=True, stock=True)
    foreign_rate = variable(label="Real rate on foreign debt", unit="per period", symbol="r^d", private=True, rate=True)
    real_exchange_rate = given(default=1)
    world_rate_shift = given(default=1)

    def choices(self) -> list[Expression]:
        return [self.foreign_debt]

    def receipts(self) -> Flows:
        return {"foreign currency": self.real_exchange_rate * self.foreign_debt}

    def outlays(self) -> Flows:
        return {"foreign currency": self.real_exchange_rate * ((1 + self.foreign_rate) * self.foreign_debt)[-1]}

    def equations(self, discount_factor: Expression) -> dict[str, Eq]:
        debt = self.foreign_debt if self.premium_on is None else self.premium_on
        premium = self.debt_premium * (exp(debt - self.foreign_debt_ss) - 1)
        return {"debt premium": Eq(1 + self.foreign_rate, self.world_rate_shift * (1 + self.world_rate + premium))}


@frozen
class CompleteMarkets(Position):
    """Claims on every date and state, traded with the rest of the world before time begins.

    The household chooses its net receipts x in each state, within one lifetime budget E Σ β^t λ* x = 0, where λ* is
    foreign marginal utility. That budget's multiplier ϑ is constant and reflects initial wealth. The choice gives
    perfect risk sharing, λ e = ϑ λ*.
    """

    wealth_multiplier: Scalar = parameter(1.0, above=0, label="Multiplier of the lifetime budget", symbol=r"\vartheta")

    insurance = variable(
        guess=0, label="Net receipts from contingent claims", unit="foreign goods", symbol="x^*", adds_up=True
    )
    foreign_marginal_utility = given()
    real_exchange_rate = given(default=1)

    def choices(self) -> list[Expression]:
        return [self.insurance]

    def utility(self) -> Scalar:
        """The lifetime budget's term of the Lagrangian, less its equilibrium value, so that welfare leaves it out."""
        return -self.wealth_multiplier * self.foreign_marginal_utility * (self.insurance - external(self.insurance))

    def receipts(self) -> Flows:
        return {"foreign currency": self.real_exchange_rate * self.insurance}
