"""MATLAB lines, followed without being executed.

Assignments of single numbers and of matrices that are written out, `if`, `switch` and `set_param_value` are worked out
here. Any other assignment leaves its target *unknown*, which is refused once the economy turns out to depend on it. A
statement that could set anything at all is refused at once.
"""

import math
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from attrs import define

from framework.dynare import limits, matrices
from framework.dynare.arithmetic import FUNCTIONS, OPERATORS, compute, function_name
from framework.dynare.keywords import FAR_REACHING, HARMLESS, words
from framework.dynare.source import Fault, ModFileError, Passage, brief, read_text
from framework.dynare.statements import QUOTED, WORD, opening_word
from framework.dynare.syntax import Node, number, parse
from framework.system.function import Array

WAY_ROUND = "Put plain assignments in its place, or remove it and give the values with with_parameters() or --set."
CONSTANTS = {"pi": math.pi, "e": math.e, "eps": sys.float_info.epsilon, "true": 1.0, "false": 0.0}
OPENERS = words("if for parfor while switch try function do unwind_protect")
BRANCHES = {"if": ("if", "elseif", "else"), "switch": ("case", "otherwise")}
CLOSERS = words("end endif endfor endwhile endswitch end_try_catch endfunction until end_unwind_protect")
NAME = re.compile(r"(?<!\w)(?<![A-Za-z_)}]\.)[A-Za-z_]\w*", re.ASCII)  # but not a field
INDEX = r"\((?:[^()]|\([^()]*+\)){0,200}+\)|\{[^{}]*+\}|\.\w+"
TARGET = re.compile(  # x =, x.field(i) = or [x, y] =
    rf"(?<![\w.])([A-Za-z_][\w.]*+)[ \t]*+((?:{INDEX})*+)\s*+[-+*/^]?=(?!=)|\[([^\[\]=]*+)\]\s*+=(?!=)", re.ASCII
)
DYNARES_OWN = re.compile(
    r"(M_|oo_|estim_params_)$|M_\.(params|Sigma_e|Correlation_matrix|H)\b|oo_\.(exo_|exo_det_)?steady_state\b"
)


class Unknown(Fault):
    """Stands for a value that only MATLAB could give, and points at the cause."""


Held = float | str | Array | Unknown


def _unknown(at: int, cause: str) -> Unknown:
    return Unknown(at, f"MATLAB is not run, and the economy depends on this: {cause}. {WAY_ROUND}")


def evaluate(node: Node, lookup: Callable[[Node], Held]) -> float:
    """The number that an expression outside the model block comes to."""
    if node.kind == "number":
        return number(node)
    if node.kind == "name":
        value = lookup(node)
        if isinstance(value, float):
            return value
        raise Unknown(*value.args) if isinstance(value, Unknown) else _unknown(node.at, f"{node.word} is no number")
    if node.kind == "unary":
        value = evaluate(node.parts[0], lookup)
        return {"+": value, "-": -value}.get(node.word, compute(OPERATORS["=="], value, 0))
    if node.kind == "chain":
        result = evaluate(node.parts[0], lookup)
        for sign, part in zip(node.words, node.parts[1:], strict=True):
            result = compute(OPERATORS[sign.removeprefix(".")], result, evaluate(part, lookup))
        return result
    if node.kind != "call":
        raise Fault(node.at, "Only numbers, names, operators and functions can stand here.")
    if node.word == "get_param_by_name" and node.parts[0].kind == "text":
        return evaluate(node.parts[0]._replace(kind="name", words=(f"M_.{node.parts[0].word}",)), lookup)
    if node.word == "strcmp":
        texts = [lookup(part) if part.kind == "name" else part.kind == "text" and part.word for part in node.parts]
        if len(texts) == 2 and all(isinstance(text, str) for text in texts):
            return float(texts[0] == texts[1])
    function, counts = FUNCTIONS.get(function_name(node.word), (float, ()))
    if isinstance(hiding := lookup(node), Unknown):
        raise Unknown(*hiding.args)
    if isinstance(hiding, np.ndarray):
        if (place := matrices.place(hiding, [evaluate(part, lookup) for part in node.parts])) is None:
            raise _unknown(node.at, f"{brief(node.word)} has no such element")
        return float(hiding[place])
    if len(node.parts) in counts:
        return compute(function, *(evaluate(part, lookup) for part in node.parts))
    raise _unknown(node.at, f"{brief(node.word)}(...) is an external function")


def _writes(code: str) -> bool:
    """Whether a statement assigns, through an index of any depth or by Octave's increments."""
    return bool(re.search(r"[)}][\w.]*+\s*+[-+*/^]?=(?!=)|^(\+\+|--)|(\+\+|--)$", code))


def _sets_globals(function: Path) -> bool:
    """Whether a function beside the file reaches outside its own variables."""
    try:
        code = re.sub(r"%.*", "", read_text(function))
    except ModFileError:
        return False
    shared = {name for line in re.findall(r"\bglobal\b[^;\n]*", code) for name in WORD.findall(line)}
    targets = [name for match in TARGET.finditer(code) for name in re.findall(r"[\w.]+", match[1] or match[3])]
    helpers = shared - {"M_", "oo_", "options_", "estim_params_"}
    writes = bool(shared) and any(DYNARES_OWN.match(name) or name.partition(".")[0] in helpers for name in targets)
    return writes or bool(re.search(r"\b(assignin|evalin|set_param_value)\b", code))


@define
class Control:
    """An open `if`, loop or the like. Its present branch runs, does not, or may (None)."""

    word: str
    at: int
    runs: bool | None
    taken: bool | None = False  # whether an earlier branch of the `if` or `switch` ran
    subject: Held | None = None  # of the `switch`


class Matlab:
    """MATLAB's workspace, which holds the helpers and a copy of each parameter, and its open conditions and loops."""

    def __init__(
        self,
        folder: Path,
        is_parameter: Callable[[str], bool],
        parameter: Callable[[Node], Held],
        set_parameter: Callable[[Node, float | Unknown], None],
    ) -> None:
        self.folder, self.is_parameter, self.parameter, self.set_parameter = (
            folder,
            is_parameter,
            parameter,
            set_parameter,
        )
        self.workspace: dict[str, dict[str, Held]] = {}  # by name, then by field: "" or ".beta"
        self.controls: list[Control] = []
        self._sets_globals = cache(_sets_globals)

    @property
    def runs(self) -> bool | None:
        states = {control.runs for control in self.controls}
        return False if False in states else None if None in states else True

    def require_certainty(self, what: str) -> None:
        for control in self.controls:
            if control.runs is None:
                raise Fault(
                    control.at,
                    f"MATLAB is not run, and this `{control.word}` {'loop ' * (control.word in ('for', 'while'))}"
                    f"holds {what}, which could change the answer. Use @#for or @#if in its place. {WAY_ROUND}",
                )

    def store(self, target: str, value: Held) -> None:
        name, dot, field = target.partition(".")
        fields = self.workspace.setdefault(name, {})
        if not dot or isinstance(value, Unknown):
            fields.clear()
        fields["" if isinstance(value, Unknown) else dot + field] = value

    def lookup(self, node: Node) -> Held:
        """What a name holds. For a call: the matrix or unknown value that hides the function, if one does."""
        name, dot, field = node.word.partition(".")
        fields = self.workspace.get(name, {})
        if node.kind == "call":
            if isinstance(held := fields.get(dot + field, fields.get("")), Unknown | np.ndarray):
                return held
            return _unknown(node.at, f"{brief(name)} is indexed") if fields else 0.0
        if name == "M_" and self.is_parameter(field):
            return self.parameter(node._replace(words=(field,)))
        if fields:
            return fields.get(dot + field, fields.get("", _unknown(node.at, f"{brief(node.word)} is a structure")))
        if node.word in CONSTANTS or node.word.lower() in ("inf", "nan"):
            return CONSTANTS[node.word] if node.word in CONSTANTS else float(node.word)
        raise Fault(node.at, f"{brief(node.word)!r} is neither declared nor assigned before this line.")

    def follow(self, statement: Passage) -> str | None:
        """Take in one statement. Gives the reason if it was skipped."""
        first = WORD.match(statement.text)
        word, rest = (first[0], statement.cut(first.end())) if first else ("", statement)
        code = re.sub(QUOTED, lambda match: " " * len(match[0]), statement.text)
        if word in OPENERS or word in CLOSERS or word in ("elseif", "else", "case", "otherwise", "catch"):
            return self._control(word, rest, statement, code)
        if self.runs is False:
            return "in a branch that is not taken"
        if word == "set_param_value":
            self._set_param_value(statement)
            return None
        self._refuse_far_reaching(statement, code)
        plain = TARGET.match(code)
        if plain and plain[1] and not plain[2] and code[: plain.end() - 1].strip() == plain[1]:
            return self._assign(plain[1], statement.cut(plain.end()), statement)
        if plain:
            self._forget(statement, code)
        elif word not in HARMLESS and (target := re.match(r"[-+]*([A-Za-z_][\w.]*)", code)) and _writes(code):
            self._forget(statement, f"{target[1]}=")
        elif word in ("break", "continue") or word in self.workspace or (word == "error" and not self.runs):
            pass
        elif word and word not in HARMLESS and word not in ("M_", "oo_", "options_", *FUNCTIONS):
            cause = "reads values from another file" if word == "load" else "could change the answer"
            raise Fault(statement.position(), f"MATLAB is not run, and `{statement}` {cause}. {WAY_ROUND}")
        return "MATLAB"

    def _value(self, expression: Passage, statement: Passage) -> Held:
        try:
            node = parse(expression, language="matlab")
            if node.kind == "name":
                return self.lookup(node)
            return node.word if node.kind == "text" else evaluate(node, self.lookup)
        except Unknown as unknown:
            return unknown
        except Fault:
            return _unknown(statement.position(), f"`{statement}` is more than arithmetic on single numbers")

    def _assign(self, target: str, expression: Passage, statement: Passage) -> str | None:
        if not self.runs or target.partition(".")[0] in ("M_", "oo_", "options_", "estim_params_"):
            self._forget(statement, f"{target}=")
            return "MATLAB"
        matrix = matrices.literal(expression, lambda element: self._value(element, statement))
        value = self._value(expression, statement) if matrix is None else matrix.item() if matrix.size == 1 else matrix
        self.store(target, value)
        if self.is_parameter(target):
            return f"on a MATLAB line, so that, as in Dynare, it does not set the parameter {target}"
        return None if isinstance(value, float | np.ndarray) else "MATLAB"

    def _forget(self, statement: Passage, code: str) -> None:
        """Mark as unknown whatever the statement assigns."""
        for match in TARGET.finditer(code):
            for target in [match[1]] if match[1] else re.findall(r"[A-Za-z_][\w.]*", match[3]):
                if DYNARES_OWN.match(target):
                    cause = f"`{statement}` writes into Dynare's own {target}"
                    raise Fault(statement.position(), f"MATLAB is not run, and {cause}. {WAY_ROUND}")
                if self.is_parameter(target):
                    self.require_certainty(f"an assignment to {target}")
                doubt = next((control for control in self.controls if control.runs is None), None)
                cause = f"stands in a MATLAB `{doubt.word}`" if doubt else "is more than arithmetic on single numbers"
                if target.partition(".")[0] != "M_":
                    self.store(target, _unknown(statement.position(), f"`{statement}` {cause}"))

    def _set_param_value(self, statement: Passage) -> None:
        self.require_certainty("set_param_value")
        call = re.fullmatch(r"""set_param_value\s*\(\s*['"](\w+)['"]\s*,(.*)\)""", statement.text, re.DOTALL)
        if not call:
            raise Fault(statement.position(), f"set_param_value is followed only with a quoted name. {WAY_ROUND}")
        self._refuse_far_reaching(statement, call[2])
        value = self._value(statement.cut(*call.span(2)), statement)
        if not isinstance(value, float | Unknown):
            raise Fault(statement.position(), "A parameter can be set only to a single number.")
        self.set_parameter(Node("name", (call[1],), (), statement.position(call.start(1)), 1), value)

    def _refuse_far_reaching(self, statement: Passage, code: str) -> None:
        for name in dict.fromkeys(NAME.findall(code)):
            if name not in self.workspace and (name in FAR_REACHING or self._sets_globals(self.folder / f"{name}.m")):
                raise Fault(statement.position(), f"MATLAB is not run, and {name} could set any value. {WAY_ROUND}")

    @staticmethod
    def _holds(value: Held, subject: Held | None) -> bool | None:
        """Whether a condition is true, or a case is the subject of its switch. None if that is not known."""
        if isinstance(value, str) and isinstance(subject, str):
            return value == subject
        if not isinstance(value, float) or not isinstance(subject, float | None) or math.isnan(value + (subject or 0)):
            return None
        return value != 0 if subject is None else value == subject

    def _control(self, word: str, rest: Passage, statement: Passage, code: str) -> str | None:
        if word in CLOSERS:
            return None if self.controls and self.controls.pop() else "MATLAB"
        if word in OPENERS:
            if len(self.controls) >= limits.MACRO_NESTING:
                raise Fault(
                    statement.position(), f"MATLAB is nested beyond the limit of {limits.MACRO_NESTING} levels."
                )
            self.controls.append(Control(word, statement.position(), None))
        if not self.controls:
            raise Fault(statement.position(), f"This `{word}` belongs to no open MATLAB statement.")
        control = self.controls[-1]
        if word == "switch" and isinstance(subject := self._value(rest, statement), float | str):
            control.subject, control.runs = subject, False
        elif word in BRANCHES.get(control.word, ()) and (control.word == "if" or control.subject is not None):
            if word != "if" and not control.taken and control.runs is not False:
                control.taken = control.runs
            holds = word in ("else", "otherwise") or self._holds(self._value(rest, statement), control.subject)
            control.runs = False if control.taken or holds is False else None if control.taken is None else holds
            if control.runs is not None and word not in ("else", "otherwise"):
                return None
        if word in ("else", "otherwise", "try") and rest.text:
            if opening_word(rest)[0] in ("else", "otherwise", "try"):
                raise Fault(rest.position(), "Put this MATLAB statement on a line of its own.")
            return self.follow(rest)
        if self.runs is not False:
            self._refuse_far_reaching(statement, code)
            if re.search(r"\b(load|run)\b", code):
                self.require_certainty("a load or a script")
            self._forget(statement, code)
        return "MATLAB" if self.runs is None else None
