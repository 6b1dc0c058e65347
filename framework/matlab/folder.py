"""The files that MATLAB code may read: those in the model's folder, and in the folders that the user names."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from framework.matlab import limits
from framework.matlab.errors import Exhausted, MatlabError
from framework.matlab.limits import spend


class Folder:
    """Each file is read once and kept, so that later runs and other processes see the same content.

    Files go by their path from `home`. `path` lists the folders in which a name is sought, the current one first.
    """

    def __init__(self, home: Path, others: Iterable[str | os.PathLike[str]] = ()) -> None:
        self.home = Path(os.path.realpath(home))
        self.roots, self.path = [self.home], ["."]
        self.contents: dict[str, bytes] = {}
        self._found: dict[str, str | None] = {}
        self._texts: dict[str, str] = {}
        self.allow(others)

    def allow(self, folders: Iterable[str | os.PathLike[str]]) -> None:
        for folder in folders:
            self.roots.append(Path(os.path.realpath(Path(folder).expanduser())))
            self.path, self._found = [*self.path, str(self.roots[-1])], {}

    def add(self, folder: str, *, last: bool = False) -> None:
        """As `addpath`. What lies there is still read only if it is allowed."""
        here, *others = self.path
        if (place := self.place(folder)) not in others:
            self.path, self._found = [here, *others, place] if last else [here, place, *others], {}

    def enter(self, folder: str) -> None:
        """As `cd`. This and `add` make new objects, so that a copy of the folder is not affected."""
        self.path, self._found = [self.place(folder), *self.path[1:]], {}

    def place(self, name: str, folder: str | None = None) -> str:
        """The path from `home`, however it was spelt."""
        spend(300 + len(name))
        path = os.path.normpath(self.home / (folder or self.path[0]) / name.replace("\\", "/"))
        with suppress(ValueError):  # it may be on another drive
            path = os.path.relpath(path, self.home)
        return path

    def define(self, name: str, code: str) -> None:
        """Add a function that stands in no file."""
        self._texts[name] = code

    def function(self, name: str) -> str | None:
        return name if name in self._texts else self.find(f"{name}.m")

    def find(self, name: str) -> str | None:
        """Where a file is, if it exists. As on Windows, the case of a name matters only if it tells two files apart."""
        if name not in self._found:
            places = (self.place(name, folder) for folder in self.path)
            self._found[name] = next(filter(None, map(self._existing, places)), None)
        return self._found[name]

    def is_allowed(self, place: str) -> bool:
        real = Path(os.path.realpath(self.home / place))
        return any(real.is_relative_to(root) for root in self.roots)

    def _existing(self, place: str) -> str | None:
        spend(1000)
        path = self.home / place
        try:
            if not self.is_allowed(place):
                if path.suffix == ".m" and not os.path.islink(path):  # noqa: PTH114 (Path's raises for a long name)
                    return None
                raise MatlabError(
                    f"{place} lies outside the model's folder, so it is not read. Copy it there, or name its folder "
                    "in `folders`."
                )
            if path.is_file():
                return place
            if path.suffix == ".m":  # MATLAB's names of functions heed case everywhere
                return None
            names = os.listdir(path.parent)  # noqa: PTH208 (names are quicker than paths)
            spend(2 * len(names))
            alike = [self.place(str(path.with_name(name))) for name in names if name.lower() == path.name.lower()]
            return self._existing(alike[0]) if len(alike) == 1 and alike[0] != place else None
        except (OSError, ValueError):
            return None

    def read(self, place: str) -> bytes:
        if place not in self.contents:
            room = limits.BYTES - sum(map(len, self.contents.values()))
            try:
                with (self.home / place).open("rb") as file:
                    content = file.read(room + 1)
            except OSError as error:
                raise MatlabError(f"{place} cannot be read: {error.strerror}.") from None
            if len(content) > room:
                raise Exhausted(f"With {place}, the files hold more than the limit of {limits.BYTES:,} bytes.")
            self.contents[place] = content
        return self.contents[place]

    def text(self, place: str) -> str:
        if place not in self._texts:
            if len(content := self.read(place)) > limits.CODE:
                raise Exhausted(f"{place} holds more than the limit of {limits.CODE:,} bytes of code.")
            self._texts[place] = decoded(content)
        return self._texts[place]


def decoded(content: bytes) -> str:
    """Code is ASCII but for its comments and messages, so the code page does not matter."""
    wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    return content.decode("utf-16" if wide else "utf-8-sig", "replace").replace("\r\n", "\n").replace("\r", "\n")
