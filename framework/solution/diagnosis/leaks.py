"""What a leak in the accounts looks like: a term that is missing, has the wrong sign or has the wrong date."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import symengine as se

from framework.errors import listing
from framework.modelling import symbols
from framework.modelling.expressions import text
from framework.modelling.symbols import Tree
from framework.solution.audit import Audit
from framework.system.function import Array, Function
from framework.system.system import System

_READINGS = {1: "equals", 2: "is twice"}
_ADVICE = {1: "Is that paid to nobody, or counted twice?", 2: "Is its sign wrong?"}


def likely_causes(system: System, point: Array, audit: Audit) -> Iterator[str]:
    """A hint for each distinct size of leak in the steady state, or one for leaks that only shocks open."""
    sums = {"sector": audit.table.sum(axis=0), "market": audit.table.sum(axis=1)}
    resting = [leak for leak in audit.leaks if np.isclose(sums[leak.account][leak.name], leak.size, 1e-6, 0)]
    if not resting:
        yield "The accounts close in the steady state, so look for a wrong date, or a cost that is zero only there."
        return
    involved = {key for leak in resting for key in ((leak.name,) if leak.account == "sector" else leak.parties)}
    blocks = [block for block in system.blocks if block.key in involved]
    found: dict[Tree, dict[str, None]] = defaultdict(dict)
    for block in blocks:
        for tree in (*block.payments.values(), *(side for e in block.equations for side in (e.left, e.right))):
            for term in _summands(tree):
                found[term][block.key] = None
    sizes = np.abs(Function([system.at_rest(term) for term in found], system.slots)(point))
    hinted: list[float] = []
    for leak in resting:
        if np.isclose(hinted, abs(leak.size), 1e-7, 0).any():
            continue
        hinted.append(abs(leak.size))
        for multiple, reading in _READINGS.items():
            matches = [
                t for t, size in zip(found, sizes, strict=True) if abs(multiple * size / abs(leak.size) - 1) < 1e-7
            ]
            brief = sorted(
                (t for t in matches if len(text(t)) < 60), key=lambda t: (leak.name not in found[t], text(t))
            )
            if terms := [f"{text(term)} (in {listing(found[term])})" for term in brief[:3]]:
                yield f"The leak of {leak.name!r} {reading} {', or '.join(terms)}. {_ADVICE[multiple]}"
                break


def _summands(tree: Tree) -> Iterator[Tree]:
    """The terms of a sum without their signs, also with one level of brackets multiplied out."""
    for term in symbols.terms(tree):
        pieces = [term]
        for bracket in (factor for factor in term.args if isinstance(term, se.Mul) and isinstance(factor, se.Add)):
            pieces += [term / bracket * inner for inner in bracket.args]
        yield from (-piece if text(piece).startswith("-") else piece for piece in pieces if piece.free_symbols)
