"""Statements as closures. Each gives None, or the "break", "continue" or "return" that leaves its block."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from framework.matlab import limits
from framework.matlab.errors import MatlabError, Raised
from framework.matlab.expressions import Many, One, listed, many, one
from framework.matlab.indexing import Subscript, assigned, contents, extents, field, part, without
from framework.matlab.operators import count, span
from framework.matlab.parser import Node, Parser, Statement
from framework.matlab.values import EMPTY, Partial, Unavailable, Value, is_cell, is_true, items, number, shape, text
from framework.matlab.workspace import Workspace

Action = Callable[[Workspace], str | None]
# What NumPy and the library raise for arguments of a kind that they are not written for.
MISFITS = (ArithmeticError, ValueError, TypeError, LookupError, AttributeError, np.linalg.LinAlgError)


class Function(NamedTuple):
    """A `Definition` whose body is compiled."""

    name: str
    inputs: list[str]
    outputs: list[str]
    body: Action
    outer: str
    shares: frozenset[str]


class Code(NamedTuple):
    script: Action | None  # None for a file that holds only functions
    functions: dict[str, Function]


@lru_cache(maxsize=8192)
def compiled(code: str) -> Code:
    script, definitions = Parser(code).file()
    functions = {x.name: Function(x.name, x.inputs, x.outputs, block(x.body), x.outer, x.shares) for x in definitions}
    if len(functions) < len(definitions):
        raise MatlabError("Two functions in this file have the same name.", 1)
    return Code(block(script) if script or not functions else None, functions)


@lru_cache(maxsize=8192)
def compiled_expression(code: str) -> tuple[list[str], Many, int]:
    """The inputs, the body and the cost of an anonymous function. Any other expression has no inputs."""
    parser = Parser(code)
    node, _, cost = parser.head()
    while parser.accept(";", ",", "\n"):
        pass
    parser.expect("eof")
    return (node[2], many(node[3].node), cost) if node[0] == "anonymous" else ([], many(node), cost)


def block(statements: list[Statement]) -> Action:
    steps = [(_action(node, line), line, cost) for node, line, cost in statements]

    def run(space: Workspace) -> str | None:
        for action, line, cost in steps:
            try:
                space.budget.spend(cost)
                if jump := action(space):
                    return jump
            except MatlabError as error:
                error.interrupts = True
                if not error.line:
                    error.line, error.file = line, space.file
                raise
            except MISFITS as error:
                misfit = MatlabError(f"This is not followed for such values ({error}).", line, space.file)
                misfit.interrupts = True
                raise misfit from None
        return None

    return run


def _action(node: Node, line: int) -> Action:
    match node:
        case ("show", expression):
            return partial(_show, many(expression), expression[1] if expression[0] == "index" else "")
        case ("assign", [("index", name, [*path, ("(", indices)])], ("matrix", [])):
            return partial(_delete, name, _subscripts([*path, ("(", indices)]))
        case ("assign", targets, value):
            return _assignment(targets, value, line)
        case ("if", branches, otherwise):
            return partial(_if, [(_paid(test), block(body)) for test, body in branches], block(otherwise))
        case ("switch", subject, cases, otherwise):
            return partial(_switch, _paid(subject), [(_paid(x), block(body)) for x, body in cases], block(otherwise))
        case ("for", name, values, body):
            return partial(_for, name, loop_values(values), block(body))
        case ("while", test, body):
            return partial(_while, _paid(test), block(body))
        case ("try", body, name, rescue):
            return partial(_try, block(body), name, block(rescue))
        case ("jump", word):
            return lambda space: word
    return partial(_declare, *node)


def _paid(head: Statement) -> One:
    value = one(head.node)

    def paid(space: Workspace) -> Value:
        space.budget.spend(head.cost)
        return value(space)

    return paid


def _show(values: Many, name: str, space: Workspace) -> None:
    if (found := values(space, 0)) and space.held(name) is None:
        space.set("ans", found[0])


def _declare(word: str, names: list[str], space: Workspace) -> None:
    """A persistent variable starts empty in each call, so that no result depends on an earlier one."""
    if word == "persistent" and not space.interpreter.first_call(space.file, names):
        raise MatlabError("A persistent variable is followed only in a function that is called once.")
    for name in names:
        space.share(name) if word == "global" else space.set(name, EMPTY)


def _subscripts(nodes: list[Node]) -> Callable[[Workspace, Value], list[Subscript]]:
    insides = [(mark, listed(inside)) for mark, inside in nodes]

    def subscripts(space: Workspace, old: Value) -> list[Subscript]:
        found: list[Subscript] = []
        for mark, inside in insides:
            try:  # `end` needs the part that is indexed, which may not exist yet
                indexed = None if mark == "." else _reached(old, found)
            except MatlabError:
                indexed = EMPTY
            found.append((mark, inside(space, indexed)))
        return found

    return subscripts


def _reached(value: Value, subscripts: list[Subscript]) -> Value:
    for mark, inside in subscripts:
        if mark == ".":
            value = field(value, *map(text, inside))
        else:
            (value,) = contents(value, inside) if mark == "{" else [part(value, inside)]
    return value


def _store(target: Node) -> Callable[[Workspace, Value], None]:
    if target[0] == "ignored":
        return lambda space, value: None
    _, name, nodes = target
    if not nodes:
        return lambda space, value: space.set(name, value)
    subscripts = _subscripts(nodes)

    def store(space: Workspace, value: Value) -> None:
        old = EMPTY if (held := space.get(name)) is None else held
        space.budget.left -= 20 * len(nodes) ** 2
        space.set(name, assigned(old, subscripts(space, old), value))

    return store


def _delete(name: str, subscripts: Callable[[Workspace, Value], list[Subscript]], space: Workspace) -> None:
    old = space.get(name)
    *path, (_, indices) = subscripts(space, old)
    space.set(name, assigned(old, path, without(_reached(old, path), indices)))


def _assignment(targets: list[Node], value: Node, line: int) -> Action:
    """In a file, a value that cannot be followed stops nothing until it is read: it may be meant only for a message."""
    stores = [_store(target) for target in targets]
    store, single, several = stores[0], one(value) if len(stores) == 1 else None, len(stores) > 1 and many(value)

    def assign(space: Workspace) -> None:
        try:
            store(space, single(space)) if single else _assign_all(stores, several, space)  # type: ignore[arg-type]
        except MatlabError as error:
            if type(error) is not MatlabError or error.interrupts or not space.file or space.interpreter.trying:
                raise
            missing = Unavailable(error.at(line, space.file))
            for target, each in zip(targets, stores, strict=True):
                try:
                    each(space, missing)
                except MatlabError:
                    space.set(target[1], missing)

    return assign


def _assign_all(stores: list[Callable[[Workspace, Value], None]], values: Many, space: Workspace) -> None:
    if len(found := values(space, len(stores))) < len(stores):
        raise MatlabError(f"{len(stores)} results are asked for, and {len(found)} can be given.")
    for store, value in zip(stores, found, strict=False):
        store(space, value)


def _if(branches: list[tuple[One, Action]], otherwise: Action, space: Workspace) -> str | None:
    for test, body in branches:
        if is_true(test(space)):
            return body(space)
    return otherwise(space)


def is_case(subject: Value, case: Value) -> bool:
    if is_cell(case):
        return any(is_case(subject, each) for each in items(case) if not is_cell(each))
    if type(subject) is str or type(case) is str:
        return type(subject) is type(case) and text(subject) == case
    return number(subject) == number(case)


def _switch(subject: One, cases: list[tuple[One, Action]], otherwise: Action, space: Workspace) -> str | None:
    value = subject(space)
    return next((body for case, body in cases if is_case(value, case(space))), otherwise)(space)


def loop_values(head: Statement) -> Callable[[Workspace], tuple[float, Iterator[Value]]]:
    """How many columns a `for` runs through, and these. A long range is not made whole: `break` may leave it early."""
    parts = [_paid(head._replace(node=node)) for node in (head.node[1] if head.node[0] == ":" else [head.node])]

    def values(space: Workspace) -> tuple[float, Iterator[Value]]:
        array, *more = (each(space) for each in parts)
        if more:
            first, step, last = map(number, [array, *more] if len(more) > 1 else [array, 1.0, *more])
            if (length := count(first, step, last)) > 10_000 or first % 1 == step % 1 == 0:
                return length, (first + step * n for n in range(int(min(length, limits.STEPS))))
            array = span(array, *more)
        rows, columns = extents(shape(array), 2)
        return columns, (part(array, [":", n + 1.0][rows == 1 :]) for n in range(columns if rows else 0))

    return values


def _for(name: str, values: Callable[..., tuple[float, Iterator[Value]]], body: Action, space: Workspace) -> str | None:
    rounds, columns = values(space)
    with space.budget.looping() if rounds > limits.FEW_ROUNDS else nullcontext():
        for value in columns:
            space.budget.spend(6)
            space.set(name, value)
            if (jump := body(space)) in ("break", "return"):
                return jump if jump == "return" else None
    return None


def _while(test: One, body: Action, space: Workspace) -> str | None:
    with space.budget.looping():
        space.budget.spend(10)
        while is_true(test(space)):
            if (jump := body(space)) in ("break", "return"):
                return jump if jump == "return" else None
    return None


def _try(body: Action, name: str | None, rescue: Action, space: Workspace) -> str | None:
    space.interpreter.trying += 1
    try:
        return body(space)
    except Raised as error:
        space.budget.spend(50)
        if name:
            space.set(name, Partial(message=error.message))
    finally:
        space.interpreter.trying -= 1
    return rescue(space)
