"""Finds our packages, whose names are so common that a user's own files may bear them too.

`sectorwise.sectors` is normally just another name for `sectors`. Where a user's sectors.py holds that name, it keeps
it: our source is then loaded as `sectorwise.sectors` alone, and its own imports are led there. So with `assemblies`.
The name `framework` cannot be shared, as compiled kernels and templates are found by it. It is always ours.
"""

import builtins
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

HOME = Path(__file__).resolve().parents[1]
LIBRARY = ("sectors", "assemblies")  # each imports only those before it


def install() -> None:
    if "framework" in sys.modules and _is_taken("framework"):
        raise ImportError(f"sectorwise needs the name 'framework' for itself. Rename {sys.modules['framework']}.")
    sys.meta_path.insert(0, _Finder)


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        if name == "framework":
            return PathFinder.find_spec(name, [str(HOME)])
        top, _, inner = name.partition(".")
        if top != "sectorwise" or (package := inner.partition(".")[0]) not in LIBRARY:
            return None
        spec = PathFinder.find_spec(name, [str(HOME)] if inner == package else path)
        if spec and spec.origin:
            apart = any(map(_is_taken, LIBRARY[: LIBRARY.index(package) + 1]))
            spec.loader = _Apart(name, spec.origin) if apart else _Alias()
        return spec


def _is_taken(package: str) -> bool:
    """Whether `import package` gives something other than ours."""
    module = sys.modules.get(package)
    file = getattr(module, "__file__", None) if module else getattr(find_spec(package), "origin", None)
    return file is None or Path(file).resolve() != (HOME / package / "__init__.py").resolve()


class _Alias(Loader):
    """Gives the very module that the name without "sectorwise." gives."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(module.__name__.removeprefix("sectorwise."))


class _Apart(SourceFileLoader):
    """Runs our source so that its `import sectors` means `sectorwise.sectors`."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import_ours}
        super().exec_module(module)


def _import_ours(name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0) -> ModuleType:
    if level or (package := name.partition(".")[0]) not in LIBRARY:
        return __import__(name, globals, locals, fromlist, level)
    module = __import__(f"sectorwise.{name}", globals, locals, fromlist)
    return module if fromlist else sys.modules[f"sectorwise.{package}"]
