"""Text to syntax trees, for Dynare's statements and for its macros."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

from framework.dynare import limits
from framework.dynare.source import Fault, Passage, brief

STARTS = {
    "dynare": "expression assignment equation declarations fields variance periods values matrix",
    "macro": "expression definition loop",
}


class Node(NamedTuple):
    """A piece of syntax. A "chain" is a + b - c, with its operators in `words`; a "group" is a plain sequence."""

    kind: str
    words: tuple[str, ...]
    parts: tuple[Any, ...]  # nodes, and None for what is optional and absent
    at: int
    depth: int

    @property
    def word(self) -> str:
        return self.words[0]

    def walk(self) -> Iterator["Node"]:
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting.extend(part for part in reversed(node.parts) if part is not None)


def _node(kind: str, children: list[Any]) -> Node:
    if kind == "chain" and len(children) == 1:
        return children[0]
    words = [child for child in children if isinstance(child, str)]
    parts = [child for child in children if not isinstance(child, str)]
    if kind == "call":
        parts = parts[0].parts
    places = (child.start_pos if hasattr(child, "start_pos") else child.at for child in children if child is not None)
    at = next((place for place in places if place >= 0), -1)
    depth = 1 + max((part.depth for part in parts if part is not None), default=0)
    if depth > limits.NESTING:
        raise Fault(at, f"This expression is nested more than the limit of {limits.NESTING} levels deep.")
    texts = [word[1:-1] for word in words] if kind == "text" else map(str, words)
    return Node(kind, tuple(texts), tuple(parts), at, depth)


@cache
def _parser(language: str) -> Any:
    from lark import Lark

    kinds = "group chain unary call operator declaring number name text range index tuple array filter mapping"
    builders: dict[str, Callable[[list[Any]], Node]] = {kind: partial(_node, kind) for kind in kinds.split()}
    grammar = (Path(__file__).parent / "grammars" / f"{language}.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", start=STARTS[language].split(), transformer=SimpleNamespace(**builders))


def parse(passage: Passage, start: str = "expression", language: str = "dynare") -> Node:
    from lark import UnexpectedCharacters, UnexpectedToken

    session = _parser(language).parse_interactive(passage.text, start)
    token, previous, end = None, "", 0
    try:
        for token in session.lexer_thread.lex(session.parser_state):
            token.start_pos = passage.position(token.start_pos)
            session.feed_token(token)
            previous, end = str(token), token.end_pos
        tree: Node = session.feed_eof(token)
    except (UnexpectedCharacters, UnexpectedToken):
        raise _syntax_error(passage, previous, end) from None
    return tree if tree.at >= 0 else tree._replace(at=passage.position())


def _syntax_error(passage: Passage, previous: str, end: int) -> Fault:
    """The error at whatever follows the last token that made sense."""
    rest = passage.cut(end)
    if not rest.text:
        hint = " A bracket is left open." if passage.text.count("(") > passage.text.count(")") else ""
        return Fault(passage.position(end), f"Syntax error: the statement ends too early.{hint}")
    first = rest.text[0]
    if first == "^" and "^" in passage.text[:end]:
        hint = " Dynare does not chain powers: write (a^b)^c or a^(b^c)."
    elif first == "*" and previous == "*":
        hint = " A power is written a^b."
    elif first == "[" and previous and rest.position(1) == rest.position():
        hint = " The macro's value is an array; [1:n] is an array that holds a range, and 1:n is the range."
    elif "\n" in passage.text[end : rest.start - passage.start]:
        hint = " Is a semicolon missing before it?"
    else:
        hint = ""
    after = f" after {brief(previous)!r}" if previous else ""
    return Fault(rest.position(), f"Syntax error: unexpected {rest.text.split()[0][:20]!r}{after}.{hint}")


def number(node: Node) -> float:
    """The value of a literal, whose exponent may be marked by d as in Fortran."""
    return float(node.word.lower().replace("d", "e"))
