"""One run: its global variables, its budget, and the calls between its functions."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial

import numpy as np

from framework.matlab import limits
from framework.matlab.errors import Exhausted, MatlabError, Raised
from framework.matlab.folder import Folder
from framework.matlab.indexing import available
from framework.matlab.library import IDLE, LIBRARY, Builtin
from framework.matlab.statements import MISFITS, Code, Function, compiled, compiled_expression
from framework.matlab.values import EMPTY, Handle, Unavailable, Value, cell, items, text
from framework.matlab.workspace import Workspace


class Interpreter:
    """`functions` adds to the library. `providers` makes global variables when they are first read.

    `absent` holds names that are known to be no functions, so that reading one too early is an error in MATLAB too.
    """

    def __init__(self, folder: Folder, functions: Mapping[str, Builtin] | None = None) -> None:
        self.folder, self.budget, self.library = folder, limits.Budget(), {**LIBRARY, **(functions or {})}
        self.globals: dict[str, Value] = {}
        self.providers: dict[str, Callable[[], Value]] = {}
        self.absent: Collection[str] = ()
        self.saved: dict[str, Value] = {}  # what `save` would have written, by path, for `load` to find
        self.doubts: list[str] = []  # searches that failed, which may explain a later error
        self.base = Workspace(self)
        self.trying = self.searching = self._depth = 0  # how many `try` blocks, searches and calls are open
        self._met: set[object] = set()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Whatever works on values does so inside this."""
        token = limits.BUDGET.set(self.budget)
        try:
            with np.errstate(all="ignore"):
                yield
        except RecursionError:
            raise Exhausted("Expressions and calls are nested too deeply.") from None
        except MISFITS as error:
            raise MatlabError(f"This is not followed for such values ({error}).") from None
        finally:
            limits.BUDGET.reset(token)

    def run(self, code: str) -> None:
        """Follow statements in the base workspace."""
        with self.running():
            self.execute(self.base, code)

    def value(self, code: str) -> Value:
        """What an expression comes to in the base workspace."""
        with self.running():
            (found, *_) = self.evaluate(self.base, code, 1)
            return found

    def shared(self, name: str) -> Value | None:
        if name not in self.globals and name in self.providers:
            self.globals[name] = self.providers[name]()
        return self.globals.get(name)

    def distrust(self, name: str | None, cause: str) -> None:
        """MATLAB would no longer read what this file holds here. Without a name, that goes for every file of data."""
        for place in (self.folder.place(name), self.folder.place(f"{name}.mat")) if name else ("*",):
            self.saved[place] = Unavailable(MatlabError(f"{name or 'The file'} is not read, since {cause}."))

    def first_call(self, *key: object) -> bool:
        new = repr(key) not in self._met
        self._met.add(repr(key))
        return new

    def execute(self, space: Workspace, code: str) -> None:
        """As `eval`. An error is placed at the line that asked for this."""
        self._pay_for(code)
        try:
            if not (script := compiled(code).script):
                raise MatlabError("A function is defined only in a file of its own.")
            self._deeper(script, space)
        except MatlabError as error:
            if error.file in ("", space.file):
                error.line = 0
            raise

    def evaluate(self, space: Workspace, code: str, wanted: int) -> list[Value]:
        self._pay_for(code)
        try:
            _, body, _ = compiled_expression(f"@() {code}")
        except MatlabError as error:
            error.line = 0
            raise
        return self._deeper(body, space, wanted)

    def _pay_for(self, code: str) -> None:
        """Reading costs far more than running. The price does not depend on what earlier runs left in the caches."""
        self.budget.spend(30 + len(code) + (0 if code in self._met else 400 + 16 * len(code)))
        self._met.add(code)

    def _deeper(self, action: Callable[..., Value], *arguments: object) -> Value:
        if self._depth >= limits.CALLS:
            raise Exhausted(f"Calls are nested beyond the limit of {limits.CALLS} levels.")
        self._depth += 1
        try:
            return action(*arguments)
        finally:
            self._depth -= 1

    def code(self, file: str) -> Code:
        try:
            return compiled(self.folder.text(file))
        except MatlabError as error:
            error.file = file if error.line else ""
            raise

    def find(self, name: str, file: str = "") -> tuple[str, Function | None] | None:
        """The user's file that has this name in it, and the function unless the file is a script."""
        if file and (function := self.code(file).functions.get(name)):
            return file, function
        if (found := self.folder.function(name)) is None:
            return None
        available(self.saved.get(found))
        code = self.code(found)
        return found, None if code.script else next(iter(code.functions.values()))

    def call_by_name(
        self, space: Workspace, name: str, arguments: Callable[[], list[Value]], wanted: int, file: str | None = None
    ) -> list[Value]:
        self.budget.spend(10)
        if found := self.find(name, space.file if file is None else file):
            if found[1]:
                return self._enter(space, name, found[0], found[1], arguments(), wanted)
            if arguments() or wanted:
                raise Raised(f"{name} is a script, which takes no arguments and gives no value.")
            self.run_script(space, found[0])
            return []
        if builtin := self.library.get(name):
            return builtin(space, wanted, arguments())
        if name in IDLE:
            self._for_effects(arguments)
            return [Unavailable(MatlabError(f"The result of {name} is not available."))] * wanted
        if name in self.absent and not arguments():
            raise Raised(f"{name} has no value.")
        raise MatlabError(f"{name} is neither a variable, a file beside the model nor a function that is followed.")

    @staticmethod
    def _for_effects(arguments: Callable[[], list[Value]]) -> None:
        """What is only printed or drawn need not be known."""
        try:
            with suppress(*MISFITS):
                arguments()
        except MatlabError as error:
            # A function that stops half way may have set something.
            if isinstance(error, Exhausted) or error.interrupts:
                raise
        limits.spend(50)

    def run_script(self, space: Workspace, file: str) -> None:
        outer, space.file = space.file, file
        try:
            self._deeper(self.code(file).script or (lambda space: None), space)
        finally:
            space.file = outer

    def call(self, space: Workspace, function: Value, arguments: list[Value], wanted: int = 1) -> list[Value]:
        """Call a handle, or the function that a text names."""
        handle = function if type(function) is Handle else Handle(text(function).strip(), space.file, {})
        if not handle.text.startswith("@"):
            return self.call_by_name(space, handle.text, lambda: arguments, wanted, handle.file)
        inputs, body, cost = compiled_expression(handle.text)
        inner = self._workspace(space, "An anonymous function", handle.file, inputs, arguments)
        self.budget.spend(cost + 2 * len(handle.captured))
        for name, value in handle.captured.items():
            inner.set(name, value)
        return self._deeper(body, inner, wanted)

    def _workspace(self, caller: Workspace, name: str, file: str, inputs: list[str], given: list[Value]) -> Workspace:
        self.budget.spend(30 + 2 * len(given))
        space = Workspace(self, file, caller)
        if inputs[-1:] == ["varargin"]:
            rest = given[len(inputs) - 1 :]
            space.set("varargin", cell(rest, (1, len(rest))))
            given, inputs = given[: len(inputs) - 1], inputs[:-1]
        if len(given) > len(inputs):
            raise Raised(f"{name} takes {len(inputs)} arguments, not {len(given)}.")
        for each, value in zip(inputs, given, strict=False):
            space.set(each, value)
        return space

    def _nested(self, space: Workspace, function: Function) -> None:
        """Run a function that stands within another. It takes over the shared variables, and hands them back."""
        outer, siblings = space.caller, self.code(space.file).functions
        while outer and (outer.file, outer.function) != (space.file, function.outer):
            if outer.file == space.file and outer.function in siblings and siblings[outer.function].outer:
                raise MatlabError("Nested functions that call each other are not followed.")
            outer = outer.caller
        if outer is None:
            raise MatlabError(f"{function.name} is called after {function.outer} has ended, which is not followed.")
        self.budget.spend(4 * len(function.shares))
        space.shared |= outer.shared & function.shares
        space.take(outer, function.shares)
        try:
            function.body(space)
        finally:
            outer.take(space, function.shares)

    def _enter(
        self, caller: Workspace, name: str, file: str, function: Function, arguments: list[Value], wanted: int
    ) -> list[Value]:
        space = self._workspace(caller, name, file, function.inputs, arguments)
        space.counts, space.function = (len(arguments), wanted), function.name
        self._deeper(partial(self._nested, function=function) if function.outer else function.body, space)
        results = []
        for output in function.outputs[: max(wanted, 1)]:
            if output == "varargout":
                results += items(space.variables.get(output, EMPTY))
            elif (value := space.held(output)) is not None:
                results.append(value)
            elif wanted:  # an error only once it is read, so that a flag of failure beside it can be seen
                results.append(Unavailable(Raised(f"{name} ends without giving {output} a value.")))
        if len(results) < wanted:
            raise Raised(f"{name} gives {len(results)} results, not {wanted}.")
        return [available(results[0])] if wanted == 1 else results
