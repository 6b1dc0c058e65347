"""The tax on capital income, where no household rents out capital."""

from attrs import field, frozen

from framework import Expression, Scalar, given
from sectors.firms.firm import Finance
from sectors.flows import Flows
from sectors.parts import takes


@frozen
class TaxAtSource(Finance):
    """The firm withholds the share `capital_tax` of what capital earns. It pays capital the `net_income`."""

    net_income: Expression = field(validator=takes(Expression))

    capital_tax = given()

    def cost(self) -> Scalar:
        return self.capital_tax / (1 - self.capital_tax) * self.net_income

    def payments(self) -> Flows:
        return {"tax revenue": -self.cost()}
