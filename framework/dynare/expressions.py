"""Syntax trees to expressions: the part that the model block and steady_state_model share."""

from typing import NamedTuple

from framework.dynare import functions, limits
from framework.dynare.arithmetic import FUNCTIONS, function_name
from framework.dynare.source import Fault, brief
from framework.dynare.syntax import Node, number
from framework.errors import nearest
from framework.modelling.symbols import Tree


class Date(NamedTuple):
    """How the variables of an expression are to be dated."""

    shift: int = 0
    resting: bool = False  # inside STEADY_STATE
    final: bool = False  # inside a growth factor, where predetermined variables are not moved

    def later(self, periods: int) -> "Date":
        return self._replace(shift=self.shift + periods)


class Translator:
    """Subclasses say what a name is. Keeps count of size and depth, which substitutions can multiply."""

    def __init__(self) -> None:
        self.size = self.depth = self.deepest = 0
        self._reused: dict[tuple[int, Date], tuple[Tree, int, int]] = {}

    def name(self, node: Node, date: Date) -> Tree:
        raise NotImplementedError

    def special(self, node: Node, date: Date) -> Tree | None:
        """A call that is no ordinary function, if this is one."""
        return None

    def stored(self, value: Tree) -> Tree | None:
        """A hidden parameter that a formula sets to `value`, if that is a constant."""
        raise NotImplementedError

    def count(self, size: int, depth: int, at: int) -> None:
        self.size += size
        self.deepest = max(self.deepest, self.depth + depth)
        if self.deepest > limits.NESTING:
            raise Fault(at, f"With its definitions put in, this is nested beyond the limit of {limits.NESTING} levels.")
        if self.size > limits.TERMS:
            raise Fault(at, f"With its definitions put in, the model passes the limit of {limits.TERMS:,} terms.")

    def tree(self, node: Node, date: Date = Date()) -> Tree:  # noqa: B008
        self.count(1, 1, node.at)
        self.depth += 1
        try:
            if node.kind == "number":
                return functions.literal(number(node))
            if node.kind in ("name", "declaring"):
                return self.name(node, date)
            if node.kind == "unary":
                operand = self.tree(node.parts[0], date)
                return -operand if node.word == "-" else operand
            if node.kind == "chain":
                self.count(0, len(node.words) * (node.word in functions.RELATIONS), node.at)  # comparisons nest
                return functions.combine(node.words, [self.tree(part, date) for part in node.parts])
            special = self.special(node, date)
            return self._function(node, date) if special is None else special
        except (ArithmeticError, RuntimeError):  # SymEngine raises the second, as when it compares what is not real
            raise Fault(node.at, "This is not a finite real number, whatever the parameters are.") from None
        finally:
            self.depth -= 1

    def reused(self, node: Node, date: Date, at: int) -> tuple[Tree, int, int]:
        """For what is put in many times: translated once and counted each time. Also gives its size and depth."""
        key = id(node), date
        if key in self._reused:
            self.count(*self._reused[key][1:], at)
        else:
            size, deepest, self.deepest = self.size, self.deepest, self.depth
            self._reused[key] = self.tree(node, date), self.size - size, self.deepest - self.depth
            self.deepest = max(deepest, self.deepest)
        return self._reused[key]

    def _function(self, node: Node, date: Date) -> Tree:
        name = function_name(node.word)
        if node.kind == "call" and name in FUNCTIONS:
            counts = FUNCTIONS[name][1]
            if len(node.parts) not in counts:
                raise Fault(
                    node.at, f"{name} takes {' or '.join(map(str, counts))} argument(s), not {len(node.parts)}."
                )
            before = self.size
            arguments = [self.tree(part, date) for part in node.parts]
            if name in ("max", "min", "abs", "cbrt", "normpdf", "lognpdf"):  # these repeat their arguments
                self.count(self.size - before, 1, node.at)
            if (result := functions.apply(name, arguments)) is not None:
                return result
            if name in ("norminv", "logninv") and (probability := self.stored(arguments[0])) is not None:
                mean, std = arguments[1:] or (0, 1)
                quantile = mean + std * functions.normal_quantile(probability, self.stored)
                return quantile if name == "norminv" else functions.SYMBOLIC["exp"](quantile)
        raise Fault(
            node.at,
            f"{brief(node.word)!r} is not declared, and as an external function it would need MATLAB, which is not run."
            f"{nearest(node.word, self.known())} Write out its formula here; an equation that it solves can go in the "
            "model block, with a guess in initval.",
        )

    def known(self) -> list[str]:
        return list(functions.SYMBOLIC)
