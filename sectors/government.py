"""The government's budget, the ways to finance a deficit, and public capital. Its rules are in `rules.fiscal`."""

from attrs import field, frozen

from framework import Eq, Expression, Part, Scalar, Sector, given, parameter, proceeds, steady, variable
from sectors.flows import Flows, combined
from sectors.parts import takes


@frozen
class Financing(Part):
    """No debt: a deficit that the fiscal rule leaves is levied at once, as a lump sum."""

    def interest(self) -> Scalar:
        return 0

    def equations(self, deficit: Expression) -> dict[str, Eq]:
        return {}

    def payments(self, deficit: Expression) -> Flows:
        return {"taxes": deficit}


@frozen
class BondFinancing(Financing):
    """Bonds finance the whole deficit. They are nominal unless `indexed`, and their stock may be zero or negative."""

    indexed: bool = field(default=False, kw_only=True)

    bonds = variable(guess=0.3, unit="goods", symbol="b", stock=True)
    bond_rate = given()
    inflation = given()

    def carried(self) -> Expression:
        return self.bonds[-1] / (1 if self.indexed else self.inflation)

    def interest(self) -> Scalar:
        return self.bond_rate[-1] * self.carried()

    def equations(self, deficit: Expression) -> dict[str, Eq]:
        return {"bonds": Eq(self.bonds, self.carried() + deficit)}

    def payments(self, deficit: Expression) -> Flows:
        return {"bonds": self.bonds - self.carried() - self.interest()}


@frozen
class CentralBankCredit(Financing):
    """The central bank lends the whole deficit, free of interest."""

    government_credit = variable(
        guess=0.02, label="Central-bank credit to government", unit="goods", symbol="d^g", stock=True
    )
    inflation = given()

    def new_credit(self) -> Expression:
        return self.government_credit - self.government_credit[-1] / self.inflation

    def equations(self, deficit: Expression) -> dict[str, Eq]:
        return {"central-bank credit": Eq(self.new_credit(), deficit)}

    def payments(self, deficit: Expression) -> Flows:
        return {"credit to government": self.new_credit()}


@frozen
class BondsAndCredit(CentralBankCredit):
    """Bonds finance a fixed share of the deficit, and the central bank the rest."""

    bond_financing_share: Scalar = parameter(
        0.9, plausible=(0, 1), label="Share of the deficit financed by bonds", symbol=r"\omega_b"
    )

    bonds = variable(guess=0.3, positive=True, unit="goods", symbol="b", stock=True)
    bond_rate = given()

    def new_bonds(self) -> Expression:
        return self.bonds - self.bonds[-1] / self.inflation

    def bond_issue(self, deficit: Expression) -> Expression:
        return self.bond_financing_share * deficit

    def interest(self) -> Scalar:
        return self.bond_rate[-1] * self.bonds[-1] / self.inflation

    def equations(self, deficit: Expression) -> dict[str, Eq]:
        issue = self.bond_issue(deficit)
        return {"bonds": Eq(self.new_bonds(), issue)} | super().equations(deficit - issue)

    def payments(self, deficit: Expression) -> Flows:
        return super().payments(deficit) | {"bonds": self.new_bonds() - self.interest()}


@frozen
class CreditAtTheMargin(BondsAndCredit):
    """Money financing: bond sales keep their steady level, and the central bank lends every change in the deficit."""

    def bond_issue(self, deficit: Expression) -> Expression:
        return self.bond_financing_share * steady(deficit)


@frozen
class Government(Sector):
    """Buys home goods, and collects lump-sum taxes, its share of oil and the central bank's profit."""

    financing: Financing = field(default=Financing(), validator=takes(Financing), kw_only=True)

    deficit = variable(guess=0.01, unit="goods", symbol="def")
    oil_receipts = proceeds("oil revenue", label="The government's oil receipts", unit="goods", symbol="o^g")
    central_bank_transfer = proceeds(
        "central-bank profit", label="Transfer from the central bank", unit="goods", symbol="S^g"
    )
    government_spending = given()
    taxes = given()
    other_revenue = given(default=0)
    net_tax_revenue = given(default=0)
    home_price = given(default=1)

    def primary_flows(self) -> Flows:
        return {
            "goods": -self.home_price * self.government_spending,
            "taxes": self.taxes + self.other_revenue + self.net_tax_revenue,
            "oil revenue": self.oil_receipts,
            "central-bank profit": self.central_bank_transfer,
        }

    def equations(self) -> dict[str, Eq]:
        deficit = Eq(self.deficit, self.financing.interest() - sum(self.primary_flows().values()))
        return {"deficit": deficit} | self.financing.equations(self.deficit)

    def payments(self) -> Flows:
        return combined(self.primary_flows(), self.financing.payments(self.deficit))

    def final_demand(self) -> Flows:
        return {"government purchases": self.home_price * self.government_spending}


@frozen
class PublicCapital(Sector):
    """Built by development spending."""

    delta_public: Scalar = parameter(
        0.04, above=0, at_most=1, label="Depreciation of public capital", symbol=r"\delta_g", period="rate"
    )

    public_capital = variable(guess=1.5, positive=True, unit="goods", symbol="k^g", stock=True)
    development_spending = given(paid=True)

    def equations(self) -> dict[str, Eq]:
        kept = (1 - self.delta_public) * self.public_capital[-1]
        return {"accumulation": Eq(self.public_capital, kept + self.development_spending)}

    def real_assets(self) -> Flows:
        return {"public capital": self.public_capital}
