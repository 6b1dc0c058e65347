"""Money, deposits, bonds and loans. Nominal rates are net, set at t and paid at t+1."""

from attrs import field, frozen

from framework import Declaration, Expression, Relation, Scalar, given, individual, isoelastic, log, parameter, variable
from sectors.flows import Flows
from sectors.households.household import HeldInCommon, Position
from sectors.parts import as_tuple, takes


@frozen
class Cash(Position):
    """Real balances, which give utility and lose value with inflation."""

    cash_weight: Scalar = parameter(0.01, above=0, label="Weight on cash", symbol=r"\psi_m")
    money_curvature: Scalar = parameter(1.0, above=0, label="Curvature of the utility of cash", symbol=r"\sigma_m")

    cash = variable(guess=0.05, positive=True, unit="goods", symbol="m", stock=True, adds_up=True)
    inflation = given()

    def choices(self) -> list[Expression]:
        return [self.cash]

    def utility(self) -> Scalar:
        return self.cash_weight * isoelastic(self.cash, self.money_curvature)

    def receipts(self) -> Flows:
        return {"cash": self.cash[-1] / self.inflation}

    def outlays(self) -> Flows:
        return {"cash": self.cash}


@frozen
class Deposits(Position):
    """Nominal bank deposits."""

    deposits = variable(guess=0.7, positive=True, unit="goods", symbol="d", stock=True, adds_up=True)
    deposit_rate = given()
    inflation = given()

    def choices(self) -> list[Expression]:
        return [self.deposits]

    def receipts(self) -> Flows:
        return {"deposits": (1 + self.deposit_rate[-1]) * self.deposits[-1] / self.inflation}

    def outlays(self) -> Flows:
        return {"deposits": self.deposits}


@frozen
class LiquidDeposits(Deposits):
    """Deposits that also give utility, so that they can pay less than bonds."""

    deposit_weight: Scalar = parameter(0.01, above=0, label="Weight on deposits", symbol=r"\psi_d")

    def utility(self) -> Scalar:
        return self.deposit_weight * log(self.deposits)


@frozen
class Bonds(Position):
    """Government bonds, nominal unless `indexed`. The government decides how many there are, and this choice sets their
    rate.
    """

    indexed: bool = field(default=False, kw_only=True)

    bond_rate = variable(guess=0.05, unit="per period", symbol="R^b", rate=True, clears="bonds")
    bonds = given()
    inflation = given()

    def choices(self) -> list[Expression]:
        return [self.bonds]

    def receipts(self) -> Flows:
        return {"bonds": (1 + self.bond_rate[-1]) * self.bonds[-1] / (1 if self.indexed else self.inflation)}

    def outlays(self) -> Flows:
        return {"bonds": self.bonds}


@frozen
class CentralBankBills(HeldInCommon):
    """Bills that pay the policy rate. They are as good as a `NominalBond`, so the household holds all that are sold."""

    central_bank_bills = given()
    policy_rate = given()
    inflation = given()

    def receipts(self) -> Flows:
        return {
            "central-bank bills": self._part * (1 + self.policy_rate[-1]) * self.central_bank_bills[-1] / self.inflation
        }

    def outlays(self) -> Flows:
        return {"central-bank bills": self._part * self.central_bank_bills}


@frozen
class Equity(Position):
    """Claims on the capital of businesses. Each costs Tobin's q and earns the return on capital."""

    equity = variable(
        guess=4, positive=True, label="Claims held by households", unit="claims", symbol="s^h", stock=True, adds_up=True
    )
    tobin_q = given()
    return_on_capital = given()

    def choices(self) -> list[Expression]:
        return [self.equity]

    def receipts(self) -> Flows:
        return {"claims on firms": self.return_on_capital * self.tobin_q[-1] * self.equity[-1]}

    def outlays(self) -> Flows:
        return {"claims on firms": self.tobin_q * self.equity}


@frozen
class DirectLending(Position):
    """Loans with no bank between, to those who hold `LimitedLoans` or `SecuredLoans`. This choice sets their rate."""

    to: str = field(default="households", validator=takes(str), kw_only=True)

    inflation = given()

    def declarations(self) -> dict[str, Declaration]:
        loans, label, symbol = f"loans_{self.to}", f"Loan rate ({self.to})", f"R^{self.to[:1]}"
        rate = variable(guess=0.05, label=label, unit="per period", symbol=symbol, rate=True, clears=loans)
        return {f"loan_rate_{self.to}": rate, loans: given()} | super().declarations()

    def loans(self) -> Expression:
        return self.read(f"loans_{self.to}")

    def choices(self) -> list[Expression]:
        return [self.loans()]

    def receipts(self) -> Flows:
        owed = (1 + self.read(f"loan_rate_{self.to}")) * self.loans()
        return {f"loans to {self.to}": owed[-1] / self.inflation}

    def outlays(self) -> Flows:
        return {f"loans to {self.to}": self.loans()}


@frozen
class RealAssets(Position):
    """Safe assets that all pay the gross real rate, such as ("deposits", "government_bonds").

    They are perfect substitutes, so the choice of the first sets the rate. One that nobody issues counts as zero.
    """

    assets: tuple[str, ...] = field(converter=as_tuple, validator=takes(str, required=True))

    real_rate = variable(guess=1.03, positive=True, unit="gross, per period", symbol="R")

    def declarations(self) -> dict[str, Declaration]:
        return super().declarations() | {asset: given(default=0) for asset in self.assets}

    def choices(self) -> list[Expression]:
        return [self.read(self.assets[0])]

    def receipts(self) -> Flows:
        return {market: self.real_rate[-1] * held[-1] for market, held in self._held().items()}

    def outlays(self) -> Flows:
        return dict(self._held())

    def _held(self) -> dict[str, Expression]:
        return {asset.replace("_", " "): self.read(asset) for asset in self.assets}


@frozen
class _PrivateBond(Position):
    """A bond that households trade among themselves. None is held in equilibrium, but its Euler equation holds."""

    def holding(self) -> Expression:
        raise NotImplementedError

    def gross_return(self) -> Expression:
        raise NotImplementedError

    def choices(self) -> list[Expression]:
        return [self.holding()]

    def receipts(self) -> Flows:
        return {"private bonds": self.gross_return() * self.holding()[-1]}

    def outlays(self) -> Flows:
        return {"private bonds": self.holding()}

    def symmetry(self) -> dict[Expression, Scalar]:
        return {self.holding(): 0}

    def payments(self) -> Flows:
        return {}


@frozen
class NominalBond(_PrivateBond):
    """A bond in zero net supply that pays the policy rate. Its Fisher equation is the one for inflation."""

    inflation = variable(guess=1.02, positive=True, unit="gross, per period", symbol=r"\pi")
    policy_rate = given()

    def holding(self) -> Expression:
        return individual("nominal bonds")

    def gross_return(self) -> Expression:
        return (1 + self.policy_rate[-1]) / self.inflation


@frozen
class RealBond(_PrivateBond):
    """An indexed bond in zero net supply, which defines the safe real rate."""

    real_rate = variable(guess=1.03, positive=True, unit="gross, per period", symbol="R")

    def holding(self) -> Expression:
        return individual("real bonds")

    def gross_return(self) -> Expression:
        return self.real_rate[-1]


@frozen
class LimitedLoans(Position):
    """Loans of at most a multiple of labour income. The limit binds for an impatient household."""

    loan_to_income: Scalar = parameter(1.0, above=0, label="Loan limit over labour income", symbol="v", period="stock")

    loans_households = variable(
        guess=0.1, positive=True, label="Household loans", unit="goods", symbol="l^h", stock=True, adds_up=True
    )
    loan_limit_multiplier = variable(guess=0.2, unit="utility per good", symbol=r"\xi", private=True)
    loan_rate_households = given()
    inflation = given()
    wage = given()
    wage_margin = given(default=0)
    hours = given()

    def choices(self) -> list[Expression]:
        return [self.loans_households]

    def receipts(self) -> Flows:
        return {"loans to households": self.loans_households}

    def outlays(self) -> Flows:
        return {"loans to households": (1 + self.loan_rate_households[-1]) * self.loans_households[-1] / self.inflation}

    def constraints(self) -> dict[Expression, Relation]:
        limit = self.loans_households <= self.loan_to_income * (self.wage + self.wage_margin) * self.hours
        return {self.loan_limit_multiplier: limit.named("loan limit")}
