"""An economy on the drawing board: the members that a feature looks through and changes."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from attrs import evolve, fields

from framework.modelling import symbols
from framework.modelling.block import Block
from framework.modelling.calibration import Constant, Target
from framework.modelling.component import Component, Frequency
from framework.modelling.expressions import Expression, steady
from framework.modelling.markets import cleared, following, new_key, public
from framework.modelling.part import Part, family, parameters_of
from framework.modelling.sector import Sector

if TYPE_CHECKING:
    from framework.modelling.features import Feature

Found = TypeVar("Found")
Kinds = type | tuple[type, ...]


class Plan:
    """The members of an economy by key, while features are put in or taken out. Nothing is wired until all are done.

    Sectors are found by what they do: by their class, the class of a part, or a name that they own.
    """

    def __init__(self, members: Mapping[str, Any], calibrated: Callable[[str], float | None] = lambda _: None) -> None:
        self.members: dict[str, Any] = dict(members)
        self._calibrated = calibrated  # a parameter's value in the economy that the plan set out from
        self._waiting: dict[str, Feature] = {}
        self._building: list[str] = []
        self._offered: dict[str, Target] = {}
        self._notes: list[str] = []  # what came or went unasked
        self._outlines: dict[str, tuple[Any, tuple[set[str], set[str]]]] = {}
        self._families: dict[str, tuple[Any, list[Any]]] = {}
        self._emitted: dict[str, tuple[Any, Block]] = {}

    # Looking

    @property
    def periods_per_year(self) -> int:
        """That of the economy's `Frequency`. One that has none is taken to be quarterly."""
        return next((m.periods_per_year for m in reversed(self.members.values()) if isinstance(m, Frequency)), 4)

    def find(self, kind: Kinds) -> list[str]:
        """The keys of the members that are of this class, or that have a part of it."""
        return [key for key in self.members if any(isinstance(x, kind) for x in self._whole(key))]

    def parts(self, kind: Kinds) -> list[Any]:
        """The members and the parts of this class."""
        return [x for key in self.members for x in self._whole(key) if isinstance(x, kind)]

    def owner(self, name: str) -> str | None:
        """The key of the member that owns this variable, shock or shared number, if one does."""
        return next((key for key in self.members if name in self._outline(key)[0]), None)

    def has(self, feature: Callable[..., "Feature"]) -> bool:
        """Whether the economy has this feature, such as `features.capital`."""
        return feature.kind.is_in(self)  # type: ignore[attr-defined]

    # Changing

    def add(self, **members: Any) -> None:
        """Add members. Where one owns a quantity or a price that another does, markets add them up."""
        for key, member in members.items():
            self.members[new_key(self.members, key)] = member
        self.members = cleared(self.members)

    def provide(self, **members: Any) -> None:
        """Add each member unless the economy has its own: a sector that owns one of the same variables, a number of the
        same name, or a target for the same parameter or the same ratio.
        """
        for key, member in members.items():
            if isinstance(member, Target):
                self._offered[key] = member
            elif not isinstance(member, Sector):
                if not any(key in names for other in self.members for names in self._outline(other)):
                    self.members[new_key(self.members, key)] = member
            elif not any(map(self.owner, _outline_of(key, member)[0])):
                self.members[new_key(self.members, key)] = member

    def change(self, key: str, /, **changes: Any) -> None:
        """Give a sector other fields. Renamings of what it no longer has go too."""
        old = self.members[key]
        new = evolve(old, **changes)
        if isinstance(new, Sector) and (lost := (_local_names(old) - _local_names(new)) & new.names.keys()):
            new = evolve(new, names={name: to for name, to in new.names.items() if name not in lost})
        self.members[key] = new

    def give(self, key: str, /, **parts: Part | Expression) -> None:
        """Give a sector one more part, by the field that holds it: `give("firm", inputs=RentedCapital())`."""
        self.change(key, **{field: (*getattr(self.members[key], field), part) for field, part in parts.items()})

    def swap(self, kind: Kinds, change: Callable[[Any], Any]) -> None:
        """Put `change(x)` in the place of each member or part x of this class. None takes it out."""

        def changed(part: Any) -> dict[str, Any]:
            found = {}
            for a in fields(type(part)):
                held = getattr(part, a.name)
                items = held if isinstance(held, tuple) else (held,)
                if any(isinstance(x, kind) for item in items if isinstance(item, Part) for x in family(item)):
                    new = tuple(x for item in items if (x := swapped(item)) is not None)
                    found[a.alias] = new if isinstance(held, tuple) else new[0] if new else a.default
            return found

        def swapped(item: Any) -> Any:
            if isinstance(item, kind):
                return change(item)
            return evolve(item, **changes) if isinstance(item, Part) and (changes := changed(item)) else item

        for key in self.find(kind):
            if not isinstance(self.members[key], kind):
                self.change(key, **changed(self.members[key]))
            elif (new := change(self.members[key])) is None:
                self.drop(key)
            else:
                self.members[key] = new

    def drop(self, *what: str | type | None) -> None:
        """Take out members by key, and members and parts by class. What only served them goes at the end."""
        for each in what:
            if isinstance(each, type):
                self.swap(each, lambda _: None)
            elif each in self.members:
                rest = {key: member for key, member in self.members.items() if key != each}
                self.members = cleared(following(self.members, rest))

    def need(self, feature: "Feature") -> None:
        """Bring in a prerequisite, unless the economy has it. The user's own request for it goes before this one."""
        if feature.name in self._waiting:
            self._build(self._waiting[feature.name])
        elif not feature.kind.is_in(self) and feature.name not in self._building:
            self._notes.append(f"{self._building[-1]} brought {feature.name}.")
            self._build(feature)

    def take_out(self, feature: Callable[..., "Feature"]) -> None:
        """Take out a feature that cannot stand without the one that is leaving, if the economy has it."""
        kind = feature.kind  # type: ignore[attr-defined]
        if kind.is_in(self):
            self._notes += [f"{kind.name} left with {name}." for name in self._building[-1:]]
            self._remove(kind)

    def hold(self, name: str) -> None:
        """Drop the targets that free the parameter `name`, or that concern the variable `name`.

        Their parameters keep the values that they were calibrated to.
        """
        for key, target in list(self.members.items()):
            if isinstance(target, Target) and name in (target.frees, *mentioned(target)):
                self._hold(key)

    # The work of the framework

    def _build(self, feature: "Feature") -> None:
        self._waiting.pop(feature.name, None)
        self._building.append(feature.name)
        feature.build(self)
        self._building.pop()

    def _remove(self, kind: Any) -> None:
        self._building.append(kind.name)
        kind.remove(self)
        self._building.pop()

    def _hold(self, key: str) -> None:
        """A target that others read stays as a number."""
        target = self.members.pop(key)
        if not isinstance(target.value, Expression) and any(key in mentioned(m) for m in self.members.values()):
            self.members[key] = Constant(target.value, period=target.period)
        bare = target.frees.rpartition(".")[2]
        holders = [k for k in self.members if bare in self._outline(k)[1] and target.frees in (bare, f"{k}.{bare}")]
        if len(holders) == 1 and (value := self._calibrated(target.frees)) is not None:
            (holder,) = holders
            self.members[holder] = self.members[holder].with_values(holder, {holder: value, f"{holder}.{bare}": value})
            self._notes.append(f"The target {key} was dropped, and {target.frees} stays at {value:.4g}.")

    def _take_offered_targets(self) -> None:
        for key, offer in self._offered.items():
            targets = [member for member in self.members.values() if isinstance(member, Target)]
            if not any(own.frees == offer.frees or (own.of, own.per) == (offer.of, offer.per) for own in targets):
                self.members[new_key(self.members, key)] = offer
        self._offered = {}

    def _whole(self, key: str) -> list[Any]:
        return self._kept(self._families, key, lambda m: list(family(m)) if isinstance(m, Part) else [m])

    def _outline(self, key: str) -> tuple[set[str], set[str]]:
        return self._kept(self._outlines, key, lambda member: _outline_of(key, member))

    def _block(self, key: str) -> Block:
        return self._kept(self._emitted, key, lambda member: member.emit(key))

    def _kept(self, known: dict[str, tuple[Any, Found]], key: str, find: Callable[[Any], Found]) -> Found:
        """What is found out about a member holds until another takes its place."""
        member = self.members[key]
        if key not in known or known[key][0] is not member:
            known[key] = member, find(member)
        return known[key][1]


def mentioned(item: object) -> set[str]:
    """The names that a member, a part or an expression refers to in its fields."""
    if isinstance(item, Expression):
        return {a.name for a in symbols.atoms(item.tree)}
    if isinstance(item, Target):
        return {name for x in (item.of, item.value, item.per) if x is not None for name in mentioned(steady(x))}
    if not isinstance(item, Part):
        return set()
    held = [x for a in fields(type(item)) for x in _each(getattr(item, a.name))]
    found = {x for x in held if isinstance(x, str)}.union(*map(mentioned, held))
    return {item.names.get(name, name) for name in found}


def _each(held: object) -> Iterable[Any]:
    return held if isinstance(held, tuple) else (held,)


def _local_names(sector: Sector) -> set[str]:
    inner = ((part, name) for part in family(sector) for name in (*part.declarations(), *parameters_of(part)))
    return {name if part is sector else part.names.get(name, name) for part, name in inner}


def _outline_of(key: str, member: object) -> tuple[set[str], set[str]]:
    """What a member owns and its parameters, without deriving anything."""
    if isinstance(member, Constant | Target):
        return {key}, {key}
    if not isinstance(member, Sector):
        block = member.emit(key) if isinstance(member, Component) else Block(key)
        return set(block.owns()), {parameter.name.rpartition(".")[2] for parameter in block.parameters}
    owned, parameters = set(), set()
    for part in family(member):

        def called(name: str, part: Part = part) -> str:
            return public(member, name if part is member else part.names.get(name, name))

        owned |= {called(name) for name, declared in part.declarations().items() if declared.describes}
        parameters |= {called(name) for name in parameters_of(part)}
    return owned, parameters
