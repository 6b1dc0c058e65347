"""Further factors of production: a fixed one, and a second kind of labour."""

from attrs import frozen

from framework import Expression, Scalar, given, parameter, variable
from sectors.firms.firm import Input
from sectors.flows import Flows


@frozen
class FixedFactor(Input):
    """One unit of land, or of anything else that the firm owns and cannot vary. Its rent is part of the dividend."""

    fixed_factor_share: Scalar = parameter(
        0.3, at_least=0, below=1, label="Share of the fixed factor", symbol=r"\alpha_f"
    )

    def combine(self, rest: Scalar) -> Scalar:
        return rest ** (1 - self.fixed_factor_share)


@frozen
class OtherLabour(Input):
    """A second kind of labour, hired in the market "other labour". List it first, and its share is of the wage bill."""

    other_labour_share: Scalar = parameter(0.3, above=0, below=1, label="Share of the other labour", symbol=r"\alpha_n")

    other_wage = variable(guess=0.4, positive=True, label="Wage of other labour", unit="goods per hour", symbol="w^o")
    other_hours = given()

    def combine(self, rest: Scalar) -> Scalar:
        return self.other_hours**self.other_labour_share * rest ** (1 - self.other_labour_share)

    def choices(self) -> list[Expression]:
        return [self.other_hours]

    def costs(self) -> Flows:
        return {"other labour": self.other_wage * self.other_hours}
