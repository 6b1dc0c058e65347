"""Fiscal rules: what makes the government's budget hold over time. All taxes are lump sums."""

from attrs import field, frozen

from framework import Eq, Scalar, Sector, given, parameter, steady, variable
from sectors.parts import takes


@frozen
class BalancedBudget(Sector):
    """Taxes are whatever leaves no deficit."""

    taxes = variable(guess=0.1, unit="goods", symbol="T")
    deficit = given()

    def equations(self) -> dict[str, Eq]:
        return {"balanced budget": Eq(self.deficit, 0)}


@frozen
class FixedDeficit(Sector):
    """Taxes take up every change in what the government needs, so the deficit keeps its steady level."""

    taxes_ss: Scalar = parameter(0.1, label="Steady-state taxes", symbol=r"\bar T")

    taxes = variable(guess=0.1, unit="goods", symbol="T")
    deficit = given()

    def equations(self) -> dict[str, Eq]:
        need = self.deficit + self.taxes
        return {"fixed deficit": Eq(self.taxes, self.taxes_ss + need - steady(need))}


@frozen
class DebtFeedback(Sector):
    """Taxes rise with output and with last period's `debt`."""

    taxes_ss: Scalar = parameter(0.1, above=0, label="Steady-state taxes", symbol=r"\bar T")
    tax_output: Scalar = parameter(1.0, label="Elasticity of taxes to output", symbol=r"\tau_y")
    tax_debt: Scalar = parameter(0.5, label="Elasticity of taxes to debt", symbol=r"\tau_b", period="unknown")
    debt: str = field(default="bonds", validator=takes(str), kw_only=True)

    taxes = variable(guess=0.1, positive=True, unit="goods", symbol="T")
    output = given()

    def equations(self) -> dict[str, Eq]:
        y, b = self.output, self.read(self.debt)
        rule = self.taxes_ss * (y / steady(y)) ** self.tax_output * (b[-1] / steady(b)) ** self.tax_debt
        return {"tax rule": Eq(self.taxes, rule)}


@frozen
class DebtTax(Sector):
    """Taxes rise by φ for each unit of last period's `debt`. The rule is linear, so it also serves at zero debt.

    Debt is stable if φ exceeds the real interest rate.
    """

    taxes_ss: Scalar = parameter(0.1, label="Steady-state taxes", symbol=r"\bar T")
    phi_debt: Scalar = parameter(0.1, label="Response of taxes to debt", symbol=r"\phi_b", period="rate")
    debt: str = field(default="bonds", validator=takes(str), kw_only=True)

    taxes = variable(guess=0.1, unit="goods", symbol="T")

    def equations(self) -> dict[str, Eq]:
        b = self.read(self.debt)
        return {"tax rule": Eq(self.taxes, self.taxes_ss + self.phi_debt * (b[-1] - steady(b)))}


@frozen
class DebtLevy(Sector):
    """Revenue other than taxes rises one for φ with last period's `debt`, where taxes follow rules of their own."""

    other_revenue_ss: Scalar = parameter(0.08, label="Steady-state other revenue", symbol=r"\bar T^o")
    phi_debt: Scalar = parameter(0.8, label="Response of other revenue to debt", symbol=r"\phi_b", period="rate")
    debt: str = field(default="government_credit", validator=takes(str), kw_only=True)

    other_revenue = variable(unit="goods", symbol="T^o")

    def equations(self) -> dict[str, Eq]:
        b = self.read(self.debt)
        return {"levy": Eq(self.other_revenue, self.other_revenue_ss + self.phi_debt * (b[-1] - steady(b)))}
