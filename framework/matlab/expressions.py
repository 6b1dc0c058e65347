"""Expressions as closures over a workspace. They are made once, since estimation runs a file for every draw."""

from collections.abc import Callable
from functools import partial

from framework.matlab.errors import MatlabError, Raised
from framework.matlab.indexing import contents, extents, field, part
from framework.matlab.operators import QUICK, operate, span, unary
from framework.matlab.parser import Node
from framework.matlab.values import EMPTY, Handle, Value, cell, is_true, joined, shape, text
from framework.matlab.workspace import Workspace

One = Callable[[Workspace], Value]
Many = Callable[[Workspace, int], list[Value]]  # takes the number of values that are wanted
Inside = Callable[[Workspace, Value], list[Value]]  # takes what is indexed, or None for the arguments of a call


def one(node: Node) -> One:
    """The closure that gives an expression's value."""
    match node:
        case ("constant", value):
            return lambda space: value
        case ("group", inner):
            return one(inner)
        case ("index", name, subscripts):
            return _first(name, many(node), bare=not subscripts)
        case ("chain", first, links):
            return _chain(one(first), [(sign, one(operand)) for sign, operand in links])
        case ("unary", sign, operand):
            return partial(_unary, sign, one(operand))
        case ("&&" | "||" as sign, operands):
            test, parts = all if sign == "&&" else any, [one(operand) for operand in operands]
            return lambda space: test(is_true(each(space)) for each in parts)
        case (":", operands):
            ends = [one(operand) for operand in operands]
            return lambda space: span(*(end(space) for end in ends))
        case ("matrix", rows):
            lists = [listed(row) for row in rows]
            return lambda space: joined([joined(row(space, None), 1) for row in lists], 0) if lists else EMPTY
        case ("cell", rows):
            return partial(_cells, [listed(row) for row in rows])
        case ("handle", name):
            return lambda space: Handle(name, space.file, {})
        case ("anonymous", written, _, _, used):
            return lambda space: Handle(written, space.file, {x: v for x in used if (v := space.held(x)) is not None})
        case ("end",):
            return _end
    raise MatlabError("Syntax error: ~ stands only for a result that is not wanted.")


def many(node: Node) -> Many:
    """The closure that gives all values of a call, or all the contents of c{:}."""
    if node[0] != "index":
        single = one(node)
        return lambda space, wanted: [single(space)]
    name, subscripts = node[1], [(mark, listed(inside)) for mark, inside in node[2]]
    called = bool(subscripts) and subscripts[0][0] == "("

    def values(space: Workspace, wanted: int) -> list[Value]:
        rest, held = subscripts, space.variables.get(name)
        if held is None and (held := space.get(name)) is None:
            rest = subscripts[called:]
            arguments = partial(subscripts[0][1], space, None) if called else list
            found = space.interpreter.call_by_name(space, name, arguments, 1 if rest else wanted)
        else:
            found = [held]
        for number, (mark, inside) in enumerate(rest, start=1):
            if len(found) != 1:
                raise MatlabError(f"A part of {name} is asked of {len(found)} values at once.")
            held = found[0]
            space.budget.left -= 8
            if mark == ".":
                found = [field(held, *map(text, inside(space, None)))]
            elif mark == "{":
                found = contents(held, inside(space, held))
            elif type(held) is Handle:
                found = space.interpreter.call(space, held, inside(space, None), wanted if number == len(rest) else 1)
            else:
                found = [part(held, inside(space, held))]
        return found

    return values


def listed(nodes: list[Node]) -> Inside:
    """The closure that gives a list of arguments, indices or elements, in which c{:} stands for all its contents."""
    spread = [node[0] == "index" and any(mark == "{" for mark, _ in node[2]) for node in nodes]
    if not any(spread) and not any(map(_has_end, nodes)):
        singles = [one(node) for node in nodes]
        return lambda space, indexed: [single(space) for single in singles]
    parts = [many(node if spreads else ("group", node)) for node, spreads in zip(nodes, spread, strict=True)]

    def values(space: Workspace, indexed: Value) -> list[Value]:
        found, outer = [], space.ends
        try:
            for position, each in enumerate(parts):
                space.ends = outer if indexed is None else [(indexed, position, len(parts))]
                found += each(space, 1)
        finally:
            space.ends = outer
        return found

    return values


def _has_end(node: object) -> bool:
    if not isinstance(node, tuple | list) or (node and isinstance(node[0], str) and node[0] == "constant"):
        return False
    return (len(node) == 1 and node == ("end",)) or any(map(_has_end, node))


def _end(space: Workspace) -> float:
    if not space.ends:
        raise MatlabError("Syntax error: `end` stands outside an index.")
    indexed, position, count = space.ends[-1]
    return float(extents(shape(indexed), count)[position])


def _first(name: str, values: Many, *, bare: bool) -> One:
    def first(space: Workspace) -> Value:
        if not (found := values(space, 1)):
            raise Raised(f"{name} gives no value.")
        return found[0]

    def variable(space: Workspace) -> Value:
        value = space.variables.get(name)
        return first(space) if value is None else value

    return variable if bare else first


def _chain(first: One, links: list[tuple[str, One]]) -> One:
    steps = [(sign, QUICK.get(sign), operand) for sign, operand in links]

    def chain(space: Workspace) -> Value:
        left = first(space)
        for sign, quick, operand in steps:
            right = operand(space)
            if type(left) is float and type(right) is float and quick:
                try:
                    left = quick(left, right)
                    continue
                except (ArithmeticError, ValueError):  # the result is infinite or complex
                    pass
            left = operate(sign, left, right)
        return left

    return chain


def _unary(sign: str, operand: One, space: Workspace) -> Value:
    value = operand(space)
    return -value if sign == "-" and type(value) is float else unary(sign, value)


def _cells(rows: list[Inside], space: Workspace) -> Value:
    """{a, b; c, d}. A cell array among them is put in whole, as one element."""
    found = [cell(values, (1, len(values))) for row in rows if (values := row(space, None))]
    return joined(found, 0) if found else cell([], (0, 0))
