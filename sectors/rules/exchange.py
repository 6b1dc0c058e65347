"""Exchange-rate rules. Without private capital flows, any of these can stand beside a monetary rule."""

from attrs import field, frozen

from framework import Eq, Expression, Scalar, Sector, given, log, parameter, shock, steady, variable
from sectors.processes import deviation


@frozen
class _ExchangeRule(Sector):
    """Sets nominal depreciation. In the steady state, reserves are the share `reserves_to_base` of the base."""

    reserves_to_base: Scalar = parameter(0.57, above=0, label="Desired reserves over the base", symbol=r"\bar f")
    std: float = field(default=0.05, kw_only=True)  # of the shock

    nominal_depreciation = variable(guess=1.1, positive=True, unit="gross, per period", symbol=r"\Delta^e")
    real_exchange_rate = variable(guess=1, positive=True, unit="goods per foreign good", symbol="e")
    e_exchange_rate = shock(std="std", label="Devaluation", symbol=r"\varepsilon^e")
    inflation = given()
    inflation_ss = given()
    foreign_inflation = given()
    foreign_inflation_ss = given()
    foreign_reserves = given()
    monetary_base = given()

    def reserve_gap(self) -> Expression:
        return log(self.real_exchange_rate * self.foreign_reserves / self.monetary_base / self.reserves_to_base)

    def reaction(self, excess: Expression) -> Scalar:
        """Depreciation beyond the difference in trend inflation, in logs."""
        raise NotImplementedError

    def rule(self) -> Eq:
        excess = log(self.nominal_depreciation * self.foreign_inflation_ss / self.inflation_ss)
        return Eq(excess, self.reaction(excess) + self.e_exchange_rate)

    def equations(self) -> dict[str, Eq]:
        e, depreciation = self.real_exchange_rate, self.nominal_depreciation
        return {
            "exchange-rate rule": self.rule(),
            "real exchange rate": Eq(e / e[-1], depreciation * self.foreign_inflation / self.inflation),
        }


@frozen
class FreeFloat(_ExchangeRule):
    """The central bank keeps its reserves constant, so the exchange rate clears the balance of payments.

    The shock is a purchase of reserves, as a share of their stock, which is sold again next period.
    """

    def rule(self) -> Eq:
        # The steady term is zero; it anchors the level of reserves.
        return Eq(deviation(self.foreign_reserves), steady(self.reserve_gap()) + self.e_exchange_rate)


@frozen
class ManagedFloat(_ExchangeRule):
    """The currency is let down faster when inflation is high, to stay competitive, and when reserves are low."""

    k0: Scalar = parameter(0.2, at_least=0, below=1, label="Persistence of depreciation", symbol="k_0", period="factor")
    k1: Scalar = parameter(2.0, label="Response of depreciation to inflation", symbol="k_1")
    k2: Scalar = parameter(-0.15, label="Response of depreciation to reserves", symbol="k_2", period="unknown")

    target_shift = given(default=1)

    def reaction(self, excess: Expression) -> Scalar:
        inflation_gap = log(self.inflation / (self.inflation_ss * self.target_shift))
        return self.k0 * excess[-1] + self.k1 * inflation_gap + self.k2 * self.reserve_gap()


@frozen
class Peg(_ExchangeRule):
    """The currency crawls at the difference in trend inflation, and is fixed if there is none.

    Nothing here brings reserves back after a shock: that falls to the monetary rule.
    """

    def reaction(self, excess: Expression) -> Scalar:
        return steady(self.reserve_gap())  # zero; it anchors the steady level of reserves
