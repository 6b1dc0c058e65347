"""The financial accelerator of Bernanke, Gertler and Gilchrist (1999)."""

from collections.abc import Mapping

from attrs import field, frozen

from framework import (
    Eq,
    Expression,
    Inequality,
    Problem,
    Scalar,
    Sector,
    given,
    in_each_state,
    log,
    normal_cdf,
    parameter,
    variable,
)
from framework.modelling.part import renaming
from sectors.flows import Flows


@frozen
class DefaultContract(Sector):
    """Entrepreneurs buy capital with their net worth and a loan on which they may default, and rent it out.

    Each one's return is multiplied by its own luck ω, which is lognormal with mean one and log standard deviation
    `risk`. Below a cutoff it defaults, and the lender seizes the assets but loses the share μ in monitoring. With Γ
    the lender's gross share and G the share of assets in default, the entrepreneur chooses capital, and a cutoff for
    each state of the next period, to maximise E (1 - Γ) R^k q k. In each state the lender must earn the safe nominal
    rate: (Γ - μG) R^k q k = (1 + R)/π (q k - n). A share 1-γ exits and pays out, and the owners endow the newcomers.
    """

    monitoring_cost: Scalar = parameter(0.12, above=0, below=1, label="Share lost in a default", symbol=r"\mu_E")
    entrepreneur_survival: Scalar = parameter(
        0.9728, above=0, below=1, label="Survival rate of entrepreneurs", symbol=r"\gamma_E", period="factor"
    )
    endowment: Scalar = parameter(0.01, at_least=0, label="Funds of new entrepreneurs", symbol="W^E")

    capital = variable(guess=5, positive=True, unit="goods", symbol="k", stock=True)
    net_worth = variable(guess=2.5, positive=True, unit="goods", symbol="N^E", stock=True)
    default_cutoff = variable(guess=0.5, positive=True, unit="index", symbol=r"\bar\omega")
    value_of_funds = variable(
        guess=1.05, positive=True, label="Cost of repaying one more good", unit="ratio", symbol="v"
    )
    return_on_capital = variable(guess=1.015, positive=True, unit="gross, per period", symbol="R^k")
    entrepreneur_loans = variable(label="Loans to entrepreneurs", unit="goods", symbol="l^E", stock=True)
    default_rate = variable(unit="per period", symbol="F", rate=True)
    finance_premium = variable(label="External finance premium", unit="gross, per period", symbol="sp")
    tobin_q = given()
    rental_rate = given()
    delta = given()
    policy_rate = given()
    inflation = given()
    risk = given(default=0.28)

    def standardised_cutoff(self) -> Expression:
        return (log(self.default_cutoff) + self.risk[-1] ** 2 / 2) / self.risk[-1]

    def share_in_default(self) -> Expression:
        return normal_cdf(self.standardised_cutoff() - self.risk[-1])

    def lenders_share(self) -> Expression:
        return self.default_cutoff * (1 - normal_cdf(self.standardised_cutoff())) + self.share_in_default()

    def safe_return(self) -> Expression:
        return (1 + self.policy_rate[-1]) / self.inflation

    def assets(self) -> Expression:
        """What last period's capital is worth now, with its rent."""
        return self.return_on_capital * (self.tobin_q * self.capital)[-1]

    def equity(self) -> Expression:
        return (1 - self.lenders_share()) * self.assets()

    def monitoring(self) -> Expression:
        return self.monitoring_cost * self.share_in_default() * self.assets()

    def problem(self) -> Problem:
        owed = self.safe_return()[1] * (self.tobin_q * self.capital - self.net_worth)
        repaid = (self.lenders_share() * self.assets() - self.monitoring())[1]
        return Problem(
            maximize=self.equity()[1],
            choose=[self.capital, in_each_state(self.default_cutoff[1])],
            subject_to={self.value_of_funds[1]: Eq(owed, repaid).named("lenders break even")},
        )

    def equations(self) -> dict[str, Eq]:
        q = self.tobin_q
        return {
            "return on capital": Eq(self.return_on_capital * q[-1], self.rental_rate + (1 - self.delta) * q),
            "net worth": Eq(self.net_worth, self.entrepreneur_survival * self.equity() + self.endowment),
            "loans": Eq(self.entrepreneur_loans, q * self.capital - self.net_worth),
            "default rate": Eq(self.default_rate, normal_cdf(self.standardised_cutoff())),
            "external finance premium": Eq(self.finance_premium, (self.return_on_capital / self.safe_return())[1]),
        }

    def requires(self) -> dict[str, Inequality]:
        return {"some defaults, without which the contract degenerates into riskless debt": self.default_rate > 1e-9}

    def payments(self) -> Flows:
        k, loans = self.capital, self.entrepreneur_loans
        return {
            "capital rental": self.rental_rate * k[-1],
            "new capital": self.tobin_q * ((1 - self.delta) * k[-1] - k),
            "loans to entrepreneurs": loans - self.safe_return() * loans[-1],
            "goods": -self.monitoring(),
            "dividends": self.endowment - (1 - self.entrepreneur_survival) * self.equity(),
        }


_AS_HOLDERS = {
    "capital": "equity",
    "net_worth": "entrepreneur_net_worth",
    "entrepreneur_loans": "loans_entrepreneurs",
    "policy_rate": "loan_rate_entrepreneurs",
}


@frozen
class ContractOnClaims(DefaultContract):
    """The same contract, for entrepreneurs who buy claims on capital, as `equity`, and not the capital itself.

    So others can work the capital harder, and banks can hold claims beside them. Savers lend to them, through
    `DirectLending(to="entrepreneurs")`.
    """

    names: Mapping[str, str] = field(default=_AS_HOLDERS, converter=renaming, kw_only=True, hash=False, repr=False)

    capital = variable(
        guess=4, positive=True, label="Claims held by entrepreneurs", unit="claims", symbol="s^E", stock=True
    )
    return_on_capital = given()

    def equations(self) -> dict[str, Eq]:
        return {label: equation for label, equation in super().equations().items() if label != "return on capital"}

    def payments(self) -> Flows:
        kept = {
            market: x for market, x in super().payments().items() if market not in ("capital rental", "new capital")
        }
        return kept | {"claims on firms": self.assets() - self.tobin_q * self.capital}
