"""Economies side by side: their responses overlaid, and their moments in one table."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from attrs import frozen

from framework.economy import Economy, equilibrium_of
from framework.errors import ModelError, listing, warn
from framework.report.responses import PANELS, chosen, drawing, for_drawing, periods_per_year, study_of
from framework.solution.solution import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@frozen(eq=False, repr=False)
class Comparison:
    """`responses` holds, by shock, periods by (variable, economy). `moments` is variables by (moment, economy)."""

    responses: Mapping[str, "DataFrame"]
    moments: "DataFrame"
    _economies: Mapping[str, Economy]
    _paths: Mapping[str, Mapping[str, "DataFrame"]]  # by shock and economy, as they are drawn
    _sizes: Mapping[str, str]
    _units: str

    def plot(self, shock: str | None = None) -> "Figure":
        """The overlaid responses to a shock, by default the first."""
        shock = next(iter(self._paths), "") if shock is None else shock
        if shock not in self._paths:
            raise ModelError(f"The comparison has responses to {listing(self._paths) or 'no shock'}, not to {shock!r}.")
        return drawing(self._paths[shock], list(self._economies.values()))

    def write(self, out: str | os.PathLike[str]) -> Path:
        """Write comparison.html with its tables and figures into the folder `out`, and return the page's path."""
        from framework.report.page import Page
        from framework.report.paper import long_form

        page = Page("Economies compared", " · ".join(self._economies))
        page.section("Impulse responses")
        for shock, paths in self._paths.items():
            page.figure(f"compare {shock}", self.plot(shock), title=f"Responses to {shock}", caption=self._sizes[shock])
            page.csv(f"compare {shock}", long_form(paths, "economy"))
        page.section("Moments")
        for moment in self.moments.columns.unique(0):
            caption = self._units if moment == "std" else ""
            page.table(f"compare {moment}", self.moments[moment], title=moment.capitalize(), caption=caption)
        return page.write(out, "comparison.html")

    def __repr__(self) -> str:
        return f"{self.moments.to_string(float_format='{:.4g}'.format)}\n{self._units}"

    def _repr_html_(self) -> str:
        from base64 import b64encode

        from framework.report.figures import rendered

        images = (b64encode(rendered(self.plot(shock), "svg")).decode() for shock in list(self._paths)[:1])
        shown = "".join(f'<img alt="Responses" src="data:image/svg+xml;base64,{image}">' for image in images)
        return shown + self.moments.to_html(float_format="{:.4g}".format)


def compare(
    economies: Mapping[str, Economy],
    shock: str | None = None,
    *,
    size: float | None = None,
    periods: int = 20,
    variables: Sequence[str] | None = None,
    units: str = "percent",
    hp: float | None = None,
    order: int = 1,
    occasionally_binding: bool = False,
) -> Comparison:
    """Compare economies, given by label, after `shock` or else after each shock that they share.

    Without a `size`, each meets one of its own standard deviations. `variables` are by default the headline
    variables that they share. `order` and `occasionally_binding` choose the solution, as in `Economy.solve`.
    """
    import pandas as pd

    from framework.report import tables

    if not isinstance(economies, Mapping) or not all(isinstance(each, Economy) for each in economies.values()):
        raise ModelError('compare takes economies by label, as in compare({"rule": one, "peg": another}).')
    if len(economies) < 2:
        raise ModelError("compare needs at least two economies.")
    economies = {str(label): economy for label, economy in economies.items()}
    names, solutions = _shared_variables(economies, variables), {}
    for label, economy in economies.items():
        try:
            names = chosen(economy, names, ())
            if shock is not None:
                equilibrium_of(economy).system.shock(shock)
            solutions[label] = economy.solve(order, occasionally_binding=occasionally_binding)
        except ModelError as error:
            error.args = (f"In {label!r}: {error}",)
            raise
    _warn_of_unlike(economies, solutions, names, units)
    first = next(iter(economies.values()))
    shared = [name for name in first.shocks if all(name in each.shocks for each in economies.values())]
    paths = {
        name: {label: solution.irf(name, size, periods, units) for label, solution in solutions.items()}
        for name in (shared if shock is None else [shock])
    }

    def beside(frames: Mapping[str, "DataFrame"], columns: Sequence[str], axis: str) -> "DataFrame":
        pairs = {(name, label): frame[name] for name in columns for label, frame in frames.items()}
        return pd.DataFrame(pairs).rename_axis(columns=[axis, "economy"])

    moments = {label: tables.moments(each, names, hp, units).drop(columns="unit") for label, each in solutions.items()}
    unit = "percent of the steady state (points for rates)" if units == "percent" else "levels"
    return Comparison(
        {name: beside(each, names, "variable") for name, each in paths.items()},
        beside(moments, next(iter(moments.values())).columns, "moment"),
        economies,
        {
            name: {label: for_drawing(first, path, names) for label, path in each.items()}
            for name, each in paths.items()
        },
        {name: _size(name, size, solutions) for name in paths},
        f"Standard deviations are in {unit}" + (f", HP-filtered with weight {hp:g}." if hp else "."),
    )


def _shared_variables(economies: Mapping[str, Economy], asked: Sequence[str] | None) -> Sequence[str]:
    if asked is not None:
        return asked
    first, *others = (economy.variables for economy in economies.values())
    shared = [name for name in first if all(name in other for other in others)]
    if not shared:
        raise ModelError(f"{listing(economies)} have no variable in common.")
    preferred = dict.fromkeys(name for economy in economies.values() for name in study_of(economy).headline)
    return ([name for name in preferred if name in shared] or shared)[:PANELS]


def _warn_of_unlike(
    economies: Mapping[str, Economy], solutions: Mapping[str, Solution], names: Sequence[str], units: str
) -> None:
    if len({periods_per_year(economy) for economy in economies.values()} - {0}) > 1:
        warn("The periods of these economies differ in length.")
    measures = [solution._unit_names(units) for solution in solutions.values()]
    if unlike := [name for name in names if len({each[name] for each in measures}) > 1]:
        warn(f"These economies measure {listing(unlike)} in different units.")


def _size(shock: str, size: float | None, solutions: Mapping[str, Solution]) -> str:
    if size is not None:
        return f"A shock of {size:g} in period 1."
    stds = {label: f"{solution.parameters[shock + '.std']:.4g}" for label, solution in solutions.items()}
    sizes = set(stds.values())
    each = sizes.pop() if len(sizes) == 1 else ", ".join(f"{std} in {label}" for label, std in stds.items())
    return f"One standard deviation in period 1: {each}."
