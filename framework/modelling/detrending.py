"""Divide a growing economy by its trends, or say which equation allows no balanced growth path."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import symengine as se
from attrs import evolve

from framework.errors import WiringError, listing, nearest
from framework.modelling import symbols
from framework.modelling.block import Block, Equation, Objective, Variable
from framework.modelling.expressions import text, tree_of
from framework.modelling.homogeneity import (
    KNOWN,
    UNIT,
    Exponent,
    Exponents,
    Form,
    Growth,
    Reader,
    Rule,
    is_constant,
    logarithms,
)
from framework.modelling.symbols import CONSTANT, DATED, ONE, PATH, ZERO, Atom, Tree, shift
from framework.modelling.trends import AS_NEEDED, Subtracted, Trend

Matches = Callable[[str], list[str]]  # the full names of the parameters that a name can mean
_UNITLESS = ("share", "ratio", "per period", "gross, per period")
_LOG = "log of "  # before the name of a variable, the unknown multiple of log A that it carries


def detrended(blocks: Sequence[Block], trends: Mapping[str, Trend], matches: Matches) -> list[Block]:
    """The stationary blocks. A twin has its own copy of a trend whose growth it changes."""
    blocks = list(blocks)
    for key in [block.key for block in blocks if block.title == "Trend"] if trends else ():
        trend = trends.get(key) or evolve(trends[max(filter(key.startswith, trends), key=len)], follows={})
        blocks = _Detrending(blocks, key, trend, matches).stationary()
    return blocks


class _Detrending:
    """One trend. A name's exponent is unknown if it is a variable, or a parameter that may grow or is zero."""

    def __init__(self, blocks: list[Block], key: str, trend: Trend, matches: Matches) -> None:
        self.blocks, self.trend, self.matches = blocks, trend, matches
        self.own = next(block for block in blocks if block.key == key)
        self.name = self.own.variables[0].name
        pace = self.own.equations[1].right
        self.growth = pace.args[0] if isinstance(pace, se.log) else se.exp(pace)
        self.owner = {name: block.key for block in blocks for name in block.owns()}
        self.values = {p.name: p.value for block in blocks for p in block.parameters}
        self.fixed = {shock.name for block in blocks for shock in block.shocks}
        self.fixed |= {v.name for block in blocks if block.title == "Trend" for v in block.variables}
        self.scaled = list(self.values) if trend.scales == AS_NEEDED else [self._full(x) for x in trend.scales]
        self.zeros = [name for name, value in self.values.items() if value == 0 and name not in self.scaled]
        self.free = {*self.scaled, *self.zeros}
        # Where any parameter may grow, it is one of those that does, and not a rate, a share or a probability.
        unitless = (v.name for block in blocks for v in block.variables if v.rate or v.unit in _UNITLESS)
        self.steady = list(unitless) if trend.scales == AS_NEEDED else []
        self._infer(logs=set())

    def _infer(self, logs: set[str]) -> None:
        """Find the exponents, where the variables in `logs` may be logarithms of something that grows."""
        self.logs = logs
        self.readers = {block.key: Reader(self._carried(block), self.values) for block in self.blocks}
        self.exponents = Exponents(self._rules(), [*self.steady, *self.zeros, *self.scaled])

    def stationary(self) -> list[Block]:
        if self.exponents.broken:
            refusal = self._refusal(self.exponents.broken)
            trees = (self._resolved(block, e.residual) for block in self.blocks for e in block.equations)
            self._infer(logarithms(trees) - self.fixed - self.free)
            if self.exponents.broken or any(self._exponent(x) != 0 and self._addend(x) != 0 for x in self.logs):
                raise WiringError(refusal)
        if all(self._exponent(name) == self._addend(name) == 0 for name in self.owner if name not in self.fixed):
            raise WiringError(
                f"Nothing grows with the trend {self.name!r}. Let a sector read it, or say what does, as in "
                "follows={'output': 1}."
            )
        return [self._divided(block) for block in self.blocks]

    def _full(self, name: str) -> str:
        found = [name] if name in self.owner else self.matches(name)
        if len(found) != 1:
            hint = f" It could be {listing(found)}." if found else nearest(name, [*self.owner, *self.values])
            raise WiringError(
                f"The trend {self.own.key!r} names {name!r}, which is no one variable or parameter.{hint}"
            )
        return found[0]

    def _resolved(self, block: Block, tree: Tree) -> Tree:
        """With each input that is a parameter or a default as such, and parameters without dates."""

        def rule(a: Atom) -> Tree | None:
            if a.kind == CONSTANT or a.name not in self.owner:
                if found := self.matches(a.name):
                    return symbols.constant(found[0])
                return tree_of(block.defaults[a.name]) if a.name in block.defaults else None
            return None

        return symbols.substitute(tree, rule)

    def _carried(self, block: Block) -> Callable[[Atom], Growth]:
        def form(a: Atom) -> Form:
            if a.name == self.name:
                return {KNOWN: UNIT}
            if a.kind == CONSTANT:
                return {a.name: UNIT} if a.name in self.free else {}
            per_unit = a.name in self.free and self.owner.get(a.name) == block.key
            return {} if per_unit or a.name in self.fixed else {a.name: UNIT}

        return lambda a: Growth(form(a), {_LOG + a.name: UNIT} if a.name in self.logs else {})

    def _rules(self) -> Iterator[Rule]:
        for name, exponent in self.trend.follows.items():
            stated = {KNOWN: Exponent.of(tree_of(exponent), {})}
            terms = (symbols.dated(name), symbols.dated(self.name) ** tree_of(exponent))
            yield Rule({self._full(name): UNIT}, stated, terms, f"{self.own.key}: follows")
        for block in self.blocks:
            reader = self.readers[block.key]
            for equation in block.equations[block is self.own :]:
                left, right = (self._resolved(block, side) for side in (equation.left, equation.right))
                reader.equation(left, right, str(equation))
            if block.payments:
                receipts = [self._resolved(block, receipt) for receipt in block.payments.values()]
                for receipt in receipts[1:]:
                    reader.equation(receipts[0], receipt, f"{block.key}: payments")
            yield from reader.rules

    def _exponent(self, name: str) -> Tree:
        return ONE if name == self.name else self.exponents.of({name: UNIT}).tree

    def _addend(self, name: str) -> Tree:
        return self.exponents.of({_LOG + name: UNIT}).tree if name in self.logs else ZERO

    def _of(self, block: Block, tree: Tree) -> Tree:
        """The exponent of an expression in this block."""
        return self.exponents.of(self.readers[block.key].growth(self._resolved(block, tree)).power).tree

    def _since(self, date: int) -> Tree:
        """A(t + date) / A(t)"""
        ahead = se.Mul(*(shift(self.growth, step) for step in range(1, date + 1)))
        return ahead / se.Mul(*(shift(self.growth, -step) for step in range(-date)))

    def _divided(self, block: Block) -> Block:
        own = {symbols.atom(x).name: common for x, common in block.objective.symmetry} if block.objective else {}
        usual = symbols.substitute(self.growth, lambda a: None if a.kind == CONSTANT else symbols.resting(a.name))

        def rule(a: Atom) -> Tree | None:
            exponent = self._of(block, own.get(a.name, a.symbol)) if a.date or a.offset else ZERO
            addend = self._addend(a.name) if a.date or a.offset else ZERO
            if exponent == addend == 0:
                return None
            factors = symbols.factors(since := self._since(a.date) * (usual**a.offset if a.kind == PATH else ONE))
            if addend != 0:
                return a.symbol + addend * se.log(since)
            return a.symbol * se.Mul(
                *(x.args[0] ** (x.args[1] * exponent) if x.is_Pow else x**exponent for x in factors)
            )

        def divided(tree: Tree) -> Tree:
            return symbols.substitute(tree, rule)

        result = evolve(block, objective=None, formulas=()).rewritten(divided)
        return evolve(
            result,
            formulas=block.formulas,
            objective=block.objective and self._objective(block, block.objective, divided),
            variables=tuple(map(self._marked, block.variables)),
            requirements=(*result.requirements, *(self._requirements() if block is self.own else ())),
        )

    def _marked(self, variable: Variable) -> Variable:
        pace, addend = self.own.variables[1].name, self._addend(variable.name)
        if (exponent := self._exponent(variable.name) + addend) == 0:
            return variable
        entry = (pace, exponent) if addend == 0 else Subtracted(pace, addend)
        return evolve(variable, trends=(*variable.trends, entry))

    def _objective(self, block: Block, objective: Objective, divided: Callable[[Tree], Tree]) -> Objective:
        """The same preferences over detrended variables, for welfare and for reports.

        A payoff that grows like A^d gives the discount factor g'^d more. What does not grow like that is added to the
        payoff at its present value: a constant, and the u(A) in power utility's u(A x) = A^d u(x) + u(A).
        """
        payoff, discount = divided(objective.payoff), objective.discount
        if discount is not None:
            growth, exponents, lasting = shift(self.growth, 1), [], ZERO
            terms = list(self._weighted(block, objective.in_equilibrium(objective.payoff)))
            for weight, term in (pair for pair in terms if pair[1] != 1):
                curved = isinstance(term, se.log | se.FunctionSymbol)
                x, curvature = (*term.args, ONE)[:2] if curved else (term, ZERO)
                inner, level = self._of(block, x), self._of(block, weight)
                exponents.append(level + inner * (1 - curvature))
                if curved and inner != 0 and level == 0:
                    lasting += weight * se.Function(symbols.ISOELASTIC)(growth**inner, curvature)
            factor = growth ** (exponents[0] if exponents else ZERO)
            lasting += (1 - factor) * se.Add(*(x for x, term in terms if term == 1 and self._of(block, x) == 0))
            if is_constant(self._resolved(block, discount)):
                payoff += discount / (1 - discount) * lasting
            discount = divided(discount) * factor
        return evolve(
            objective,
            payoff=payoff,
            discount=discount,
            constraints=tuple((divided(price), limit.rewritten(divided)) for price, limit in objective.constraints),
            expectations=tuple(each.rewritten(divided) for each in objective.expectations),
        )

    def _weighted(self, block: Block, tree: Tree, weight: Tree = ONE) -> Iterator[tuple[Tree, Tree]]:
        """The terms of a sum, each as a constant weight and the rest. Weights are multiplied out."""
        for term in symbols.terms(tree):
            rest = se.Mul(*(x for x in symbols.factors(term) if not is_constant(self._resolved(block, x))))
            inner = weight * (term / rest)
            yield from self._weighted(block, rest, inner) if rest.is_Add else [(inner, rest)]

    def _requirements(self) -> Iterator[Equation]:
        """What the parameters must go on satisfying when they are changed."""
        gaps = {gap: rule.place for rule, gap in reversed(self.exponents.fragile)}
        for name in self.zeros:
            if (exponent := self._exponent(name)) != 0:
                rules = (rule for reader in self.readers.values() for rule in reader.rules if name in rule.form)
                gaps[symbols.constant(name) * (ONE if exponent.is_Number else exponent)] = next(rules).place
        for gap, place in gaps.items():
            label = f"{text(gap)} = 0, without which the equation {place!r} allows no balanced growth path"
            yield Equation(self.own.key, label, se.Abs(gap), se.RealDouble(1e-9))

    def _refusal(self, broken: list[Rule]) -> str:
        def pace(form: Form) -> str:
            power = self.exponents.of(form).values[0]
            return (
                "does not grow"
                if abs(power) < 1e-10
                else f"grows like {self.name}" + (f"^{power:g}" if power != 1 else "")
            )

        def brief(tree: Tree) -> str:
            words = text(-tree if symbols.is_negative(tree) else tree)
            return words if len(words) < 100 else words[:97] + "..."

        lines, suspects = [f"The economy has no balanced growth path with the trend {self.name!r}."], []
        for rule in list({rule.place: rule for rule in reversed(broken)}.values())[::-1][:4]:
            first, second = rule.terms
            clash = f"{brief(first)} must not grow, but it carries the trend"
            if second != 0:
                clash = f"{brief(first)} {pace(rule.left)}, but {brief(second)} {pace(rule.right)}"
            lines.append(f"  In {rule.place!r}, {clash}.")
            still = [term for term, form in zip(rule.terms, (rule.left, rule.right), strict=True) if not form]
            suspects += [a.name for a in symbols.atoms(*(still or rule.terms)) if a.kind == CONSTANT]
            suspects += [a.name for a in symbols.atoms(first) if second == 0 and self._is_process(a)]
        hint = f", such as {listing(dict.fromkeys(suspects), 4)}," if suspects else ""
        lines.append(f"A parameter or a process{hint} grows with the economy only if the trend's scales= names it.")
        return "\n".join(lines)

    def _is_process(self, a: Atom) -> bool:
        block = next((block for block in self.blocks if block.key == self.owner.get(a.name)), None)
        return a.kind == DATED and a.name not in self.fixed and bool(block and block.shocks and not block.objective)
