"""A name for an expression. Totals over sectors are definitions too."""

from attrs import field, frozen

from framework.errors import WiringError
from framework.modelling.declarations import Declaration, variable
from framework.modelling.expressions import Eq, Expression, Scalar
from framework.modelling.part import Part
from framework.modelling.sector import Sector


def read(name: str) -> Expression:
    """The variable, shock or shared parameter called `name`, for an expression in an assembly."""
    return Part().read(name)


@frozen
class Definition(Sector):
    """A name for an expression: a sum over households, a gap, a rate in other units."""

    name: str = field()
    equals: Scalar
    label: str = field(default="", kw_only=True)
    unit: str = field(default="goods", kw_only=True)
    symbol: str = field(default="", kw_only=True)
    rate: bool = field(default=False, kw_only=True)

    @name.validator
    def _check(self, _: object, name: object) -> None:
        if not isinstance(name, str):
            raise WiringError(f"name of Definition takes a name, but got {name!r}.")

    def declarations(self) -> dict[str, Declaration]:
        return {self.name: variable(label=self.label, unit=self.unit, symbol=self.symbol, rate=self.rate)}

    def equations(self) -> dict[str, Eq]:
        return {"definition": Eq(self.read(self.name), self.equals)}
