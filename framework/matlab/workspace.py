"""The variables of one script or call, and the functions that its code can reach."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from framework.matlab.indexing import available
from framework.matlab.limits import spend
from framework.matlab.values import EMPTY, Unavailable, Value

if TYPE_CHECKING:
    from framework.matlab.interpreter import Interpreter


class Workspace:
    """`variables` holds what is quick to read. A global name, or one whose value is unavailable, stands elsewhere."""

    __slots__ = (
        "budget",
        "caller",
        "counts",
        "ends",
        "file",
        "function",
        "interpreter",
        "shared",
        "unavailable",
        "variables",
    )

    def __init__(self, interpreter: Interpreter, file: str = "", caller: Workspace | None = None) -> None:
        self.interpreter, self.budget, self.file, self.caller = interpreter, interpreter.budget, file, caller
        self.variables: dict[str, Value] = {}
        self.unavailable: dict[str, Unavailable] = {}
        self.shared: set[str] = set()  # the names that are declared global
        self.ends: list[tuple[Value, int, int]] = []  # for `end`: what is indexed, by which index, of how many
        self.function = ""
        self.counts = (0, 0)  # nargin and nargout

    def held(self, name: str) -> Value | None:
        """What a variable holds, even if that is unavailable. None if there is no such variable."""
        if name in self.shared:
            return self.interpreter.shared(name)
        return self.variables.get(name, self.unavailable.get(name))

    def get(self, name: str) -> Value | None:
        return available(self.held(name))

    def set(self, name: str, value: Value) -> None:
        if name in self.shared:
            self.interpreter.globals[name] = value
        elif type(value) is Unavailable:
            self.variables.pop(name, None)
            self.unavailable[name] = value
        else:
            self.variables[name] = value

    def take(self, other: Workspace, names: Iterable[str]) -> None:
        for name in names:
            if (value := other.held(name)) is not None:
                self.set(name, value)

    def share(self, name: str) -> None:
        """Declare a name global. A value that it has already becomes the global one, if there is none."""
        own = self.held(name)
        self.clear(name)
        self.shared.add(name)
        if self.interpreter.shared(name) is None:
            self.set(name, EMPTY if own is None else own)

    def clear(self, name: str) -> None:
        self.variables.pop(name, None)
        self.unavailable.pop(name, None)
        self.shared.discard(name)

    def names(self) -> list[str]:
        found = list(dict.fromkeys([*self.variables, *self.unavailable, *sorted(self.shared)]))
        spend(10 * len(found))
        return found
