"""The ways in which following MATLAB ends early."""

from typing import Self

from framework.errors import ModelError


class MatlabError(ModelError):
    """Something that is not followed, though MATLAB may know it. `try` never catches it: the branch would be wrong."""

    def __init__(self, message: str, line: int = 0, file: str = "") -> None:
        super().__init__(message, line, file)
        self.message, self.line, self.file = message, line, file
        self.interrupts = False  # whether it has stopped some statements half way

    def at(self, line: int, file: str) -> Self:
        """The error with its place, unless it has one."""
        return type(self)(self.message, self.line or line, self.file if self.line else file)

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}: {self.message}" if self.file else self.message


class Raised(MatlabError):
    """An error that MATLAB raises too, so that `try` catches it."""


class Exhausted(MatlabError):
    """A limit on steps, memory or depth is passed."""


class Unsolved(MatlabError):
    """A search found no root. MATLAB would go on from where it stopped, but its search might have found one."""
