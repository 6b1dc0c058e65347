"""Dynare's operators and functions on expressions. Plain numbers are worked out at once, in floating point."""

import math
from collections.abc import Callable

import symengine as se

from framework.dynare.arithmetic import FUNCTIONS, OPERATORS, compute
from framework.modelling.symbols import Tree

RELATIONS = {"<": se.Lt, ">": se.Gt, "<=": se.Le, ">=": se.Ge, "==": se.Eq, "!=": se.Ne}


def literal(value: float) -> Tree:
    if not math.isfinite(value):
        raise ArithmeticError
    return se.Integer(int(value)) if value.is_integer() and abs(value) < 1e6 else se.RealDouble(value)


def settled(tree: Tree) -> Tree:
    """The tree, with a lone number in its plain form. One that is not finite and real raises ArithmeticError."""
    if not tree.is_Number:
        return tree
    try:
        return literal(float(tree))
    except (RuntimeError, TypeError):
        raise ArithmeticError from None


def _by_cases(condition: Tree, chosen: Tree, otherwise: Tree) -> Tree:
    if condition in (se.true, se.false):
        return chosen if condition == se.true else otherwise
    return se.Piecewise((chosen, condition), (otherwise, True))


def _power(base: Tree, exponent: Tree) -> Tree:
    # SymEngine raises a whole factor to a whole power exactly, and powers of powers would soon fill the memory.
    factor = base.args[0] if isinstance(base, se.Mul) else base
    if exponent.is_Integer and factor.is_Rational:
        bits = max(abs(int(factor.p)), int(factor.q)).bit_length() - 1
        exponent = se.RealDouble(float(exponent)) if abs(int(exponent)) * bits > 256 else exponent
    return base**exponent


def combine(signs: tuple[str, ...], operands: list[Tree]) -> Tree:
    """a + b - c, and the like for each level of precedence."""
    result, *others = operands
    if signs[0] in "+-" and not all(operand.is_Number for operand in operands):
        return settled(se.Add(result, *(x if sign == "+" else -x for sign, x in zip(signs, others, strict=True))))
    if signs[0] in "*/" and sum(not operand.is_Number for operand in operands) > 2:
        if any(sign == "/" and x.is_zero for sign, x in zip(signs, others, strict=True)):
            raise ArithmeticError
        return settled(se.Mul(result, *(x if sign == "*" else 1 / x for sign, x in zip(signs, others, strict=True))))
    for sign, other in zip(signs, others, strict=True):
        if result.is_Number and other.is_Number:
            result = literal(compute(OPERATORS[sign], float(result), float(other)))
        elif sign in RELATIONS:
            result = _by_cases(RELATIONS[sign](result, other), se.Integer(1), se.Integer(0))
        elif sign == "/" and other.is_zero:
            raise ArithmeticError
        else:
            result = settled(
                _power(result, other) if sign == "^" else result * other if sign == "*" else result / other
            )
    return result


def _standard(x: Tree, mean: Tree = 0, std: Tree = 1) -> Tree:
    return combine(("/",), [settled(x - mean), se.Integer(1) * std])


def _normal_cdf(*arguments: Tree) -> Tree:
    return (1 + se.erf(_standard(*arguments) * math.sqrt(0.5))) / 2


def _normal_pdf(x: Tree, mean: Tree = 0, std: Tree = 1) -> Tree:
    return se.exp(-(_standard(x, mean, std) ** 2) / 2) / (std * math.sqrt(2 * math.pi))


def normal_quantile(probability: Tree, stored: Callable[[Tree], Tree]) -> Tree:
    """By Halley's method from Winitzki's approximation; `stored` names each step, so that expressions stay short."""
    tail = stored(se.log(4 * probability * (1 - probability)))
    centre = 4.33 + tail / 2
    z = stored(se.sign(probability - 0.5) * se.sqrt(2 * se.Abs(se.sqrt(centre**2 - tail / 0.147) - centre)))
    for _ in range(3):
        step = (_normal_cdf(z) - probability) / _normal_pdf(z)
        z = stored(z - step / (1 + z * step / 2))
    return z


def _log(x: Tree) -> Tree:
    return literal(compute(math.log, float(x))) if x.is_Number else se.log(x)


SYMBOLIC: dict[str, Callable[..., Tree]] = {
    **{name: getattr(se, name) for name in ("exp", "sqrt", "sign", "erf", "sin", "cos", "tan", "asin", "acos", "atan")},
    **{name: getattr(se, name) for name in ("sinh", "cosh", "tanh", "asinh", "acosh", "atanh")},
    "abs": se.Abs,
    "log": _log,
    "ln": _log,
    "log10": lambda x: se.log(x) / math.log(10),
    "erfc": lambda x: 1 - se.erf(x),
    "cbrt": lambda x: se.sign(x) * se.Abs(x) ** se.Rational(1, 3),
    # At a tie Dynare takes the slope of the second argument, so the order of the two is kept.
    "max": lambda a, b: _by_cases(a > b, a, b),
    "min": lambda a, b: _by_cases(a < b, a, b),
    "normcdf": _normal_cdf,
    "normpdf": _normal_pdf,
    "logncdf": lambda x, *moments: _normal_cdf(_log(x), *moments),
    "lognpdf": lambda x, *moments: _normal_pdf(_log(x), *moments) / x,
}


def apply(name: str, arguments: list[Tree]) -> Tree | None:
    """A function of expressions, or None if it is known for plain numbers only."""
    if all(argument.is_Number for argument in arguments):
        return literal(compute(FUNCTIONS[name][0], *map(float, arguments)))
    return settled(SYMBOLIC[name](*arguments)) if name in SYMBOLIC else None
