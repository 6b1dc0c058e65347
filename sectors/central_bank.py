"""The central bank's accounts. What it decides is in `rules`."""

from attrs import field, frozen

from framework import (
    Declaration,
    Eq,
    Expression,
    Inequality,
    Part,
    Scalar,
    Sector,
    given,
    parameter,
    proceeds,
    variable,
)
from sectors.flows import Flows
from sectors.parts import takes


@frozen
class _MoneyIssuer(Sector):
    monetary_base = variable(guess=0.15, positive=True, unit="goods", symbol="mb")
    money_growth = variable(
        guess=1.05, positive=True, label="Growth of the nominal base", unit="gross, per period", symbol="G^m"
    )
    cash = given()
    inflation = given()

    def growth(self) -> Eq:
        return Eq(self.money_growth, self.monetary_base * self.inflation / self.monetary_base[-1])

    def issue(self, stock: Expression) -> Expression:
        """The real value of new nominal liabilities."""
        return stock - stock[-1] / self.inflation


@frozen
class Mint(_MoneyIssuer):
    """A central bank without assets: it issues cash and hands the seigniorage to the government."""

    seigniorage = variable(unit="goods", symbol="S")
    policy_rate = given()

    def equations(self) -> dict[str, Eq]:
        return {
            "monetary base": Eq(self.monetary_base, self.cash),
            "money growth": self.growth(),
            "seigniorage": Eq(self.seigniorage, self.issue(self.monetary_base)),
        }

    def requires(self) -> dict[str, Inequality]:
        return {"a positive nominal rate, or the demand for cash has no limit": self.policy_rate > 0}

    def payments(self) -> Flows:
        return {"cash": self.issue(self.cash), "central-bank profit": -self.seigniorage}


@frozen
class ForeignReserves(Part):
    """How the central bank comes by its foreign assets and values them. Here it has none."""

    def value(self) -> Scalar:
        return 0

    def purchases(self) -> Scalar:
        return 0

    def revaluation(self) -> Scalar:
        return 0

    def equations(self) -> dict[str, Eq]:
        return {}


@frozen
class OilReserves(ForeignReserves):
    """It buys a fixed share of oil income, and carries it at historical cost."""

    oil_share_reserves: Scalar = parameter(
        0.03, plausible=(0, 1), label="Share of oil income bought as reserves", symbol=r"\omega_f"
    )

    foreign_assets = variable(guess=0.1, positive=True, unit="goods", symbol="fr", stock=True)
    oil_income = given()
    inflation = given()

    def value(self) -> Scalar:
        return self.foreign_assets

    def purchases(self) -> Scalar:
        return self.oil_share_reserves * self.oil_income

    def equations(self) -> dict[str, Eq]:
        return {"foreign assets": Eq(self.foreign_assets, self.foreign_assets[-1] / self.inflation + self.purchases())}


@frozen
class OfficialReserves(ForeignReserves):
    """Its reserves absorb the balance of payments, and are valued at the current exchange rate."""

    foreign_reserves = variable(guess=0.07, positive=True, unit="foreign goods", symbol="f", stock=True)
    reserve_sales = proceeds("foreign currency", label="Net sales of reserves", unit="goods", symbol="FX")
    real_exchange_rate = given()
    foreign_inflation = given()
    inflation = given()

    def value(self) -> Expression:
        return self.real_exchange_rate * self.foreign_reserves

    def carried(self) -> Expression:
        return self.real_exchange_rate * self.foreign_reserves[-1] / self.foreign_inflation

    def purchases(self) -> Scalar:
        return -self.reserve_sales

    def revaluation(self) -> Scalar:
        return self.carried() - self.value()[-1] / self.inflation

    def equations(self) -> dict[str, Eq]:
        return {"balance of payments": Eq(self.value(), self.carried() + self.purchases())}


@frozen
class CentralBank(_MoneyIssuer):
    """Issues the base against foreign assets and credit to government and banks, and hands over its profit.

    The sources of the base must equal its uses, and that is the economy's equation for inflation. With `fiat_cash`,
    nothing backs cash: new cash counts as profit, as at a `Mint`.
    """

    reserves: ForeignReserves = field(default=ForeignReserves(), validator=takes(ForeignReserves), kw_only=True)
    fiat_cash: bool = field(default=False, kw_only=True)

    inflation = variable(guess=1.05, positive=True, unit="gross, per period", symbol=r"\pi")
    central_bank_profit = variable(label="Central-bank profit", unit="goods", symbol=r"\Pi^c")
    cash = given(default=0)
    bank_reserves = given()
    bank_borrowing = given()
    government_credit = given(default=0)
    policy_rate = given()

    def interest(self) -> Expression:
        return self.policy_rate[-1] * self.bank_borrowing[-1] / self.inflation

    def equations(self) -> dict[str, Eq]:
        unbacked = self.cash * int(self.fiat_cash)
        sources = self.reserves.value() + self.government_credit + self.bank_borrowing + unbacked
        profit = self.interest() + self.reserves.revaluation() + self.issue(unbacked)
        return {
            "sources of the base": Eq(self.monetary_base, sources),
            "uses of the base": Eq(self.monetary_base, self.cash + self.bank_reserves),
            "money growth": self.growth(),
            "profit": Eq(self.central_bank_profit, profit),
        } | self.reserves.equations()

    def payments(self) -> Flows:
        return {
            "cash": self.issue(self.cash),
            "bank reserves": self.issue(self.bank_reserves),
            "credit to banks": self.interest() - self.issue(self.bank_borrowing),
            "credit to government": -self.issue(self.government_credit),
            "foreign currency": -self.reserves.purchases(),
            "central-bank profit": -self.central_bank_profit,
        }

    def real_assets(self) -> Flows:
        return {"foreign assets": self.reserves.value()}


@frozen
class SterilisingCentralBank(_MoneyIssuer):
    """A central bank without banks. It pays for foreign assets and for credit to government by selling bills to
    households at the policy rate. Where there is cash, it hands over the seigniorage with its profit.
    """

    reserves: ForeignReserves = field(default=ForeignReserves(), validator=takes(ForeignReserves), kw_only=True)
    cashless: bool = field(default=False, kw_only=True)

    central_bank_bills = variable(label="Central-bank bills", unit="goods", symbol="b^c", stock=True)
    central_bank_profit = variable(label="Central-bank profit", unit="goods", symbol=r"\Pi^c")
    government_credit = given(default=0)
    policy_rate = given()

    def declarations(self) -> dict[str, Declaration]:
        unused = ("cash", "monetary_base", "money_growth") if self.cashless else ()
        return {name: declared for name, declared in super().declarations().items() if name not in unused}

    def interest(self) -> Expression:
        return self.policy_rate[-1] * self.central_bank_bills[-1] / self.inflation

    def seigniorage(self) -> Flows:
        return {} if self.cashless else {"cash": self.issue(self.cash)}

    def equations(self) -> dict[str, Eq]:
        money = {"monetary base": Eq(self.monetary_base, self.cash), "money growth": self.growth()}
        profit = sum(self.seigniorage().values()) + self.reserves.revaluation() - self.interest()
        return (
            ({} if self.cashless else money)
            | {
                "balance sheet": Eq(self.central_bank_bills, self.reserves.value() + self.government_credit),
                "profit": Eq(self.central_bank_profit, profit),
            }
            | self.reserves.equations()
        )

    def payments(self) -> Flows:
        return self.seigniorage() | {
            "central-bank bills": self.issue(self.central_bank_bills) - self.interest(),
            "credit to government": -self.issue(self.government_credit),
            "foreign currency": -self.reserves.purchases(),
            "central-bank profit": -self.central_bank_profit,
        }

    def real_assets(self) -> Flows:
        return {"foreign assets": self.reserves.value()}
