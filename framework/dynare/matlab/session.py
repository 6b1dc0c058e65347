"""MATLAB's base workspace while a .mod file is read. M_.params in it is a view of the script's parameters."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from framework.dynare import manual
from framework.dynare.arithmetic import FUNCTIONS as ARITHMETIC
from framework.dynare.arithmetic import function_name
from framework.dynare.matlab.effects import DYNARES_OWN, without_texts
from framework.dynare.matlab.evaluation import WAY_ROUND, Held, Unknown, as_number, unknown
from framework.dynare.matlab.structures import FUNCTIONS, STRUCTURES, Names, changed, column, default_options
from framework.dynare.source import Fault, brief
from framework.dynare.syntax import Node
from framework.matlab import Exhausted, Folder, Interpreter, MatlabError
from framework.matlab.indexing import available, field, part
from framework.matlab.limits import spend
from framework.matlab.values import Handle, Partial, Unavailable, Value, numbers


class Session:
    """`declared` gives the value of a parameter or a variable, and `set_parameter` changes one."""

    def __init__(
        self,
        folder: Path,
        names: Names,
        declared: Callable[[Node], Held],
        set_parameter: Callable[[Node, float | Unknown], None],
    ) -> None:
        self.names, self.declared, self.set_parameter = names, declared, set_parameter
        self.interpreter = Interpreter(Folder(folder), FUNCTIONS)
        self.base = self.interpreter.base
        self.base.shared |= set(STRUCTURES)
        self.interpreter.absent = {*names.parameters, *names.variables}
        self.interpreter.providers = {name: partial(self._provide, name) for name in STRUCTURES}
        self.added = {name: Partial() for name in STRUCTURES}  # the fields that the file itself has put in them
        self.parameters = frozenset(names.parameters)
        self._given: dict[str, Partial] = {}
        self._code, self._as_rows = "", False

    def store(self, name: str, value: Held) -> None:
        self.base.set(name, Unavailable(value) if isinstance(value, Unknown) else value)

    def forget(self, name: str, key: str, cause: Unknown) -> None:
        """Make a variable unknown, or only one field of a structure."""
        if name in STRUCTURES:
            self.added[name][key] = Unavailable(cause)
        elif key and isinstance(held := self.base.held(name), dict):
            self.base.set(name, type(held)(held | {key: Unavailable(cause)}))
        else:
            self.store(name, cause)

    def _values(self, names: tuple[str, ...]) -> Value:
        spend(10 * len(names))
        values = [self.declared(Node("name", (name,), (), 0, 1)) for name in names]
        return next((Unavailable(x) for x in values if isinstance(x, Unknown)), None) or column(values)

    def _provide(self, name: str) -> Partial:
        found = default_options() if name == "options_" else Partial()
        if name == "M_":
            found = self.names.structure(as_rows=self._as_rows)
            found["params"] = self._values(self.names.parameters)
        if name == "oo_" and "steady_state" in self._code:  # a search is made only if it is needed
            found["steady_state"] = self._values(self.names.variables)
        self._given[name] = Partial(found | self.added[name])
        return self._given[name]

    @contextmanager
    def following(self, at: int, code: str, *, as_rows: bool = False) -> Iterator[Interpreter]:
        """Work on the statement `code`. If that fails, all is as it was. An `Unknown` says why."""
        interpreter, base = self.interpreter, self.base
        self._code, self._as_rows, self._given = code, as_rows, {}
        kept = [(each, each.copy()) for each in (base.variables, base.unavailable, interpreter.globals)]
        try:
            with interpreter.running():
                spend(len(base.variables) // 50)
                yield interpreter
                self._take_back(at, code)
        except (MatlabError, Unknown) as error:
            for each, earlier in kept:
                each.clear()
                each.update(earlier)
            if isinstance(error, Exhausted):
                raise Fault(at, f"`{brief(code)}` is refused. {error} {WAY_ROUND}") from None
            raise (
                Unknown(*error.args) if isinstance(error, Unknown) else unknown(at, f"`{brief(code)}`: {error}")
            ) from None
        finally:
            for name in STRUCTURES:
                interpreter.globals.pop(name, None)

    def _take_back(self, at: int, code: str) -> None:
        """Pass on what was written into Dynare's structures, or refuse it."""
        for name in filter(self.interpreter.globals.__contains__, STRUCTURES):
            before, after = self._given.get(name, Partial()), self.interpreter.globals[name]
            for key in changed(before, after):
                target = f"{name}.{key}".rstrip(".")
                if target == "M_.params":
                    self._take_parameters(at, before[key], field(after, key))
                elif DYNARES_OWN.match(target) or not key or _is_hidden(name, key, code):
                    raise Fault(at, f"`{brief(code)}` writes into Dynare's own {target}. {WAY_ROUND}")
                elif key in after and (name != "options_" or key not in manual.OPTIONS):  # commands change those
                    self.added[name][key] = after[key]

    def _take_parameters(self, at: int, before: Value, after: Value) -> None:
        new = numbers(after).ravel()
        old = np.full(len(new), None) if isinstance(before, Unavailable) else numbers(before).ravel()
        if len(new) != len(self.names.parameters):
            raise MatlabError(f"M_.params would have {len(new)} values, for {len(self.names.parameters)} parameters.")
        for name, earlier, value in zip(self.names.parameters, old.tolist(), new.tolist(), strict=True):
            if repr(earlier) != repr(value):
                copy = self.base.held(name)  # MATLAB's variable of that name stays as it is
                self.set_parameter(Node("name", (name,), (), at, 1), math.nan if value.imag else value.real)
                if copy is not None:
                    self.base.set(name, copy)

    def lookup(self, node: Node) -> Held:
        """What a name holds. For a call: a function of the list of arguments, or 0 if it is plain arithmetic."""
        name, *fields = node.word.split(".")
        if node.kind == "call":
            plain = function_name(name) in ARITHMETIC and not fields and self.base.held(name) is None
            return 0.0 if plain else lambda arguments: self._call(node, arguments)
        if name == "M_" and ".".join(fields) in self.parameters:
            return self.declared(node._replace(words=tuple(fields)))
        if not fields and type(held := self.base.variables.get(name)) is float:
            return held
        if name.lower() in ("inf", "nan") and self.base.held(name) is None:
            return float(name)
        if name not in (*STRUCTURES, "pi", "e", "eps", "true", "false") and self.base.held(name) is None:
            raise Fault(node.at, f"{brief(node.word)!r} is neither declared nor assigned before this line.")
        try:
            with self.following(node.at, node.word) as interpreter:
                return as_number(interpreter.evaluate(self.base, node.word, 1)[0])
        except Unknown as error:
            return error

    def _call(self, node: Node, arguments: list[Value]) -> Value:
        name, first = node.word.partition(".")[0], arguments[0] if arguments else None
        if node.word == "get_param_by_name" and isinstance(first, str) and first in self.parameters:
            return self.lookup(node._replace(kind="name", words=(f"M_.{first}",)))
        with self.following(node.at, f"{node.word}(...)") as interpreter:
            held = node.word if self.base.held(name) is None else interpreter.evaluate(self.base, node.word, 1)[0]
            if self.base.held(name) is None or isinstance(held, Handle):
                return available(interpreter.call(self.base, held, arguments)[0])
            return part(held, arguments)


def _is_hidden(name: str, key: str, code: str) -> bool:
    """Whether a script or an eval has set what matters to a command. The reader sees only the file's own lines."""
    quiet = name == "M_" or (name == "options_" and manual.QUIET.search(key))
    return not quiet and f"{name}.{key}" not in without_texts(code)
