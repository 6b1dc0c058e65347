"""Further factors of production: a fixed one, and a second kind of labour."""

from attrs import field, frozen

from framework import Declaration, Expression, Scalar, given, parameter, variable
from sectors.firms.firm import Input
from sectors.flows import Flows
from sectors.parts import takes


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
    """A second kind of labour, whose hours, wage and market have `suffix` after the usual names.

    List it first among the inputs, and its share is that of the wage bill.
    """

    suffix: str = field(validator=takes(str))
    other_labour_share: Scalar = parameter(0.3, above=0, below=1, label="Share of the other labour", symbol=r"\alpha_n")

    def declarations(self) -> dict[str, Declaration]:
        label, hours = f"Wage ({self.suffix.strip('_')})", "hours" + self.suffix
        wage = variable(guess=0.4, positive=True, label=label, unit="goods per hour", symbol="w^o", clears=hours)
        return {"wage" + self.suffix: wage, hours: given()}

    @property
    def _market_kinds(self) -> dict[str, str]:
        return {"labour" + self.suffix: "wages"}

    def hired(self) -> Expression:
        return self.read("hours" + self.suffix)

    def combine(self, rest: Scalar) -> Scalar:
        return self.hired() ** self.other_labour_share * rest ** (1 - self.other_labour_share)

    def choices(self) -> list[Expression]:
        return [self.hired()]

    def costs(self) -> Flows:
        return {"labour" + self.suffix: self.read("wage" + self.suffix) * self.hired()}
