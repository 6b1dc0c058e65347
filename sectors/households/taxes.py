"""Distortionary taxes. Each is a position that reads its rate, a number or a rule, and pays into "tax revenue"."""

from attrs import field, frozen

from framework import Eq, Sector, given, proceeds, steady, variable
from sectors.flows import Flows
from sectors.households.household import Position


@frozen
class ConsumptionTax(Position):
    """A tax on consumption, on top of its price."""

    consumption_tax = given()
    consumption = given()

    def outlays(self) -> Flows:
        return {"tax revenue": self.consumption_tax * self.consumption}


@frozen
class LabourTax(Position):
    """A tax on wage income."""

    labour_tax = given()
    wage = given()
    hours = given()

    def outlays(self) -> Flows:
        return {"tax revenue": self.labour_tax * self.wage * self.hours}


@frozen
class CapitalTax(Position):
    """A tax on the rent of the household's capital, with no allowance for depreciation."""

    capital_tax = given()
    rental_rate = given()
    capital = given()
    utilisation = given(default=1)

    def outlays(self) -> Flows:
        return {"tax revenue": self.capital_tax * self.rental_rate * self.utilisation * self.capital[-1]}


@frozen
class TaxRebate(Position):
    """The household gets the share `tax_share` of the revenue that is handed back; the owners get the rest.

    That is `fixed` at the steady state if a government takes the changes.
    """

    fixed: bool = field(default=False, kw_only=True)

    tax_share = given()
    tax_revenue = given()

    def receipts(self) -> Flows:
        return {"taxes": self.tax_share * (steady(self.tax_revenue) if self.fixed else self.tax_revenue)}


@frozen
class TaxOffice(Sector):
    """Collects the distortionary taxes, and hands their steady-state revenue back as a lump sum.

    A `Government` counts the rest in its budget. Without one, that is handed back too.
    """

    tax_revenue = proceeds("tax revenue", label="Revenue of distortionary taxes", unit="goods", symbol="T^x")
    net_tax_revenue = variable(guess=0, label="That revenue, less fixed transfers", unit="goods", symbol="T^n")

    def equations(self) -> dict[str, Eq]:
        return {"net revenue": Eq(self.net_tax_revenue, self.tax_revenue - steady(self.tax_revenue))}

    def payments(self) -> Flows:
        return {"tax revenue": self.tax_revenue, "taxes": -self.tax_revenue}
