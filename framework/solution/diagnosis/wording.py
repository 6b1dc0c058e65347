"""The phrases that diagnoses share, and the message that is written only when somebody reads it."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TypeVar

import numpy as np

from framework.errors import ModelError, listing
from framework.modelling import symbols
from framework.system.function import Array
from framework.system.system import System

Item = TypeVar("Item")


class _Deferred:
    """An exception's argument. Code that catches the exception and moves on pays nothing for its diagnosis."""

    def __init__(self, brief: str, diagnose: Callable[[str], Iterable[str]]) -> None:
        self._brief, self._diagnose = brief, diagnose

    @cached_property
    def _text(self) -> str:
        lines: list[str] = []
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            try:
                for line in self._diagnose(self._brief):
                    lines.append(line)
            except (ModelError, ArithmeticError, ValueError, MemoryError):  # the numerics gave out
                lines.append("The diagnosis could go no further." if lines else self._brief)
        return "\n".join(lines)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return repr(self._text)

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return str, (self._text,)


@contextmanager
def diagnosed(kind: type[ModelError], diagnose: Callable[[str], Iterable[str]]) -> Iterator[None]:
    """Give an error of this kind the lines that `diagnose` makes of its brief text, once it is printed."""
    try:
        yield
    except kind as error:
        error.args = (_Deferred(str(error), diagnose),)
        raise


def leading(weights: Array, items: Iterable[Item], share: float) -> list[Item]:
    """The items whose weight is at least `share` of the largest, heaviest first. Equal items add up."""
    totals: dict[Item, float] = {}
    for item, weight in zip(items, np.nan_to_num(weights).tolist(), strict=True):
        totals[item] = totals.get(item, 0) + weight
    largest = max(totals.values(), default=0)
    found = [item for item, total in totals.items() if total > 0 and total >= share * largest]
    return sorted(found, key=lambda item: -round(totals[item] / largest, 6))


def stated_names(system: System) -> list[str]:
    """For each entry of y the user's variable or shock: a helper goes by the one that it is a lead or lag of."""

    def meant(name: str) -> str:
        if name not in system.helpers:
            return name
        dated = [a for a in symbols.atoms(system.helpers[name]) if a.kind == symbols.DATED]
        return max(dated, key=lambda a: abs(a.date)).name

    return [meant(name) for name in system.names]


def with_owners(system: System, names: Iterable[str], limit: int = 6) -> str:
    """Variables as "inflation (pricing)". A parameter's name already holds its sector."""
    return listing((f"{name} ({system.owner[name]})" if name in system.owner else name for name in names), limit)


def quoted(items: Iterable[object], limit: int = 6) -> str:
    return listing((repr(str(item)) for item in items), limit)
