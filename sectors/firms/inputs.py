"""Factors of production."""

from attrs import field, frozen

from framework import Eq, Expression, Scalar, external, given, parameter, variable
from sectors.firms.firm import Input
from sectors.flows import Flows
from sectors.parts import takes


@frozen
class RentedCapital(Input):
    """Capital services, rented by the period. This choice sets the rental rate."""

    alpha: Scalar = parameter(0.33, above=0, below=1, label="Capital share", symbol=r"\alpha")

    rental_rate = variable(guess=0.06, positive=True, unit="per period", symbol="r^k", rate=True, clears="capital[-1]")
    capital = given()
    utilisation = given(default=1)

    def combine(self, rest: Scalar) -> Scalar:
        return (self.utilisation * self.capital[-1]) ** self.alpha * rest ** (1 - self.alpha)

    def choices(self) -> list[Expression]:
        return [self.capital[-1]]

    def costs(self) -> Flows:
        return {"capital rental": self.rental_rate * self.utilisation * self.capital[-1]}


@frozen
class _FirmCapital(Input):
    alpha: Scalar = parameter(0.33, above=0, below=1, label="Capital share", symbol=r"\alpha")
    delta: Scalar = parameter(
        0.025, above=0, at_most=1, label="Depreciation rate at normal use", symbol=r"\delta", period="rate"
    )

    capital = given()
    capital_quality = given(default=1)
    home_price = given(default=1)

    def effective(self) -> Expression:
        return self.capital_quality * self.capital[-1]

    def wear(self) -> Scalar:
        return self.delta

    def combine(self, rest: Scalar) -> Scalar:
        return self.effective() ** self.alpha * rest ** (1 - self.alpha)

    def costs(self) -> Flows:
        return {"goods": self.home_price * self.wear() * self.effective()}

    def equations(self) -> dict[str, Eq]:
        return {"depreciation": Eq(self.read("depreciation"), self.wear())}

    def final_demand(self) -> Flows:
        return {"investment": self.costs()["goods"]}


@frozen
class InstalledCapital(_FirmCapital):
    """Capital that the firm owns and uses in full. A share δ wears out each period, and repairs cost one good."""

    depreciation = variable(unit="per period", symbol=r"\delta^U", rate=True)


@frozen
class OwnedCapital(_FirmCapital):
    """Capital that the firm owns and wears out by use: δ(U) = δ + b (U^(1+ζ) - 1)/(1+ζ). Repairs cost one good."""

    depreciation_slope: Scalar = parameter(0.04, above=0, label="Marginal depreciation", symbol="b", period="flow")
    utilisation_curvature: Scalar = parameter(7.2, above=0, label="Curvature of depreciation", symbol=r"\zeta")

    utilisation = variable(guess=1, positive=True, unit="index", symbol="U")
    depreciation = variable(unit="per period", symbol=r"\delta^U", rate=True)

    def wear(self) -> Expression:
        power = 1 + self.utilisation_curvature
        return self.delta + self.depreciation_slope * (self.utilisation**power - 1) / power

    def combine(self, rest: Scalar) -> Scalar:
        return (self.utilisation * self.effective()) ** self.alpha * rest ** (1 - self.alpha)

    def choices(self) -> list[Expression]:
        return [self.utilisation]


@frozen
class ImportedInputs(Input):
    """Intermediate goods from abroad."""

    nu_import: Scalar = parameter(0.2, above=0, below=1, label="Share of imported inputs", symbol=r"\nu")

    imported_inputs = variable(guess=0.2, positive=True, unit="foreign goods", symbol="j", adds_up=True)
    import_price = given()

    def combine(self, rest: Scalar) -> Scalar:
        return self.imported_inputs**self.nu_import * rest ** (1 - self.nu_import)

    def choices(self) -> list[Expression]:
        return [self.imported_inputs]

    def costs(self) -> Flows:
        return {"imports": self.import_price * self.imported_inputs}


@frozen
class Spillover(Input):
    """An unpaid factor, such as public capital: production is multiplied by `source`, `lag` periods ago, to a power.

    The firm takes it as given, also where it is the economy's own capital or hours.
    """

    source: str = field(validator=takes(str))
    spillover: Scalar = parameter(0.1, label="Elasticity of production to an unpaid factor")
    lag: int = field(default=0, kw_only=True)

    def combine(self, rest: Scalar) -> Scalar:
        return external(self.read(self.source)[-self.lag]) ** self.spillover * rest
