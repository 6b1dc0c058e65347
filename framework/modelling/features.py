"""Features: pieces of an economy that cut across sectors, and that bring and take away all that they need.

A feature is a function that changes a `Plan`. Features are always built in one order, whatever order they were asked
for in, and end as ordinary members. An economy has a feature if it has that feature's marks, however it came by them.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Mapping
from functools import cache, wraps
from types import ModuleType
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Self

from attrs import evolve, field, frozen

from framework.errors import ParameterError, WiringError, listing, nearest, warn
from framework.modelling.periods import Period, checked_period, from_quarterly
from framework.numbers import is_number, is_whole

if TYPE_CHECKING:
    from framework.modelling.plan import Plan

GROUP = "sectorwise.features"  # of the entry points through which other packages offer theirs
LIBRARY = "sectorwise.assemblies.features"
Options = ParamSpec("Options")


class Quarterly(float):
    """A feature's default that follows the host's frequency: `calvo: float = Quarterly(0.75, "factor")`."""

    period: Period

    def __new__(cls, value: float, period: Period = "factor") -> Self:
        new = super().__new__(cls, value)
        new.period = checked_period(period) or "factor"
        return new


@frozen(eq=False)
class Kind:
    """What all uses of one feature share."""

    name: str
    build: Callable[..., object]
    marks: tuple[type, ...]
    test: Callable[[Plan], object] | None
    removal: Callable[[Plan], None] | None
    stage: float
    closure: Callable[[Plan], None] | None

    @property
    def place(self) -> tuple[float, str]:
        """In the order in which features are built."""
        return self.stage, self.name

    @property
    def is_marked(self) -> bool:
        return bool(self.marks or self.test)

    def is_in(self, plan: Plan) -> bool:
        return bool(self.test(plan) if self.test else self.marks and plan.find(self.marks))

    def remove(self, plan: Plan) -> None:
        if self.removal:
            self.removal(plan)
        plan.drop(*self.marks)


@frozen(repr=False)
class Feature:
    """A feature with its options, as `features.banking(npl_share=0.15)` returns it. Give it to `Economy.add`."""

    _function: Any
    _options: Mapping[str, Any] = field(hash=False)

    @property
    def name(self) -> str:
        """The name under which `Economy.features` and `Economy.without` know it."""
        return kind_of(self).name

    def __repr__(self) -> str:
        return f"{self.name}({', '.join(f'{name}={value!r}' for name, value in self._options.items())})"


def kind_of(feature: Feature | Callable[..., Feature]) -> Kind:
    """That of a feature, with its options or without."""
    if not isinstance(kind := getattr(getattr(feature, "_function", feature), "_kind", None), Kind):
        raise WiringError(f"Expected a feature, such as features.capital, but got {feature!r}.")
    return kind


def is_feature(thing: object) -> bool:
    return isinstance(thing, Feature) or isinstance(getattr(thing, "_kind", None), Kind)


def build_into(plan: Plan, feature: Feature) -> None:
    """Call the feature's function, with its quarterly defaults at the plan's frequency."""
    bound = inspect.signature(feature._function).bind(**feature._options)
    bound.apply_defaults()
    options = {
        name: from_quarterly(float(x), x.period, plan.periods_per_year) if isinstance(x, Quarterly) else x
        for name, x in bound.arguments.items()
    }
    try:
        returned = kind_of(feature).build(plan, **options)
    except ParameterError as error:
        raise ParameterError(f"In {feature!r}: {error}") from error
    if returned is not None and returned is not plan:
        raise WiringError(
            f"The feature {feature.name} returns a {type(returned).__name__}, which would be ignored. A feature "
            "changes its plan instead, as with plan.provide(key=member)."
        )


def fixed_defaults(feature: Feature) -> set[float]:
    """The defaults in use that do not follow the host's frequency."""
    options = inspect.signature(feature._function).parameters.items()
    defaults = (option.default for name, option in options if name not in feature._options)
    return {x for x in defaults if is_number(x) and not isinstance(x, Quarterly)}


def nudged(feature: Feature) -> Iterator[tuple[str, Feature]]:
    """Each number or switch that was given another value than its default, with the feature at a value near that.

    A zero is passed over: it asks for none of something, which a host may lack anyway.
    """
    defaults = inspect.signature(feature._function).parameters
    for name, value in feature._options.items():
        if (isinstance(value, bool) or (is_number(value) and value)) and value != defaults[name].default:
            other = not value if isinstance(value, bool) else value + 1 if is_whole(value) else 0.999 * value
            yield name, evolve(feature, options={**feature._options, name: other})


def feature(
    *marks: type,
    test: Callable[[Plan], object] | None = None,
    removal: Callable[[Plan], None] | None = None,
    stage: float = 100,
    closure: Callable[[Plan], None] | None = None,
) -> Callable[[Callable[Concatenate[Plan, Options], None]], Callable[Options, Feature]]:
    """Turn `build(plan, **options)` into a feature. `assemblies.features.feature` explains the arguments."""
    if wrong := [mark for mark in marks if not isinstance(mark, type)]:
        raise WiringError(f"The marks of a feature are classes, but got {wrong[0]!r}. With none, write @feature().")

    def decorate(build: Callable[Concatenate[Plan, Options], None]) -> Callable[Options, Feature]:
        signature = inspect.signature(build)
        signature = signature.replace(parameters=list(signature.parameters.values())[1:], return_annotation=Feature)

        @wraps(build)
        def function(*args: Any, **options: Any) -> Feature:
            if unknown := [name for name in options if name not in signature.parameters]:
                known = listing(signature.parameters, 20) or "none"
                hint = nearest(unknown[0], signature.parameters)
                raise ParameterError(f"{build.__name__} has no option {unknown[0]!r}.{hint} Its options are: {known}.")
            try:
                given = dict(signature.bind(*args, **options).arguments)
            except TypeError as error:
                raise ParameterError(
                    f"{build.__name__} cannot be called so: {error}. Give its options by name."
                ) from None
            for name, value in given.items():
                _check_option(f"The option {name} of {build.__name__}", signature.parameters[name].default, value)
            return Feature(function, given)

        vars(function).update(
            __signature__=signature, _kind=Kind(build.__name__, build, marks, test, removal, stage, closure)
        )
        return function

    return decorate


def _check_option(what: str, default: object, value: object) -> None:
    """Text such as "no" would pass for true."""
    if isinstance(default, bool) and value not in (True, False):
        raise ParameterError(f"{what} is True or False, but got {value!r}.")
    if is_number(default) and isinstance(value, str | bool):
        raise ParameterError(f"{what} is a number, but got {value!r}.")


@cache
def installed_features() -> dict[str, Callable[..., Feature]]:
    """Those of the library and of other packages, in the order in which they are built. The library keeps its names.

    An entry point names one feature, or a module that holds several.
    """
    from importlib.metadata import EntryPoint, entry_points

    found: dict[str, Callable[..., Feature]] = {}
    for entry in (EntryPoint("library", LIBRARY, GROUP), *entry_points(group=GROUP)):
        try:
            loaded = entry.load()
        except Exception as error:  # a broken package must not hide the others
            warn(f"The features of {entry.value!r} cannot be loaded. {type(error).__name__}: {error}")
            continue
        offered = [getattr(loaded, name) for name in dir(loaded)] if isinstance(loaded, ModuleType) else [loaded]
        found = {kind_of(x).name: x for x in offered if callable(x) and is_feature(x)} | found
    return dict(sorted(found.items(), key=lambda pair: kind_of(pair[1]).place))


@frozen
class Footprint:
    """A feature that was built into an economy, with the keys and the classes of parts that it brought."""

    feature: Feature
    keys: frozenset[str]
    parts: frozenset[type]

    @property
    def kind(self) -> Kind:
        """A feature without marks is known by what it brought."""
        own = kind_of(self.feature)

        def removal(plan: Plan) -> None:
            if not (self.keys or self.parts or own.removal):
                raise WiringError(f"{own.name} only changed sectors that were there. Take it out before any replace.")
            own.remove(plan)
            plan.drop(*self.keys, *self.parts)

        def test(plan: Plan) -> object:
            return self.keys & plan.members.keys() or plan.find(tuple(self.parts)) or not (self.keys or self.parts)

        return own if own.is_marked else evolve(own, test=test, removal=removal)
