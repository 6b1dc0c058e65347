"""A steady_state_model block that calls a function beside the model. It is followed as a steady-state file would be."""

from collections.abc import Sequence

from framework.dynare.arithmetic import FUNCTIONS, function_name
from framework.dynare.matlab.structures import Names
from framework.dynare.source import Fault
from framework.dynare.syntax import Node

Assignments = Sequence[Sequence[Node]]
NAME = "steady_state_model"


def external_functions(block: Assignments) -> set[str]:
    calls = (node.word for _, value in block for node in value.walk() if node.kind == "call")
    return {name for name in calls if function_name(name) not in FUNCTIONS}


def as_function(block: Assignments, names: Names) -> str:
    """Line n is the block's assignment n. The model's names get a prefix, so that none is a word of MATLAB's."""
    given = (("params", names.parameters), ("ys", names.variables), ("exo", names.shocks))
    opening = "".join(f"_{x} = {vector}({n});" for vector, each in given for n, x in enumerate(each, start=1))
    lines = "\n".join(f"{_text(target)} = {_text(value)};" for target, value in block)
    closing = "".join(f"{vector} = [{';'.join(f'_{x}' for x in each)}];" for vector, each in given)
    return (
        f"function [ys, params, check] = {NAME}(ys, exo, M_), params = M_.params; {opening}{lines}{closing}check = 0;"
    )


def _text(node: Node) -> str:
    parts = list(map(_text, node.parts))
    match node.kind:
        case "number" | "name":
            return "_" * (node.kind == "name") + node.word
        case "group":
            return f"[{', '.join(parts)}]"
        case "unary" | "chain":
            signs = node.words if node.kind == "unary" else ("", *node.words)
            return f"({''.join(sign + part for sign, part in zip(signs, parts, strict=True))})"
        case "call":
            name = function_name(node.word)
            return f"{'log' if name == 'ln' else name}({', '.join(parts)})"
    raise Fault(node.at, "Only numbers, names, operators and functions can stand here.")
