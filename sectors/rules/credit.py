"""Lending to firms by the central bank."""

from attrs import frozen

from framework import Eq, Scalar, Sector, given, parameter, variable
from sectors.flows import Flows
from sectors.processes import deviation


@frozen
class CreditPolicy(Sector):
    """The central bank holds a share of the claims on firms, and more when the spread is high.

    It funds them with real bonds, spends τ in goods on each unit, and hands its income to the government.
    """

    credit_share_ss: Scalar = parameter(0.1, at_least=0, below=1, label="Steady share of credit", symbol=r"\bar\psi")
    credit_response: Scalar = parameter(
        0.0, label="Response of that share to the spread", symbol=r"\nu", period="unknown"
    )
    credit_cost: Scalar = parameter(
        0.001, at_least=0, label="Cost of a unit of public credit", symbol=r"\tau", period="flow"
    )

    credit_share = variable(label="The central bank's share of credit", unit="share", symbol=r"\psi", rate=True)
    government_bonds = variable(unit="goods", symbol="b", stock=True)
    credit_income = variable(label="The central bank's net income", unit="goods", symbol=r"\Pi^c")
    spread = given()
    capital = given()
    tobin_q = given()
    return_on_capital = given()
    real_rate = given()
    credit_shift = given(default=1)

    def equations(self) -> dict[str, Eq]:
        b = self.government_bonds
        rule = self.credit_share_ss * self.credit_shift + self.credit_response * deviation(self.spread)
        return {
            "credit rule": Eq(self.credit_share, rule),
            "balance sheet": Eq(b, self.credit_share * self.tobin_q * self.capital),
            "income": Eq(
                self.credit_income, (self.return_on_capital - self.real_rate[-1]) * b[-1] - self.credit_cost * b
            ),
        }

    def payments(self) -> Flows:
        b = self.government_bonds
        return {
            "claims on firms": self.return_on_capital * b[-1] - b,
            "government bonds": b - self.real_rate[-1] * b[-1],
            "goods": -self.credit_cost * b,
            "central-bank profit": -self.credit_income,
        }

    def final_demand(self) -> Flows:
        return {"government purchases": self.credit_cost * self.government_bonds}
