"""Which package offers each public name. Their lists are read from the source, so that asking imports nothing."""

import ast
from difflib import get_close_matches
from functools import cache
from importlib import import_module

from sectorwise._packages import HOME, LIBRARY

FRAMEWORK = (
    "framework",
    "framework.testing",
    "framework.data",
    "framework.dynare",
    "framework.estimation",
    "framework.policy",
    "framework.report",
    "framework.report.policy",
)


def public() -> list[str]:
    return sorted([*LIBRARY, *_homes()])


def load(name: str) -> object:
    """What `sectorwise.NAME` is."""
    if name == "__all__":
        return public()
    if name in LIBRARY:
        return import_module(f"sectorwise.{name}")
    if name in _homes():
        return getattr(import_module(_homes()[name]), name)
    paths = {each: f"{package}.{each}" for package in LIBRARY for each in _exported(package)}
    paths |= {each: each for each in public()}
    hint = "".join(f". Did you mean sectorwise.{paths[near]}?" for near in get_close_matches(name, paths, n=1))
    raise AttributeError(f"module 'sectorwise' has no attribute {name!r}{hint}")


@cache
def _homes() -> dict[str, str]:
    return {"frozen": "attrs"} | {name: package for package in reversed(FRAMEWORK) for name in _exported(package)}


def _exported(package: str) -> list[str]:
    """The `__all__` of a package or a module, which must be written as a plain list."""
    path = HOME.joinpath(*package.split("."))
    source = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    assignments = (node for node in ast.parse(source.read_bytes()).body if isinstance(node, ast.Assign))
    return next(ast.literal_eval(node.value) for node in assignments if ast.unparse(node.targets[0]) == "__all__")
