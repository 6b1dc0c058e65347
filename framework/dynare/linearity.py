"""Whether a model(linear) is what it says. Dynare refuses one that is not; here it is solved, with a warning."""

from collections.abc import Iterable, Iterator

from framework.errors import listing, warn
from framework.modelling import symbols
from framework.modelling.block import Equation
from framework.modelling.expressions import text
from framework.modelling.symbols import DATED, Tree


def warn_unless_linear(equations: Iterable[Equation]) -> None:
    found = (
        f"{text(term)[:80]} in {str(equation)!r}"
        for equation in equations
        for side in (equation.left, equation.right)
        for term in _nonlinear(side)
    )
    if terms := listing(found, 4):
        warn(
            f"The file says model(linear), but this is not linear in the variables: {terms}. It is linearised around "
            "the steady state, where a product of deviations vanishes. Is a variable meant to be its steady state?"
        )


def _moves(tree: Tree) -> bool:
    return any(symbols.atom(symbol).kind == DATED for symbol in tree.free_symbols)


def _nonlinear(tree: Tree) -> Iterator[Tree]:
    """The outermost parts that are neither sums nor multiples of variables."""
    moving = [part for part in tree.args if _moves(part)]
    if tree.is_Add or (tree.is_Mul and len(moving) == 1):
        for part in moving:
            yield from _nonlinear(part)
    elif moving:
        yield tree
