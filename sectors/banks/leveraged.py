"""Banks whose lending is limited by their net worth, after Gertler and Karadi (2011)."""

from attrs import frozen

from framework import Eq, Expression, Inequality, Problem, Scalar, Sector, given, individual, parameter, variable
from sectors.flows import Flows, with_dividends


@frozen
class LeveragedBank(Sector):
    """Holds claims on firms with its net worth and real deposits.

    The bank's value is proportional to its net worth, so a banker chooses leverage φ to maximise the value v of one
    unit. A banker could divert a share of the assets, so depositors lend only while the bank is worth as much: v = κφ.
    This is taken to bind always, which needs a positive spread. Each period a share 1-θ of bankers exits and pays
    out, and new ones start with ω of last period's assets. Gertler and Karadi's own code values those at today's
    capital quality: for that, give `names={"startup_quality": "capital_quality"}`.
    """

    survival: Scalar = parameter(
        0.97, above=0, below=1, label="Survival rate of bankers", symbol=r"\theta_B", period="factor"
    )
    divertible_share: Scalar = parameter(0.38, above=0, plausible=(0, 1), label="Divertible share", symbol=r"\kappa_B")
    startup_share: Scalar = parameter(0.002, above=0, label="Funds of new bankers", symbol=r"\omega", period="flow")

    bank_value = variable(guess=1.3, positive=True, label="Value of a unit of net worth", unit="ratio", symbol="v")
    leverage = variable(guess=4, positive=True, unit="ratio", symbol=r"\phi")
    bank_loans = variable(guess=4.5, positive=True, label="Claims held by banks", unit="claims", symbol="s", stock=True)
    net_worth = variable(guess=1.2, positive=True, unit="goods", symbol="N^B")
    deposits = variable(guess=3.3, unit="goods", symbol="d", stock=True)
    spread = variable(guess=1.003, positive=True, unit="gross, per period", symbol="sp")
    return_on_capital = given()
    real_rate = given()
    tobin_q = given()
    discount_factor = given()
    net_worth_shift = given(default=1)
    startup_quality = given(default=1)

    def assets(self) -> Expression:
        return self.tobin_q * self.bank_loans

    def funding_rate(self) -> Expression:
        return self.real_rate

    def equity_return(self) -> Expression:
        """From this period to the next."""
        return (self.return_on_capital[1] - self.funding_rate()) * self.leverage + self.funding_rate()

    def problem(self) -> Problem:
        theta, value = self.survival, self.bank_value
        marginal_value = 1 - theta + theta * self.net_worth_shift * value
        incentive = Eq(value, self.divertible_share * self.leverage).named("incentive constraint")
        return Problem(
            maximize=self.discount_factor[1] * marginal_value[1] * self.equity_return(),
            value=value,
            choose=[self.leverage],
            subject_to={-individual("incentive_multiplier"): incentive},
            labels={value: "value of net worth"},
        )

    def equations(self) -> dict[str, Eq]:
        theta, worth = self.survival, self.net_worth
        wealth = self.return_on_capital * self.assets()[-1] - self.funding_rate()[-1] * self.deposits[-1]
        startup = self.startup_share * self.tobin_q * self.startup_quality * self.bank_loans[-1]
        return {
            "leverage": Eq(self.assets(), self.leverage * worth),
            "balance sheet": Eq(self.assets(), worth + self.deposits),
            "net worth": Eq(worth, theta * self.net_worth_shift * wealth + startup),
            "spread": Eq(self.spread, self.return_on_capital[1] / self.funding_rate()),
        }

    def requires(self) -> dict[str, Inequality]:
        return {
            "a positive spread, so that the incentive constraint binds": self.spread > 1,
            "survival times the return on equity below one": self.survival * self.equity_return() < 1,
        }

    def payments(self) -> Flows:
        return with_dividends(
            {
                "claims on firms": self.return_on_capital * self.assets()[-1] - self.assets(),
                "deposits": self.deposits - self.real_rate[-1] * self.deposits[-1],
            }
        )
