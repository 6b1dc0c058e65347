"""Cutting a file into statements, as Dynare does.

A statement that opens with a keyword or a declared name is Dynare's and ends at a semicolon, or at `end;` for a
block. Anything else is MATLAB and ends with its line. Comments become spaces, so that columns stay true.
"""

import re
from collections.abc import Container, Iterator

from attrs import frozen

from framework.dynare.keywords import BLOCKS, COMMANDS, COMPUTING
from framework.dynare.source import Fault, Passage

COMMENT = r"//[^\n]*|%[^\n]*|/\*.*?(?:\*/|\Z)"
GAP = re.compile(rf"\s+|{COMMENT}", re.DOTALL)
WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
ASSIGNS = re.compile(r"\s*+=(?!=)")
IN_DYNARE = re.compile(rf"""(?P<comment>{COMMENT})|'[^']*'|"[^"\n]*"|\$[^$]*\$|(?P<end>;)""", re.DOTALL)
# A quote after a name or a closing bracket transposes; elsewhere it opens text.
QUOTED = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"[^"\n]*+\""""
IN_MATLAB = re.compile(rf"(?P<comment>{COMMENT}|\#[^\n]*|\.\.\.[^\n]*\n?)|{QUOTED}|[\[\]{{}}(),;\n]", re.DOTALL)
END_OF_VERBATIM = re.compile(r"\bend\s*+;", re.IGNORECASE)


@frozen
class Statement:
    keyword: str  # in lower case; "=" for the assignment of a parameter, and "matlab" for one MATLAB statement
    whole: Passage  # without its semicolon; of a block, the opening line
    entries: tuple[Passage, ...] = ()  # of a block

    @property
    def rest(self) -> Passage:
        """What follows the keyword."""
        return self.whole.cut(len(self.keyword))

    @property
    def at(self) -> int:
        return self.whole.position()

    def options(self) -> tuple[dict[str, Passage], Passage]:
        """The values of the options in brackets, by lower-case name, and what follows them."""
        rest = self.rest
        if not rest.text.startswith("("):
            return {}, rest
        found, depth, start = {}, 0, 1
        for match in re.finditer(r"'[^']*'|[()\[\],]", rest.text):
            depth += (match[0] in "([") - (match[0] in ")]")
            if depth == 0 or (depth, match[0]) == (1, ","):
                name, sign, _ = rest.text[start : match.start()].partition("=")
                found[name.strip().lower()] = rest.cut(start + len(name + sign), match.start())
                start = match.end()
            if depth == 0:
                return found, rest.cut(start)
        raise Fault(rest.position(), "Syntax error: this bracket is never closed.")


def opening_word(entry: Passage) -> tuple[str, Passage]:
    """The first word of a block's entry, in lower case, and the rest."""
    word = WORD.match(entry.text)
    return (word[0].lower(), entry.cut(word.end())) if word else ("", entry)


class Splitter:
    """Yields statements one by one; `declared` is to grow as the declarations among them are read."""

    def __init__(self, source: Passage, declared: Container[str]) -> None:
        self.source, self.text, self.declared = source, source.text, declared
        self.index = 0

    def __iter__(self) -> Iterator[Statement]:
        while self._skip_gap():
            keyword = self._keyword(self.index)
            if keyword == "matlab":
                yield from self._matlab_line(len(self.text))
                continue
            head = self._through_semicolon(may_end_file=keyword in COMPUTING)
            while keyword == "sigma_e" and "]" not in head.text[-1:]:  # its rows too end in semicolons
                row, end = self._through_semicolon(), head.start + len(head.text)
                head = Passage(f"{head.text};{' ' * (row.start - end - 1)}{row.text}", head.start, head.expansion)
            if keyword == "verbatim":
                yield from self._verbatim(head)
            else:
                yield Statement(keyword, head, self._entries(keyword, head) if keyword in BLOCKS else ())

    def _skip_gap(self) -> bool:
        while gap := GAP.match(self.text, self.index):
            self._pass(gap)
        return self.index < len(self.text)

    def _pass(self, match: re.Match[str]) -> None:
        self.index = match.end()
        if match[0].startswith("/*") and not match[0][2:].endswith("*/"):
            raise Fault(self.source.position(match.start()), "Syntax error: this comment is never closed by */.")

    def _keyword(self, index: int) -> str:
        word = WORD.match(self.text, index)
        if not word:
            return "matlab"
        keyword, assigns = word[0].lower(), ASSIGNS.match(self.text, word.end())
        if (keyword in BLOCKS or keyword in COMMANDS) and not assigns:
            return keyword
        if word[0] in self.declared:
            return "="
        if keyword == "sigma_e" and assigns and self.text[assigns.end() : assigns.end() + 80].lstrip()[:1] == "[":
            return keyword
        return "matlab"

    def _passage(self, pieces: list[str], start: int) -> Passage:
        return Passage("".join(pieces), start, self.source.expansion).cut(0)

    def _through_semicolon(self, *, may_end_file: bool = False) -> Passage:
        start, pieces = self.index, []
        for match in IN_DYNARE.finditer(self.text, start):
            pieces.append(self.text[self.index : match.start()])
            self._pass(match)
            if match["end"]:
                return self._passage(pieces, start)
            pieces.append(re.sub(r"[^\n]", " ", match[0]) if match["comment"] else match[0])
        unended = self._passage([*pieces, self.text[self.index :]], start)
        self.index = len(self.text)
        if not may_end_file:
            raise Fault(unended.position(), "Syntax error: no semicolon ends this statement.")
        return unended

    def _entries(self, keyword: str, head: Passage) -> tuple[Passage, ...]:
        entries: list[Passage] = []
        while self._skip_gap():
            entry = self._through_semicolon()
            if entry.text.lower() == "end":
                return tuple(entries)
            word, rest = opening_word(entry)
            if word == "end" and WORD.match(rest.text):
                raise Fault(entry.position(3), "Syntax error: a semicolon must follow `end`.")
            if entry.text[-3:].lower() == "end" and entry.text[-4].isspace():
                raise Fault(entry.position(len(entry.text) - 3), "Syntax error: a semicolon is missing before `end`.")
            if word in BLOCKS and not rest.text:
                break
            if entry.text:
                entries.append(entry)
        raise Fault(head.position(), f"Syntax error: this {keyword} block is never closed by `end;`.")

    def _verbatim(self, head: Passage) -> Iterator[Statement]:
        end = END_OF_VERBATIM.search(self.text, self.index)
        if not end:
            self.index = len(self.text)
            raise Fault(head.position(), "Syntax error: this verbatim block is never closed by `end;`.")
        while self.index < end.start():
            yield from self._matlab_line(end.start(), verbatim=True)
        self.index = end.end()

    def _matlab_line(self, limit: int, *, verbatim: bool = False) -> Iterator[Statement]:
        """The statements of a line, which goes on after ... and while a bracket is open."""
        start, pieces, depth = self.index, [], 0
        while self.index < limit:
            match = IN_MATLAB.search(self.text, self.index, limit)
            pieces.append(self.text[self.index : match.start() if match else limit])
            self.index, mark = (match.end(), match[0]) if match else (limit, "\n")
            if match and not verbatim:
                self._pass(match)
            depth = max(depth + (mark in "([{") - (mark in ")]}"), 0)
            if mark == "\n" and depth and not verbatim:
                following = WORD.search(self.text, self.index, self.index + 200)
                adjacent = following and not self.text[self.index : following.start()].strip()
                depth = 0 if following and adjacent and self._keyword(following.start()) != "matlab" else depth
            if self.index < limit and (depth or mark not in ",;\n"):
                pieces.append(" " * len(mark) if match and match["comment"] else mark)
                continue
            if (passage := self._passage([*pieces, mark if mark in ")]}" else ""], start)).text:
                yield Statement("matlab", passage)
            if mark == "\n":
                return
            start, pieces = self.index, []
