"""The steady_state_model block as formulas, in which each name is assigned once."""

from collections import Counter
from collections.abc import Collection

from framework.dynare.declarations import PARAMETER, SHOCK, TREND, VARIABLE, Declarations
from framework.dynare.equations import level_of
from framework.dynare.expressions import Date, Translator
from framework.dynare.source import Fault, brief
from framework.dynare.syntax import Node
from framework.errors import nearest
from framework.modelling.symbols import ZERO, Tree, constant, dated


def earlier_value_of(parameter: str) -> str:
    """The parameter that holds what another was before the block assigns it."""
    return f"{parameter}.initial"


class Recipe(Translator):
    """A temporary, and each value of a name but its last, becomes a hidden parameter listed in `steps`."""

    def __init__(self, declarations: Declarations, levelled: Collection[str]) -> None:
        super().__init__()
        self.declarations, self.levelled = declarations, levelled
        self.formulas: list[tuple[Tree, Tree]] = []
        self.steps: list[str] = []
        self.reread: dict[str, None] = {}  # parameters that are read before the block assigns them
        self._latest: dict[str, Tree] = {}
        self._conditional: set[Tree] = set()
        assignments = declarations.recipe or []
        self._to_come = Counter(target.word for target, _ in assignments if target.kind == "name")
        for target, expression in assignments:
            value = self.tree(expression)
            if target.kind != "name":
                raise Fault(target.at, "Only an external function gives several values. Assign them one by one.")
            self._latest[target.word] = self._symbol(target)
            self.formulas.append((self._latest[target.word], value))
            if self._conditional & value.free_symbols:
                self._conditional.add(self._latest[target.word])
                if declarations.kind(target.word) == PARAMETER:
                    raise Fault(target.at, "This parameter would move with the planner's instrument. Give it a value.")

    def _symbol(self, target: Node) -> Tree:
        name, kind = target.word, self.declarations.kind(target.word)
        if kind in (SHOCK, TREND):
            raise Fault(target.at, f"steady_state_model cannot set the {kind} {name}. A shock's level goes in initval.")
        self._to_come[name] -= 1
        if kind and not self._to_come[name]:
            return dated(name) if kind == VARIABLE else constant(name)
        return self._step(name)

    def _step(self, name: str) -> Tree:
        self.steps.append(f"{name}.step {len(self.steps) + 1}")
        return constant(self.steps[-1])

    def stored(self, value: Tree) -> Tree:
        self.formulas.append((self._step("norminv"), value))
        if self._conditional & value.free_symbols:
            self._conditional.add(self.formulas[-1][0])
        return self.formulas[-1][0]

    def known(self) -> list[str]:
        return [*self._latest, *super().known()]

    def name(self, node: Node, date: Date) -> Tree:
        name, kind = node.word, self.declarations.kind(node.word)
        if name in self._latest:
            return self._latest[name]
        if kind == PARAMETER and self._to_come[name]:
            self.reread[name] = None
            return constant(earlier_value_of(name))
        if kind == PARAMETER:
            return constant(name)
        if name in self.declarations.instruments:  # the formulas are conditional on it
            self._conditional.add(dated(name))
            return dated(name)
        if kind == SHOCK:
            return constant(level_of(name)) if name in self.levelled else ZERO
        hint = "" if kind else nearest(name, [*self._latest, *self.declarations.of_kind(PARAMETER)])
        raise Fault(node.at, f"{brief(name)!r} is no parameter, and steady_state_model has not yet assigned it.{hint}")

    def special(self, node: Node, date: Date) -> Tree | None:
        if node.word in self.declarations.names or node.word in self._latest:
            raise Fault(node.at, f"{node.word} takes no lead or lag in steady_state_model. Is an operator missing?")
        return None
