"""Entrepreneurs, and the capital that they buy and work."""

from attrs import field, frozen

from framework import Expression, Scalar, given, parameter, variable
from sectors.flows import Flows
from sectors.households.capital import cost_of_use
from sectors.households.household import Household, Position
from sectors.parts import one_of, takes


@frozen
class Entrepreneur(Household):
    """A household that does not work, and lives on the capital or property that it holds.

    It is less patient than savers, so it borrows all that its collateral allows. Letting its assets to a competitive
    `Firm` is the same as running that firm itself.
    """

    beta: Scalar = parameter(0.98, above=0, below=1, label="Discount factor", symbol=r"\beta", period="factor")
    kind: str = field(default="entrepreneurs", validator=takes(str), kw_only=True)
    work: str = field(default="none", validator=one_of("chosen", "given", "none"), kw_only=True)


@frozen
class PurchasedCapital(Position):
    """Capital that is bought from its builders at Tobin's q, rented out next period, and then sold less its wear."""

    capital = variable(guess=4, positive=True, unit="goods", symbol="k", stock=True, adds_up=True)
    delta = given()
    tobin_q = given()
    rental_rate = given()

    def choices(self) -> list[Expression]:
        return [self.capital]

    def receipts(self) -> Flows:
        return {"capital rental": self.rental_rate * self.capital[-1]}

    def outlays(self) -> Flows:
        return {"new capital": self.tobin_q * (self.capital - (1 - self.delta) * self.capital[-1])}

    def real_assets(self) -> Flows:
        return {"capital": self.tobin_q * self.capital}


@frozen
class Utilisation(Position):
    """Works purchased capital at the rate z, for more rent and a cost of ψ (z - 1 + σ/2 (z - 1)²) for each unit."""

    utilisation_slope: Scalar = parameter(
        0.04, above=0, label="Marginal cost of utilisation", symbol=r"\psi_u", period="flow"
    )
    utilisation_curvature: Scalar = parameter(5.0, above=0, label="Curvature of that cost", symbol=r"\sigma_u")

    utilisation = variable(guess=1, positive=True, unit="index", symbol="z")
    capital = given()
    rental_rate = given()
    home_price = given(default=1)

    def choices(self) -> list[Expression]:
        return [self.utilisation]

    def receipts(self) -> Flows:
        return {"capital rental": self.rental_rate * (self.utilisation - 1) * self.capital[-1]}

    def outlays(self) -> Flows:
        cost = cost_of_use(self.utilisation, self.utilisation_slope, self.utilisation_curvature)
        return {"goods": self.home_price * cost * self.capital[-1]}
