"""The model block as equations in end-of-period timing, free of trends and of model-local variables."""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import symengine as se
from attrs import evolve

from framework.dynare import functions, limits, occbin
from framework.dynare.declarations import PARAMETER, SHOCK, TREND, VARIABLE, Declarations, Written
from framework.dynare.expressions import Date, Translator
from framework.dynare.source import Fault, Passage, brief
from framework.dynare.syntax import Node, parse
from framework.errors import nearest
from framework.modelling import symbols
from framework.modelling.block import Equation
from framework.modelling.symbols import CONSTANT, DATED, Tree, constant, dated

LONG = 2_000  # terms, from which on a model-local constant is worked out once rather than written into each equation
BOUNDS = (
    "An mcp tag reads 'VARIABLE > NUMBER' or 'VARIABLE < NUMBER', and so does any other bound. Parameters may serve."
)


class Bound(NamedTuple):
    variable: str
    lower: bool
    distance: Tree  # from the bound, positive inside it


def bounded(equation: Equation, bounds: Sequence[Bound]) -> Equation:
    """With x > a, left >= right, and they are equal unless x = a. So x - a is the multiplier.

    Between two bounds, min(x - a, max(x - b, left - right)) = 0.
    """
    if len(bounds) == 1:
        sides = (equation.right, equation.left) if bounds[0].lower else (equation.left, equation.right)
        return evolve(equation, left=sides[0], right=sides[1], multiplier=bounds[0].distance)
    residual = equation.residual
    for bound in bounds:
        residual = se.Min(bound.distance, residual) if bound.lower else se.Max(-bound.distance, residual)
    static = equation.residual if equation.static is None else equation.static
    return evolve(equation, left=residual, right=symbols.ZERO, static=static)


def level_of(shock: str) -> str:
    """The parameter that holds the value at which an exogenous variable rests."""
    return f"{shock}.level"


class ModelBlock(Translator):
    """Translates the equations. `levelled` names the exogenous variables that do not rest at zero."""

    def __init__(self, declarations: Declarations, levelled: Collection[str]) -> None:
        super().__init__()
        self.declarations, self.levelled = declarations, levelled
        self.trends: dict[str, float] = {}  # today's level of each trend, where it is not 1 (in logarithms, 0)
        self.constants: dict[str, Tree] = {}  # the long model-local ones
        self.expectations: dict[Tree, tuple[str, int]] = {}  # each with its helper variable and its position
        self._reach: dict[tuple[str, bool], int] = {}
        self._extra = len(declarations.of_kind(VARIABLE))
        self._open: list[str] = []

    def known(self) -> list[str]:
        return [*self.declarations.names, *super().known()]

    def equations(self, label: Callable[[Written], str]) -> list[tuple[Written, Equation]]:
        """The equations, with each OccBin constraint slack. Those that it changes carry their other forms."""
        for name, node in self.declarations.locals.items():
            self._local(name, node, Date())
        slack = [written for written in self.declarations.equations if "bind" not in written.tags]
        statics = [written for written in slack if "static" in written.tags]
        dynamics = [written for written in slack if "dynamic" in written.tags]
        if len(statics) != len(dynamics) or any("dynamic" in written.tags for written in statics):
            raise Fault([*statics, *dynamics][-1].at, "Each [static] equation needs one [dynamic] equation.")
        twins = {id(dynamic): static for dynamic, static in zip(dynamics, statics, strict=True)}
        found, constraints = [], occbin.conditions(self.declarations.constraints, self.tree)
        for written in (written for written in slack if "static" not in written.tags):
            twin = self._sides(twins[id(written)]) if id(written) in twins else None
            equation = Equation("model", label(written), *self._sides(written), static=twin and twin[0] - twin[1])
            if constraints and "relax" in written.tags:
                equation = occbin.switching(equation, self._versions(written), constraints, written.at)
            condition = self._condition(written)
            found.append((written, bounded(equation, self.bounds(condition, written.at)) if condition else equation))
        return found

    def require_balanced_growth(self, values: Mapping[str, float]) -> None:
        """Refuse an equation unless a change in the level of the trends only multiplies it by a constant."""
        moved = ModelBlock(self.declarations, self.levelled)
        moved.expectations = self.expectations.copy()
        moved.trends = {name: 1.3 + 0.2 * i for i, name in enumerate(self.declarations.of_kind(TREND))}
        for written in self.declarations.equations if moved.trends else ():
            (a, b), (c, d) = self._sides(written), moved._sides(written)
            atoms = symbols.atoms(a, b, c, d)
            if any(atom.name not in self.declarations.names for atom in atoms):
                continue
            ratios = []
            for step in (0.01, 0.017):
                point = {x.symbol: values.get(x.name, 0.5 + step * (1 + i % 29)) for i, x in enumerate(atoms)}
                try:
                    ratios.append(complex((c - d).subs(point).n()) / complex((a - b).subs(point).n()))
                except (ArithmeticError, RuntimeError, TypeError):
                    break
            if len(ratios) == 2 and abs(ratios[0] - ratios[1]) > 1e-6 * abs(ratios[0]):
                raise Fault(written.at, "This equation has no balanced growth path with the deflators as declared.")

    def _versions(self, written: Written) -> list[tuple[dict[str, str], Tree]]:
        """The tags and residuals of an equation in all its regimes."""
        name = written.tags.get("name")
        alike = [
            x for x in self.declarations.equations if x is written or ("bind" in x.tags and x.tags.get("name") == name)
        ]
        return [(x.tags, left - right) for x in alike for left, right in [self._sides(x)]]

    def _sides(self, written: Written) -> tuple[Tree, Tree]:
        return self.tree(written.lhs), self.tree(written.rhs) if written.rhs else symbols.ZERO

    @staticmethod
    def _condition(written: Written) -> Node | None:
        try:
            return parse(Passage(written.tags["mcp"], written.at)) if "mcp" in written.tags else written.bounds
        except Fault:
            raise Fault(written.at, BOUNDS) from None

    def bounds(self, condition: Node, at: int) -> list[Bound]:
        """Of `x > a`, `a < x` or `a < x < b`, where a and b hold numbers and parameters."""
        if condition.kind != "chain" or not set(condition.words) <= {"<", ">", "<=", ">="} or len(condition.words) > 2:
            raise Fault(at, BOUNDS)
        found = []
        for sign, pair in zip(condition.words, pairwise(condition.parts), strict=True):
            low, high = pair if sign[0] == "<" else pair[::-1]
            lower = high.kind == "name" and self.declarations.kind(high.word) == VARIABLE
            variable, limit = (high, low) if lower else (low, high)
            names = {self.declarations.kind(node.word) for node in limit.walk() if node.kind == "name"}
            if variable.kind != "name" or self.declarations.kind(variable.word) != VARIABLE or names - {PARAMETER}:
                raise Fault(at, BOUNDS)
            above = dated(variable.word) - self.tree(limit)
            found.append(Bound(variable.word, lower, above if lower else -above))
        return found

    def name(self, node: Node, date: Date) -> Tree:
        name = node.word
        if name in self.declarations.locals:
            return self._local(name, node, date)
        if name not in self.declarations.names:
            hint = nearest(name, [*self.declarations.names, *self.declarations.locals])
            raise Fault(node.at, f"{brief(name)!r} is not declared with var, varexo or parameters.{hint}")
        declared = self.declarations.names[name]
        if declared.kind == PARAMETER:
            return constant(name)
        if declared.kind == TREND:
            return self._trend(node, date)
        if declared.predetermined and not date.final:
            date = date.later(-1)
        if declared.kind == SHOCK:
            level = constant(level_of(name)) if name in self.levelled else symbols.ZERO
            return level if date.resting else level + self._dated(name, date.shift, node.at)
        value = symbols.resting(name) if date.resting else self._dated(name, date.shift, node.at)
        if declared.growth is None:
            return value
        deflator = self.reused(declared.growth, date._replace(final=True), node.at)[0]
        return value + deflator if declared.additive else value * deflator

    def special(self, node: Node, date: Date) -> Tree | None:
        word, single = node.word.lower(), node.kind == "call" and len(node.parts) == 1
        if node.word in self.declarations.locals:
            raise Fault(node.at, f"The model-local variable {node.word} takes no lead or lag.")
        if node.word in self.declarations.names:
            if not single:
                raise Fault(node.at, f"{node.word} takes one lead or lag. Is an operator missing?")
            return self.name(node, date.later(self._periods(node.parts[0], node)))
        if word == "steady_state" and single:
            return self.tree(node.parts[0], date._replace(resting=True))
        if word == "diff" and single:
            now, before = (self.reused(node.parts[0], each, node.at)[0] for each in (date, date.later(-1)))
            return functions.settled(now - before)
        if word == "expectation" and node.kind == "operator" and all(len(part.parts) == 1 for part in node.parts):
            return self._expectation(node, date)
        return None

    def _periods(self, node: Node, owner: Node) -> int:
        periods = self.tree(node)
        if not periods.is_Number or not float(periods).is_integer():
            raise Fault(node.at, f"A lead or lag of {owner.word} must be a whole number. Is an operator missing?")
        if abs(float(periods)) > limits.SHIFT:
            raise Fault(node.at, f"This lead or lag is beyond the limit of {limits.SHIFT:,} periods.")
        return int(periods)

    def _dated(self, name: str, shift: int, at: int) -> Tree:
        if abs(shift) > max(self._reach.get((name, shift > 0), 0), 1):
            self._extra += abs(shift) - self._reach.get((name, shift > 0), 1)
            self._reach[name, shift > 0] = abs(shift)
        if abs(shift) > limits.SHIFT:
            raise Fault(at, f"This lead or lag is beyond the limit of {limits.SHIFT:,} periods.")
        if self._extra > limits.VARIABLES:
            raise Fault(at, f"With its leads and lags, the model passes the limit of {limits.VARIABLES:,} variables.")
        return dated(name, shift)

    def _local(self, name: str, use: Node, date: Date) -> Tree:
        if name in self.constants:
            return constant(name)
        if name in self._open:
            raise Fault(use.at, f"The model-local variable {name} is defined by itself.")
        self._open.append(name)
        value, size, depth = self.reused(self.declarations.locals[name], date, use.at)
        self._open.pop()
        if (size > LONG or depth > limits.NESTING // 3) and all(a.kind == CONSTANT for a in symbols.atoms(value)):
            self.constants[name] = value
            return constant(name)
        return value

    def stored(self, value: Tree) -> Tree | None:
        if any(a.kind != CONSTANT for a in symbols.atoms(value)):
            return None
        self.constants[name := f"norminv.term {len(self.constants) + 1}"] = value
        return constant(name)

    def _trend(self, node: Node, date: Date) -> Tree:
        """A trend, from today's level and the growth between today and its date."""
        declared = self.declarations.names[node.word]
        assert declared.growth is not None
        periods = range(1, date.shift + 1) if date.shift > 0 else range(date.shift + 1, 1)
        factors = [
            self.reused(declared.growth, Date(period, date.resting, final=True), node.at)[0] for period in periods
        ]
        today = functions.literal(self.trends.get(node.word, float(not declared.additive)))
        sign = ("+-" if declared.additive else "*/")[date.shift < 0]
        return functions.combine((sign,) * len(factors), [today, *factors]) if factors else today

    def _expectation(self, node: Node, date: Date) -> Tree:
        """E(t-k) of f(t) is h(t-k), where h(t) = f(t+k) holds in expectation like any equation."""
        periods = self._periods(node.parts[0].parts[0], node)
        if date.resting:
            return self.tree(node.parts[1].parts[0], date)
        ahead = self.tree(node.parts[1].parts[0], date._replace(shift=-periods))
        if not any(a.kind == DATED for a in symbols.atoms(ahead)):
            return ahead
        name, _ = self.expectations.setdefault(ahead, (f"expectation {len(self.expectations) + 1}", node.at))
        return self._dated(name, date.shift + periods, node.at)

    def helper_equations(self) -> list[Equation]:
        return [Equation("model", name, dated(name), ahead) for ahead, (name, _) in self.expectations.items()]
