"""An economy's sectors, problems and conditions as lines of LaTeX, for the report, the export and the catalogue."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from attrs import evolve

from framework.modelling import symbols
from framework.modelling.block import Block, Equation, Objective, in_words
from framework.modelling.notation import Notation, Spelling, upright
from framework.modelling.symbols import CONSTANT, DATED, Atom, shift
from framework.modelling.typeset import Typesetter, is_constant

MAX_NODES = 5000  # of an equation that is typeset: about five pages
DERIVED = "Derived conditions"


class Formula(NamedTuple):
    label: str
    lines: list[str]
    number: int = 0  # counts the economy's equations; zero for the parts of a problem
    derived: bool = False


class Meaning(NamedTuple):
    symbol: str
    name: str
    label: str


class Chapter(NamedTuple):
    """One sector. `reads` gives the variables and shocks that it takes, by their owner."""

    block: Block
    reads: dict[str, list[str]]
    problem: list[Formula]
    conditions: list[Formula]
    legend: list[Meaning]

    def groups(self) -> list[tuple[str, list[Formula]]]:
        """Its formulas under their headings, which tell what was derived from what was stated."""
        derived, stated = ([x for x in self.conditions if x.derived == wanted] for wanted in (True, False))
        groups = {"Problem": self.problem, DERIVED: derived, heading_of_stated(self.block): stated}
        return [(heading, formulas) for heading, formulas in groups.items() if formulas]


def heading_of_stated(block: Block) -> str:
    if block.from_file:
        return "Equations"
    return "Constraints, rules and identities" if block.objective else "Rules and identities"


def sectors_of(blocks: Sequence[Block]) -> list[Block]:
    """The blocks that have equations or payments. Equations that own nothing join those of their .mod file."""
    loose = [b for b in blocks if b.equations and not (b.variables or b.payments or b.objective or b.parameters)]
    home = next((b for b in blocks if len(b.variables) > len(b.equations)), None)
    if home is None:
        return [block for block in blocks if block.equations or block.payments]
    named = (evolve(equation, label=block.key) for block in loose for equation in block.equations)
    whole, moved = evolve(home, equations=(*named, *home.equations)), {block.key for block in loose}
    return [
        whole if b is home else b for b in blocks if b is home or (b.key not in moved and (b.equations or b.payments))
    ]


class Outline:
    """Typesets the chapters of some blocks in one notation, with lines of about `width` letters."""

    def __init__(self, blocks: Sequence[Block], width: float, spell: Spelling = upright) -> None:
        self.blocks = blocks
        self.notation = Notation(blocks, spell)
        self._typesetter = Typesetter(self.notation, width)
        self._owner = {name: block.key for block in blocks for name in block.owns()}
        self._labels = {(CONSTANT, p.name): p.label for block in blocks for p in block.parameters}
        self._labels |= {(DATED, s.name): s.label or "Shock" for block in blocks for s in block.shocks}
        self._labels |= {(DATED, v.name): v.label or in_words(v.name) for block in blocks for v in block.variables}

    def chapters(self) -> Iterator[Chapter]:
        numbers = count(1)
        for block in sectors_of(self.blocks):
            reads: dict[str, list[str]] = {}
            for name in block.reads():
                if name in self._owner:
                    reads.setdefault(self._owner[name], []).append(name)
            problem = list(self._problem(block.objective)) if block.objective else []
            stated = (e for e in block.equations if e.left != e.right)  # a choice under discretion has no equation
            equations = sorted(stated, key=lambda equation: not equation.derived)
            conditions = [Formula(e.label, self._lines(e), next(numbers), e.derived) for e in equations]
            yield Chapter(block, reads, problem, conditions, self._legend(block))

    def meaning(self, kind: str, name: str) -> Meaning:
        """A name that is only spelt out has no symbol here."""
        symbol = self.notation.symbol(Atom(kind, name))
        spelt = symbol.core[1:-1] in map(self.notation.spell, (name, name.rpartition(".")[2]))
        return Meaning("" if spelt else str(symbol), name, self._labels.get((kind, name), ""))

    def _lines(self, equation: Equation) -> list[str]:
        return self._typesetter.equation(equation) if _is_short(equation.residual) else self._omitted()

    def _problem(self, objective: Objective, whose: str = "objective") -> Iterator[Formula]:
        write = self._typesetter
        yield Formula(whose, write.objective(objective))
        if objective.discount is not None and not is_constant(objective.discount):
            yield Formula("discounted by", write.definition(r"\mathcal{D}_{t,t+1}", objective.discount))
        if plain := [choice for choice in objective.choices if choice not in objective.contingent]:
            yield Formula("choosing", write.listing(plain))
        if objective.contingent:
            yield Formula("choosing in each state", write.listing(objective.contingent))
        if lasting := objective.staggering:
            (own,) = objective.choices
            yield Formula("kept with probability", write.expression(lasting.keeps))
            yield Formula(
                "while it is kept", write.definition(write.expression(own)[0], lasting.drift * shift(own, -1))
            )
        for multiplier, constraint in objective.constraints:
            label = (
                "subject to" if constraint.label.startswith("constraint priced") else f"subject to: {constraint.label}"
            )
            yield Formula(label, write.constraint(constraint, multiplier, objective.in_each_state(multiplier)))
        for own, common in objective.symmetry:
            when = "when it is reset" if objective.staggering and own in objective.choices else "in equilibrium"
            yield Formula(when, write.definition(write.expression(own)[0], common))
        for name, other in objective.facing:
            yield from self._problem(other, f"objective of {name}")

    def _legend(self, block: Block) -> list[Meaning]:
        trees = [side for equation in block.equations for side in (equation.left, equation.right)]
        if objective := block.objective:
            trees += [objective.in_equilibrium(tree) for tree in (objective.payoff, objective.discount or symbols.ONE)]
        used = {(CONSTANT if a.kind == CONSTANT else DATED, a.name) for a in symbols.atoms(*trees)}
        return [self.meaning(*key) for key in sorted(used, key=lambda key: (key[0] == CONSTANT, key[1]))]

    def _omitted(self) -> list[str]:
        return [self.notation.spell(f"too long to typeset: more than {MAX_NODES} terms and operations")]


def _is_short(tree: symbols.Tree) -> bool:
    waiting, seen = [tree], 0
    while waiting and seen <= MAX_NODES:
        waiting += waiting.pop().args
        seen += 1
    return not waiting


def summary(description: str) -> str:
    """The first paragraph of a docstring."""
    return " ".join(description.split("\n\n")[0].replace("`", "").split())
