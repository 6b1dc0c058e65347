"""A bank's loan books: sound, impaired, or at risk of default."""

from typing import ClassVar

from attrs import field, frozen

from framework import Declaration, Eq, Expression, Part, Scalar, given, parameter, variable
from sectors.flows import Flows, combined
from sectors.parts import takes


@frozen
class Loans(Part):
    """Sound loans to "households" or "firms". Borrowers decide the amount, and the bank's choice sets the rate."""

    risky: ClassVar[bool] = False  # whether its return is unknown when the loan is made

    to: str = field(validator=takes(str))
    inflation = given()

    def declarations(self) -> dict[str, Declaration]:
        label, symbol = f"Loan rate ({self.to})", f"R^{self.to[:1]}"
        rate = variable(
            guess=0.07, label=label, unit="per period", symbol=symbol, rate=True, by_share=f"loans_{self.to}"
        )
        return super().declarations() | {f"loan_rate_{self.to}": rate}

    def amount(self) -> Expression:
        return self.read(f"loans_{self.to}")

    def rate(self) -> Expression:
        return self.read(f"loan_rate_{self.to}")

    def lost_share(self) -> Scalar:
        """The share of the interest on today's loans that will not reach the bank."""
        return 0

    def funding(self) -> Scalar:
        """The funds that the book ties up."""
        return self.amount()

    def interest(self) -> Expression:
        """What today's loans will earn, in today's money."""
        return (1 - self.lost_share()) * self.rate() * self.amount()

    def lost_interest(self) -> Expression:
        """What last period's loans fail to earn."""
        return (self.lost_share() * self.rate() * self.amount())[-1] / self.inflation

    def equations(self) -> dict[str, Eq]:
        return {}

    def losses(self) -> Flows:
        """Where the lost interest goes."""
        return {}

    def payments(self) -> Flows:
        repaid = (1 + self.rate()[-1]) * self.amount()[-1] / self.inflation - self.amount()
        return combined({f"loans to {self.to}": repaid}, self.losses())


@frozen
class FrozenLoans(Loans):
    """Sound loans that tie up further funds in frozen assets.

    Frozen assets earn nothing: they are bought from households and sold back next period at nominal cost.
    """

    frozen_assets = variable(unit="goods", symbol="f", stock=True, adds_up=True)
    frozen_share = given(default=0)
    liquidity_drain = given(default=1)

    def funding(self) -> Scalar:
        return (1 + self.frozen_share) * self.liquidity_drain * self.amount()

    def equations(self) -> dict[str, Eq]:
        return {"frozen assets": Eq(self.frozen_assets, self.funding() - self.amount())}

    def payments(self) -> Flows:
        frozen: Flows = {"frozen assets": self.frozen_assets[-1] / self.inflation - self.frozen_assets}
        return combined(super().payments(), frozen)


@frozen
class ImpairedLoans(FrozenLoans):
    """Loans of which a known share pays no interest, and which may also tie up funds in frozen assets."""

    npl_share = given()

    def lost_share(self) -> Scalar:
        return self.npl_share

    def losses(self) -> Flows:
        return {"bad loans": -self.lost_interest()}


@frozen
class DefaultingLoans(Loans):
    """Loans whose default share is learnt only when they fall due.

    Borrowers pay in full, but that share of the interest is lost on the way: `deadweight` of it is spent on screening
    and collection, and the rest is diverted to households.
    """

    risky = True

    deadweight: Scalar = parameter(
        0.125, at_least=0, at_most=1, label="Share of default losses that is wasted", symbol=r"\omega_d"
    )

    npl_share = given()

    def lost_share(self) -> Scalar:
        return self.npl_share[1]

    def losses(self) -> Flows:
        loss = self.lost_interest()
        return {"goods": -self.deadweight * loss, "dividends": (self.deadweight - 1) * loss}


@frozen
class DistressedLoans(DefaultingLoans, FrozenLoans):
    """Loans that default as `DefaultingLoans` do, and that tie up funds in frozen assets as `FrozenLoans` do."""
