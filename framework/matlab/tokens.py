"""MATLAB's words. What a quote or a space means depends on what stands before it, and on the open brackets."""

import re
from typing import NamedTuple

from framework.matlab.errors import MatlabError

OPENERS = frozenset(("if", "for", "parfor", "while", "switch", "try", "function"))
ENDS = frozenset(("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction"))
BRANCHES = frozenset(("elseif", "else", "case", "otherwise", "catch"))
KEYWORDS = OPENERS | ENDS | BRANCHES | {"break", "continue", "return", "global", "persistent"}

_NUMBER = r"(?:\d+(?:\.(?![*/\\^']|\.\.)\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?"
_TOKEN = re.compile(
    rf"""(?P<gap>(?:[ \t\f\v\xa0\x1a]|\.\.\.[^\n]*\n?(?:[ \t]*%[^\n]*\n)*)*+)(?:(?P<comment>[%\#][^\n]*)
    |(?P<number>{_NUMBER}(?:[ij]\b)?)|(?P<name>[A-Za-z_]\w*)
    |(?P<mark>\.[*/\\^']|[=~!<>+*/^-]=|&&|\|\||[-+*/\\^<>=&|~!:.,;@'"()\[\]{{}}\n])|(?P<other>.|\Z))""",
    re.VERBOSE | re.ASCII,
)
_TEXT = re.compile(r"""'((?:[^'\n]|'')*+)'|"((?:[^"\n]|"")*+)\"""")
_BLOCK_MARK = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.MULTILINE)
# `hold on` and `load -ascii file` pass their words as text.
_COMMAND = re.compile(r"""[ \t]++(?=[\w'"])""")
_PATH_COMMAND = re.compile(r"[ \t]++(?=-[A-Za-z]|[*/~\\]|\.[./\\](?!\.\s))")
_TAKE_PATHS = frozenset(("load", "save", "clear", "clearvars", "addpath", "rmpath", "cd", "run", "delete", "print"))
_WORD = re.compile(r"""[ \t]*+(?:'([^'\n]*)'|"([^"\n]*)"|([^\s,;%]+))""")
# A table of plain numbers is one token, since data files hold long ones.
_TABLE = re.compile(rf"\[((?:[\s,;]++|%(?!\{{)[^\n]*+|[-+]?(?:{_NUMBER}|NaN|nan|Inf|inf)(?=[\s,;\]%]))*+)\]", re.ASCII)
_LONG = 200
_BEFORE_STATEMENT = ("\n", ",", ";", "else", "try", "otherwise")


class Token(NamedTuple):
    kind: str  # "number", "name", "text", "table", "command", "eof", or else the keyword or mark itself
    text: str
    line: int
    start: int


def tokens(code: str) -> list[Token]:
    found: list[Token] = []
    brackets: list[str] = []  # "@" stands for the bracket around an anonymous function's arguments
    at, line, after_value = 0, 1, False
    while True:
        match = _TOKEN.match(code, at)
        assert match and match.lastgroup
        kind, text, start, at = match.lastgroup, match[match.lastgroup], match.end("gap"), match.end()
        line += match["gap"].count("\n")
        last = found[-1].kind if found else "\n"
        listing = bool(brackets) and brackets[-1] in "[{"
        if kind == "comment":
            at = _past_comment(code, start, at)
            line += code.count("\n", start, at)
            continue
        if kind == "other":
            if text:
                raise MatlabError(f"Syntax error: unexpected {text!r}.", line)
            return [*found, Token("\n", "\n", line, start), Token("eof", "the end", line, start)]
        if listing and after_value and match["gap"] and _opens_value(kind, text, code[at : at + 1]):
            found.append(Token(",", ",", line, start))
            after_value = False
        if text == '"' or (text == "'" and not after_value):
            if not (quoted := _TEXT.match(code, start)):
                raise MatlabError("Syntax error: a quotation mark is never closed.", line)
            kind, text, at = "text", quoted[0][1:-1].replace(text * 2, text), quoted.end()
        elif text == "[" and (table := _TABLE.match(code, start)) and len(table[1]) > _LONG:
            kind, text, at = "table", table[1], table.end()
        elif kind == "mark" or (text in KEYWORDS and last != "." and (not brackets or text == "end")):
            kind = text
        elif kind == "name" and not brackets and last in _BEFORE_STATEMENT and _is_command(text, code, at):
            found.append(Token("command", text, line, start))
            while word := _WORD.match(code, at):
                found.append(Token("text", word[word.lastindex or 0], line, at))
                at = word.end()
            continue
        after_value = kind in ("number", "name", "text", "table", "'", ".'") or (kind == "end" and bool(brackets))
        if kind in ("(", "[", "{"):
            brackets.append("@" if last == "@" else kind)
        elif kind in (")", "]", "}"):
            after_value = not brackets or brackets.pop() != "@"
        found.append(Token(";" if kind == "\n" and listing else kind, text, line, start))
        line += text.count("\n")


def _is_command(name: str, code: str, at: int) -> bool:
    return bool(_COMMAND.match(code, at) or (name in _TAKE_PATHS and _PATH_COMMAND.match(code, at)))


def _opens_value(kind: str, text: str, following: str) -> bool:
    """Whether the space before this parts two elements: [1 -2] has two, and [1 - 2] has one."""
    return kind != "mark" or text in ("(", "[", "{", "@", "'", '"', "~", "!") or (text in "+-" and following > " ")


def _past_comment(code: str, start: int, end: int) -> int:
    """A line that holds only %{ opens a block, and blocks nest."""
    first = _BLOCK_MARK.match(code, code.rfind("\n", 0, start) + 1)
    if not first or first[1] != "{":
        return end
    depth = 0
    for mark in _BLOCK_MARK.finditer(code, first.start()):
        if not (depth := depth + (1 if mark[1] == "{" else -1)):
            return mark.end()
    return len(code)
