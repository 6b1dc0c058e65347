"""The occbin_constraints block, and the equations that are tagged `bind` or `relax`."""

import re
from collections.abc import Callable, Mapping, Sequence

import symengine as se

from framework.dynare.source import Fault, Passage, brief
from framework.dynare.syntax import Node, parse
from framework.errors import listing, nearest
from framework.modelling import symbols
from framework.modelling.block import Equation
from framework.modelling.switching import Condition, SwitchingEquation
from framework.modelling.symbols import DATED, Tree

MAX_CONDITIONS = 8  # in one equation, which has a form for each of their combinations
_CLAUSE = re.compile(r"(name|bind|relax|error_bind|error_relax)\b\s*", re.IGNORECASE)
_FORM = "A constraint reads name 'NAME'; bind A < B; and optionally relax A > B;"

Stated = dict[str, dict[str, Node]]  # by constraint, its "bind" and perhaps its "relax" condition
Tags = Mapping[str, str]


def read_constraints(entries: Sequence[Passage], stated: Stated) -> None:
    """Add a block's constraints. error_bind and error_relax only steer Dynare's search."""
    clauses: dict[str, Node] | None = None
    for entry in entries:
        word = match[1].lower() if (match := _CLAUSE.match(entry.text)) else ""
        rest = entry.cut(match.end() if match else 0)
        if word == "name" and re.fullmatch(r"'\w+'", rest.text) and rest.text[1:-1] not in stated:
            clauses = stated[rest.text[1:-1]] = {}
        elif word in ("", "name") or clauses is None or word in clauses:
            raise Fault(entry.position(), f"{_FORM} Each has a name of its own.")
        else:
            clauses[word] = parse(rest)
    if lacking := [name for name, clauses in stated.items() if "bind" not in clauses]:
        raise Fault(entries[0].position(), f"The constraint {brief(lacking[0])!r} does not say when it binds. {_FORM}")


def conditions(stated: Stated, tree: Callable[[Node], Tree]) -> dict[str, Condition]:
    def margin(test: Node) -> Tree:
        """Negative where the test is true."""
        if test.kind != "chain" or len(test.words) != 1 or test.words[0] not in ("<", ">", "<=", ">="):
            raise Fault(test.at, f"This is no inequality. {_FORM}")
        difference = tree(test.parts[0]) - tree(test.parts[1])
        if any(a.kind == DATED and a.date for a in symbols.atoms(difference)):
            raise Fault(test.at, "A constraint's condition holds no lead or lag. Give that a variable of its own.")
        return difference if test.words[0][0] == "<" else -difference

    return {
        name: Condition(
            name, margin(tests["bind"]), margin(tests["relax"]) if "relax" in tests else -margin(tests["bind"])
        )
        for name, tests in stated.items()
    }


def switching(
    equation: Equation, versions: Sequence[tuple[Tags, Tree]], known: Mapping[str, Condition], at: int
) -> SwitchingEquation:
    """The equation with a form for each regime. `versions` are the tags and residuals of all that have its name."""
    tagged = [(_named(tags, "bind"), _named(tags, "relax"), residual) for tags, residual in versions]
    names = sorted({name for bound, relaxed, _ in tagged for name in bound | relaxed})
    for name in set(names) - known.keys():
        raise Fault(at, f"occbin_constraints has no constraint {brief(name)!r}.{nearest(name, known)}")
    if len(names) > MAX_CONDITIONS:
        raise Fault(at, f"This equation depends on {len(names)} constraints, but the limit is {MAX_CONDITIONS}.")
    forms = []
    for regime in range(2 ** len(names)):
        binding = {name for bit, name in enumerate(names) if regime >> bit & 1}
        if not (held := [x for bound, relaxed, x in tagged if bound <= binding and not relaxed & binding]):
            raise Fault(at, f"This equation has no version for the regime in which {listing(sorted(binding))} binds.")
        forms.append(se.Add(*held))
    own = {name: getattr(equation, name) for name in ("sector", "label", "left", "right", "multiplier", "static")}
    return SwitchingEquation(**own, conditions=tuple(known[name] for name in names), forms=tuple(forms))


def _named(tags: Tags, kind: str) -> set[str]:
    return set(tags.get(kind, "").replace(",", " ").split())
