"""Write the public interface from the code, as docs/reference.md and as the tests' pin: python scripts/reference.py"""

import inspect
import re
from argparse import ArgumentParser
from collections.abc import Iterator
from functools import cached_property
from html import escape
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from framework.cli.command import COMMANDS
from framework.files import write_whole
from framework.modelling.documentation import authored
from sectorwise._names import FRAMEWORK

PAGE = Path(__file__).parent.parent / "docs" / "reference.md"
PINNED = PAGE.parent.parent / "tests" / "public_interface.txt"
INTRODUCTION = """# Interface reference

Everything on this page keeps working in later releases, and so do the flags of the [command line](command-line.md).
Whatever is not here is internal, though its name may have no underscore. `python scripts/reference.py` writes this
page from the code. `help()` on any name says more.

After `import sectorwise as sw`, the library's two packages are `sw.sectors` and `sw.assemblies`, and the names of the
framework stand directly under `sw`, as `sw.Economy` and `sw.read_mod`. Only `estimation_figures` keeps its own module.
"""
PACKAGES = (*FRAMEWORK, "framework.report.estimation_figures", "sectors", "assemblies", "assemblies.features")
# Classes that calls return, and that users never construct.
RESULTS = (
    "solution.second_order_solution.SecondOrderSolution",
    "solution.third_order_solution.ThirdOrderSolution",
    "solution.piecewise.solution.PiecewiseSolution",
    "solution.audit.Audit",
    "solution.diagnosis.check.Check",
    "solution.diagnosis.check.Finding",
    "estimation.job.Job",
    "estimation.likelihood.Likelihood",
    "estimation.state_space.StateSpace",
    "estimation.state_space.Smoothed",
    "estimation.matching.distance.Match",
    "estimation.sampling.mode.Mode",
    "estimation.sampling.convergence.Convergence",
    "estimation.postestimation.smoothing.History",
    "estimation.postestimation.identification.Identification",
    "estimation.postestimation.sensitivity.Sensitivity",
)
RETURNED = {
    "Solution",
    "Posterior",
    "Optimum",
    "Comparison",
    "Declaration",
    "Expression",
    "Inequality",
    "Relation",
    "ModFile",
    "Feature",
    "Plan",
    "Step",
}
# Members through which the layers talk to each other.
PLUMBING = {
    *("emit", "extend", "with_values", "late", "succeeding", "of", "tree", "describes", "default", "model", "model_at"),
    *("measure", "measurement", "within_limits", "point", "free_centre", "free_covariance", "updated"),
    *("adapted", "level", "reach", "shifted", "slope", "trend_name", "slopes"),
}
# Classes of which only these members are public.
ONLY = {
    "StateSpace": {
        *("variables", "shocks", "steady", "transition", "impact", "covariance", "states", "observed", "noise"),
        *("log_likelihood", "smooth"),
    },
    "Feature": {"name"},
    "Quarterly": set(),
    "Job": {"log_posterior", "mode", "options", "priors"},
    "PenaltySchedule": {"strict"},
    "StabilisationFund": {"budget", "excess", "inflow"},
}
# The library's classes whose methods are meant to be called or overridden.
EXTENSIBLE = {"Position", "Preferences", "Input", "Finance", "Financing", "ForeignReserves", "Market", "MonetaryRule"}
EXTENSIBLE |= {"FundRule", "Utility", *ONLY}
# Public attributes that are neither fields nor properties.
ATTRIBUTES = {"Plan.members": "The members by key.", "Sampler.name": "What results and stored runs call it."}
# Arguments that only the library fills in.
UNLISTED = {"self", "stated_for", "other_types", "has_importers", "part", "innovations"}


class Entry(NamedTuple):
    group: str
    call: str
    doc: str

    @property
    def about(self) -> str:
        return " ".join(self.doc.partition("\n\n")[0].split())


def entries() -> Iterator[Entry]:
    for package in PACKAGES:
        module = import_module(package)
        for name in module.__all__:
            yield from _described(package, name, getattr(module, name), constructed=name not in RETURNED)
    for path in RESULTS:
        home, _, name = path.rpartition(".")
        yield from _described("Results", name, getattr(import_module(f"framework.{home}"), name), constructed=False)


def flags() -> Iterator[str]:
    for name in COMMANDS:
        parser = ArgumentParser(add_help=False)
        import_module(f"framework.cli.{name}").configure(parser)
        yield from (f"sectorwise {name} {flag}" for action in parser._actions for flag in action.option_strings)


def _described(group: str, name: str, thing: Any, constructed: bool) -> Iterator[Entry]:
    is_class = inspect.isclass(thing)
    called = constructed and (inspect.isfunction(thing) or (is_class and not issubclass(thing, BaseException)))
    yield Entry(group, name + (_signature(thing) if called else ""), _docstring(thing) if callable(thing) else "")
    if not is_class or issubclass(thing, BaseException):
        return
    fields = {field.name for field in attrs.fields(thing)} if attrs.has(thing) else set()
    inherited = {member for base in thing.__mro__[1:] if _is_public(base) for member in dir(base)}
    if group == "Results":  # an override may take further arguments
        inherited -= {member for base in thing.__mro__[:-1] if not _is_public(base) for member in vars(base)}
    stated = {path.removeprefix(f"{name}.") for path in ATTRIBUTES if path.startswith(f"{name}.")}
    for member in sorted(ONLY.get(name, {*dir(thing), *fields, *stated}) - PLUMBING - inherited):
        found = inspect.getattr_static(thing, member, None)
        if member.startswith("_") or (group == "sectors" and name not in EXTENSIBLE):
            continue
        if member in stated:
            yield Entry(group, f"{name}.{member}", ATTRIBUTES[f"{name}.{member}"])
        elif member in fields:
            yield from () if constructed else [Entry(group, f"{name}.{member}", "")]
        elif isinstance(found, property | cached_property):
            yield Entry(group, f"{name}.{member}", _docstring(found))
        elif inspect.isroutine(getattr(thing, member)):
            yield Entry(
                group, f"{name}.{member}{_signature(getattr(thing, member))}", _docstring(getattr(thing, member))
            )


def _is_public(cls: type) -> bool:
    """Whether its members are documented elsewhere."""
    return cls.__module__ == "collections.abc" or any(
        cls.__name__ in import_module(package).__all__ for package in PACKAGES
    )


class _Shown(str):
    __repr__ = str.__str__


def _signature(function: Any) -> str:
    def bare(parameter: inspect.Parameter) -> inspect.Parameter:
        default = parameter.default
        if default is attrs.NOTHING or (attrs.has(type(default)) and not isinstance(default, type)):
            default = _Shown("..." if default is attrs.NOTHING else f"{type(default).__name__}()")
        return parameter.replace(annotation=parameter.empty, default=default)

    parameters = [bare(each) for each in inspect.signature(function).parameters.values() if each.name not in UNLISTED]
    return str(inspect.Signature(parameters))


def _docstring(thing: Any) -> str:
    return inspect.cleandoc((authored(thing) if inspect.isclass(thing) else inspect.getdoc(thing)) or "")


def page() -> str:
    lines, group = [INTRODUCTION.rstrip()], ""
    for entry in entries():
        if entry.group != group:
            group = entry.group
            lines += ["", f"## {group}", ""]
        indent = "  " if "." in entry.call.partition("(")[0] else ""
        lines.append(f"{indent}- `{entry.call}`" + (f": {entry.about}" if entry.about else ""))
    return "\n".join(lines) + "\n"


def full_page() -> str:
    """For the site: the same entries, each under a heading and with its whole docstring."""
    pieces, group = [INTRODUCTION], ""
    for entry in entries():
        if entry.group != group:
            pieces.append(f"## {(group := entry.group)}")
        name, called, _ = entry.call.partition("(")
        pieces.append(f"{'####' if '.' in name else '###'} {name}")
        pieces += [f'<p class="signature"><code>{escape(entry.call)}</code></p>'] if called else []
        pieces += map(_paragraph, filter(None, entry.doc.split("\n\n")))
    return "\n\n".join(pieces) + "\n"


def _paragraph(text: str) -> str:
    """A docstring is plain text, but for its backticks. Its indented formulas and lists keep their lines."""
    if re.search(r"^( |- )", text, re.MULTILINE):
        return f"<pre><code>{escape(text)}</code></pre>"
    return "<p>" + re.sub("`([^`]+)`", r"<code>\1</code>", escape(text)) + "</p>"


def pins() -> str:
    return "".join(f"{line}\n" for line in [*(f"{entry.group}: {entry.call}" for entry in entries()), *flags()])


if __name__ == "__main__":
    print(write_whole(PAGE, page()), write_whole(PINNED, pins()), sep="\n")
