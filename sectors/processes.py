"""Driving processes and identities."""

from attrs import field, frozen

from framework import Declaration, Eq, Expression, Part, Scalar, Sector, log, parameter, shock, steady, variable


@frozen
class Response(Part):
    """A term ε log(x/x̄) in a process or a rule: the response to the variable `to`, `lag` periods ago.

    Its coefficient is the parameter `name`, or "on_" and the variable's name.
    """

    to: str
    elasticity: Scalar = parameter(label="Elasticity")
    lag: int = field(default=0, kw_only=True)

    def term(self) -> Expression:
        x = self.read(self.to)
        return self.elasticity * log(x[-self.lag] / steady(x))


@frozen
class AR1(Sector):
    """log(x/x̄) = ρ log(x(-1)/x̄) + e"""

    name: str
    rho: Scalar = parameter(0.9, at_least=-1, at_most=1, label="Persistence", symbol=r"\rho")
    mean: Scalar = parameter(1.0, above=0, label="Steady-state level")
    std: float = field(default=0.01, kw_only=True)

    def declarations(self) -> dict[str, Declaration]:
        return {self.name: variable(guess=1.0, positive=True), f"e_{self.name}": shock(std="std")}

    def equations(self) -> dict[str, Eq]:
        x = self.read(self.name)
        return {
            "law of motion": Eq(log(x / self.mean), self.rho * log(x[-1] / self.mean) + self.read(f"e_{self.name}"))
        }
