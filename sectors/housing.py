"""Houses to live in and property to produce with, in fixed supply, after Iacoviello (2005)."""

from collections.abc import Mapping
from typing import ClassVar

from attrs import frozen

from framework import Eq, Expression, Scalar, Sector, given, log, parameter, variable
from sectors.firms.firm import Input
from sectors.flows import Flows
from sectors.households.household import Position


@frozen
class Housing(Position):
    """Houses, which give the utility j log h and never wear out. `housing_taste` multiplies j."""

    housing_weight: Scalar = parameter(0.1, above=0, label="Weight on housing", symbol="j")

    housing = variable(guess=0.5, positive=True, unit="houses", symbol="h", adds_up=True, stock=True)
    house_price = given()
    housing_taste = given(default=1)

    def choices(self) -> list[Expression]:
        return [self.housing]

    def utility(self) -> Scalar:
        return self.housing_weight * self.housing_taste * log(self.housing)

    def outlays(self) -> Flows:
        return {"houses": self.house_price * (self.housing - self.housing[-1])}

    def real_assets(self) -> Flows:
        return {"houses": self.house_price * self.housing}


@frozen
class RealEstate(Position):
    """Commercial property, bought in the market for houses and let to firms next period."""

    real_estate = variable(
        guess=0.2, positive=True, label="Commercial property", unit="houses", symbol="h^e", adds_up=True, stock=True
    )
    house_price = given()
    property_rent = given()

    def choices(self) -> list[Expression]:
        return [self.real_estate]

    def receipts(self) -> Flows:
        return {"property rental": self.property_rent * self.real_estate[-1]}

    def outlays(self) -> Flows:
        return {"houses": self.house_price * (self.real_estate - self.real_estate[-1])}

    def real_assets(self) -> Flows:
        return {"commercial property": self.house_price * self.real_estate}


@frozen
class RentedRealEstate(Input):
    """Commercial property, rented by the period. This choice sets the rent."""

    property_share: Scalar = parameter(0.04, above=0, below=1, label="Share of property", symbol=r"\nu_h")

    _market_kinds: ClassVar[Mapping[str, str]] = {"property rental": "rent"}

    property_rent = variable(guess=0.1, positive=True, unit="goods per house", symbol="r^h", clears="real_estate[-1]")
    real_estate = given()

    def combine(self, rest: Scalar) -> Scalar:
        return self.real_estate[-1] ** self.property_share * rest ** (1 - self.property_share)

    def choices(self) -> list[Expression]:
        return [self.real_estate[-1]]

    def costs(self) -> Flows:
        return {"property rental": self.property_rent * self.real_estate[-1]}


@frozen
class HousingStock(Sector):
    """A fixed number of houses. Their price is the one at which households and landlords hold them all."""

    housing_stock: Scalar = parameter(1.0, above=0, label="Number of houses", symbol=r"\bar H")

    house_price = variable(guess=8, positive=True, unit="goods per house", symbol="q^h")
    housing = given()
    real_estate = given(default=0)

    def equations(self) -> dict[str, Eq]:
        return {"market for houses": Eq(self.housing + self.real_estate, self.housing_stock)}
