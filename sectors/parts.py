"""Fields that hold parts, and what several parts add up to."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from attrs import Attribute

from framework import Eq, Expression, Relation, Scalar, WiringError
from framework.modelling import symbols
from framework.modelling.expressions import tree_of


def as_tuple(items: Any) -> tuple[Any, ...]:
    """One part or name, or several, as a tuple."""
    return tuple(items) if isinstance(items, Iterable) and not isinstance(items, str) else (items,)


def takes(*kinds: type, required: bool = False) -> Callable[[object, "Attribute[Any]", object], None]:
    """A validator for a field that holds one of `kinds`, or a tuple of them. A `required` tuple is not empty."""
    wanted = " or ".join("a name" if kind is str else f"a kind of {kind.__name__}" for kind in kinds)

    def check(owner: object, attribute: "Attribute[Any]", value: Any) -> None:
        place = f"{attribute.name} of {type(owner).__name__} takes {wanted}"
        items = value if attribute.converter else (value,)
        if required and not items:
            raise WiringError(f"{place}, and needs at least one.")
        for item in items:
            if isinstance(item, type) and issubclass(item, kinds):
                raise WiringError(f"{place}, but got its class. Did you mean {item.__name__}()?")
            if not isinstance(item, kinds):
                raise WiringError(f"{place}, but got {item!r}.")

    return check


def one_of(*options: str) -> Callable[[object, "Attribute[Any]", object], None]:
    """A validator for a field that holds one of some words."""

    def check(owner: object, attribute: "Attribute[Any]", value: Any) -> None:
        if value not in options:
            wanted = " or ".join(map(repr, options))
            raise WiringError(f"{attribute.name} of {type(owner).__name__} is {wanted}, but got {value!r}.")

    return check


def spans_periods(choices: Iterable[Expression], *parts: Scalar) -> bool:
    """Whether some choice appears in `parts` of a problem at two dates, so that it has a cost in another period."""
    chosen = {a.name for a in symbols.atoms(*map(tree_of, choices))}
    dates = Counter(a.name for a in symbols.atoms(*map(tree_of, parts)) if a.kind == symbols.DATED)
    return any(dates[name] > 1 for name in chosen)


def all_equations(groups: Iterable[Mapping[str, Eq]]) -> dict[str, Eq]:
    """The equations of several parts."""
    pairs = [pair for group in groups for pair in group.items()]
    return dict(zip(_numbered(label for label, _ in pairs), (equation for _, equation in pairs), strict=True))


def all_constraints(groups: Iterable[Mapping[Expression, Relation]]) -> dict[Expression, Relation]:
    """The constraints of several parts, by multiplier."""
    pairs = [pair for group in groups for pair in group.items()]
    labels = _numbered(limit.label for _, limit in pairs)
    return {price: limit.named(label) for (price, limit), label in zip(pairs, labels, strict=True)}


def _numbered(labels: Iterable[str]) -> Iterator[str]:
    """A part that serves twice repeats its labels: the second "loan limit" becomes "loan limit 2"."""
    seen: Counter[str] = Counter()
    for label in labels:
        seen[label] += 1
        yield f"{label} {seen[label]}" if label and seen[label] > 1 else label
