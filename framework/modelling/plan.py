"""An economy on the drawing board: the members that a feature looks through and changes."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from attrs import define, evolve, field, fields

from framework.errors import WiringError, listing, nearest
from framework.modelling.calibration import Constant, Target
from framework.modelling.component import Frequency
from framework.modelling.expressions import Expression
from framework.modelling.features import Feature, Footprint, Kind, build_into, kind_of
from framework.modelling.markets import cleared, declared_in, following, new_key
from framework.modelling.part import Part, family, local_parameters
from framework.modelling.sector import Sector
from framework.modelling.survey import Outline, Survey, mentioned

Kinds = type | tuple[type, ...]


class Plan:
    """The members of an economy by key, while features are put in or taken out. Nothing is wired until all are done.

    Sectors are found by what they do: by their class, the class of a part, or a name that they own.
    """

    def __init__(self, members: Mapping[str, Any], work: "Work | None" = None) -> None:
        self.members: dict[str, Any] = dict(members)
        self._work = work or Work()

    # Looking

    @property
    def periods_per_year(self) -> int:
        """That of the economy's `Frequency`. One that has none is taken to be quarterly."""
        return next((m.periods_per_year for m in reversed(self.members.values()) if isinstance(m, Frequency)), 4)

    def find(self, kind: Kinds) -> list[str]:
        """The keys of the members that are of this class, or that have a part of it."""
        return [key for key, parts in self._parts().items() if any(isinstance(x, kind) for x in parts)]

    def parts(self, kind: Kinds) -> list[Any]:
        """The members and the parts of this class."""
        return [x for parts in self._parts().values() for x in parts if isinstance(x, kind)]

    def owner(self, name: str) -> str | None:
        """The key of the member that owns this variable, shock or shared number, if one does."""
        return next((key for key in self.members if name in self._outline(key).owns), None)

    def has(self, feature: Callable[..., Feature]) -> bool:
        """Whether the economy has this feature, such as `features.capital`."""
        return self._work.recognised(kind_of(feature)).is_in(self)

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
                self._work.offered[key] = member
            elif not isinstance(member, Sector):
                if not any(key in names for other in self.members for names in self._outline(other)):
                    self.members[new_key(self.members, key)] = member
            elif not any(map(self.owner, Survey().outline(key, member).owns)):
                self.members[new_key(self.members, key)] = member

    def change(self, key: str, /, **changes: Any) -> None:
        """Give a sector other fields. Renamings of what it no longer has go too."""
        old = self._holding(key, changes)
        new = evolve(old, **changes)
        if isinstance(new, Sector) and (lost := (_local_names(old) - _local_names(new)) & new.names.keys()):
            new = evolve(new, names={name: to for name, to in new.names.items() if name not in lost})
        self.members[key] = new

    def give(self, key: str, /, **parts: Part | Expression) -> None:
        """Give a sector one more part, by the field that holds it: `give("firm", inputs=RentedCapital())`."""
        held = {name: getattr(self._holding(key, parts), name) for name in parts}
        if single := [name for name in parts if not isinstance(held[name], tuple)]:
            raise WiringError(f"{single[0]} of {key!r} holds one thing only. To replace that, use plan.change.")
        self.change(key, **{name: (*held[name], part) for name, part in parts.items()})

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

    def need(self, feature: Feature) -> None:
        """Bring in a prerequisite, unless the economy has it. The user's own request for it goes before this one."""
        if not isinstance(feature, Feature):
            raise WiringError(f"need takes a feature with its options, as in need(features.{kind_of(feature).name}()).")
        self._work.need(self, feature)

    def take_out(self, feature: Callable[..., Feature]) -> None:
        """Take out a feature that cannot stand without the one that is leaving, if the economy has it."""
        if self.has(feature):
            self._work.remove(self, self._work.recognised(kind_of(feature)))

    def hold(self, name: str) -> None:
        """Drop the targets that free the parameter `name`, or that concern the variable `name`.

        Their parameters keep the values that they were calibrated to.
        """
        for key, target in list(self.members.items()):
            if isinstance(target, Target) and name in (target.frees, *mentioned(target)):
                self._work.hold(self, key)

    def _parts(self) -> dict[str, list[Any]]:
        return {key: self._work.survey.parts(key, member) for key, member in self.members.items()}

    def _outline(self, key: str) -> Outline:
        return self._work.survey.outline(key, self.members[key])

    def _holding(self, key: str, names: Iterable[str]) -> Any:
        """The member under `key`, which must have these fields."""
        if key not in self.members:
            hint = " plan.owner gives None if nothing owns a name." if key is None else nearest(key, self.members)
            raise WiringError(f"{self._work.current} changes {key!r}, which is no member of this economy.{hint}")
        member = self.members[key]
        known = [attribute.alias for attribute in fields(type(member))]
        if unknown := [name for name in names if name not in known]:
            raise WiringError(
                f"{self._work.current} changes {unknown[0]!r} of {key!r}, but {type(member).__name__} has no such "
                f"field. Its fields are: {listing(known, 20)}."
            )
        return member


@define
class Work:
    """The framework's side of a plan: the features that are under way, and what they leave to be settled."""

    survey: Survey = field(factory=Survey)
    calibrated: Callable[[str], float | None] = lambda _: None  # a parameter's value in the economy at the start
    footprints: dict[str, Footprint] = field(factory=dict)  # by name, of the features that were built, now or earlier
    offered: dict[str, Target] = field(factory=dict)  # targets that count unless the economy has its own
    notes: list[str] = field(factory=list)  # what came or went unasked
    _waiting: dict[str, Feature] = field(factory=dict, init=False)
    _under_way: list[str] = field(factory=list, init=False)

    @property
    def current(self) -> str:
        return f"The feature {self._under_way[-1]}" if self._under_way else "A feature"

    def recognised(self, kind: Kind) -> Kind:
        """A feature without marks can be recognised once it has been built."""
        return self.footprints[kind.name].kind if kind.name in self.footprints and not kind.is_marked else kind

    def build_all(self, plan: Plan, features: Iterable[Feature]) -> None:
        self._waiting = {each.name: each for each in sorted(features, key=lambda each: kind_of(each).place)}
        while self._waiting:
            self._build(plan, next(iter(self._waiting.values())))

    def need(self, plan: Plan, feature: Feature) -> None:
        if feature.name in self._waiting:
            self._build(plan, self._waiting[feature.name])
        elif feature.name not in self._under_way and not self.recognised(kind_of(feature)).is_in(plan):
            self.notes += [f"{name} brought {feature.name}." for name in self._under_way[-1:]]
            self._build(plan, feature)

    def remove(self, plan: Plan, kind: Kind) -> None:
        self.notes += [f"{kind.name} left with {name}." for name in self._under_way[-1:]]
        self._under_way.append(kind.name)
        kind.remove(plan)
        self._under_way.pop()
        self.footprints.pop(kind.name, None)

    def hold(self, plan: Plan, key: str) -> None:
        """Drop a target, and keep its parameter's value. A target that others read stays as a number."""
        members = plan.members
        target = members.pop(key)
        if not isinstance(target.value, Expression) and any(key in mentioned(m) for m in members.values()):
            members[key] = Constant(target.value, period=target.period)
        bare = target.frees.rpartition(".")[2]
        holders = [k for k in members if bare in plan._outline(k).parameters and target.frees in (bare, f"{k}.{bare}")]
        if len(holders) == 1 and (value := self.calibrated(target.frees)) is not None:
            (holder,) = holders
            members[holder] = members[holder].with_values(holder, {holder: value, f"{holder}.{bare}": value})
            self.notes.append(f"The target {key} was dropped, and {target.frees} stays at {value:.4g}.")

    def take_offered_targets(self, plan: Plan) -> None:
        for key, offer in self.offered.items():
            targets = plan.parts(Target)
            if not any(own.frees == offer.frees or (own.of, own.per) == (offer.of, offer.per) for own in targets):
                plan.members[new_key(plan.members, key)] = offer
        self.offered = {}

    def _build(self, plan: Plan, feature: Feature) -> None:
        def contents() -> tuple[frozenset[str], frozenset[type]]:
            inner = (type(part) for parts in plan._parts().values() for part in parts[1:])
            return frozenset((*plan.members, *self.offered)), frozenset(inner)

        self._waiting.pop(feature.name, None)
        self._under_way.append(feature.name)
        before = contents()
        build_into(plan, feature)
        keys, parts = contents()
        self.footprints[feature.name] = Footprint(feature, keys - before[0], parts - before[1])
        self._under_way.pop()


def offered_targets(plan: Plan) -> Mapping[str, Target]:
    """Those that features have provided so far, and that are not yet members."""
    return plan._work.offered


def is_read(plan: Plan, name: str) -> bool:
    """Whether the equations or payments of some sector use this input."""
    sectors = {key: member for key, member in plan.members.items() if isinstance(member, Sector)}
    return any(name in plan._work.survey.block(key, sector).reads() for key, sector in sectors.items())


def _local_names(sector: Sector) -> set[str]:
    return {*(local for local, _ in declared_in(sector)), *local_parameters(sector)}
