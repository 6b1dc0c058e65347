"""Sanctions on an oil exporter."""

from collections.abc import Mapping
from typing import Self

from attrs import evolve, field, frozen

from framework import Eq, Expression, Inequality, Problem, Scalar, Sector, given, parameter, steady, variable
from sectors.flows import Flows
from sectors.pricing.markets import Imports


@frozen
class Sanctions(Sector):
    """What is left of `oil_sales` S, at world prices, as usable `oil_revenue`. This is our own specification.

    The index s of `sanctions` is one in normal times. The share θs of sales is embargoed. The seller reroutes the share
    x of that through middlemen abroad, and maximises x S - x² S̄/(2ε). So x = ε S/S̄: it evades more when oil is dear.
    Of its receipts, the share βs is paid into blocked accounts, which earn nothing and are released at the rate δ.

    Importers must buy 1 + κs goods for one to arrive. Where no sector sells `Imports`, the seller of oil bears that
    cost: revenue is counted in the goods that arrive.
    """

    embargo: Scalar = parameter(0.2, at_least=0, below=1, label="Embargoed share of oil", symbol=r"\theta_s")
    evasion: Scalar = parameter(0.5, above=0, below=1, label="Usual share that is rerouted", symbol=r"\epsilon_s")
    import_cost: Scalar = parameter(0.05, at_least=0, label="Cost of importing", symbol=r"\kappa_s")
    blocked_share: Scalar = parameter(0.1, at_least=0, below=1, label="Blocked share of receipts", symbol=r"\beta_s")
    release_rate: Scalar = parameter(
        0.1, above=0, at_most=1, label="Release of blocked reserves", symbol=r"\delta_s", period="rate"
    )
    _has_importers: bool = field(default=False, kw_only=True, repr=False)

    oil_revenue = variable(guess=0.15, positive=True, label="Usable oil revenue", unit="foreign goods", symbol="O^u")
    rerouted_share = variable(guess=0.5, label="Rerouted share of embargoed oil", unit="share", symbol="x^s")
    oil_wedge = variable(guess=0.15, label="Share of oil sales that is lost", unit="share", symbol=r"\tau^o", rate=True)
    import_wedge = variable(guess=0.05, label="Cost of importing", unit="share", symbol=r"\tau^m", rate=True)
    blocked_reserves = variable(guess=0.1, unit="foreign goods", symbol="f^b", stock=True)
    oil_sales = given()
    sanctions = given(default=1)
    foreign_inflation = given(default=1)
    real_exchange_rate = given(default=1)

    def recovered(self) -> Expression:
        """What rerouting would bring in, after its cost, if all oil were embargoed."""
        x = self.rerouted_share
        return x * self.oil_sales - x**2 * steady(self.oil_sales) / (2 * self.evasion)

    def problem(self) -> Problem:
        return Problem(maximize=self.recovered(), choose=[self.rerouted_share])

    def equations(self) -> dict[str, Eq]:
        s, receipts = self.sanctions, (1 - self.oil_wedge) * self.oil_sales
        blocked, carried = self.blocked_share * s * receipts, self.blocked_reserves[-1] / self.foreign_inflation
        spent = self.oil_revenue * (1 if self._has_importers else 1 + self.import_wedge)
        return {
            "wedge on oil": Eq(self.oil_wedge, self.embargo * s * (1 - self.recovered() / self.oil_sales)),
            "cost of importing": Eq(self.import_wedge, self.import_cost * s),
            "blocked reserves": Eq(self.blocked_reserves, (1 - self.release_rate) * carried + blocked),
            "usable revenue": Eq(spent, receipts - blocked + self.release_rate * carried),
        }

    def requires(self) -> dict[str, Inequality]:
        return {
            "an embargo on less than all oil": self.embargo * self.sanctions < 1,
            "less than all receipts blocked": self.blocked_share * self.sanctions < 1,
        }

    def _among_members(self, key: str, members: Mapping[str, object]) -> Self:
        found = any(isinstance(getattr(member, "market", None), Imports) for member in members.values())
        return self if found == self._has_importers else evolve(self, has_importers=found)

    def real_assets(self) -> Flows:
        return {"blocked reserves": self.real_exchange_rate * self.blocked_reserves}
