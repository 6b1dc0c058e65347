"""optim_weights, osr_params and osr_params_bounds: the problem of an optimal simple rule."""

import re
from collections.abc import Callable

import numpy as np
from attrs import Factory, define, frozen

from framework.dynare.declarations import PARAMETER, VARIABLE, Declarations
from framework.dynare.source import Fault
from framework.dynare.statements import Statement
from framework.dynare.syntax import Node, parse
from framework.policy.losses import Loss, Measure
from framework.solution.perturbation.first_order import solve_first_order
from framework.solution.solution import Solution
from framework.system.function import Array
from framework.system.system import System

STATEMENTS = ("optim_weights", "osr_params", "osr_params_bounds")
WEIGHT = re.compile(r"(\w+)(?:\s*,\s*(\w+))?(.+)", re.DOTALL)


@frozen
class Covariances(Loss):
    """Σ w cov(x, y), in levels. As in Dynare, the weight of a pair counts once."""

    weights: tuple[tuple[str, str, float], ...]

    def measure(self, system: System, base: Array) -> Measure:
        rows = [system.variable(first) for first, _, _ in self.weights]
        columns = [system.variable(second) for _, second, _ in self.weights]
        factors = np.array([weight for *_, weight in self.weights])

        def measure(point: Array) -> float:
            process = Solution(system, point, solve_first_order(system, point))._linear_process(None)
            if process.drifting[rows + columns].any():
                return np.inf
            return float(factors @ process.autocovariances(0)[0][rows, columns])

        return measure

    def __str__(self) -> str:
        return " + ".join(f"{w:g} " + (f"var({x})" if x == y else f"cov({x}, {y})") for x, y, w in self.weights)


@define
class SimpleRule:
    declarations: Declarations
    weights: dict[tuple[str, str], float] = Factory(dict)
    coefficients: list[str] = Factory(list)
    bounds: dict[str, tuple[float, float]] = Factory(dict)

    @property
    def loss(self) -> Covariances | None:
        weights = tuple((*pair, weight) for pair, weight in self.weights.items() if weight)
        return Covariances(weights) if weights else None

    def read(self, statement: Statement, value: Callable[[Node], float]) -> None:
        expect = self.declarations.expect
        if statement.keyword == "osr_params":
            self.coefficients = self.declarations.listed(statement.rest, PARAMETER)
        elif statement.keyword == "optim_weights":
            self.weights = {}
            for entry in statement.entries:
                if not (match := WEIGHT.fullmatch(entry.text)):
                    raise Fault(entry.position(), "Syntax error: write NAME WEIGHT; or NAME, NAME WEIGHT;")
                first, second = (expect(parse(entry.cut(*match.span(n))), VARIABLE) for n in (1, 2 if match[2] else 1))
                self.weights[first, second] = value(parse(entry.cut(match.start(3))))
        else:
            self.bounds = {}
            for entry in statement.entries:
                name, *ends = parse(entry, "fields").parts
                if len(ends) != 2 or None in ends:
                    raise Fault(entry.position(), "Syntax error: write NAME, LOWER, UPPER;")
                self.bounds[expect(name, PARAMETER, at=entry.position())] = value(ends[0]), value(ends[1])
