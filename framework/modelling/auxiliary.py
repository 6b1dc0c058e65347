"""Expressions that need an equation of their own: an inner expectation, or a sum over the past or the future.

While a sector writes its equations, such an expression is one node. The node holds the symbol `ITSELF`, the right side
of its equation, and what it equals without risk. That symbol is dated along with the rest, so the node knows when its
expectation is formed, and a recursion uses it for its own lead or lag. On emission each distinct node becomes a
hidden variable.
"""

from collections.abc import Iterable

import symengine as se
from attrs import evolve

from framework.modelling import symbols
from framework.modelling.block import Auxiliary, Block, Bounds, Equation, Variable
from framework.modelling.symbols import EXTERNAL, ZERO, Atom, Tree, dated, shift

_NAME = "expect(...)"  # what a message shows if a node stands where no sector emits it
ITSELF, _HELD = dated(_NAME), Atom(EXTERNAL, _NAME).symbol
_LETTERS = {"expectation": "H", "certainty_equivalent": "R", "sum": "S"}  # the kinds of node


def expectation(tree: Tree) -> Tree:
    """E_t of a tree. What is known at t stays as it is.

    E x^p can be 1e40 where x is not, which no solver could bear. So it is written h^p, with the certainty equivalent
    h as the variable, and E exp(x) is written exp(h). The derivatives of these equations in x are those of h.
    """
    if not _looks_ahead(tree):
        return tree
    known = se.Mul(*(x for x in symbols.factors(tree) if not _looks_ahead(x)))
    unknown = [x for x in symbols.factors(tree) if _looks_ahead(x)]
    if len(unknown) == 1 and (whole := _of_power(unknown[0])) is not None:
        return known * whole
    # In a product, each power is measured against its own expectation, which is known and so can stand outside.
    scale = se.Mul(*(size for x in unknown if (size := _of_power(x)) is not None))
    rest = se.Mul(*unknown) / scale
    return known * scale * _node("expectation", rest, rest)


def _of_power(tree: Tree) -> Tree | None:
    if not tree.is_Pow:
        return None
    x, exponent = tree.args
    if x == se.E:
        return se.exp(_node("expectation", _HELD + se.exp(exponent - _HELD) - 1, exponent))
    if _looks_ahead(exponent) or (exponent.is_Integer and exponent > -3):
        return None
    excess = se.Function(symbols.ISOELASTIC)(x / _HELD, 1 - exponent)
    return _node("certainty_equivalent", _HELD * (1 + excess), x) ** exponent


def recursion(definition: Tree) -> Tree:
    """The h(t) = E_t definition, which is linear in a lead or a lag of `ITSELF`."""
    own = [a.symbol for a in symbols.atoms(definition) if a.name == _NAME]
    geometric = definition.xreplace(dict.fromkeys(own, ZERO)) / (1 - se.Add(*map(definition.diff, own)))
    return _node("sum", definition, geometric)


def power(base: Tree, exponent: Tree) -> Tree:
    """base^exponent. A certainty equivalent is positive, so (h^p)^(1/p) is h, even at p = 0."""
    if base.is_Pow and _kind(base.args[0]) == "certainty_equivalent":
        return base.args[0] ** (base.args[1] * exponent)
    return base**exponent


def _node(kind: str, definition: Tree, riskless: Tree) -> Tree:
    return se.Function(kind)(ITSELF, definition, riskless)


def _kind(tree: Tree) -> str | None:
    return name if isinstance(tree, se.FunctionSymbol) and (name := tree.get_name()) in _LETTERS else None


def _nodes(tree: Tree) -> list[Tree]:
    """In an order that is the same in every run."""
    return sorted(filter(_kind, tree.atoms(se.FunctionSymbol)), key=str) if symbols.contains(tree, _kind) else []


def _looks_ahead(tree: Tree) -> bool:
    if _kind(tree):
        return symbols.lead(tree.args[0]) > 0
    return symbols.lead(tree) > 0 and (tree.is_Symbol or any(map(_looks_ahead, tree.args)))


def without_risk(tree: Tree) -> Tree:
    """With each node as it is in a steady state: an expectation is its argument, and a sum is geometric."""
    found = _nodes(tree)
    return tree.xreplace({each: without_risk(each.args[2]) for each in found}) if found else tree


def readable(tree: Tree) -> Tree:
    """With each node under the name of its kind, for messages."""
    found = {each: se.Function(_kind(each))(readable(each.args[2])) for each in _nodes(tree)}
    return tree.xreplace(found) if found else tree


class Auxiliaries:
    """The hidden variables of one sector. `found` has the inner ones first."""

    def __init__(self, sector: str, known: Iterable[Auxiliary] = ()) -> None:
        self.sector, self.found = sector, list(known)

    def named(self, tree: Tree) -> Tree:
        """With a variable in the place of each node."""
        nodes = _nodes(tree)
        return tree.xreplace({each: self._variable(each) for each in nodes}) if nodes else tree

    def spelt(self, tree: Tree) -> Tree:
        """The reverse of `named`."""
        known = {each.name: each for each in self.found}

        def rule(a: Atom) -> Tree | None:
            if (each := known.get(a.name)) is None:
                return None
            definition = self.spelt(symbols.rename(each.definition, {a.name: _NAME}, {}))
            return shift(_node(each.kind, definition, self.spelt(each.riskless)), a.date)

        return symbols.substitute(tree, rule)

    def _variable(self, node: Tree) -> Tree:
        when = symbols.atom(node.args[0])
        definition, riskless = (shift(self.named(tree), -when.date) for tree in node.args[1:])
        if when.kind == EXTERNAL:
            definition, riskless = symbols.internal(definition), symbols.internal(riskless)
        for each in self.found:
            if each.definition == symbols.rename(definition, {_NAME: each.name}, {}):
                return when._replace(name=each.name).symbol
        kind = node.get_name()
        name = f"{self.sector}.{kind}_{len(self.found) + 1}"
        self.found.append(Auxiliary(kind, dated(name), symbols.rename(definition, {_NAME: name}, {}), riskless))
        return when._replace(name=name).symbol


def with_auxiliaries(block: Block) -> Block:
    """The block with a hidden variable and an equation for each node, and a variable for each nameless multiplier."""
    problems = block.objective.with_others() if block.objective else []
    nameless = [price for problem in problems for price in problem.nameless]
    stated = {x.name: x.rewritten(problem.in_equilibrium) for problem in problems for x in problem.expectations}
    sides = [side for each in (*block.equations, *block.requirements) for side in (each.left, each.right)]
    trees = (*sides, *block.payments.values(), *(value for _, value in block.formulas))
    if not (stated or nameless or any(map(_nodes, trees))):
        return block
    hidden = Auxiliaries(block.key, stated.values())
    block = evolve(block, formulas=tuple((x, without_risk(value)) for x, value in block.formulas))
    block = block.rewritten(lambda tree: hidden.named(symbols.internal(tree)) if _nodes(tree) else tree)
    derived = {a.name for a in symbols.atoms(*(e.residual for e in block.equations if e.derived))}
    shocks = {shock.name for shock in block.shocks}
    variables, equations, starts = [], [], []
    for number, each in enumerate(hidden.found, start=1):
        label = f"{each.kind.replace('_', ' ')} {number}"
        bounds = Bounds(above=0) if each.kind == "certainty_equivalent" else Bounds()
        symbol = rf"\mathcal{{{_LETTERS[each.kind]}}}_{{{number}}}"
        variables.append(Variable(each.name, bounds=bounds, label=label.capitalize(), symbol=symbol))
        equations.append(Equation(block.key, label, each.variable, each.definition, derived=each.name in derived))
        if each.riskless != each.definition:
            starts.append((each.variable, symbols.at_rest(each.riskless, shocks)))
    variables += [Variable(symbols.atom(x).name, 0.0, label="Multiplier", symbol=r"\mu") for x in nameless]
    return evolve(
        block,
        variables=(*block.variables, *(evolve(variable, unit="auxiliary", hidden=True) for variable in variables)),
        equations=(*block.equations, *equations),
        formulas=(*block.formulas, *starts),
    )
