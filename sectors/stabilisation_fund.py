"""A sovereign fund between oil and the budget, and its rules. All are our own specification."""

from attrs import field, frozen

from framework import (
    Eq,
    Expression,
    Part,
    Problem,
    Scalar,
    Sector,
    expect,
    given,
    individual,
    log,
    parameter,
    proceeds,
    steady,
    variable,
)
from sectors.flows import Flows
from sectors.parts import takes


@frozen
class FundRule(Part):
    """How much a `StabilisationFund` saves. A rule is either a condition beside its budget, or a problem within it."""

    def problem(self, fund: "StabilisationFund") -> Problem | None:
        """The problem that the fund solves subject to `fund.budget()`, if it has one. Then there is no `condition`."""
        return None

    def condition(self, fund: "StabilisationFund") -> Eq:
        """The equation that decides the transfer, beside the budget."""
        raise NotImplementedError


@frozen
class SpendAsItComes(FundRule):
    """The fund keeps its usual size, F = F̄, so every windfall and shortfall reaches the budget at once."""

    def condition(self, fund: "StabilisationFund") -> Eq:
        return Eq(fund.excess(), 0)


@frozen
class ReferencePrice(FundRule):
    """The budget counts on revenue Ī at the long-run price of oil: F - F̄ = (1-δ)(F(-1) - F̄) + ω (I - Ī)."""

    windfall_saved: Scalar = parameter(
        1.0, at_least=0, at_most=1, label="Share of a windfall saved", symbol=r"\omega_w"
    )
    fund_drawdown: Scalar = parameter(
        0.1, above=0, at_most=1, label="Return of the fund to its usual size", symbol=r"\delta_F", period="rate"
    )

    def condition(self, fund: "StabilisationFund") -> Eq:
        windfall = fund.inflow() - steady(fund.inflow())
        return Eq(fund.excess(), (1 - self.fund_drawdown) * fund.excess()[-1] + self.windfall_saved * windfall)


@frozen
class PermanentIncome(FundRule):
    """The fund maximises E Σ (g/(1+r))^t [log T - (κ (F - F̄)/Ī)²/2], where g is trend growth.

    As κ goes to zero, the transfer T moves by the annuity value of all news about oil. A positive κ makes the fund
    stationary: it returns to its usual size at a rate of about κ.
    """

    fund_anchor: Scalar = parameter(
        0.02, above=0, label="Pull of the fund to its usual size", symbol=r"\kappa_F", period="flow"
    )

    def problem(self, fund: "StabilisationFund") -> Problem:
        transfer, straying = fund.fund_transfer, self.fund_anchor * fund.excess() / steady(fund.inflow())
        return Problem(
            maximize=log(transfer) - straying**2 / 2,
            discount=steady(transfer[1] / transfer) / (1 + fund.fund_return),
            choose=[transfer, fund.sovereign_fund],
            subject_to={individual("value_of_the_fund"): fund.budget().named("budget")},
        )


@frozen
class StabilisationFund(Sector):
    """Takes the government's oil revenue I, holds F abroad and transfers T to the budget: F + T = (1+r) F(-1) + I.

    All three are in foreign goods. Its usual size F̄ is `fund_size` times steady revenue, and its `rule` decides the
    rest. Nothing keeps F positive: below zero, the fund borrows.
    """

    fund_size: Scalar = parameter(4.0, at_least=0, label="The fund over its revenue", symbol=r"\bar F", period="stock")
    fund_return: Scalar = parameter(0.005, above=0, label="Real return of the fund", symbol="r^F", period="flow")
    rule: FundRule = field(default=ReferencePrice(), validator=takes(FundRule), kw_only=True)

    sovereign_fund = variable(guess=0.4, label="Stabilisation fund", unit="foreign goods", symbol="F^s", stock=True)
    fund_transfer = variable(
        guess=0.1, positive=True, label="Transfer to the budget", unit="foreign goods", symbol="T^F"
    )
    transfer_surprise = variable(guess=0, label="Surprise in that transfer", unit="log points", symbol="u^F", rate=True)
    fund_receipts = proceeds("stabilisation fund", label="The fund's oil receipts", unit="goods", symbol="o^F")
    real_exchange_rate = given(default=1)

    def inflow(self) -> Expression:
        """The oil revenue I that it receives."""
        return self.fund_receipts / self.real_exchange_rate

    def excess(self) -> Expression:
        """F - F̄, by which it exceeds its usual size."""
        return self.sovereign_fund - self.fund_size * steady(self.inflow())

    def saving(self) -> Expression:
        """What it sends abroad."""
        return self.sovereign_fund - (1 + self.fund_return) * self.sovereign_fund[-1]

    def budget(self) -> Eq:
        """F + T = (1+r) F(-1) + I"""
        return Eq(self.fund_transfer + self.saving(), self.inflow())

    def problem(self) -> Problem | None:
        return self.rule.problem(self)

    def equations(self) -> dict[str, Eq]:
        growth = log(self.fund_transfer / self.fund_transfer[-1])
        found = {} if self.problem() else {"budget": self.budget(), "fund rule": self.rule.condition(self)}
        return found | {"surprise": Eq(self.transfer_surprise, growth - expect(growth[1])[-1])}

    def payments(self) -> Flows:
        e = self.real_exchange_rate
        return {
            "stabilisation fund": self.fund_receipts,
            "oil revenue": -e * self.fund_transfer,
            "foreign currency": -e * self.saving(),
        }

    def real_assets(self) -> Flows:
        return {"foreign assets": self.real_exchange_rate * self.sovereign_fund}
