"""The values of the macro language: booleans, reals, strings, tuples and arrays, at a bounded cost."""

import itertools
import math
import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from framework.dynare import limits
from framework.dynare.arithmetic import FUNCTIONS, OPERATORS, ORDERS, compute
from framework.dynare.source import Fault, brief
from framework.dynare.syntax import Node, number
from framework.errors import nearest

Value = Any  # bool, float, str, tuple or list; lists are never changed once made

TYPES = {bool: "boolean", float: "real", str: "string", tuple: "tuple", list: "array"}
EXACT: dict[str, Callable[[Any, Any], Any]] = {name: OPERATORS[name] for name in "+-*"} | ORDERS


class Macros:
    """The macro variables and functions in force, and the budget that all macro work draws on."""

    def __init__(self) -> None:
        self.variables: dict[str, Value] = {}
        self.functions: dict[str, tuple[list[str], Node]] = {}
        self.steps = 0.0
        self.depth = 0

    def spend(self, steps: float, at: int) -> None:
        self.steps += steps
        if not self.steps <= limits.MACRO_STEPS:
            raise Fault(at, f"The macros take more than the limit of {limits.MACRO_STEPS:,} steps. Do they ever end?")

    def defined(self, name: str) -> bool:
        return name in self.variables or name in self.functions

    def value(self, node: Node, at: int) -> Value:
        """Evaluate. `at` stands in for the position of a node that has none, such as []."""
        at = node.at if node.at >= 0 else at
        self.spend(1, at)
        if node.kind == "name":
            return self._name(node)
        if self.depth > limits.NESTING:
            raise Fault(at, f"Macro functions call one another beyond the limit of {limits.NESTING} levels.")
        self.depth += 1
        try:
            return getattr(self, f"_{node.kind}")(node, at)
        finally:
            self.depth -= 1

    def truth(self, node: Node, at: int) -> bool:
        return bool(_expect(self.value(node, at), (bool, float), "A condition", at))

    def text(self, value: Value, at: int, depth: int = 0) -> str:
        """A value as it is pasted into the file. Dynare prints 15 digits."""
        if isinstance(value, list | tuple):
            self._enter(value, at, depth)
            inside = ", ".join([self.text(item, at, depth + 1) for item in value])
            return f"[{inside}]" if isinstance(value, list) else f"({inside})"
        if isinstance(value, str):
            self.spend(len(value) // 32, at)
            return value
        return str(value).lower() if isinstance(value, bool) else f"{value:.15g}"

    def passes(self, loop: Node, condition: Node | None, at: int) -> Iterator[Value]:
        """Run through `NAMES in ARRAY`, setting the names for each element that meets the condition."""
        if loop.kind != "chain" or loop.word.lower() != "in":
            raise Fault(at, "A macro loop reads NAME in ARRAY, or (NAME, NAME) in ARRAY.")
        target, source = loop.parts
        names = self.names(target.parts if target.kind == "tuple" else [target], at)
        for item in _expect(self.value(source, at), (list,), "What a loop runs over", at):
            self.spend(1 + len(names), at)
            if target.kind == "tuple" and not (isinstance(item, tuple) and len(item) == len(names)):
                raise Fault(at, f"Each element of this loop must be a tuple of {len(names)}.")
            self.variables.update(zip(names, item if target.kind == "tuple" else [item], strict=True))
            if condition is None or self.truth(condition, at):
                yield item

    def names(self, nodes: Iterable[Node], at: int) -> list[str]:
        if any(node.kind != "name" for node in nodes):
            raise Fault(at, "Only names can stand here.")
        return [node.word for node in nodes]

    def _enter(self, items: Value, at: int, depth: int) -> None:
        self.spend(1 + len(items), at)
        if depth > limits.MACRO_NESTING:
            raise Fault(at, f"Macro arrays are nested beyond the limit of {limits.MACRO_NESTING} levels.")

    def _key(self, value: Value, at: int, depth: int = 0) -> Value:
        """What two values share when they are equal: true is not 1, and a tuple is not an array."""
        if isinstance(value, list | tuple):
            self._enter(value, at, depth)
            return type(value), *[self._key(item, at, depth + 1) for item in value]
        self.spend(len(value) // 256 if isinstance(value, str) else 0, at)
        return type(value), value

    def _name(self, node: Node) -> Value:
        if node.word in self.variables:
            return self.variables[node.word]
        constants = {"true": True, "false": False, "inf": math.inf, "nan": math.nan}
        if node.word.lower() in constants:
            return constants[node.word.lower()]
        hint = nearest(node.word, self.variables) or " Define it with @#define, or pass it in `defines`."
        raise Fault(node.at, f"The macro variable {brief(node.word)!r} is not defined.{hint}")

    def _number(self, node: Node, at: int) -> Value:
        return number(node)

    def _text(self, node: Node, at: int) -> Value:
        return node.word

    def _array(self, node: Node, at: int) -> Value:
        return [self.value(part, at) for part in node.parts]

    def _tuple(self, node: Node, at: int) -> Value:
        return tuple(self._array(node, at))

    def _filter(self, node: Node, at: int) -> Value:
        return list(self.passes(node.parts[0], node.parts[1], at))

    def _mapping(self, node: Node, at: int) -> Value:
        element, (loop, condition) = node.parts[0], node.parts[1].parts
        return [self.value(element, at) for _ in self.passes(loop, condition, at)]

    def _range(self, node: Node, at: int) -> Value:
        item, *middle, last = (_expect(end, (float,), "The end of a range", at) for end in self._array(node, at))
        step = middle[0] if middle else 1.0
        items = []
        if step and (last - item) / step >= 0:
            self.spend((last - item) / step, at)
        while (step > 0 and item <= last) or (step < 0 and item >= last):
            items.append(item)
            if item + step == item:
                self.spend(math.inf, at)
            item += step
        return items

    def _index(self, node: Node, at: int) -> Value:
        whole, *given = self._array(node, at)
        _expect(whole, (list, str, tuple), "What is indexed", at)
        indices = given[0] if len(given) == 1 and isinstance(given[0], list) else given
        self.spend(len(indices), at)
        if not all(type(index) is float and 1 <= index <= len(whole) and index.is_integer() for index in indices):
            raise Fault(at, f"An index here must be a whole number from 1 to {len(whole)}.")
        items = [whole[int(index) - 1] for index in indices]
        return "".join(items) if isinstance(whole, str) else items[0] if len(items) == 1 else items

    def _unary(self, node: Node, at: int) -> Value:
        if node.word == "!":
            return not self.truth(node.parts[0], at)
        value = self.value(node.parts[0], at)
        if node.word in ("+", "-"):
            return _expect(value, (float,), "What follows a sign", at) * (-1 if node.word == "-" else 1)
        return self._cast(node.word.strip("() \t\n").lower(), value, at)

    def _cast(self, kind: str, value: Value, at: int) -> Value:
        if kind == "string":
            return self.text(value, at)
        if kind in ("array", "tuple"):
            items = value if isinstance(value, list | tuple) else [value]
            self.spend(len(items), at)
            return list(items) if kind == "array" else tuple(items)
        if isinstance(value, list | tuple) and len(value) == 1:
            value = value[0]
        if kind == "bool" and isinstance(value, str) and value.lower() in ("true", "false"):
            return value.lower() == "true"
        try:
            return float(value) if kind == "real" else bool(float(value))
        except (TypeError, ValueError):
            raise Fault(at, f"This {TYPES[type(value)]} cannot be cast to {kind}.") from None

    def _chain(self, node: Node, at: int) -> Value:
        if node.word in ("&&", "||"):
            return (all if node.word == "&&" else any)(self.truth(part, at) for part in node.parts)
        result = self.value(node.parts[0], at)
        for sign, part in zip(node.words, node.parts[1:], strict=True):
            result = self._combine(sign.lower(), result, self.value(part, at), at)
        return result

    def _combine(self, sign: str, left: Value, right: Value, at: int) -> Value:
        types = type(left), type(right)
        self.spend(2, at)
        if sign in ("==", "!="):
            return (self._key(left, at) == self._key(right, at)) == (sign == "==")
        if sign == "in" and isinstance(right, list | tuple):
            return self._key(left, at) in self._key(right, at)[1:]
        if types == (float, float) and sign in (*EXACT, "/", "^"):
            self.spend(0 if sign in EXACT else 4, at)
            return EXACT[sign](left, right) if sign in EXACT else compute(OPERATORS[sign], left, right)
        if types == (str, str) and sign in EXACT and sign not in "-*":
            self.spend((len(left) + len(right)) // 32, at)
            return EXACT[sign](left, right)
        if types == (list, float) and sign == "^" and right >= 1 and right.is_integer():
            self.spend(right, at)
            result = left
            for _ in range(int(right) - 1):
                result = self._combine("*", result, left, at)
            return result
        if types == (list, list) and sign in ("+", "-", "*", "|", "&"):
            return self._combine_arrays(sign, left, right, at)
        raise Fault(at, f"The macro operator {sign} does not take {TYPES[types[0]]} and {TYPES[types[1]]}.")

    def _combine_arrays(self, sign: str, left: list[Value], right: list[Value], at: int) -> list[Value]:
        self.spend(len(left) + len(right), at)
        if sign == "+":
            return left + right
        if sign == "*":
            rows, columns = ([x if isinstance(x, tuple) else (x,) for x in side] for side in (left, right))
            self.spend(len(rows) * sum(map(len, columns)) + len(columns) * (sum(map(len, rows)) + len(rows)), at)
            return list(itertools.starmap(operator.add, itertools.product(rows, columns)))
        ours, theirs = (dict(zip(self._key(side, at)[1:], side, strict=True)) for side in (left, right))
        if sign == "-":
            return [item for item in left if self._key(item, at) not in theirs]
        if sign == "|":
            return left + [item for key, item in theirs.items() if key not in ours]
        return [item for item in right if self._key(item, at) in ours]

    def _call(self, node: Node, at: int) -> Value:
        name = node.word.lower()
        if name == "defined" and len(node.parts) == 1:
            return self.defined(self.names(node.parts, at)[0])
        arguments = self._array(node, at)
        self.spend(5, at)
        if node.word in self.functions:
            return self._apply(node.word, arguments, at)
        if name in FUNCTIONS and len(arguments) in FUNCTIONS[name][1]:
            reals = [_expect(argument, (float,), f"An argument of {name}", at) for argument in arguments]
            return compute(FUNCTIONS["rem" if name == "mod" else name][0], *reals)
        if len(arguments) == 1:
            (argument,) = arguments
            if name.startswith("is") and name[2:] in TYPES.values():
                return TYPES[type(argument)] == name[2:]
            if name in ("length", "isempty", "empty"):
                length = len(_expect(argument, (list, tuple, str), f"The argument of {name}", at))
                return float(length) if name == "length" else length == 0
            if name == "sum":
                self.spend(len(_expect(argument, (list,), "The argument of sum", at)), at)
                return sum((_expect(item, (float,), "An element of a sum", at) for item in argument), 0.0)
        raise Fault(at, f"There is no macro function {brief(node.word)!r} of {len(arguments)} argument(s).")

    def _apply(self, name: str, arguments: list[Value], at: int) -> Value:
        names, body = self.functions[name]
        if len(names) != len(arguments):
            raise Fault(at, f"The macro function {name!r} takes {len(names)} argument(s), not {len(arguments)}.")
        outer = self.variables
        self.spend(len(outer) // 32, at)
        self.variables = outer | dict(zip(names, arguments, strict=True))
        try:
            return self.value(body, at)
        finally:
            self.variables = outer


def _expect(value: Value, types: tuple[type, ...], role: str, at: int) -> Value:
    if type(value) not in types:
        raise Fault(at, f"{role} must be {' or '.join(TYPES[kind] for kind in types)}, not {TYPES[type(value)]}.")
    return value
