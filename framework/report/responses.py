"""Responses as figures: which variables to draw, under which titles and in which units."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from framework.economy import Economy, equilibrium_of
from framework.errors import ModelError
from framework.modelling.block import in_words
from framework.report.study import Study
from framework.system.system import System

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

PANELS = 12  # of an economy that names no headline variables
_UNITS = {"percent": "% from steady state", "points": "percentage points"}
_ANNUALISED = "percentage points a year"
_PERIODS = {1: "Years", 2: "Half-years", 4: "Quarters", 12: "Months"}


def study_of(economy: Economy) -> Study:
    return equilibrium_of(economy).attached(Study) or Study("")


def natural_units(system: System) -> str:
    """Levels for a .mod file, as Dynare gives them: its variables may be logarithms or percentages already."""
    return "level" if any(block.from_file for block in system.blocks) else "percent"


def periods_per_year(economy: Economy) -> int:
    """Zero if the economy does not say."""
    return equilibrium_of(economy).periods_per_year or 0


def headline(economy: Economy) -> list[str]:
    """The study's headline variables that the economy still has, or else its first ones."""
    variables = economy.variables
    return [name for name in study_of(economy).headline if name in variables] or list(variables[:PANELS])


def chosen(economy: Economy, variables: Sequence[str] | None, default: Sequence[str]) -> list[str]:
    """The variables that a user asked for, each checked."""
    if variables is None:
        return list(default)
    system = equilibrium_of(economy).system
    names = list(dict.fromkeys([variables] if isinstance(variables, str) else variables))
    for name in names:
        if system.variable(name) not in system.shown:
            raise ModelError(f"{name!r} is an auxiliary variable, which results leave out.")
    if not names:
        raise ModelError("Name at least one variable.")
    return names


def labels(economy: Economy) -> dict[str, str]:
    return {
        variable.name: variable.label or in_words(variable.name)
        for variable in equilibrium_of(economy).system.variables
    }


def for_drawing(economy: Economy, path: "DataFrame", variables: Sequence[str], unit: str = "") -> "DataFrame":
    """Those of `variables` that a path has, annualised as the study asks, with their units in words."""
    known, year = path.attrs.get("units", {}), periods_per_year(economy)
    drawn = path[[name for name in variables if name in path.columns]].copy()
    units = {name: unit or _UNITS.get(known.get(name, ""), known.get(name, "")) for name in drawn.columns}
    for name in study_of(economy).annualised if year > 1 and not unit else ():
        if name in units and known.get(name) in _UNITS:  # percent of a gross rate are points too
            drawn[name], units[name] = year * drawn[name], _ANNUALISED
    drawn.attrs = {"units": units}
    return drawn


def drawing(paths: Mapping[str, "DataFrame"], economies: Sequence[Economy], spent: "Figure | None" = None) -> "Figure":
    """Overlay paths that `for_drawing` has prepared, in the panels of a `spent` figure if they fit."""
    from framework.report.figures import overlay

    titles = {name: label for economy in reversed(economies) for name, label in labels(economy).items()}
    units: dict[str, dict[str, None]] = {}
    for path in paths.values():
        for name, unit in path.attrs["units"].items():
            units.setdefault(name, {})[unit] = None
    clocks = {_PERIODS.get(periods_per_year(economy), "Periods") for economy in economies}
    worded = {name: "units differ" if len(each) > 1 else next(iter(each)) for name, each in units.items()}
    known = worded if any(worded.values()) else None
    return overlay(
        paths, titles=titles, units=known, xlabel=clocks.pop() if len(clocks) == 1 else "Periods", spent=spent
    )
