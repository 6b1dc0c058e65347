"""The public interface is for keeps.

released_interface.txt lists what releases have offered: a release adds its new lines, and none is ever changed or
removed. public_interface.txt pins what is offered now, so that no change goes unseen.
"""

import ast
import inspect
import runpy
import subprocess
import sys
from importlib import import_module
from inspect import Parameter

import attrs
import pytest

from tests.support import ROOT

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "reference.py"))
RELEASED = ROOT / "tests" / "released_interface.txt"


def resolved(group, path):
    """What a line names. A field of an attrs class may exist on its instances alone."""
    name, _, member = path.partition(".")
    results = {each.rpartition(".")[2]: "framework." + each.rpartition(".")[0] for each in SCRIPT["RESULTS"]}
    owner = getattr(import_module(results[name] if group == "Results" else group), name)
    if not member or (attrs.has(owner) and member in attrs.fields_dict(owner)):
        return owner
    return getattr(owner, member)


def refusals(released, function):
    """The ways of calling the signature `released`, given as text, that `function` no longer accepts."""
    old = ast.parse(f"def f{released}: pass").body[0].args
    now = inspect.signature(function)
    now = now.replace(parameters=[each for each in now.parameters.values() if each.name != "self"])
    only, either, keywords = ([a.arg for a in each] for each in (old.posonlyargs, old.args, old.kwonlyargs))
    positional = only + either
    needed = positional[: len(positional) - len(old.defaults)]
    needed_keywords = [name for name, default in zip(keywords, old.kw_defaults, strict=True) if default is None]
    calls = {
        "fewest arguments": (needed, needed_keywords),
        "all by position": (positional + ["further"] * bool(old.vararg), keywords),
        "all by keyword": (only, either + keywords + ["further"] * bool(old.kwarg)),
    }
    for way, (by_position, by_keyword) in calls.items():
        try:
            bound = now.bind(*by_position, **{name: name for name in by_keyword}).arguments
        except TypeError as error:
            yield f"{way}: {error}"
            continue
        named = [name for name in bound if now.parameters[name].kind is Parameter.POSITIONAL_OR_KEYWORD]
        yield from (f"{way}: {bound[name]} has become {name}" for name in named if bound[name] not in (name, *only))


def test_every_released_line_still_works():
    flags, broken = set(SCRIPT["flags"]()), {}
    for line in RELEASED.read_text("utf-8").splitlines():
        group, _, call = line.partition(": ")
        path, bracket, rest = call.partition("(")
        if not call:
            broken[line] = [] if line in flags else ["no such flag"]
            continue
        found = resolved(group, path)
        broken[line] = list(refusals(bracket + rest, found)) if bracket else []
    assert {line: reasons for line, reasons in broken.items() if reasons} == {}


@pytest.mark.parametrize(
    ("function", "works"),
    [
        (lambda a, b=1, new=0, *, c=2, newer=0: 0, True),
        (lambda a, b=1, c=2: 0, True),
        (lambda a, new=0, b=1, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, b, *, c=2: 0, False),
        (lambda a, b=1: 0, False),
        (lambda a, /, b=1, *, c=2: 0, False),
        (lambda a, b=1, *, c=2, new: 0, False),
    ],
)
def test_a_break_of_a_signature_would_be_seen(function, works):
    assert (list(refusals("(a, b=1, *, c=2)", function)) == []) == works


def test_names_signatures_and_flags_are_as_pinned():
    assert SCRIPT["pins"]() == SCRIPT["PINNED"].read_text("utf-8"), "Run: python scripts/reference.py"


def test_the_reference_page_is_current():
    assert SCRIPT["PAGE"].read_text("utf-8") == SCRIPT["page"](), "Run: python scripts/reference.py"


def test_importing_and_composing_load_no_heavy_package():
    heavy = {"pandas", "scipy", "sympy", "matplotlib", "numba", "arviz", "dask", "rich", "lark", "jinja2"}
    code = "import sys, assemblies; assemblies.open_oil(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT)
    assert heavy & set(loaded.stdout.split()) == set()
