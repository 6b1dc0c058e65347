"""Responses in the papers' units, and the rules that set them against the papers' claims."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeVar

from framework import Economy, ModelError

if TYPE_CHECKING:
    from pandas import DataFrame, Series

AGREES, SIGN_AGREES, DIFFERS = "agrees", "sign agrees", "differs"
DIRECTIONS = {"up": 1, "down": -1}

Rule = TypeVar("Rule")


def monetary_rule(economy: Economy, kind: type[Rule]) -> Rule:
    """The rule that a table varies, unless it has been swapped for another kind."""
    if not isinstance(rule := economy.sectors.get("monetary"), kind):
        raise ModelError(f"It varies the monetary rule, which must be a {kind.__name__}.")
    return rule


def responses(economy: Economy, shock: str, size: float | None = None, annualised: Sequence[str] = ()) -> "DataFrame":
    """Forty periods in percent or points. The `annualised` quarterly rates are multiplied by four."""
    paths = economy.solve().irf(shock, size)
    paths.attrs = {}  # the units no longer hold
    paths[[name for name in annualised if name in paths]] *= 4
    return paths


def table(rows: Mapping[str, Mapping[str, object]], heading: str) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(heading)


def holds(condition: object, verdict: str = AGREES) -> str:
    return verdict if condition else DIFFERS


def judge(paper: float | str, model: float, low: float = 0.5, high: float = 2) -> str:
    """A direction must be right. A number must also lie between `low` and `high` times the paper's."""
    if isinstance(paper, str):
        return holds(DIRECTIONS[paper] * model > 0)
    return AGREES if low <= model / paper <= high else holds(model / paper > 0, SIGN_AGREES)


def largest(path: "Series", periods: int = 4) -> float:
    """The response that is largest in absolute value within the first periods."""
    early = path.loc[:periods]
    return float(early[early.abs().idxmax()])


def lasts(path: "Series") -> int:
    """For how many periods the response keeps its first sign."""
    return int((path * path[1] > 0).cummin().sum())


def left(path: "Series", period: int) -> float:
    """The share of the peak that remains."""
    return float(abs(path[period]) / path.abs().max())


def at(path: "Series", *periods: int, digits: int = 2, unit: str = "quarter") -> str:
    return ", ".join(f"{path[period]:+.{digits}f} in {unit} {period}" for period in periods)
