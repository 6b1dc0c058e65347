"""The MATLAB lines of a .mod file, which come one statement at a time and may have Dynare's statements between them.

A statement is handed to the interpreter, and a loop is collected up to its `end` first. If that fails, whatever it
assigns becomes *unknown*, which is refused once the economy turns out to depend on it. A statement that fails and
could have set anything at all is refused at once.
"""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from attrs import define

from framework.dynare import limits
from framework.dynare.arithmetic import FUNCTIONS
from framework.dynare.declarations import Declarations
from framework.dynare.keywords import HARMLESS, words
from framework.dynare.matlab import formulas
from framework.dynare.matlab.effects import DYNARES_OWN, NAME, reaches_far, targets, without_texts
from framework.dynare.matlab.evaluation import WAY_ROUND, Held, Unknown, as_number, unknown
from framework.dynare.matlab.session import Session
from framework.dynare.matlab.steady_state_file import SteadyStateFile
from framework.dynare.matlab.structures import STRUCTURES, Names, reads_rows
from framework.dynare.source import Fault, Passage
from framework.dynare.statements import WORD
from framework.dynare.syntax import Node
from framework.matlab import MatlabError, tokens
from framework.matlab.indexing import available
from framework.matlab.parser import Parser
from framework.matlab.statements import is_case, loop_values
from framework.matlab.values import Partial, is_true

COLLECTED = words("for parfor while try")
OPENERS = COLLECTED | words("if switch function do unwind_protect")
BRANCHES = {"if": ("if", "elseif", "else"), "switch": ("case", "otherwise")}
MIDDLES = tokens.BRANCHES
CLOSERS = tokens.ENDS | words("until end_unwind_protect")
SETS_PARAMETER = re.compile(r"""set_param_value\s*\(\s*['"](\w+)['"]\s*,(.*)\)""", re.DOTALL)
LOOP = re.compile(r"(?:par)?for\s*(\(?)\s*(\w+)\s*=(.*)", re.DOTALL)


@define
class Control:
    """An open `if`, loop or the like. Its present branch runs, does not, or may (None)."""

    word: str
    at: int
    runs: bool | None
    taken: bool | None = False  # whether an earlier branch of the `if` or `switch` ran
    subject: Held | None = None  # of the `switch`
    doubt: Unknown | None = None  # why it is not known whether, or how often, it runs


def _first_word(statement: Passage) -> tuple[str, Passage]:
    first = WORD.match(statement.text)
    return (first[0], statement.cut(first.end())) if first else ("", statement)


class Matlab:
    """The open conditions and loops, around a `Session` that holds the helpers and a copy of each parameter."""

    def __init__(
        self,
        path: Path,
        declarations: Declarations,
        declared: Callable[[Node], Held],
        set_parameter: Callable[[Node, float | Unknown], None],
    ) -> None:
        self.session = Session(path.parent, Names.of(path.stem, declarations), declared, set_parameter)
        self.store, self.lookup = self.session.store, self.session.lookup
        self.controls: list[Control] = []
        self._loop: list[Passage] = []  # the statements of the loop that is being collected
        self._depth = 0
        self.revision = 0  # rises whenever something may change that a steady-state file reads
        self._near: set[str] = set()  # functions that are known to set nothing but their results

        self._file = self._find_steady_state_file(path, declarations)
        self.has_steady_state_file = self._file is not None

    def _find_steady_state_file(self, path: Path, declarations: Declarations) -> str | None:
        def beside(name: str) -> bool:
            return os.path.isfile(path.parent / f"{name}.m")  # noqa: PTH113 (Path's raises for a long name)

        if beside(f"{path.stem}_steadystate"):
            return f"{path.stem}_steadystate.m"
        if any(map(beside, formulas.external_functions(block := declarations.recipe or []))):
            self.session.interpreter.folder.define(formulas.NAME, formulas.as_function(block, self.session.names))
            return formulas.NAME
        return None

    def steady_state_file(self, values: Mapping[str, float | Unknown]) -> SteadyStateFile | None:
        """NAME_steadystate.m as the script now stands, if there is one. No loop may be left half followed."""
        self.interrupt()
        return SteadyStateFile(self.session, self._file, values) if self._file else None

    def steady_state(self, values: Mapping[str, float | Unknown]) -> dict[str, float]:
        """The parameters and variables that the file gives."""
        return SteadyStateFile(self.session, self._file, values).results() if self._file else {}

    def allow(self, folders: Iterable[str | os.PathLike[str]]) -> None:
        self.session.interpreter.folder.allow(folders)

    @property
    def runs(self) -> bool | None:
        states = {control.runs for control in self.controls}
        return False if False in states else None if None in states or self._loop else True

    def require_certainty(self, what: str) -> None:
        self.interrupt()
        for control in self.controls:
            if control.runs is None:
                why = control.doubt.message if control.doubt else f"Use @#for or @#if in its place. {WAY_ROUND}"
                kind = f"`{control.word}`{' loop' * (control.word in ('for', 'while'))}"
                raise Fault(control.at, f"This MATLAB {kind} holds {what}, which could change the answer. {why}")

    def interrupt(self, doubt: Unknown | None = None) -> None:
        """The loop that is being collected cannot be run, so take in its statements as ones that may."""
        statements, self._loop, self._depth = self._loop, [], 0
        if statements:
            self._control(*_first_word(statements[0]), statements[0], doubt)
        for statement in statements[1:]:
            self.follow(statement)

    def value(self, expression: Passage, convert: Callable[[Held], Held] = as_number) -> Held:
        """What any MATLAB expression comes to, or an `Unknown`."""
        try:
            with self.session.following(expression.position(), expression.text) as interpreter:
                return convert(available(interpreter.evaluate(self.session.base, expression.text, 1)[0]))
        except Unknown as error:
            self._refuse_far_reaching(expression, error)
            return error

    def number(self, expression: Passage) -> float:
        if isinstance(value := self.value(expression), float):
            return value
        raise value if isinstance(value, Unknown) else unknown(expression.position(), f"`{expression}` is no number")

    def publish(self, results: Mapping[str, Held]) -> None:
        """Put a command's results into oo_, by field. None takes one away."""
        fields = {**self.session.added["oo_"], **results}
        self.session.added["oo_"] = Partial({name: value for name, value in fields.items() if value is not None})

    def loop_values(self, statement: Passage) -> tuple[str, list[Held]] | None:
        """The name and the values of a `for` line, for a loop that holds Dynare's statements."""
        if (loop := LOOP.fullmatch(statement.text)) and self.runs:
            with suppress(Unknown), self.session.following(statement.position(), statement.text):
                parser = Parser(loop[3].removesuffix(")") if loop[1] else loop[3])
                rounds, values = loop_values(parser.head())(self.session.base)
                parser.expect("\n")
                if rounds <= limits.ROUNDS:
                    return loop[2], list(values)
        return None

    def follow(self, statement: Passage) -> str | None:
        """Take in one statement. Gives the reason if it was skipped."""
        word, rest = _first_word(statement)
        if self._loop or (word in COLLECTED and self.runs):
            return self._collect(statement)
        if word in OPENERS or word in CLOSERS or word in MIDDLES:
            return self._control(word, rest, statement)
        if self.runs is False:
            return "in a branch that is not taken"
        if call := SETS_PARAMETER.fullmatch(statement.text):
            self._set_param_value(statement, call)
            return None
        assigned = targets(without_texts(statement.text))
        doubt = self._run(statement.position(), statement.text) if self.runs else None
        if doubt or not self.runs:
            self._pass_over(word, statement, doubt)
            return "MATLAB"
        idle = (word in HARMLESS and not assigned) or (word in STRUCTURES and "M_.params" not in assigned)
        return "MATLAB" if idle else self._in_vain(statement.text)

    def _in_vain(self, code: str) -> str | None:
        if named := [name for name in targets(without_texts(code)) if name in self.session.parameters]:
            return f"on a MATLAB line, so that, as in Dynare, it does not set the parameter {named[0]}"
        return None

    def _run(self, at: int, code: str) -> Unknown | None:
        """Gives the reason if it fails. Code for an older Dynare gets a second try, with names as that had them."""
        doubts, self.revision = [], self.revision + self.has_steady_state_file
        for as_rows in (False, True) if reads_rows(code) or WORD.fullmatch(code) else (False,):
            try:
                with self.session.following(at, code, as_rows=as_rows) as interpreter:
                    interpreter.execute(self.session.base, code)
                return None
            except Unknown as error:
                doubts.append(error)
        return doubts[-1] if reads_rows(code) else doubts[0]

    def _collect(self, statement: Passage) -> str | None:
        self._loop.append(statement)
        word, rest = _first_word(statement)
        self._depth += (word in OPENERS) - (word in CLOSERS)
        self._depth += word in ("else", "otherwise", "try") and _first_word(rest)[0] in OPENERS
        if self._depth:
            return None
        code = "\n".join(each.text for each in self._loop)
        if doubt := self._run(self._loop[0].position(), code):
            self.interrupt(doubt)
        self._loop = []
        return "MATLAB" if doubt else self._in_vain(code)

    def _pass_over(self, word: str, statement: Passage, doubt: Unknown | None) -> None:
        """A statement that failed, or that may or may not run."""
        if word == "set_param_value":
            self.require_certainty(word)
        self._refuse_far_reaching(statement, doubt)
        if word == "save" or "save" in self._near:  # itself, or in a function that it calls
            self._near = set()
            named = re.match(r"save(?: +|\s*\(\s*')([\w./]+)(?:$|[ '])", statement.text)
            with self.session.interpreter.running():
                self.session.interpreter.distrust(named and named[1], f"`{statement}` may have written it")
        quiet = word in HARMLESS or word in FUNCTIONS or word in ("", "break", "continue", *STRUCTURES)
        known = self.session.base.held(word) is not None if word not in STRUCTURES else True
        if not (self._forget(statement, doubt) or quiet or known or (word == "error" and not self.runs)):
            self.require_certainty(f"`{statement}`")
            raise Fault(statement.position(), (doubt or unknown(0, f"`{statement}`")).message)

    def _forget(self, statement: Passage, doubt: Unknown | None) -> bool:
        """Mark as unknown whatever the statement assigns. True if there is any."""
        unsure = next((control for control in self.controls if control.runs is None), None)
        if not doubt and unsure:
            doubt = unsure.doubt or unknown(statement.position(), f"`{statement}` stands in a MATLAB `{unsure.word}`")
        doubt = doubt or unknown(statement.position(), f"`{statement}`")
        for target in (found := targets(without_texts(statement.text))):
            name, _, field = target.partition(".")
            if DYNARES_OWN.match(target):
                cause = f"`{statement}` writes into Dynare's own {target}"
                raise Fault(statement.position(), f"{cause}. {doubt.message}")
            if target in self.session.parameters:
                self.require_certainty(f"an assignment to {target}")
            self.session.forget(name, field.partition(".")[0], doubt)
        return bool(found)

    def _set_param_value(self, statement: Passage, call: re.Match[str]) -> None:
        """With a quoted name, a value that cannot be followed spoils only that parameter."""
        self.require_certainty("set_param_value")
        if not isinstance(value := self.value(statement.cut(*call.span(2))), float | Unknown):
            raise Fault(statement.position(), "A parameter can be set only to a single number.")
        self.session.set_parameter(Node("name", (call[1],), (), statement.position(call.start(1)), 1), value)

    def _refuse_far_reaching(self, statement: Passage, doubt: Unknown | None) -> None:
        session = self.session
        with session.interpreter.running():
            for name in dict.fromkeys(NAME.findall(without_texts(statement.text))):
                if name not in session.base.variables and reaches_far(name, session.interpreter.folder, self._near):
                    self._near = set()
                    why = doubt or next((control.doubt for control in self.controls if control.doubt), None)
                    raise Fault(
                        statement.position(), f"{name} could set any value. {why.message if why else WAY_ROUND}"
                    )

    def _control(self, word: str, rest: Passage, statement: Passage, doubt: Unknown | None = None) -> str | None:
        if word in CLOSERS:
            return None if self.controls and self.controls.pop() else "MATLAB"
        if word in OPENERS:
            if len(self.controls) >= limits.MACRO_NESTING:
                raise Fault(rest.position(), f"MATLAB is nested beyond the limit of {limits.MACRO_NESTING} levels.")
            self.controls.append(Control(word, statement.position(), None, doubt=doubt))
        if not self.controls:
            raise Fault(statement.position(), f"This `{word}` belongs to no open MATLAB statement.")
        if any(outer.runs is False for outer in self.controls[:-1]):
            return self.follow(rest) if word in ("else", "otherwise") and _first_word(rest)[0] in OPENERS else None
        control = self.controls[-1]
        head, rest = _parted(rest) if word in ("if", "elseif", "switch", "case") else (None, rest)
        if word == "switch" and head:
            subject = self.value(head)
            control.subject, control.runs = (None, None) if isinstance(subject, Unknown) else (subject, False)
        elif word in BRANCHES.get(control.word, ()) and (control.word == "if" or control.subject is not None):
            self._branch(control, head, first=word == "if")
        elif word not in ("else", "otherwise", "try", "case"):
            self._refuse_far_reaching(statement, doubt)
            self._forget(statement, doubt)
            return "MATLAB"
        if _first_word(rest)[0] in ("else", "otherwise", "try"):
            raise Fault(rest.position(), "Put this MATLAB statement on a line of its own.")
        return self.follow(rest) if rest.text else "MATLAB" if self.runs is None else None

    def _branch(self, control: Control, head: Passage | None, *, first: bool) -> None:
        if not first and not control.taken and control.runs is not False:
            control.taken = control.runs
        holds: Held = True
        if head and not control.taken:
            holds = self.value(head, is_true if control.word == "if" else lambda x: is_case(control.subject, x))
        if isinstance(holds, Unknown):
            control.doubt, holds = holds, None
        control.runs = False if control.taken or holds is False else None if control.taken is None else holds


def _parted(text: Passage) -> tuple[Passage, Passage]:
    """A condition, and the statement that follows it without a comma."""
    with suppress(MatlabError, RecursionError):
        (parser := Parser(text.text)).head()
        return text.cut(0, parser.next.start), text.cut(parser.next.start)
    return text, text.cut(len(text.text))
