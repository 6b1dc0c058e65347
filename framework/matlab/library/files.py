"""Reading files. `save` writes nothing: it keeps the variables for a later `load` of the same run."""

import math
import os
import re
from pathlib import PurePosixPath

import numpy as np

from framework.matlab.errors import MatlabError, Raised
from framework.matlab.folder import decoded
from framework.matlab.indexing import available
from framework.matlab.library.language import matching
from framework.matlab.library.registry import command
from framework.matlab.library.structures import fields_of
from framework.matlab.limits import reserve, spend
from framework.matlab.matfile import is_matfile, read_matfile
from framework.matlab.values import Matrix, Unavailable, Value, plain, text, whole
from framework.matlab.workspace import Workspace


def located(space: Workspace, *names: str) -> str:
    """The first of these files that exists, or that this run has saved."""
    interpreter = space.interpreter
    available(interpreter.saved.get("*"))
    for name in names:
        if (place := interpreter.folder.place(name)) in interpreter.saved:
            return place
        if found := interpreter.folder.find(name):
            return found
    raise Raised(f"There is no file {names[0]} beside the model.")


def content_of(space: Workspace, place: str) -> bytes:
    if place in space.interpreter.saved:
        available(space.interpreter.saved[place])
        raise MatlabError(f"{place} is saved by this run, and can be read again only with load.")
    content = space.interpreter.folder.read(place)
    spend(2000 + len(content) // 20)
    return content


def _table(content: bytes, place: str, skipped: int = 0, *, gaps: bool = False) -> Matrix:
    """The numbers of a text file. With `gaps`, an empty field is zero, as csvread has it."""
    spend(len(content) // 2)
    lines = [line.partition("%")[0].partition("#")[0].strip() for line in decoded(content).split("\n")[skipped:]]
    rows = [re.split(r"\s*+[,;]\s*+|\s++", line.rstrip(",;")) for line in lines if line]
    width = max(map(len, rows), default=0)
    reserve(len(rows) * width)
    if gaps:
        rows = [[each or "0" for each in row] + ["0"] * (width - len(row)) for row in rows]
    try:
        return np.array(
            [[float(each.lower().replace("d", "e").replace("_", "?")) for each in row] for row in rows], ndmin=2
        )
    except ValueError:
        raise MatlabError(f"{place} is not a table of numbers with rows of one length.") from None


@command("load", 200)
def load(space: Workspace, wanted: int, *given: Value) -> Value:
    words = [text(word) for word in given]
    if {word for word in words if word.startswith("-")} - {"-mat", "-ascii"}:
        raise MatlabError("load is followed with the options -mat and -ascii only.")
    name, *patterns = [word for word in words if not word.startswith("-")]
    place = located(space, *([name, f"{name}.mat"] if PurePosixPath(name).suffix else [f"{name}.mat", name]))
    if (found := available(space.interpreter.saved.get(place))) is None:
        content = content_of(space, place)
        if is_matfile(content) or b"\0" in content[:4]:
            found = read_matfile(content)
            spend(sum(map(_weight, found.values())))
        else:
            found = plain(_table(content, place))
    if not isinstance(found, dict):
        stem = re.sub(r"\W", "_", PurePosixPath(name.replace("\\", "/")).stem)
        return found if wanted else space.set(stem if stem[:1].isalpha() else f"X{stem}", found)
    found = {each: found[each] for each in matching(list(found), patterns or ["*"])}
    if wanted:
        return found
    for each, value in found.items():
        space.set(each, value)
    return None


def _weight(value: Value) -> int:
    """The steps that reading a variable took."""
    if isinstance(value, dict) or (type(value) is Matrix and value.dtype == object):
        return 100 + sum(map(_weight, value.values() if isinstance(value, dict) else value.flat))
    return 100 + (math.prod(value.shape) if type(value) is Matrix else len(value) if type(value) is str else 0) // 8


@command("save", 300)
def save(space: Workspace, wanted: int, *given: Value) -> None:
    words = [text(word) for word in given]
    name, *patterns = [word for word in words if not word.startswith("-")] or ["matlab"]
    place = space.interpreter.folder.place(name if PurePosixPath(name).suffix or "-ascii" in words else f"{name}.mat")
    if "-struct" in words:
        source = fields_of(space.get(patterns.pop(0)))
    else:
        source = {each: space.held(each) for each in space.names()}
    found: Value = {each: source[each] for each in matching(list(source), patterns or ["*"])}
    if {"-ascii", "-append", "-regexp"} & set(words):
        found = Unavailable(MatlabError(f"{place} is saved with options that are not followed."))
    space.interpreter.saved[place] = found


@command("csvwrite dlmwrite xlswrite delete", 200)
def change(space: Workspace, wanted: int, name: Value = "", *_: Value) -> None:
    """The file stays as it is, so what it holds is no longer what MATLAB would read."""
    space.interpreter.distrust(text(name), "this run would have changed it")


@command("fopen", 200)
def fopen(space: Workspace, wanted: int, name: Value, mode: Value = "r") -> float:
    """For a log, which `fprintf` then does not write."""
    if text(mode)[:1] not in ("w", "a"):
        raise MatlabError("A file is not read with fopen. Use load, csvread or xlsread.")
    change(space, 0, name)
    return 3.0


@command("cd chdir pwd", 1000)
def cd(space: Workspace, wanted: int, target: Value = None) -> Value:
    folder = space.interpreter.folder
    before = os.path.normpath(folder.home / folder.path[0])
    if target is not None:
        folder.enter(text(target))
    return before


@command("importdata readmatrix", 200)
def importdata(space: Workspace, wanted: int, name: Value) -> Value:
    """A text file of numbers alone."""
    place = located(space, text(name))
    return plain(_table(content_of(space, place), place))


@command("csvread", 200)
def csvread(space: Workspace, wanted: int, name: Value, row: Value = 0.0, column: Value = 0.0) -> Value:
    place = located(space, text(name))
    content = content_of(space, place)
    if whole(column):  # the columns that are passed over may hold text
        content = re.sub(rb"(?m)^(?:[^,\n]*+,){%d}" % min(whole(column), 10_000), b"", content)
    return plain(_table(content, place, whole(row), gaps=True))


@command("dlmread", 200)
def dlmread(
    space: Workspace, wanted: int, name: Value, separator: Value = "", row: Value = 0.0, column: Value = 0.0
) -> Value:
    place = located(space, text(name))
    content = content_of(space, place)
    content = content.replace(b"\t", b",") if text(separator) in ("\t", "\\t") else content
    return plain(_table(content, place, whole(row), gaps=True)[:, whole(column) :])


@command("addpath", 1000)
def addpath(space: Workspace, wanted: int, *folders: Value) -> None:
    for folder in map(text, folders):
        if not folder.startswith("-"):
            space.interpreter.folder.add(folder, last="-end" in map(text, folders))


@command("run", 200)
def run(space: Workspace, wanted: int, name: Value) -> None:
    space.interpreter.run_script(space, located(space, text(name).removesuffix(".m") + ".m"))
