"""Driving processes, log-linear rules and definitions."""

from typing import Any

from attrs import evolve, field, frozen

from framework import Declaration, Eq, Expression, Part, Scalar, Sector, log, parameter, shock, steady, variable
from framework.modelling.definition import Definition, read
from sectors.parts import as_tuple, takes

__all__ = ["AR1", "Definition", "LinearResponse", "LogLinear", "Response", "deviation", "read"]


def deviation(x: Expression) -> Expression:
    """log(x/x̄)"""
    return log(x / steady(x))


@frozen
class Response(Part):
    """A term ε log(x/x̄) in a process or a rule. `to` is a name or an expression, such as `read("bonds")[-1]`.

    The coefficient ε is the parameter called `name`.
    """

    to: str | Expression = field(validator=takes(str, Expression))
    coefficient: Scalar = parameter(label="Response coefficient", period="unknown")
    name: str = field(default="coefficient", kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.name != "coefficient":
            object.__setattr__(self, "names", {**self.names, "coefficient": self.name})

    def driver(self) -> Expression:
        return self.read(self.to) if isinstance(self.to, str) else self.to

    def term(self) -> Expression:
        return self.coefficient * deviation(self.driver())


@frozen
class LinearResponse(Response):
    """A term ε x, for a shock or a gap, which is zero in the steady state."""

    def term(self) -> Expression:
        return self.coefficient * self.driver()


Responses = tuple[Response | Expression, ...]


def responses(terms: Responses) -> Scalar:
    """The sum of the terms. An expression counts as it stands."""
    return sum(term.term() if isinstance(term, Response) else term for term in terms)


@frozen
class LogLinear(Sector):
    """A variable that moves with others: log(x/mean) is the sum of the terms in `responds`."""

    name: str = field(validator=takes(str))
    mean: Scalar = parameter(1.0, above=0, label="Steady-state level", symbol=r"x_{ss}")
    responds: Responses = field(default=(), converter=as_tuple, validator=takes(Response, Expression), kw_only=True)
    label: str = field(default="", kw_only=True)
    unit: str = field(default="index", kw_only=True)
    symbol: str = field(default="", kw_only=True)

    def declarations(self) -> dict[str, Declaration]:
        return {self.name: variable(guess=1, positive=True, label=self.label, unit=self.unit, symbol=self.symbol)}

    def equations(self) -> dict[str, Eq]:
        return {"rule": Eq(log(self.read(self.name) / self.mean), responses(self.responds))}

    def steady_state(self) -> dict[Expression, Scalar]:
        return {self.read(self.name): self.mean}

    def emit(self, key: str) -> Any:
        """The mean and the persistence are typeset with the variable's own symbol. A gross rate's mean compounds."""
        block, x = super().emit(key), self.symbol
        own = {r"x_{ss}": f"{{{x}}}_{{ss}}", r"\rho": rf"\rho_{{{x}}}"} if x else {}
        periods: dict[str, Any] = {r"x_{ss}": "factor"} if self.unit == "gross, per period" else {}
        parameters = (
            evolve(p, symbol=own.get(p.symbol, p.symbol), period=periods.get(p.symbol, p.period))
            for p in block.parameters
        )
        level = f"{self.names.get(self.name, self.name)}_ss"  # sectors that need its trend read it under this name
        return evolve(
            block, parameters=tuple(evolve(p, alias=level) if p.name == f"{key}.mean" else p for p in parameters)
        )


@frozen
class AR1(LogLinear):
    """A process in logs: log(x/mean) = ρ log(x(-1)/mean) + the terms in `responds` + e.

    The shock is called "e_" and the variable's name. With `std=None` there is none.
    """

    rho: Scalar = parameter(0.9, at_least=-1, at_most=1, label="Persistence", symbol=r"\rho", period="factor")
    std: float | None = field(default=0.01, kw_only=True)

    def declarations(self) -> dict[str, Declaration]:
        innovation = shock(std="std", symbol=rf"\varepsilon^{{{self.symbol}}}" if self.symbol else "")
        return super().declarations() | ({} if self.std is None else {f"e_{self.name}": innovation})

    def equations(self) -> dict[str, Eq]:
        level = log(self.read(self.name) / self.mean)
        innovation = 0 if self.std is None else self.read(f"e_{self.name}")
        return {"law of motion": Eq(level, self.rho * level[-1] + responses(self.responds) + innovation)}
