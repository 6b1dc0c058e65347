"""From what the user typed to an economy: an installed assembly, a Python file or a Dynare file."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib.machinery import ModuleSpec, PathFinder
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from framework.economy import Economy
from framework.errors import ModelError, listing, nearest
from framework.report.text import printable

GROUP = "sectorwise.assemblies"
PACKAGES = ("framework", "sectors", "assemblies")


class OwnPackages:
    """Finds our packages beside this one, whatever else on the path bears their common names."""

    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(Path(__file__).parents[2])]) if name in PACKAGES else None


def installed() -> dict[str, EntryPoint]:
    """The assemblies that this and other packages offer, by name."""
    if OwnPackages not in sys.meta_path:
        sys.meta_path.insert(0, OwnPackages)
    return {entry.name: entry for entry in entry_points(group=GROUP)}


def find_economy(source: str) -> Economy:
    known, (file, name) = installed(), _split(source)
    if source in known:
        with _users_code(f"the economy {source!r}"):
            return _economy(known[source].load(), source)
    path = Path(file).expanduser()
    if path.suffix.lower() not in (".py", ".mod"):
        raise ModelError(
            f"There is no economy {source!r}.{nearest(source, known)} "
            f"Give file.py, file.py:name, file.mod or one of {listing(known, 30)}."
        )
    if not path.is_file():
        raise ModelError(f"There is no file {path}.")
    if path.suffix.lower() == ".mod":
        from framework.dynare import read_mod

        economy = read_mod(path)
        print(printable(economy.sectors["file"]), file=sys.stderr)
        return economy
    with _users_code(str(path), path.resolve().parent):
        return _economy(_chosen(_executed(path.resolve()), as_text(name), file), source)


def economy_name(source: str) -> str:
    """A short name, for titles and folders."""
    file, name = _split(source)
    return name or (Path(file).stem if file.lower().endswith((".py", ".mod")) else source)


def as_text(argument: str) -> str:
    """A name from the command line, whose letters arrive as undecoded bytes if the locale is not UTF-8."""
    return argument.encode(errors="surrogateescape").decode(errors="replace")


def _split(source: str) -> tuple[str, str]:
    file, _, name = source.rpartition(":")
    return (file, name) if file.lower().endswith(".py") else (source, "")


def _executed(path: Path) -> ModuleType:
    """Run a file as a module. It can import its neighbours, but neither it nor they hide an installed package."""
    os.environ.setdefault("MPLBACKEND", "Agg")  # a plot in the file must not wait for its window to close
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    # Under its own name, worker processes can import it too.
    found = find_spec(path.stem) if path.stem.isidentifier() and not path.stem.startswith("__") else None
    name = path.stem if found and found.origin == str(path) else f"_economy_{len(sys.modules)}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__, module.__spec__ = str(path), ModuleSpec(name, None, origin=str(path))
    exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    return module


def _chosen(module: ModuleType, name: str, file: str) -> object:
    """What is named; else `economy`, the only economy, or the function named as the file is."""
    names = vars(module)
    economies = [key for key, value in names.items() if isinstance(value, Economy)]
    if name and name not in names:
        raise ModelError(f"{file} defines no {name!r}.{nearest(name, names)}")
    for key in (name, "economy", economies[0] if len(economies) == 1 else "", "" if economies else Path(file).stem):
        if key in names:
            return names[key]
    if economies:
        raise ModelError(f"{file} has several economies: {listing(economies)}. Say which, as in {file}:{economies[0]}")
    raise ModelError(f"{file} has no economy. Assign one to `economy`, or name a function that makes one: {file}:name")


def _economy(found: object, source: str) -> Economy:
    economy = found() if callable(found) else found
    if not isinstance(economy, Economy):
        raise ModelError(f"{source} must be an Economy or a function that returns one, not {type(economy).__name__}.")
    return economy


@contextmanager
def _users_code(what: str, folder: Path | None = None) -> Iterator[None]:
    """Keep what it prints out of the results, and report its failure at the user's own line."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if Path(frame.filename).parent == folder]
        where = f"\n  at {frames[-1].filename}, line {frames[-1].lineno}: {frames[-1].line}" if frames else ""
        if isinstance(error, ModelError):
            error.args = (f"{error}{where}",)
            raise
        hidden = [f"{name}.py" for name in PACKAGES if folder and (folder / f"{name}.py").exists()]
        if hidden and isinstance(error, ImportError | AttributeError):
            where += f"\nThe names {listing(PACKAGES)} are sectorwise's own: to import your {hidden[0]}, rename it."
        raise ModelError(f"Cannot load {what}. {type(error).__name__}: {error}{where}") from error
