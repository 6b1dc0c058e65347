"""The user's files, and the way back from any piece of text to its line and column in them.

Every file gets a range of one shared scale, so a *position* is a single integer, whichever file it lies in.
"""

import codecs
from bisect import bisect_right
from contextlib import suppress
from pathlib import Path

from attrs import Factory, define, frozen

from framework.data.encodings import legacy_code_page
from framework.dynare import limits
from framework.errors import DataError, ModelError


class ModFileError(ModelError):
    """A .mod file cannot be read or written. The message gives the file, the line and the way round."""


class Fault(Exception):
    """A mistake at a position, on its way to becoming a `ModFileError`."""

    def __init__(self, at: int, message: str) -> None:
        super().__init__(at, message)
        self.at, self.message = at, message


def decode(content: bytes) -> str:
    """UTF-8 or UTF-16 where the bytes are that, otherwise Windows' Western or Arabic code page; any line ends."""
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        page = "cp1252"
        with suppress(DataError):  # in a third code page, only comments and labels are garbled
            page = legacy_code_page(content)
        text = content.removeprefix(codecs.BOM_UTF8).decode(page, errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, room: int = limits.CHARACTERS) -> str:
    """The text of an ordinary file of at most `room` bytes."""
    try:
        if path.exists() and not path.is_file():
            raise ModFileError(f"Cannot read {path}: it is not an ordinary file.")
        with path.open("rb") as file:
            content = file.read(room + 1)
    except (OSError, ValueError) as error:
        raise ModFileError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from error
    if len(content) > room:
        raise ModFileError(f"Cannot read {path}: a model's files may hold {limits.CHARACTERS:,} bytes in all.")
    return decode(content)


@frozen
class File:
    path: Path
    text: str
    start: int  # the position of its first character
    line_starts: list[int]


@define
class Sources:
    """The main file and those it includes."""

    files: list[File] = Factory(list)

    def open(self, path: Path) -> File:
        start = self.files[-1].start + len(self.files[-1].text) + 1 if self.files else 0
        return self.add(path, read_text(path, max(limits.CHARACTERS - start, 0)), start)

    def add(self, path: Path, text: str, start: int) -> File:
        line_starts = [0]
        for line in text.split("\n"):
            line_starts.append(line_starts[-1] + len(line) + 1)
        self.files.append(File(path, text, start, line_starts))
        return self.files[-1]

    def locate(self, at: int) -> tuple[File, int, int]:
        """The file, line and column of a position, counted from one."""
        file = self.files[bisect_right(self.files, at, key=lambda file: file.start) - 1]
        offset = min(at - file.start, len(file.text))
        line = bisect_right(file.line_starts, offset)
        return file, line, offset - file.line_starts[line - 1] + 1

    def error(self, fault: Fault) -> ModFileError:
        """The fault with its place, and its line with a mark under the column."""
        file, line, column = self.locate(fault.at)
        text = file.text[file.line_starts[line - 1] : file.line_starts[line] - 1]
        first = max(column - 61, 0)
        shown = "".join(c if c.isprintable() else " " for c in text[first : first + 110]).rstrip()
        mark = " " * (column - 1 - first) + "^"
        return ModFileError(f"{file.path}, line {line}, column {column}: {fault.message}\n    {shown}\n    {mark}")


@define
class Expansion:
    """Text put together from pieces of the files, each of which remembers where it came from."""

    pieces: list[str] = Factory(list)
    offsets: list[int] = Factory(list)
    origins: list[tuple[int, bool]] = Factory(list)
    length: int = 0

    def append(self, text: str, at: int, *, copied: bool) -> None:
        """Text that was `copied` keeps its columns; a macro's value points at the macro."""
        if self.length + len(text) > limits.CHARACTERS:
            raise Fault(at, f"The macros expand to more than the limit of {limits.CHARACTERS:,} characters.")
        self.pieces.append(text)
        self.offsets.append(self.length)
        self.origins.append((at, copied))
        self.length += len(text)

    def position(self, offset: int) -> int:
        piece = bisect_right(self.offsets, offset) - 1
        at, copied = self.origins[piece]
        return at + offset - self.offsets[piece] if copied else at


@frozen
class Passage:
    """A stretch of text that knows the position of each of its characters."""

    text: str
    start: int
    expansion: Expansion | None = None  # without one, `start` is itself a position

    def position(self, index: int = 0) -> int:
        return self.expansion.position(self.start + index) if self.expansion else self.start + index

    def cut(self, first: int, last: int | None = None) -> "Passage":
        """Part of the passage, without the white space around it."""
        text = self.text[first:last]
        kept = text.lstrip()
        return Passage(kept.rstrip(), self.start + first + (len(text) - len(kept) if kept else 0), self.expansion)

    def __str__(self) -> str:
        return brief(self.text)


def brief(text: str) -> str:
    """Text on one short line, for a message."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text[:400]).split())
    return line if len(line) <= 70 else line[:67] + "..."
