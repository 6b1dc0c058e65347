"""Trade with the rest of the world.

Every payment across the border goes through the market "foreign currency", so that its sum is the balance of payments.
"""

from attrs import frozen

from framework import Eq, Problem, Scalar, Sector, given, isoelastic, parameter, proceeds, variable
from sectors.flows import Flows


@frozen
class BalancedTrade(Sector):
    """Foreign currency that nobody saves buys imports, which are a perfect substitute for the home good."""

    imports = variable(unit="goods", symbol="im")
    currency_receipts = proceeds(
        "foreign currency", label="Importers' net receipts from abroad", unit="goods", symbol="FX"
    )

    def equations(self) -> dict[str, Eq]:
        return {"balance of payments": Eq(self.imports, -self.currency_receipts)}

    def payments(self) -> Flows:
        return {"goods": self.imports, "foreign currency": self.currency_receipts}

    def final_demand(self) -> Flows:
        return {"imports": -self.imports}


@frozen
class ExportDemand(Sector):
    """The rest of the world buys more non-oil exports when they are cheap and when its own output is high.

    Its buyers maximise X* u(X/X*) - pX, where u is isoelastic and X* is the scale times foreign output. So X = X* p^-η.
    """

    export_scale: Scalar = parameter(0.15, above=0, label="Scale of export demand", symbol=r"\bar X")
    eta_x: Scalar = parameter(1.5, above=0, label="Price elasticity of exports", symbol=r"\eta_x")

    exports = variable(guess=0.1, positive=True, label="Non-oil exports", unit="home goods", symbol="X")
    export_price = given()
    foreign_output = given(default=1)

    def problem(self) -> Problem:
        usual = self.export_scale * self.foreign_output
        surplus = usual * isoelastic(self.exports / usual, 1 / self.eta_x) - self.export_price * self.exports
        return Problem(maximize=surplus, choose=[self.exports], labels={self.exports: "export demand"})
