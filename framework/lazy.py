"""Packages that import each of their names on first use, so that one economy does not wait for the whole library."""

import ast
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any


def on_first_use(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """`__getattr__` and `__dir__` for a package that imports its own modules' names under `if TYPE_CHECKING:`."""
    module = sys.modules[package]

    @cache
    def homes() -> dict[str, str]:
        """Each name's module. The package may be loaded under a longer name, as `sectorwise.sectors` can be."""
        guarded = (
            node for node in ast.parse(Path(module.__file__ or "").read_bytes()).body if isinstance(node, ast.If)
        )
        imports = [line for node in guarded for line in node.body if isinstance(line, ast.ImportFrom)]
        depth = next(n for n, part in enumerate(package.split(".")) if part == str(imports[0].module).partition(".")[0])
        prefix = "".join(f"{part}." for part in package.split(".")[:depth])
        return {alias.name: f"{prefix}{line.module}" for line in imports for alias in line.names}

    def load(name: str) -> Any:
        within = f"{package}.{name}."
        for inner in [home for home in set(homes().values()) if f"{home}.".startswith(within)]:
            import_module(inner)  # `sectors.banks.loans` is there as if everything had been imported
        if name in vars(module) and name not in homes():
            return vars(module)[name]
        if name not in homes():
            raise AttributeError(f"module {package!r} has no attribute {name!r}", name=name, obj=module)
        home = homes()[name]
        found = import_module(f"{home}.{name}") if home == package else getattr(import_module(home), name)
        setattr(module, name, found)
        return found

    return load, lambda: sorted({*vars(module), *homes()})
