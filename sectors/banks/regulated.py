"""Interest rates that are set by decree, and banks that work under them."""

from attrs import field, frozen

from framework import (
    Declaration,
    Eq,
    Expression,
    Scalar,
    Sector,
    external,
    given,
    log,
    parameter,
    shock,
    steady,
    variable,
)
from sectors.banks.bank import Bank
from sectors.banks.leveraged import LeveragedBank


@frozen
class RateDecree(Sector):
    """How far all official rates stand above their usual levels: z = ρ z(-1) + (1-ρ) log(π(-1)/π̄) + e.

    The authorities make up for inflation in the end, but late and slowly.
    """

    rho_decree: Scalar = parameter(
        0.95, at_least=0, below=1, label="Inertia of official rates", symbol=r"\rho_z", period="factor"
    )
    std: float = field(default=0.001, kw_only=True)  # of the shock

    rate_decree = variable(guess=0, label="Decreed change in rates", unit="per period", symbol="z^R", rate=True)
    e_decree = shock(std="std", label="Rise in official rates", symbol=r"\varepsilon^z")
    inflation = given()

    def equations(self) -> dict[str, Eq]:
        z, rho, excess = self.rate_decree, self.rho_decree, log(self.inflation[-1] / steady(self.inflation))
        return {"decree": Eq(z, rho * z[-1] + (1 - rho) * excess + self.e_decree)}


@frozen
class RegulatedBank(Bank):
    """A `Bank` on two tracks: official rates are set by decree, and shadow rates clear the market.

    Business at an official rate is rationed to the share ω of each customer's deposit or loan. So the customer meets
    R = ω R^o + (1-ω) R^s. Each bank is allotted a quota of that business, which it takes as given, and so it values one
    more deposit or loan at the shadow rate. The rent ω (R^s - R^o) on deposits adds to its capital, and that on loans
    comes out of it. An official rate is the steady shadow rate, less a gap, plus `rate_decree`.
    """

    enforcement: Scalar = parameter(0.3, at_least=0, below=1, label="Share at official rates", symbol=r"\omega_o")
    deposit_gap: Scalar = parameter(0.005, label="Shadow less official deposit rate", symbol="g^d", period="flow")
    loan_gap: Scalar = parameter(0.005, label="Shadow less official loan rate", symbol="g^l", period="flow")

    rate_decree = given(default=0)

    def gaps(self) -> dict[str, Scalar]:
        """By the name of each rate that is regulated."""
        return {"deposit_rate": self.deposit_gap} | {f"loan_rate_{book.to}": self.loan_gap for book in self.books}

    def declarations(self) -> dict[str, Declaration]:
        symbols = {"deposit_rate": "d"} | {f"loan_rate_{book.to}": book.to[:1] for book in self.books}
        return super().declarations() | {
            f"{track}_{name}": variable(
                guess=0.05, unit="per period", symbol=f"R^{{{symbol},{track[0]}}}", rate=True, private=True
            )
            for name, symbol in symbols.items()
            for track in ("official", "shadow")
        }

    def beyond_quota(self, name: str, amount: Expression) -> Expression:
        """The further interest on business beyond the market's, none of which is at the official rate."""
        return (self.read(f"shadow_{name}") - self.read(name)) * (amount - external(amount))

    def net_interest(self) -> Expression:
        loans = ((1 - b.lost_share()) * self.beyond_quota(f"loan_rate_{b.to}", b.amount()) for b in self.books)
        return super().net_interest() + sum(loans) - self.beyond_quota("deposit_rate", self.deposits)

    def equations(self) -> dict[str, Eq]:
        found, share = super().equations(), self.enforcement
        for name, gap in self.gaps().items():
            official, shadow, words = self.read(f"official_{name}"), self.read(f"shadow_{name}"), name.replace("_", " ")
            found[f"official {words}"] = Eq(official, steady(shadow) - gap + self.rate_decree)
            found[f"average {words}"] = Eq(self.read(name), share * official + (1 - share) * shadow)
        return found


@frozen
class RegulatedLeveragedBank(LeveragedBank):
    """A `LeveragedBank` that gets the share ω of its deposits from captive savers, at an official nominal rate.

    Its funds cost ω E (1 + R^o)/π(+1) + (1-ω) R, and savers bear the difference as a lump sum. Its assets are claims
    on capital, which have no rate to decree.
    """

    enforcement: Scalar = parameter(0.3, at_least=0, below=1, label="Share at official rates", symbol=r"\omega_o")
    deposit_gap: Scalar = parameter(0.005, label="Shadow less official deposit rate", symbol="g^d", period="flow")

    official_deposit_rate = variable(guess=0.03, unit="per period", symbol="R^{d,o}", rate=True)
    cost_of_funds = variable(guess=1.03, positive=True, unit="gross, per period", symbol="R^f")
    rate_decree = given(default=0)
    inflation = given()

    def funding_rate(self) -> Expression:
        return self.cost_of_funds

    def equations(self) -> dict[str, Eq]:
        official, share = 1 + self.official_deposit_rate, self.enforcement
        decreed = steady(self.real_rate * self.inflation) - self.deposit_gap + self.rate_decree
        return super().equations() | {
            "official deposit rate": Eq(official, decreed),
            "cost of funds": Eq(
                self.cost_of_funds, share * official / self.inflation[1] + (1 - share) * self.real_rate
            ),
        }
