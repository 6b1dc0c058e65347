"""What price setters sell: goods, labour, imports or exports."""

from typing import ClassVar

from attrs import frozen

from framework import Expression, Part, Scalar, given, variable
from sectors.flows import Flows


@frozen
class Market(Part):
    """Sellers buy one input at `cost`, brand it, and sell `sold` at `price`. Both prices are in consumption goods.

    A market owns two of these four, and the price setters' two conditions decide them.
    """

    prefix: ClassVar[str] = ""  # of the price setters' own variables
    buys_in: ClassVar[str]
    sells_in: ClassVar[str]

    inflation = given()
    inflation_ss = given()

    def price(self) -> Expression:
        raise NotImplementedError

    def cost(self) -> Expression:
        raise NotImplementedError

    def sold(self) -> Expression:
        raise NotImplementedError

    def bought(self) -> Expression:
        raise NotImplementedError

    def wedge(self) -> Scalar:
        """A markup shock: a levy on cost that is handed back, so that it changes no payment."""
        return 1

    def own_inflation(self) -> Expression:
        """The gross growth of the nominal price, in the currency that it is set in."""
        return self.inflation * self.price() / self.price()[-1]

    def reference_inflation(self) -> Expression:
        """The inflation rate that prices are indexed to."""
        return self.own_inflation()

    def trend_inflation(self) -> Expression:
        return self.inflation_ss

    def final_demand(self) -> Flows:
        """What crosses the border, for the national accounts."""
        return {}


@frozen
class Goods(Market):
    """Retailers turn the wholesale good into the home good, which is the numeraire unless it has a `home_price`."""

    buys_in, sells_in = "wholesale goods", "goods"

    output = variable(guess=1, positive=True, unit="goods", symbol="y")
    marginal_cost = variable(guess=0.8, positive=True, unit="goods", symbol="mc")
    wholesale_output = given()
    home_price = given(default=1)
    home_markup = given(default=1)

    def price(self) -> Expression:
        return self.home_price

    def cost(self) -> Expression:
        return self.marginal_cost

    def sold(self) -> Expression:
        return self.output

    def bought(self) -> Expression:
        return self.wholesale_output

    def wedge(self) -> Scalar:
        return self.home_markup


@frozen
class Labour(Market):
    """Unions buy `hours_supplied` at `household_wage` and sell `hours` to firms. Wages are indexed to prices."""

    prefix = "wage_"
    buys_in, sells_in = "labour supply", "labour"
    # Whoever supplied labour to firms now supplies it to the unions, under these names.
    _stands_before = ({"hours": "hours_supplied", "wage": "household_wage"}, {sells_in: buys_in})

    hours = variable(guess=0.5, positive=True, unit="hours", symbol="n")
    household_wage = variable(guess=0.6, positive=True, unit="goods per hour", symbol="w^h")
    hours_supplied = given()
    wage = given()
    wage_markup = given(default=1)

    def price(self) -> Expression:
        return self.wage

    def cost(self) -> Expression:
        return self.household_wage

    def sold(self) -> Expression:
        return self.hours

    def bought(self) -> Expression:
        return self.hours_supplied

    def wedge(self) -> Scalar:
        return self.wage_markup

    def reference_inflation(self) -> Expression:
        return self.inflation


@frozen
class Imports(Market):
    """Importers buy abroad at the real exchange rate and price in home currency.

    They must buy 1 + `import_wedge` goods for one to arrive.
    """

    prefix = "import_"
    buys_in, sells_in = "foreign currency", "imports"

    import_price = variable(guess=1, positive=True, unit="goods", symbol="p^m")
    imports_bought = variable(
        guess=0.3, positive=True, label="Imports at the border", unit="foreign goods", symbol="x^m"
    )
    imports = given()
    real_exchange_rate = given()
    import_markup = given(default=1)
    import_wedge = given(default=0)

    def price(self) -> Expression:
        return self.import_price

    def cost(self) -> Expression:
        return self.real_exchange_rate * (1 + self.import_wedge)

    def sold(self) -> Expression:
        return self.imports

    def bought(self) -> Expression:
        return self.imports_bought / (1 + self.import_wedge)

    def wedge(self) -> Scalar:
        return self.import_markup

    def final_demand(self) -> Flows:
        return {"imports": -self.cost() * self.bought()}


@frozen
class Exports(Market):
    """Exporters buy home goods and price in foreign currency."""

    prefix = "export_"
    buys_in, sells_in = "goods", "foreign currency"

    export_price = variable(guess=1.2, positive=True, unit="foreign goods", symbol="p^x")
    export_goods = variable(guess=0.1, positive=True, label="Home goods for export", unit="home goods", symbol="x^x")
    exports = given()
    real_exchange_rate = given()
    foreign_inflation = given()
    foreign_inflation_ss = given()
    home_price = given(default=1)
    export_markup = given(default=1)

    def price(self) -> Expression:
        return self.real_exchange_rate * self.export_price

    def cost(self) -> Expression:
        return self.home_price

    def sold(self) -> Expression:
        return self.exports

    def bought(self) -> Expression:
        return self.export_goods

    def wedge(self) -> Scalar:
        return self.export_markup

    def own_inflation(self) -> Expression:
        return self.foreign_inflation * self.export_price / self.export_price[-1]

    def trend_inflation(self) -> Expression:
        return self.foreign_inflation_ss

    def final_demand(self) -> Flows:
        return {"exports": self.price() * self.sold()}
