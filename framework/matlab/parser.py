"""Tokens to trees. A node is a tuple that starts with its kind; a statement also has its line and its cost in steps."""

import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from framework.matlab import limits
from framework.matlab.errors import Exhausted, MatlabError
from framework.matlab.tokens import BRANCHES, ENDS, Token, tokens

Node = tuple[Any, ...]

_LEVELS = ["||", "&&", "|", "&", "< <= > >= == ~= !=", ":", "+ -", r"* / \ .* ./ .\ "]
_PRECEDENCE = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs.split()}
_PREFIXES = ("-", "+", "~", "!")
_SEPARATORS = (",", ";", "\n")
_CLOSERS = ENDS | BRANCHES | {"function", "eof"}


class Statement(NamedTuple):
    node: Node
    line: int
    cost: int


class Definition(NamedTuple):
    name: str
    inputs: list[str]
    outputs: list[str]
    body: list[Statement]
    outer: str = ""  # the function within which it stands
    shares: frozenset[str] = frozenset()  # the variables that it has in common with that one


class Parser:
    def __init__(self, code: str) -> None:
        self.code, self.tokens = code, tokens(code)
        self.at = self.depth = 0

    def file(self) -> tuple[list[Statement], list[Definition]]:
        """The statements of a script, and the functions that follow them."""
        script, functions, start = self.block(), [], self.at
        with suppress(MatlabError):  # if each function has its `end`, some may stand within others
            while self.accept("function"):
                functions += self.nest()
                while self.accept(*_SEPARATORS):
                    pass
            self.expect("eof")
            return script, functions
        functions, self.at, self.depth = [], start, 0
        while self.accept("function"):
            functions.append(self.definition())
            if self.accept("end", "endfunction") and (stray := self.block()):
                raise MatlabError("Syntax error: this statement stands outside any function.", stray[0].line)
        self.expect("eof")
        return script, functions

    def nest(self) -> list[Definition]:
        """A function up to its `end`, and those directly within it. They share the names that the outer one uses."""
        first, outer, inner = self.at, self.definition(), []
        own = self.tokens[first : self.at]
        while self.accept("function"):
            inner.append(self.definition())
            self.expect("end", "endfunction")
            first = self.at
            outer.body.extend(self.block())
            own += self.tokens[first : self.at]
        self.expect("end", "endfunction")
        used = frozenset(token.text for token in own if token.kind == "name")
        return [outer, *(x._replace(outer=outer.name, shares=used - {*x.inputs, *x.outputs}) for x in inner)]

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def accept(self, *kinds: str) -> Token | None:
        if (token := self.tokens[self.at]).kind not in kinds:
            return None
        self.at += token.kind != "eof"
        return token

    def expect(self, *kinds: str) -> Token:
        if token := self.accept(*kinds):
            return token
        what = {"\n": "the line ends too early", "eof": "an `end` or a bracket is missing"}.get(self.next.kind)
        raise MatlabError(f"Syntax error: {what or f'unexpected {self.next.text[:20]!r}'}.", self.next.line)

    def descend(self) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise Exhausted(f"This is nested beyond the limit of {limits.NESTING} levels.", self.next.line)

    def names(self, closer: str) -> list[str]:
        found = []
        while not self.accept(closer):
            found.append(self.expect("name", "~").text)
            self.accept(",")
        return found

    def definition(self) -> Definition:
        outputs = self.names("]") if self.accept("[") else []
        if outputs or self.next.kind == "=":
            self.expect("=")
        name = self.expect("name").text
        if self.accept("="):
            outputs, name = [name], self.expect("name").text
        return Definition(name, self.names(")") if self.accept("(") else [], outputs, self.block())

    def block(self) -> list[Statement]:
        self.descend()
        found = []
        while self.next.kind not in _CLOSERS:
            if not self.accept(*_SEPARATORS):
                line, first = self.next.line, self.at
                node = self.statement()
                found.append(Statement(node, line, 3 + (0 if node[0] in _COMPOUND else self.at - first)))
        self.depth -= 1
        return found

    def head(self) -> Statement:
        """The expression after `if`, `while` or the like, which is paid for each time that it is worked out."""
        line, first = self.next.line, self.at
        return Statement(self.expression(), line, 3 + self.at - first)

    def statement(self) -> Node:
        if word := self.accept(*_COMPOUND, "parfor"):
            node = _COMPOUND.get(word.kind, Parser.loop)(self)
            self.expect(*ENDS)
            return node
        if word := self.accept("break", "continue", "return"):
            return ("jump", word.kind)
        node = self.simple()
        if self.next.kind not in _CLOSERS:
            self.expect(*_SEPARATORS)
        return node

    def simple(self) -> Node:
        if word := self.accept("global", "persistent", "command"):
            words = [each.text for each in iter(lambda: self.accept("name", "text"), None)]
            if word.kind != "command":
                return (word.kind, words)
            return ("show", ("index", word.text, [("(", [("constant", each) for each in words])]))
        target = self.expression()
        if not (sign := self.accept("=", "+=", "-=", "*=", "/=", "^=")):
            return ("show", target)
        value = self.expression()
        targets = target[1][0] if target[0] == "matrix" and len(target[1]) == 1 and sign.kind == "=" else [target]
        if any(each[0] not in ("index", "ignored") for each in targets):
            raise MatlabError("Syntax error: only a name, or a part of one, can be assigned.", sign.line)
        return ("assign", targets, value if sign.kind == "=" else ("chain", target, [(sign.kind[0], value)]))

    def conditions(self) -> Node:
        branches = [(self.head(), self.block())]
        while self.accept("elseif"):
            branches.append((self.head(), self.block()))
        return ("if", branches, self.block() if self.accept("else") else [])

    def switch(self) -> Node:
        subject, cases = self.head(), []
        while self.accept(*_SEPARATORS):
            pass
        while self.accept("case"):
            cases.append((self.head(), self.block()))
        return ("switch", subject, cases, self.block() if self.accept("otherwise") else [])

    def loop(self) -> Node:
        bracket, name = self.accept("("), self.expect("name").text
        self.expect("=")
        values = self.head()
        if bracket:
            self.expect(")")
        return ("for", name, values, self.block())

    def attempt(self) -> Node:
        body = self.block()
        if not self.accept("catch"):
            return ("try", body, None, [])
        named = self.next.kind == "name" and self.tokens[self.at + 1].kind in ("\n", ";")
        return ("try", body, self.expect("name").text if named else None, self.block())

    def expression(self, lowest: int = 0) -> Node:
        node = self.signed()
        while (level := _PRECEDENCE.get(self.next.kind, -1)) >= lowest:
            links = []
            while _PRECEDENCE.get(self.next.kind) == level:
                links.append((self.expect(self.next.kind).kind.replace("!", "~"), self.expression(level + 1)))
            kind = links[0][0] if links[0][0] in (":", "&&", "||") else "chain"
            node = (kind, node, links) if kind == "chain" else (kind, [node, *(part for _, part in links)])
        return node

    def signed(self, *, exponent: bool = False) -> Node:
        """Powers bind tighter than a sign before them, and run from left to right: -2^3^2 is -64."""
        self.descend()
        if sign := self.accept(*_PREFIXES):
            node: Node = ("unary", sign.kind.replace("!", "~"), self.signed(exponent=exponent))
        else:
            node, links = self.operand(), []
            while not exponent and (sign := self.accept("^", ".^", "'", ".'")):
                links.append((sign.kind, self.signed(exponent=True) if "^" in sign.kind else ("constant", 0.0)))
            node = ("chain", node, links) if links else node
        self.depth -= 1
        return node

    def operand(self) -> Node:
        token = self.expect("number", "name", "text", "table", "(", "[", "{", "@", "end")
        match token.kind:
            case "number":
                size = float(token.text.rstrip("ij").lower().replace("d", "e"))
                return ("constant", size * 1j if token.text[-1] in "ij" else size)
            case "text":
                return ("constant", token.text)
            case "table":
                return ("constant", _table(token))
            case "name":
                return ("index", token.text, self.subscripts())
            case "(":
                inner = self.expression()
                self.expect(")")
                return ("group", inner) if inner[0] == "index" else inner
            case "[":
                return ("matrix", self.rows("]"))
            case "{":
                return ("cell", self.rows("}"))
            case "@" if self.accept("("):
                inputs, first = self.names(")"), self.at
                body = self.head()
                used = {each.text for each in self.tokens[first : self.at] if each.kind == "name"} - set(inputs)
                return ("anonymous", self.code[token.start : self.next.start], inputs, body, sorted(used))
            case "@":
                return ("handle", self.expect("name").text)
        return ("end",)

    def subscripts(self) -> list[Node]:
        found: list[Node] = []
        while mark := self.accept("(", "{", "."):
            if mark.kind != ".":
                found.append((mark.kind, self.arguments(")" if mark.kind == "(" else "}")))
            elif self.accept("("):
                found.append((".", self.arguments(")")))
            else:
                found.append((".", [("constant", self.expect("name", "end").text)]))
        return found

    def arguments(self, closer: str) -> list[Node]:
        found: list[Node] = []
        while not self.accept(closer):
            if found:
                self.expect(",")
            found.append(("constant", ":") if self.accept(":") else self.expression())
        return found

    def rows(self, closer: str) -> list[list[Node]]:
        rows: list[list[Node]] = [[]]
        while not self.accept(closer):
            if self.accept(";"):
                rows.append([])
            elif self.next.kind == "~" and self.tokens[self.at + 1].kind in (",", "]"):
                rows[-1].append(("ignored", self.expect("~").text))
            elif not self.accept(","):
                rows[-1].append(self.expression())
                if self.next.kind not in (",", ";", closer):
                    self.expect(",")
        return [row for row in rows if row]


_COMPOUND = {
    "if": Parser.conditions,
    "switch": Parser.switch,
    "for": Parser.loop,
    "while": lambda parser: ("while", parser.head(), parser.block()),
    "try": Parser.attempt,
}


def _table(token: Token) -> Any:
    lines = re.split(r"[;\n]", re.sub(r"%.*", "", token.text).lower().replace("d", "e").replace(",", " "))
    rows = [row for line in lines if (row := line.split())]
    if len(set(map(len, rows))) > 1:
        raise MatlabError("The rows of this matrix differ in length.", token.line)
    table = np.array(rows, dtype=float) if rows else np.empty((0, 0))
    return table.item() if table.size == 1 else table
