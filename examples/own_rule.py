"""A policy rule of your own, swapped into a shipped economy: a target for the growth of nominal income."""

from attrs import frozen

from assemblies import oil_banking
from framework import Eq, Scalar, given, log, parameter
from sectors import MonetaryRule, deviation


@frozen
class NominalIncomeRule(MonetaryRule):
    """The rate rises when nominal output grows faster than trend inflation."""

    strength: Scalar = parameter(1.5, above=0)

    output = given()

    def equations(self) -> dict[str, Eq]:
        excess_growth = self.inflation_gap() + log(self.output / self.output[-1])
        return {"nominal income rule": Eq(deviation(1 + self.policy_rate), self.strength * excess_growth)}


economy = oil_banking().replace(monetary=NominalIncomeRule())

if __name__ == "__main__":
    for label, each in {"base-money rule": oil_banking(), "nominal income rule": economy}.items():
        print(label, each.solve().std(units="percent")[["output", "inflation"]].round(2).to_dict())
