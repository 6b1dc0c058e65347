"""Expressions in Dynare's own statements. Dynare hands them to MATLAB, so they may read what MATLAB lines left."""

import math
from collections.abc import Callable
from typing import Any

from framework.dynare.arithmetic import FUNCTIONS, OPERATORS, compute, function_name
from framework.dynare.source import Fault, brief
from framework.dynare.syntax import Node, number

WAY_ROUND = "Put plain assignments in its place, or remove it and give the values with with_parameters() or --set."


class Unknown(Fault):
    """Stands for a value that only MATLAB could give, and points at the cause."""


# What a name holds: an `Unknown`, or one of `framework.matlab.values`. For a call it may be a Python function.
Held = Any


def unknown(at: int, cause: str) -> Unknown:
    return Unknown(at, f"The economy depends on MATLAB that cannot be followed: {cause.rstrip('.')}. {WAY_ROUND}")


def as_number(value: Held) -> Held:
    """A logical counts as a number, and what has no real value is NaN."""
    return float(value) if isinstance(value, bool) else math.nan if isinstance(value, complex) else value


def evaluate(node: Node, lookup: Callable[[Node], Held]) -> float:
    """The number that an expression outside the model block comes to."""
    if node.kind == "text":
        raise Fault(node.at, "Only numbers, names, operators and functions can stand here.")
    if not isinstance(value := as_number(_held(node, lookup)), float):
        raise unknown(node.at, f"{brief(node.word)} is no number")
    return value


def _held(node: Node, lookup: Callable[[Node], Held]) -> Held:
    if node.kind in ("number", "text"):
        return number(node) if node.kind == "number" else node.word
    if node.kind == "unary":
        value = evaluate(node.parts[0], lookup)
        return {"+": value, "-": -value}.get(node.word, compute(OPERATORS["=="], value, 0))
    if node.kind == "chain":
        result = evaluate(node.parts[0], lookup)
        for sign, part in zip(node.words, node.parts[1:], strict=True):
            result = compute(OPERATORS[sign.removeprefix(".")], result, evaluate(part, lookup))
        return result
    if node.kind not in ("name", "call"):
        raise Fault(node.at, "Only numbers, names, operators and functions can stand here.")
    if isinstance(held := lookup(node), Unknown):
        raise Unknown(*held.args)
    if node.kind == "name":
        return held
    arguments = [_held(part, lookup) for part in node.parts]
    if callable(held):
        return held(arguments)
    function, counts = FUNCTIONS.get(function_name(node.word), (float, ()))
    if len(arguments) in counts and all(isinstance(as_number(each), float) for each in arguments):
        return compute(function, *map(as_number, arguments))
    raise unknown(node.at, f"{brief(node.word)}(...) is an external function")
