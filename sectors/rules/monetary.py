"""Monetary rules. Each owns the net nominal `policy_rate`, and makes steady-state inflation `inflation_ss`.

A rule for a quantity leaves the rate to clear the money market. A positive `policy_shock` raises the rule's own
instrument, and `target_shift` moves the inflation target; both are factors of mean one.
"""

from attrs import field, frozen

from framework import Eq, Expression, Inequality, Scalar, Sector, given, log, maximum, parameter, steady, variable
from sectors.parts import as_tuple, takes
from sectors.processes import Response, Responses, deviation, responses


@frozen
class MonetaryRule(Sector):
    """The base of all monetary rules, a user's included: it declares the net `policy_rate` and the usual inputs.

    `inflation` and its trend `inflation_ss` are gross. `policy_shock` and `target_shift` are factors of mean one, so a
    rule adds `log(self.policy_shock)`.
    """

    policy_rate = variable(guess=0.06, unit="per period", symbol="R^p", rate=True, plausible=(-0.1, 0.6))
    inflation = given()
    inflation_ss = given()
    policy_shock = given(default=1)
    target_shift = given(default=1)

    def inflation_gap(self) -> Expression:
        """The log of inflation over its target."""
        return log(self.inflation / (self.inflation_ss * self.target_shift))


@frozen
class TaylorRule(MonetaryRule):
    """The gross rate, in logs, answers to inflation, the output gap and the terms in `responds`, with smoothing."""

    rho_rate: Scalar = parameter(
        0.0, at_least=0, below=1, label="Interest smoothing", symbol=r"\rho_R", period="factor"
    )
    phi_inflation: Scalar = parameter(1.5, label="Response to inflation", symbol=r"\phi_\pi")
    phi_output: Scalar = parameter(0.0, label="Response to the output gap", symbol=r"\phi_y", period="unknown")
    responds: Responses = field(default=(), converter=as_tuple, validator=takes(Response, Expression), kw_only=True)

    output_gap = given()
    policy_shock = given(default=1, means="a rise in the policy rate")

    def reaction(self) -> Expression:
        return self.phi_inflation * self.inflation_gap() + self.phi_output * self.output_gap + responses(self.responds)

    def rule_for(self, rate: Expression) -> Eq:
        stance = deviation(1 + rate)
        return Eq(stance, self.rho_rate * stance[-1] + (1 - self.rho_rate) * self.reaction() + log(self.policy_shock))

    def equations(self) -> dict[str, Eq]:
        return {"Taylor rule": self.rule_for(self.policy_rate)}


@frozen
class TaylorRuleWithFloor(TaylorRule):
    """The rule sets a shadow rate, which the policy rate follows down to `floor`. Perturbation ignores the floor."""

    floor: Scalar = parameter(
        0.0, above=-1, label="Lower bound on the policy rate", symbol=r"\underline{R}", period="flow"
    )

    shadow_rate = variable(guess=0.06, unit="per period", symbol="R^s", rate=True)

    def equations(self) -> dict[str, Eq]:
        return {
            "Taylor rule": self.rule_for(self.shadow_rate),
            "lower bound": Eq(self.policy_rate, maximum(self.shadow_rate, self.floor)),
        }

    def requires(self) -> dict[str, Inequality]:
        return {"a steady-state rate above its floor": self.policy_rate > self.floor}


@frozen
class TaylorRuleWithSpread(TaylorRule):
    """A Taylor rule that also answers to `stability_gap`, a measure of the credit spread."""

    phi_spread: Scalar = parameter(0.0, label="Response to the spread", symbol=r"\phi_s")

    stability_gap = given()

    def reaction(self) -> Expression:
        return super().reaction() + self.phi_spread * self.stability_gap


@frozen
class StrictInflationTarget(MonetaryRule):
    """The rate is whatever keeps inflation on target."""

    def equations(self) -> dict[str, Eq]:
        return {"inflation target": Eq(self.inflation_gap(), 0)}


@frozen
class MoneyGrowthRule(MonetaryRule):
    """Growth of the nominal base answers to inflation, output and the terms in `responds`: the strict base rule."""

    rho_money: Scalar = parameter(
        0.8, at_least=0, below=1, label="Persistence of money growth", symbol=r"\rho_m", period="factor"
    )
    phi_inflation: Scalar = parameter(-0.6, label="Response to inflation", symbol=r"\phi_\pi")
    phi_output: Scalar = parameter(-0.1, label="Response to output", symbol=r"\phi_y", period="unknown")
    responds: Responses = field(default=(), converter=as_tuple, validator=takes(Response, Expression), kw_only=True)

    money_growth = given()
    output = given()
    policy_shock = given(default=1, means="a rise in money growth")

    def growth_rule(self, growth: Expression) -> Eq:
        excess = log(growth / self.inflation_ss)
        reaction = self.phi_inflation * self.inflation_gap() + self.phi_output * deviation(self.output)
        return Eq(excess, self.rho_money * excess[-1] + reaction + responses(self.responds) + log(self.policy_shock))

    def equations(self) -> dict[str, Eq]:
        return {"money-growth rule": self.growth_rule(self.money_growth)}


@frozen
class PenaltySchedule(MoneyGrowthRule):
    """The growth rule moves a target for the base. Banks may overdraw it, and the rate rises with the overdraft.

    `base_grant` raises the target once and for all, and `penalty_shift` raises the schedule; both are factors of mean
    one. With `forgives`, the target grows from last period's actual base.
    """

    penalty_slope: Scalar = parameter(
        0.2, at_least=0, label="Rise in the rate per unit of overdraft", symbol=r"\phi_o", period="unknown"
    )
    forgives: bool = field(default=False, kw_only=True)

    base_growth_target = variable(guess=1.05, positive=True, unit="gross, per period", symbol="G^*")
    base_target = variable(guess=0.15, positive=True, unit="goods", symbol="mb^*")
    overdraft = variable(guess=0, unit="goods", symbol="od")
    monetary_base = given()
    base_grant = given(default=1)
    penalty_shift = given(default=1)

    def equations(self) -> dict[str, Eq]:
        start = (self.monetary_base if self.forgives else self.base_target)[-1]
        penalty = self.penalty_slope * self.overdraft / self.base_target + log(self.penalty_shift)
        return {
            "base-growth rule": self.growth_rule(self.base_growth_target),
            "base target": Eq(self.base_target / start, self.base_grant * self.base_growth_target / self.inflation),
            "overdraft": Eq(self.overdraft, self.monetary_base - self.base_target),
            "penalty schedule": Eq(self.policy_rate, steady(self.policy_rate) + penalty),
        }

    def steady_state(self) -> dict[Expression, Scalar]:
        return {self.base_target: self.monetary_base}

    def strict(self) -> MoneyGrowthRule:
        """The same growth rule with no overdraft allowed."""
        return MoneyGrowthRule(
            rho_money=self.rho_money,
            phi_inflation=self.phi_inflation,
            phi_output=self.phi_output,
            responds=self.responds,
        )


@frozen
class MoneyFinancing(MonetaryRule):
    """Fiscal dominance: money is issued as needed to keep taxes at their steady level, beside a `BalancedBudget`."""

    taxes = given()

    def equations(self) -> dict[str, Eq]:
        # The last term is zero. It is the rule's anchor for trend inflation.
        return {"fixed taxes": Eq(self.taxes, steady(self.taxes) + steady(self.inflation_gap()))}
