"""Features: pieces of an economy that cut across sectors, and that bring and take away all that they need.

A feature is a function that changes a `Plan`. Features are always built in one order, whatever order they were asked
for in, and end as ordinary members. An economy has a feature if it has that feature's marks, however it came by them.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import cache, wraps
from types import ModuleType
from typing import Any, Concatenate, ParamSpec, Self

from attrs import define, field, frozen

from framework.errors import ParameterError, WiringError, listing, nearest, warn
from framework.modelling.markets import cleared
from framework.modelling.part import Part, family
from framework.modelling.periods import Period, checked_period, converted
from framework.modelling.plan import Plan
from framework.modelling.pruning import prune

GROUP = "sectorwise.features"
Options = ParamSpec("Options")
Step = Callable[[Plan], None]

_MARKED: dict[str, Callable[..., "Feature"]] = {}  # the features that any economy can be searched for


class Quarterly(float):
    """A feature's default that follows the host's frequency: `calvo: float = Quarterly(0.75, "factor")`."""

    period: Period

    def __new__(cls, value: float, period: Period = "factor") -> Self:
        new = super().__new__(cls, value)
        new.period = checked_period(period) or "factor"
        return new

    def at(self, periods_per_year: int) -> float:
        """The value at this frequency. One that cannot be converted stays as it is."""
        value = converted(float(self), self.period, 4, periods_per_year)
        return float(self) if value is None else value


@define
class Kind:
    """What all uses of one feature share."""

    name: str
    build: Callable[..., None]
    marks: tuple[type, ...]
    test: Callable[[Plan], object] | None
    removal: Step | None
    stage: float
    closure: Step | None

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
        return self.kind.name

    @property
    def kind(self) -> Kind:
        return self._function.kind

    def build(self, plan: Plan) -> None:
        bound = inspect.signature(self._function).bind(**self._options)
        bound.apply_defaults()
        options = {
            k: x.at(plan.periods_per_year) if isinstance(x, Quarterly) else x for k, x in bound.arguments.items()
        }
        try:
            self.kind.build(plan, **options)
        except ParameterError as error:
            raise ParameterError(f"In {self!r}: {error}") from error

    def __repr__(self) -> str:
        return f"{self.name}({', '.join(f'{name}={value!r}' for name, value in self._options.items())})"


def feature(
    *marks: type,
    test: Callable[[Plan], object] | None = None,
    removal: Step | None = None,
    stage: float = 100,
    closure: Step | None = None,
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
            return Feature(function, dict(signature.bind(*args, **options).arguments))

        vars(function).update(
            __signature__=signature, kind=Kind(build.__name__, build, marks, test, removal, stage, closure)
        )
        if (marks or test) and _MARKED.get(build.__name__, function).__module__ == function.__module__:
            _MARKED[build.__name__] = function
        return function

    return decorate


@cache
def installed() -> dict[str, Callable[..., Feature]]:
    """The features that this and other packages offer. An entry point names one, or a module that holds several."""
    from importlib.metadata import entry_points

    found: dict[str, Callable[..., Feature]] = {}
    for entry in entry_points(group=GROUP):
        try:
            loaded = entry.load()
        except Exception as error:  # a broken package must not hide the others
            warn(f"The features of {entry.value!r} cannot be loaded. {type(error).__name__}: {error}")
            continue
        offered = [getattr(loaded, name) for name in dir(loaded)] if isinstance(loaded, ModuleType) else [loaded]
        found = {x.kind.name: x for x in offered if isinstance(getattr(x, "kind", None), Kind)} | found
    return found


def known_features() -> dict[str, Callable[..., Feature]]:
    """Those that are installed or have been defined with marks, in the order in which they are built."""
    offered = installed()  # the library's are loaded only now, and keep their names against any defined earlier
    known = _MARKED | offered
    return dict(sorted(known.items(), key=lambda pair: (pair[1].kind.stage, pair[0])))  # type: ignore[attr-defined]


@frozen
class Footprint:
    """What a feature without marks brought: its keys, and the classes of its parts."""

    feature: Feature
    keys: frozenset[str]
    parts: frozenset[type]

    @property
    def kind(self) -> Kind:
        """The feature, known by what it brought."""
        own = self.feature.kind

        def removal(plan: Plan) -> None:
            if not (self.keys or self.parts or own.removal):
                raise WiringError(f"{own.name} only changed sectors that were there. Take it out before any replace.")
            own.remove(plan)
            plan.drop(*self.keys, *self.parts)

        def test(plan: Plan) -> object:
            return self.keys & plan.members.keys() or plan.find(tuple(self.parts)) or not (self.keys or self.parts)

        return Kind(own.name, own.build, (), test, removal, own.stage, own.closure)


def rework(plan: Plan, removed: Iterable[Kind], added: Iterable[Feature]) -> list[Footprint]:
    """Take features out and put others in, then close the economy and clear away what is left dangling."""
    removed, before, footprints = list(removed), dict(plan.members), []
    added = sorted(added, key=lambda each: (each.kind.stage, each.name))
    for kind in sorted(removed, key=lambda kind: (-kind.stage, kind.name)):
        if kind.is_in(plan):
            plan._remove(kind)
    if removed and added:
        _finish(plan, removed, before)
    plan._waiting = {each.name: each for each in added}
    for each in added:
        keys, parts = {*plan.members, *plan._offered}, _part_classes(plan)
        if each.name in plan._waiting:
            plan._build(each)
        if not (each.kind.marks or each.kind.test):
            new = {key for key in (*plan.members, *plan._offered) if key not in keys}
            footprints.append(Footprint(each, frozenset(new), frozenset(_part_classes(plan) - parts)))
    _finish(plan, [*removed, *(each.kind for each in added)], before)
    return footprints


def assembled(plan: Plan, features: Iterable[Feature]) -> None:
    """Build features into a base that need not stand alone, for an economy that brings all its targets itself."""
    plan._waiting = {each.name: each for each in sorted(features, key=lambda each: (each.kind.stage, each.name))}
    closures = dict.fromkeys(each.kind.closure for each in plan._waiting.values() if each.kind.closure)
    while plan._waiting:
        plan._build(next(iter(plan._waiting.values())))
    for closure in closures:
        closure(plan)


def _finish(plan: Plan, kinds: Iterable[Kind], before: Mapping[str, Any]) -> None:
    for closure in dict.fromkeys(kind.closure for kind in kinds if kind.closure):
        closure(plan)
    plan.members = cleared(plan.members)
    prune(plan, before)
    plan._take_offered_targets()


def _part_classes(plan: Plan) -> set[type]:
    return {type(x) for member in plan.members.values() if isinstance(member, Part) for x in list(family(member))[1:]}
