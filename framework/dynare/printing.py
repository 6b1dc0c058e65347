"""Expressions in Dynare's notation, with every digit of their numbers and no more brackets than they need."""

from collections.abc import Callable, Mapping

import symengine as se

from framework.dynare.source import ModFileError
from framework.modelling import symbols
from framework.modelling.expressions import text
from framework.modelling.symbols import CONSTANT, RESTING, Tree

SUM, PRODUCT, POWER, ATOM = range(4)  # how tightly a piece of text holds together
Piece = tuple[str, int]

FUNCTIONS = {name: name for name in ("log", "sign", "erf", "sin", "cos", "tan", "asin", "acos", "atan")} | {
    "Abs": "abs"
}
RELATIONS = {"StrictLessThan": "<", "LessThan": "<=", "Equality": "==", "Unequality": "!="}
# What Dynare 5.3 lacks, in terms of what it has.
SPELT_OUT: dict[str, Callable[[Tree], Tree]] = {
    "sinh": lambda x: (se.exp(x) - se.exp(-x)) / 2,
    "cosh": lambda x: (se.exp(x) + se.exp(-x)) / 2,
    "tanh": lambda x: 1 - 2 / (se.exp(2 * x) + 1),
    "asinh": lambda x: se.log(x + se.sqrt(x**2 + 1)),
    "acosh": lambda x: se.log(x + se.sqrt(x**2 - 1)),
    "atanh": lambda x: se.log((1 + x) / (1 - x)) / 2,
    "erfc": lambda x: 1 - se.erf(x),
    "cot": lambda x: se.cos(x) / se.sin(x),
}


def number(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0").replace("inf", "Inf")


class Printer:
    """`value` gives the value of an expression in the steady state."""

    def __init__(self, names: Mapping[str, str], parameters: Mapping[str, str], value: Callable[[Tree], float]) -> None:
        self.names, self.parameters, self.value = names, parameters, value
        self._done: dict[Tree, Piece] = {}

    def __call__(self, tree: Tree, at_least: int = SUM) -> str:
        if tree not in self._done:
            self._done[tree] = self._piece(tree)
        written, tightness = self._done[tree]
        return written if tightness >= at_least else f"({written})"

    def _piece(self, tree: Tree) -> Piece:
        kind = type(tree).__name__
        if isinstance(tree, se.Symbol):
            return self._symbol(tree), ATOM
        if isinstance(tree, se.Rational) and not tree.is_Integer and max(abs(tree.p), tree.q) < 1000:
            return f"{tree.p}/{tree.q}", SUM if tree < 0 else PRODUCT
        if kind in ("Pi", "Exp1") or (tree.is_Number and tree.is_real and tree.is_finite is not False):
            return number(float(tree)), SUM if float(tree) < 0 else ATOM
        if isinstance(tree, se.Add):
            return self._sum(tree)
        if isinstance(tree, se.Mul) or _is_divisor(tree):
            return self._product(tree.args if isinstance(tree, se.Mul) else (tree,))
        if isinstance(tree, se.Pow):
            return self._power(*tree.args)
        if kind in FUNCTIONS:
            return f"{FUNCTIONS[kind]}({self(tree.args[0])})", ATOM
        if kind in SPELT_OUT:
            return self._piece(SPELT_OUT[kind](*tree.args))
        if kind in RELATIONS:
            return f"({self(tree.args[0])} {RELATIONS[kind]} {self(tree.args[1])})", ATOM
        if isinstance(tree, se.Max | se.Min):
            written = self(tree.args[0])
            for other in tree.args[1:]:
                written = f"{kind.lower()}({written}, {self(other)})"
            return written, ATOM
        if isinstance(tree, se.Piecewise):
            return self._cases(tree.args)
        if isinstance(tree, se.FunctionSymbol) and tree.get_name() == symbols.ISOELASTIC:
            return self._isoelastic(*tree.args)
        raise ModFileError(f"Dynare has no way to write {text(tree)[:200]}.")

    def _symbol(self, symbol: Tree) -> str:
        atom = symbols.atom(symbol)
        if atom.kind == CONSTANT:
            return self.parameters[atom.name]
        name = self.names[atom.name]
        return f"STEADY_STATE({name})" if atom.kind == RESTING else f"{name}({atom.date:+d})" if atom.date else name

    def _sum(self, tree: Tree) -> Piece:
        """Additions before subtractions, and a plain number first among its kind."""
        terms = sorted(
            (minus, not term.is_Number, self(-term if minus else term, PRODUCT))
            for term in tree.args
            for minus in [_is_negative(term)]
        )
        written = "".join(f" {'-' if minus else '+'} {term}" for minus, _, term in terms)
        return written[3:] if written[1] == "+" else "-" + written[3:], SUM

    def _product(self, factors: tuple[Tree, ...]) -> Piece:
        """The number, then parameters, then variables; divisors last."""
        scale = factors[0] if factors[0].is_Number else symbols.ONE
        rest = [factor for factor in factors if factor is not scale]
        above = [factor for factor in rest if not _is_divisor(factor)]
        below = [factor.args[0] ** -factor.args[1] for factor in rest if _is_divisor(factor)]
        size = abs(scale)
        fraction = isinstance(size, se.Rational) and max(size.p, size.q) < 1000
        top, bottom = (se.Integer(size.p), se.Integer(size.q)) if fraction else (size, symbols.ONE)

        def joined(leading: Tree, others: list[Tree]) -> list[str]:
            ranked = sorted((any(a.kind != CONSTANT for a in symbols.atoms(x)), self(x, POWER)) for x in others)
            return [self(leading, POWER)] * (self(leading) != "1") + [written for _, written in ranked]

        written, divisors = "*".join(joined(top, above)) or "1", joined(bottom, below)
        if divisors:
            written += f"/{divisors[0]}" if len(divisors) == 1 else f"/({'*'.join(divisors)})"
        return (f"-{written}", SUM) if _is_negative(scale) else (written, PRODUCT)

    def _power(self, base: Tree, exponent: Tree) -> Piece:
        if base == se.E:
            return f"exp({self(exponent)})", ATOM
        if exponent == se.Rational(1, 2):
            return f"sqrt({self(base)})", ATOM
        return f"{self(base, ATOM)}^{self(exponent, ATOM)}", POWER

    def _cases(self, cases: tuple[Tree, ...]) -> Piece:
        """`cases` is value, condition, value, condition and so on. Dynare's comparisons are 1 or 0."""
        value, condition, *others = cases
        if condition == se.true or not others:
            return self._piece(value)
        if others[1] == se.true:
            other = others[0]
            if isinstance(condition, se.StrictLessThan) and condition.args in ((other, value), (value, other)):
                return f"{'min' if condition.args[0] == value else 'max'}({self(value)}, {self(other)})", ATOM
            if (value, other) == (1, 0):
                return self._piece(condition)
        otherwise = self._cases(tuple(others))[0]
        return f"{self(condition)}*{self(value, POWER)} + (1 - {self(condition)})*({otherwise})", SUM

    def _isoelastic(self, x: Tree, curvature: Tree) -> Piece:
        """At a curvature of 1 the text is a logarithm, and stays right if the parameter is changed in the file."""
        if self.value(curvature) != 1:
            return self._piece((x ** (1 - curvature) - 1) / (1 - curvature))
        if curvature.is_Number:
            return self._piece(se.log(x))
        unit = f"({self(curvature)} == 1)"
        return f"{unit}*log({self(x)}) + ({self(x ** (1 - curvature))} - 1)/({self(1 - curvature)} + {unit})", SUM


def _is_negative(term: Tree) -> bool:
    leading = term.args[0] if isinstance(term, se.Mul) else term
    return bool(leading.is_Number and leading.is_negative)


def _is_divisor(factor: Tree) -> bool:
    return (
        isinstance(factor, se.Pow)
        and factor.args[0] != se.E
        and factor.args[1].is_Number
        and _is_negative(factor.args[1])
    )
