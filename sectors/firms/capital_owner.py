"""Equity-financed capital: businesses that buy capital from its makers and rent it to firms."""

from attrs import frozen

from framework import Eq, Expression, Problem, Scalar, Sector, given, parameter, variable
from sectors.flows import Flows, combined
from sectors.households.capital import cost_of_use


@frozen
class CapitalOwner(Sector):
    """Buys capital at Tobin's q by selling claims to it, rents it out, and pays the holders all that it earns.

    R^k q(-1) k(-1) = (r + (1-δ) q) k(-1). Households hold the claims as `Equity`, or a `LeveragedBank` does.
    """

    capital = variable(guess=4, positive=True, unit="goods", symbol="k", stock=True)
    return_on_capital = variable(guess=1.03, positive=True, unit="gross, per period", symbol="R^k")
    tobin_q = given()
    rental_rate = given()
    delta = given()
    equity = given(default=0)
    bank_loans = given(default=0)
    credit_share = given(default=0)

    def earnings(self) -> Flows:
        return {"capital rental": self.rental_rate * self.capital[-1]}

    def old_capital(self) -> Expression:
        return self.tobin_q * (1 - self.delta) * self.capital[-1]

    def payout(self) -> Expression:
        return self.return_on_capital * self.tobin_q[-1] * self.capital[-1]

    def equations(self) -> dict[str, Eq]:
        return {
            "return on claims": Eq(self.payout(), sum(self.earnings().values()) + self.old_capital()),
            "market for claims": Eq((1 - self.credit_share) * self.capital, self.equity + self.bank_loans),
        }

    def payments(self) -> Flows:
        value = self.tobin_q * self.capital
        funding: Flows = {"claims on firms": value - self.payout(), "new capital": self.old_capital() - value}
        return combined(self.earnings(), funding)


@frozen
class UtilisingCapitalOwner(CapitalOwner):
    """It can work capital harder, at a cost of ψ (z - 1 + σ/2 (z - 1)²) in goods for each unit."""

    utilisation_slope: Scalar = parameter(
        0.1, above=0, label="Marginal cost of utilisation", symbol=r"\psi_u", period="flow"
    )
    utilisation_curvature: Scalar = parameter(5.0, above=0, label="Curvature of that cost", symbol=r"\sigma_u")

    utilisation = variable(guess=1, positive=True, unit="index", symbol="z", normal=1)
    utilisation_cost = variable(unit="goods per unit of capital", symbol=r"\Psi")
    home_price = given(default=1)

    def unit_cost(self) -> Expression:
        return cost_of_use(self.utilisation, self.utilisation_slope, self.utilisation_curvature)

    def earnings(self) -> Flows:
        stock = self.capital[-1]
        return {
            "capital rental": self.rental_rate * self.utilisation * stock,
            "goods": -self.home_price * self.unit_cost() * stock,
        }

    def problem(self) -> Problem:
        return Problem(maximize=sum(self.earnings().values()), choose=[self.utilisation])

    def equations(self) -> dict[str, Eq]:
        return super().equations() | {"utilisation cost": Eq(self.utilisation_cost, self.unit_cost())}

    def final_demand(self) -> Flows:
        return {"investment": -self.earnings()["goods"]}
