"""The little algebra that derivations need besides derivatives. Whatever is raised to a power is taken as positive."""

import zlib

import symengine as se

from framework.errors import WiringError
from framework.modelling import symbols
from framework.modelling.expressions import text
from framework.modelling.symbols import CONSTANT, ONE, PATH, ZERO, Tree

Powers = list[tuple[Tree, Tree]]  # exponents with their coefficients


def generic(tree: Tree, trial: int = 0) -> complex:
    """Its value where each symbol has an arbitrary value, which depends only on the symbol and on `trial`."""
    values = {x: 0.3 + 0.4 * zlib.crc32(f"{x.name} {trial}".encode()) / 2**32 for x in tree.free_symbols}
    value = symbols.smooth(tree).subs(values).n()
    return complex(value) if value.is_Number and value.is_finite is not False else complex("nan")


def is_zero(tree: Tree) -> bool:
    """Whether it is zero whatever its symbols are. SymEngine does not cancel fractions, so this tries numbers."""
    return bool(tree == 0) or all(abs(generic(tree, trial)) < 1e-11 for trial in (0, 1))


def powers(tree: Tree, x: Tree) -> Powers:
    """The tree as Σ a x^e, where no `a` depends on x and every `e` is made of parameters."""
    if x not in tree.free_symbols:
        return [(ZERO, tree)]
    if tree == x:
        return [(ONE, ONE)]
    if tree.is_Add:
        return _collected([term for summand in tree.args for term in powers(summand, x)])
    if tree.is_Mul:
        product: Powers = [(ZERO, ONE)]
        for factor in (powers(factor, x) for factor in tree.args):
            product = _collected([(e + f, a * b) for e, a in product for f, b in factor])
        return product
    if isinstance(tree, se.FunctionSymbol) and (spelt := symbols.smooth(tree)).is_Mul:
        return powers(spelt, x)
    if tree.is_Pow and all(a.kind in (CONSTANT, PATH) for a in symbols.atoms(tree.args[1])):
        base, exponent = tree.args
        inner = powers(base, x)
        if len(inner) == 1:
            return [(inner[0][0] * exponent, inner[0][1] ** exponent)]
        if exponent.is_Integer and 0 < exponent <= 8:
            product = inner
            for _ in range(int(exponent) - 1):
                product = _collected([(e + f, a * b) for e, a in product for f, b in inner])
            return product
    raise WiringError(
        f"A staggered choice has exact recursions only for sums of its powers with constant exponents, as under CES or "
        f"Kimball demand, but {text(tree)} is no such sum in {text(x)}. If an exponent is an input that is a "
        "parameter, write it as steady(...)."
    )


def _collected(terms: Powers) -> Powers:
    found: dict[Tree, Tree] = {}
    for exponent, coefficient in terms:
        same = next((e for e in found if e == exponent or _cancels(e - exponent)), exponent)
        found[same] = found.get(same, ZERO) + coefficient
    return [(exponent, coefficient) for exponent, coefficient in found.items() if coefficient != 0]


def _cancels(difference: Tree) -> bool:
    return not difference.is_Number and is_zero(difference)


def solved_for(residual: Tree, x: Tree) -> Tree | None:
    """The x at which the residual is zero, if x stands in one place and each step to it can be undone."""
    left, right = residual, ZERO
    while left != x:
        inside = [part for part in left.args if x in part.free_symbols]
        if len(inside) != 1:
            return None
        others = [part for part in left.args if x not in part.free_symbols]
        if left.is_Add:
            right = right - se.Add(*others)
        elif left.is_Mul:
            right = right / se.Mul(*others)
        elif left.is_Pow and inside[0] == left.args[0]:
            right = right ** (1 / left.args[1])
        elif left.is_Pow:
            right = se.log(right) / se.log(left.args[0])
        elif isinstance(left, se.log):
            right = se.exp(right)
        else:
            return None
        left = inside[0]
    return right
