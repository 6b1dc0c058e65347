"""The tables of an economy's report, as DataFrames."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
from attrs import asdict, fields

from framework.economy import Economy, equilibrium_of
from framework.errors import ModelError
from framework.modelling import symbols
from framework.modelling.expressions import steady, tree_of
from framework.report.changes import Changes
from framework.report.responses import labels, study_of
from framework.report.study import BalanceSheet, Claim
from framework.solution.solution import Solution
from framework.system.function import Function


def parameters(economy: Economy, changes: Changes) -> pd.DataFrame:
    """Each parameter's sector, meaning, value and provenance."""
    system, index = equilibrium_of(economy).system, equilibrium_of(changes.shipped).system.parameter_index
    stated = study_of(economy).provenance
    sources = {found[0]: text for name, text in stated.items() if len(found := index.matches(name)) == 1}
    titles = {block.key: block.title for block in equilibrium_of(changes.shipped).system.blocks}
    kept = {block.key for block in system.blocks if titles.get(block.key) == block.title}
    targets = {block.key for block in system.blocks if block.targets}

    def provenance(name: str) -> str:
        if setter := system.calibrated.get(name):
            return f"calibrated to {setter}" if setter in targets else sources.get(name, f"derived by {setter}")
        if name in changes.values:
            return f"changed from {changes.values[name][0]:.10g}"
        if name in equilibrium_of(changes.shipped).system.calibrated:
            return "no longer calibrated"
        return sources.get(name, "") if system.parameter_owner[name] in kept else "came with the new sector"

    described = {parameter.name: parameter.label for parameter in system.parameters}
    rows = {
        name: (system.parameter_owner[name], described[name], value, provenance(name))
        for name, value in economy.parameters.items()
    }
    return _table(rows, "parameter", ["sector", "description", "value", "provenance"])


def steady_state(economy: Economy) -> pd.DataFrame:
    system, described = equilibrium_of(economy).system, labels(economy)
    rows = {
        name: (system.owner[name], described[name], value, system.variables[system.index[name]].unit)
        for name, value in economy.steady_state().items()
    }
    return _table(rows, "variable", ["sector", "description", "value", "unit"])


def balance_sheet(economy: Economy, sheet: BalanceSheet) -> pd.DataFrame:
    """Assets beside liabilities, with their totals in the last row."""
    described = labels(economy)

    def side(items: Mapping[str, Any] | Iterable[str]) -> list[tuple[str, float]]:
        pairs = items.items() if isinstance(items, Mapping) else ((described.get(name, name), name) for name in items)
        return [(label, _at_rest(economy, item)) for label, item in pairs]

    sides = [side(sheet.assets), side(sheet.liabilities)]
    length = max(map(len, sides))
    padded = [[*s, *[("", math.nan)] * (length - len(s)), ("Total", sum(x for _, x in s))] for s in sides]
    rows = [(*asset, *liability) for asset, liability in zip(*padded, strict=True)]
    return pd.DataFrame(rows, columns=["assets", "amount held", "liabilities", "amount owed"])


def claims(rows: Iterable[Claim]) -> pd.DataFrame:
    """A column for each field, and one for the verdicts under each other reading of the paper."""
    rows = list(rows)
    table = pd.DataFrame(map(asdict, rows), columns=[f.name for f in fields(Claim)]).drop(columns="verdict_if")
    for reading in dict.fromkeys(reading for row in rows for reading in row.verdict_if):
        table[f"verdict if {reading}"] = [row.verdict_if.get(reading, row.verdict) for row in rows]
    return table


def moments(
    solution: Solution, variables: Sequence[str], hp: float | None = None, units: str = "percent"
) -> pd.DataFrame:
    """Means, standard deviations, first autocorrelations and correlations with the first of `variables`.

    A moment that does not exist is missing, or infinite if it is a standard deviation.
    """
    table = pd.DataFrame({"mean": solution.mean(), "std": solution.std(hp=hp, units=units)})
    table["unit"] = pd.Series(solution._unit_names(units))
    table["autocorrelation"] = solution.autocorrelation(lags=1, hp=hp)[1]
    table[f"correlation with {variables[0]}"] = solution.correlation(hp=hp).get(variables[0], math.nan)
    return table.reindex(variables).rename_axis("variable")


def _table(rows: Mapping[str, Sequence[Any]], axis: str, columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name=axis), columns)


def _at_rest(economy: Economy, item: Any) -> float:
    system = equilibrium_of(economy).system

    def slot(a: symbols.Atom) -> symbols.Tree:
        if a.name in system.index:
            return symbols.dated(a.name)
        if not system.parameter_index.matches(a.name):
            system.variable(a.name)  # raises, with the nearest name
        return symbols.constant(system.parameter_index.find(a.name))

    value = float(
        Function([symbols.substitute(tree_of(steady(item)), slot)], system.slots)(equilibrium_of(economy).point)[0]
    )
    if not math.isfinite(value):
        raise ModelError(f"{item!r} has no value in the steady state.")
    return value
