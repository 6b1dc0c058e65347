"""How a number changes with the length of the period that it refers to."""

from collections.abc import Callable
from typing import Literal

from framework.errors import WiringError, listing

Period = Literal["factor", "rate", "flow", "stock", "unknown"]

FREQUENCIES = {1: "annual", 2: "half-yearly", 4: "quarterly", 12: "monthly"}

# The value for a period that is n times as long; None where there is none.
_CONVERSIONS: dict[str, Callable[[float, float], float | None]] = {
    "factor": lambda x, n: x**n if x >= 0 else None,
    "rate": lambda x, n: 1 - (1 - x) ** n if x <= 1 else None,
    "flow": lambda x, n: x * n,
    "stock": lambda x, n: x / n,
    "unknown": lambda x, n: 0.0 if x == 0 else None,
}


def checked_period(period: Period | None) -> Period | None:
    if period is not None and period not in _CONVERSIONS:
        raise WiringError(f"period must be one of {listing(map(repr, _CONVERSIONS))}, but is {period!r}.")
    return period


def converted(value: float, period: Period, before: int, after: int) -> float | None:
    """A value for `before` periods a year, as one for `after` periods a year. None if it cannot be converted."""
    return value if before == after else _CONVERSIONS[period](value, before / after)


def from_quarterly(value: float, period: Period, periods_per_year: int) -> float:
    """A quarterly value at this frequency. One that cannot be converted stays as it is."""
    new = converted(value, period, 4, periods_per_year)
    return value if new is None else new
