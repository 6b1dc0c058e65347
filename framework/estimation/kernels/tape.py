"""Expressions as a list of instructions for one cached interpreter, so that no model is ever compiled.

The registers are a point followed by one result for each instruction. The twin is `framework.system.Function`.
"""

import math
from collections.abc import Sequence

import numpy as np
import symengine as se

from framework.modelling.symbols import Tree, piecewise
from framework.system.function import Slots

from .cache import kernel

Tape = tuple[np.ndarray, np.ndarray, np.ndarray]  # rows of (operation, three registers), a number each, and the outputs
TAPE = "Tuple((u4[:, ::1], f8[::1], u4[::1]))"

ADD, MULTIPLY, DIVIDE, NUMBER, POWER, LOG, EXP, CHOOSE, LESS, AT_MOST, EQUAL, UNEQUAL = range(12)
ERF, ERFC, SIN, COS, TAN, ASIN, ACOS, ATAN = range(12, 20)
_OPERATIONS = {
    se.log: LOG,
    se.StrictLessThan: LESS,
    se.LessThan: AT_MOST,
    se.Equality: EQUAL,
    se.Unequality: UNEQUAL,
    se.erf: ERF,
    se.erfc: ERFC,
    se.sin: SIN,
    se.cos: COS,
    se.tan: TAN,
    se.asin: ASIN,
    se.acos: ACOS,
    se.atan: ATAN,
}


def record(trees: Sequence[Tree], slots: Slots, formulas: Sequence[tuple[Tree, Tree]] = ()) -> Tape:
    """The tape that runs `formulas` in order and then gives `trees`. NotImplementedError if a function is missing."""
    recorder = _Recorder(slots)
    for target, value in formulas:
        recorder.assign(target, piecewise(value))
    outputs = [recorder.register(piecewise(tree)) for tree in trees]
    code = np.array([step[:4] for step in recorder.steps], dtype=np.uint32).reshape(-1, 4)
    return code, np.array([step[4] for step in recorder.steps], dtype=float), np.array(outputs, dtype=np.uint32)


class _Recorder:
    """Gives each distinct instruction one register."""

    def __init__(self, slots: Slots) -> None:
        self.slots = dict(slots)
        self.steps: dict[tuple[int, int, int, int, float], int] = {}
        self.known: dict[Tree, int] = {}

    def assign(self, target: Tree, value: Tree) -> None:
        self.slots[target] = self.register(value)
        self.known.clear()

    def register(self, tree: Tree) -> int:
        if tree.is_Symbol:
            return self.slots[tree]
        if tree not in self.known:
            self.known[tree] = self._new(tree)
        return self.known[tree]

    def _step(self, operation: int, a: int = 0, b: int = 0, c: int = 0, *, number: float = 0.0) -> int:
        return self.steps.setdefault((operation, a, b, c, number), len(self.slots) + len(self.steps))

    def _new(self, tree: Tree) -> int:
        parts = tree.args
        if not parts or isinstance(tree, se.Number):
            return self._step(NUMBER, number=_real(tree))
        if isinstance(tree, se.Add):
            total = self.register(parts[0])
            for term in parts[1:]:
                weighted = isinstance(term, se.Mul) and len(term.args) == 2 and term.args[0].is_Number
                weight, rest = term.args if weighted else (1, term)
                total = self._step(ADD, total, self.register(rest), number=_real(weight))
            return total
        if isinstance(tree, se.Mul):
            total = self.register(parts[0])
            for factor in parts[1:]:
                divides = isinstance(factor, se.Pow) and factor.args[1] == -1
                total = self._step(
                    DIVIDE if divides else MULTIPLY, total, self.register(factor.args[0] if divides else factor)
                )
            return total
        if isinstance(tree, se.Pow):
            return self._power(*parts)
        if isinstance(tree, se.Piecewise):
            total = self._step(NUMBER, number=math.nan)
            for value, condition in zip(parts[-2::-2], parts[::-2], strict=True):
                total = self._step(CHOOSE, self.register(condition), self.register(value), total)
            return total
        if type(tree) not in _OPERATIONS:
            raise NotImplementedError(type(tree).__name__)
        return self._step(_OPERATIONS[type(tree)], *map(self.register, parts))

    def _power(self, base: Tree, exponent: Tree) -> int:
        if base == se.E:
            return self._step(EXP, self.register(exponent))
        if exponent in (-1, -2):
            return self._step(DIVIDE, self._step(NUMBER, number=1.0), self.register(base**-exponent))
        if exponent == 2:
            return self._step(MULTIPLY, self.register(base), self.register(base))
        return self._step(POWER, self.register(base), self.register(exponent))


def _real(constant: Tree) -> float:
    if constant in (se.true, se.false):
        return float(constant == se.true)
    try:
        return float(constant)
    except (TypeError, RuntimeError):  # such as log(0) or sqrt(-1)
        return math.nan


@kernel("f8(u4, f8)")
def _rare(operation: int, x: float) -> float:
    if operation in (ERF, ERFC):
        return math.erf(x) if operation == ERF else math.erfc(x)
    if operation in (SIN, COS, TAN):
        return math.sin(x) if operation == SIN else math.cos(x) if operation == COS else math.tan(x)
    return math.asin(x) if operation == ASIN else math.acos(x) if operation == ACOS else math.atan(x)


@kernel(f"f8[::1]({TAPE}, f8[::1])")
def play(tape: Tape, point: np.ndarray) -> np.ndarray:
    """The tape's outputs at a point."""
    code, numbers, outputs = tape
    registers = np.empty(len(point) + len(code))
    for i in range(len(point)):
        registers[i] = point[i]
    results = registers[len(point) :]
    for i in range(len(code)):
        operation, a, b = code[i, 0], registers[code[i, 1]], registers[code[i, 2]]
        if operation == MULTIPLY:
            results[i] = a * b
        elif operation == ADD:
            results[i] = a + numbers[i] * b
        elif operation == DIVIDE:
            results[i] = a / b
        elif operation == NUMBER:
            results[i] = numbers[i]
        elif operation == POWER:
            results[i] = a**b
        elif operation == LOG:
            results[i] = np.log(a)
        elif operation == EXP:
            results[i] = np.exp(a)
        elif operation == CHOOSE:
            results[i] = b if a else registers[code[i, 3]]
        elif operation in (LESS, AT_MOST):
            results[i] = a < b if operation == LESS else a <= b
        elif operation in (EQUAL, UNEQUAL):
            results[i] = a == b if operation == EQUAL else a != b
        else:
            results[i] = _rare(operation, a)
    values = np.empty(len(outputs))
    for i in range(len(outputs)):
        values[i] = registers[outputs[i]]
    return values
