"""Fields that hold several parts."""

from collections.abc import Iterable
from typing import Any


def as_tuple(items: Any) -> tuple[Any, ...]:
    """One part or name, or several, as a tuple."""
    return tuple(items) if isinstance(items, Iterable) and not isinstance(items, str) else (items,)
