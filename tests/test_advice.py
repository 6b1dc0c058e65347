"""Every call, option and flag that a message advises exists. All the source is read, so a new message is covered too.

A message is any text of several words that is not a docstring. Whatever in it has the look of code is looked up.
"""

import ast
import inspect
import re
import runpy
import tomllib
from collections import defaultdict
from functools import cache
from importlib import import_module

import attrs
import pytest

from tests.support import ROOT

REFERENCE = runpy.run_path(str(ROOT / "scripts" / "reference.py"))
EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"]
SOURCES = [p for name in ("sectorwise", "framework", "sectors", "assemblies") for p in (ROOT / name).rglob("*.py")]
HOLE = "□"  # where an f-string has a value
CALL = re.compile(r"(?<![\w\\□])([A-Za-z_]\w+)\(([^()]*)")
OPTION = re.compile(r"(?<![\w\\□.-])([a-z_]\w+)=(?!=)(?:['\"](\w+)['\"])?")
MEMBER = re.compile(r"\b(economy|solution|posterior|likelihood|bench|sw|sectorwise)\.([a-z_A-Z]\w+)")
NAME = re.compile(r"(?<![\w\\□./{^-])[a-z]{2,}(?:_[a-z0-9]+)+(?![\w□{])")
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
COMMAND = re.compile(r"(?:`|: +|[Rr]un )sectorwise ([a-z]+)\b([^`.;\n]*)")
EXTRA = re.compile(r"\.\[([a-z,]+)\]")
OTHERS = {"reset_index", "drop", "cp1251"}  # rightly named, but pandas' or Python's


def texts(tree):
    """The line and text of each string, with an f-string as one. Docstrings and patterns are none."""
    skipped = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            skipped.add(node.value)
        elif isinstance(node, ast.Call) and getattr(getattr(node.func, "value", None), "id", "") == "re":
            skipped.update(ast.walk(node))
        elif node in skipped:
            continue
        elif isinstance(node, ast.JoinedStr):
            skipped.update(node.values)
            yield node.lineno, "".join(x.value if isinstance(x, ast.Constant) else HOLE for x in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.lineno, node.value


def is_message(text):
    """Words that are neither markup, nor a signature for Numba, nor a mere list of names."""
    listed = re.fullmatch(r"(?:[\w\s□]|\.(?=\w+_|\w+[.\s]))+", text) and not re.search(
        r"\b(the|a|an|is|with|to|use)\b", text
    )
    return bool(re.search(r"[A-Za-z]{2}[,:]? [a-z]{2}", text)) and not (
        listed or re.search(r"</?\w+[ >]|\\[a-z]{2}|\bintp\b", text)
    )


@cache
def strings():
    return [(path, *found) for path in SOURCES for found in texts(ast.parse(path.read_bytes()))]


@cache
def interface():
    """By public name, the parameters that it takes; and by class, its members."""
    takes, members = defaultdict(set), {}
    things = [(name, getattr(m, name)) for m in map(import_module, REFERENCE["PACKAGES"]) for name in m.__all__]
    for home, _, name in (path.rpartition(".") for path in REFERENCE["RESULTS"]):
        things.append((name, getattr(import_module(f"framework.{home}"), name)))
    for name, thing in list(things):
        if inspect.isclass(thing) or inspect.ismodule(thing):
            found = getattr(thing, "__all__", None) or [each for each in dir(thing) if not each.startswith("_")]
            members[name.lower()] = {*found, *(attrs.fields_dict(thing) if attrs.has(thing) else ())}
            things += [(each, getattr(thing, each, None)) for each in members[name.lower()]]
    for name, thing in things:
        takes[name] |= parameters(thing)
    members["solution"] |= members["secondordersolution"]
    members["sw"] = members["sectorwise"] = set(dir(import_module("sectorwise")))
    return dict(takes), set().union(*takes.values()), members


def parameters(thing):
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return set()
    return {"**" if each.kind is each.VAR_KEYWORD else each.name for each in found}


@cache
def words():
    """What the code itself knows as text: names of variables and parameters, values of options, Dynare's language."""
    grammars = [p.read_text("utf-8") for p in (ROOT / "framework").rglob("*") if p.suffix in (".txt", ".lark")]
    known = [*grammars, *(text for _, _, text in strings() if not is_message(text))]
    return OTHERS | set(re.findall(r"\w+", " ".join(known)))


@cache
def flags():
    found = defaultdict(lambda: {"--help"})
    for line in REFERENCE["flags"]():
        found[line.split()[1]].add(line.split()[2])
    return dict(found)


def missing(text, *, speaks_dynare=False):
    """What a message advises and does not exist. One about a .mod file may also use the words of that language."""
    takes, options, members = interface()
    foreign = words() if speaks_dynare else OTHERS
    for name, arguments in CALL.findall(text):
        if name not in takes and name not in foreign:
            yield f"{name}()"
        elif name not in foreign and "**" not in takes[name]:
            yield from (f"{name}({option}=)" for option, _ in OPTION.findall(arguments) if option not in takes[name])
    for option, value in OPTION.findall(text.partition("such as")[0]):  # an example has the user's own names
        if not (option in options or option in foreign) or (value and value not in words() and value not in takes):
            yield f"{option}={value}"
    yield from (f"{owner}.{name}" for owner, name in MEMBER.findall(text) if name not in members[owner] | OTHERS)
    yield from (name for name in NAME.findall(text) if not any(name in known for known in (takes, options, words())))
    yield from (flag for flag in FLAG.findall(text) if not any(flag in known for known in flags().values()))
    for command, rest in COMMAND.findall(text):
        if command not in flags():
            yield f"sectorwise {command}"
        else:
            yield from (f"{command} {flag}" for flag in FLAG.findall(rest) if flag not in flags()[command])
    yield from (f"[{x}]" for found in EXTRA.findall(text) for x in found.split(",") if x not in EXTRAS)


def test_all_that_messages_advise_exists():
    messages = [(path.relative_to(ROOT), line, text) for path, line, text in strings() if is_message(text)]
    assert len(messages) > 1000
    found = [
        f"{path}:{line}: {advice} in {text!r}"
        for path, line, text in messages
        for advice in missing(text, speaks_dynare="dynare" in path.parts)
    ]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("Call hold_calibration() first.", "Call keep_calibration() first."),
        ("Use with_parameters.", "Use using_parameters."),
        ("Use economy.solve(order=1).", "Use economy.solve(periods=1)."),
        ("See economy.audit for it.", "See economy.irf for it."),
        ("Give ending='linear' instead.", "Give ending='smoothly' instead."),
        ("Try periods=400.", "Try quarters=400."),
        ("Add --periods to it.", "Add --quarters to it."),
        ("Run `sectorwise irf rbc --shock e` now.", "Run `sectorwise steady rbc --shock e` now."),
        ('Run: pip install ".[cluster]"', 'Run: pip install ".[dask]"'),
    ],
)
def test_false_advice_would_be_seen(right, wrong):
    assert not list(missing(right)) and list(missing(wrong))
