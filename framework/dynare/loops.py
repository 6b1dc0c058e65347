"""MATLAB around Dynare's commands: loops that hold them, calls of them as functions, and their results in oo_."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from framework.dynare import limits
from framework.dynare.job import Tables
from framework.dynare.matlab import Matlab, Unknown
from framework.dynare.matlab.lines import CLOSERS, OPENERS
from framework.dynare.matlab.structures import column
from framework.dynare.source import Fault
from framework.dynare.statements import WORD, Statement, opening_word
from framework.matlab.values import Partial, Value, plain

# A command that is called as the function behind it, on Dynare's own structures, as people do in loops.
CALLED = re.compile(r"(?:(\[[\w\s,~.]*\]|[\w.]+)\s*=\s*)?(stoch_simul|perfect_foresight_s(?:etup|olver))\s*\((.*)\)")
ARGUMENTS = re.compile(r"(M_,options_,oo_,?)?(\w*|\[\]|\{\})")


def called(statement: Statement) -> re.Match[str] | None:
    """The targets, the command and the arguments of such a call."""
    call = CALLED.fullmatch(statement.whole.text)
    return call if call and (statement.keyword == "matlab" or re.search(r"\b(M_|var_list_)\b", call[3])) else None


def _word(statement: Statement) -> str:
    first = WORD.match(statement.whole.text) if statement.keyword == "matlab" else None
    return first[0] if first else ""


def closing(statements: Sequence[Statement]) -> dict[int, int]:
    """For each `for` loop, the place of its `end`."""
    found, opened = {}, []
    for number, statement in enumerate(statements):
        word = _word(statement)
        if word in OPENERS or (
            word in ("else", "otherwise") and opening_word(opening_word(statement.whole)[1])[0] in OPENERS
        ):
            opened.append(number)
        elif word in CLOSERS and opened and _word(statements[start := opened.pop()]) in ("for", "parfor"):
            found[start] = number
    return found


class Unrolled:
    """The statements in the order in which they are reached. Each must be followed before the next is asked for."""

    def __init__(self, statements: Sequence[Statement], ours: Sequence[bool], matlab: Matlab) -> None:
        self.statements, self.matlab = statements, matlab
        self.loops = {start: end for start, end in closing(statements).items() if any(ours[start:end])}
        self.left = limits.UNROLLED
        self.leaving = ""  # "break" or "continue", once one has been met

    def between(self, first: int, last: int, depth: int | None = None) -> Iterator[Statement]:
        """In a loop that is being unrolled, `depth` is how many of MATLAB's blocks were open at its start."""
        number, matlab = first, self.matlab
        while number < last and not self.leaving:
            statement = self.statements[number]
            self.left -= depth is not None
            if self.left < 0:
                raise Fault(statement.at, f"Loops run more than the limit of {limits.UNROLLED:,} statements.")
            if number in self.loops and (loop := matlab.loop_values(statement.whole)):
                for value in loop[1]:
                    matlab.store(loop[0], value)
                    yield from self.between(number + 1, self.loops[number], len(matlab.controls))
                    leaving, self.leaving = self.leaving, ""
                    if leaving == "break":
                        break
                number = self.loops[number]
            elif depth is not None and statement.whole.text in ("break", "continue") and self._is_ours(number, first):
                if matlab.runs is not False:
                    matlab.require_certainty(f"`{statement.whole}`")
                    self.leaving, matlab.controls[depth:] = statement.whole.text, []
            else:
                yield statement
            number += 1

    def _is_ours(self, number: int, first: int) -> bool:
        """Whether a `break` belongs to the loop whose body starts at `first`, and to none within it."""
        opened: list[str] = []
        for word in map(_word, self.statements[first:number]):
            opened = [*opened, word] if word in OPENERS else opened[: -1 if word in CLOSERS else None]
        return not {"for", "parfor", "while"} & set(opened)


def publish(matlab: Matlab, tables: Tables, at: int, *, in_order: bool) -> None:
    """Put stoch_simul's results where later lines look for them. `in_order` says that the variables are Dynare's."""
    matlab.store("info", 0.0 if tables else Unknown(at, "This needs the result of a step that was refused."))
    results: dict[str, Value | None] = dict.fromkeys(("irfs", "mean", "var"))
    if "irf" in tables:
        paths = tables["irf"].items()
        results["irfs"] = Partial({f"{name}_{shock}": path.to_numpy()[None] for (shock, name), path in paths})
    if in_order and "moments" in tables:
        std = tables["moments"]["std"].to_numpy()
        results["mean"] = column(tables["moments"]["mean"].to_numpy())
        results["var"] = plain(np.outer(std, std) * tables["correlation"].fillna(0).to_numpy())
    matlab.publish(results)
