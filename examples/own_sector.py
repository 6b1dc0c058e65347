"""A sector of your own, and its unit test. Run the test with `pytest examples/own_sector.py`."""

from attrs import frozen

from framework import Problem, Scalar, Sector, given, parameter, variable
from framework.testing import Bench


@frozen
class Refinery(Sector):
    """Buys crude oil and turns it into fuel, with falling returns. Its profit goes to the owners."""

    returns: Scalar = parameter(0.7, above=0, below=1)

    crude = variable(guess=0.3, positive=True, unit="barrels")
    crude_price = given()
    fuel_price = given()

    def sales(self) -> Scalar:
        return self.fuel_price * self.crude**self.returns

    def problem(self) -> Problem:
        return Problem(maximize=self.sales() - self.crude_price * self.crude, choose=[self.crude])

    def payments(self) -> dict[str, Scalar]:
        profit = (1 - self.returns) * self.sales()
        return {"fuel": self.sales(), "crude oil": -self.crude_price * self.crude, "dividends": -profit}


def test_demand_for_crude_has_the_elasticity_that_returns_imply():
    bench = Bench(Refinery(returns=0.75), {"crude_price": 1.0, "fuel_price": 1.2})
    bench.check_conditions()
    bench.check_payments()  # holds only because the first-order condition does
    cheap, dear = (bench.holding({"crude_price": price}).steady_state()["crude"] for price in (1.0, 1.1))
    assert abs(dear / cheap - 1.1**-4) < 1e-12
