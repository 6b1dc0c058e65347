"""Markets that add up and clear themselves.

Sectors are written as if each were alone on its side of a market. Where several then own one name, the declarations say
what to do: quantities add up, a price is common to all, and the rest is private. All of it is done by renaming sectors
and by adding ordinary members, so nothing after this step knows of it. Without a doubled name nothing happens.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from attrs import evolve

from framework.errors import WiringError, listing
from framework.modelling import symbols
from framework.modelling.block import Variable, in_words
from framework.modelling.clearing import Clearing, Side
from framework.modelling.declarations import Declaration, Role, role_of
from framework.modelling.definition import Definition, read
from framework.modelling.emission import AHEAD
from framework.modelling.expressions import Expression
from framework.modelling.part import family, local_parameters
from framework.modelling.sector import Sector

Members = dict[str, Any]


class Holding(NamedTuple):
    """A variable, as the sector that owns it declares it."""

    key: str
    local: str  # its name inside the sector
    variable: Variable
    role: Role


def holdings(members: Mapping[str, object]) -> dict[str, list[Holding]]:
    """Who owns each public name."""
    found: dict[str, list[Holding]] = defaultdict(list)
    for key, sector in members.items():
        if isinstance(sector, Sector):
            with suppress(WiringError):  # emission will say which sector is at fault
                for local, declared in declared_in(sector):
                    if isinstance(declared.describes, Variable):
                        found[public(sector, local)].append(Holding(key, local, declared.describes, role_of(declared)))
    return found


def public(sector: Sector, local: str) -> str:
    return sector.names.get(local, local)


def terms_of(member: object) -> list[str]:
    """The names that a total adds up; none if this is no plain sum."""
    if not (isinstance(member, Definition) and isinstance(member.equals, Expression)) or member.names:
        return []
    terms = symbols.terms(member.equals.tree)
    plain = all(term.is_Symbol and term == symbols.dated(symbols.atom(term).name) for term in terms)
    return sorted(symbols.atom(term).name for term in terms) if plain else []


def cleared(members: Mapping[str, object]) -> Members:
    """The members, with each name that several of them own resolved if their declarations say how."""
    members = {key: m._among_members(key, members) if isinstance(m, Sector) else m for key, m in members.items()}
    owners = holdings(members)
    if all(len(held) == 1 for held in owners.values()):
        return members
    for key in members:
        _step_in(members, key)
    for name, held in holdings(members).items():
        if len({holding.key for holding in held}) == len(held) > 1:
            _resolve(members, name, held)
    return members


def following(before: Mapping[str, object], after: Mapping[str, object]) -> Members:
    """The members `after` a swap: totals and markets follow the sectors that changed, and let go of those that left."""
    members: Members = dict(after)
    changed = [key for key, old in before.items() if isinstance(old, Sector) and after.get(key) is not old]
    if not changed:
        return members
    owned = holdings(after)
    for key in changed:
        _step_out(members, before[key], owned)
    heirs = {(h.key, h.local): name for name, held in owned.items() for h in held}
    gone = {
        name: heirs.get((held[0].key, held[0].local))
        for name, held in holdings({key: before[key] for key in changed}).items()
        if name not in owned and held[0].role
    }
    for key, member in list(members.items()):
        if len(terms := terms_of(member)) > 1 and gone.keys() & terms:
            kept = [new for term in terms if (new := gone.get(term, term)) and new != member.name]
            members[key] = evolve(member, equals=sum(map(read, kept))) if kept else None
        elif isinstance(member, Clearing):
            sides = tuple(side for side in member.sides if member.owned_by(side) not in gone)
            members[key] = evolve(member, sides=sides) if sides else None
    return {key: member for key, member in members.items() if member is not None}


def renamed(sector: Sector, names: Mapping[str, str]) -> Any:
    """A copy with other public names for these local ones."""
    return evolve(sector, names={old: new for old, new in {**sector.names, **names}.items() if old != new})


def declared_in(sector: Sector) -> Iterator[tuple[str, Declaration]]:
    """Each declaration of a sector and of its parts, by its name inside the sector."""
    for part in family(sector):
        for own, declaration in part.declarations().items():
            yield own if part is sector else part.names.get(own, own), declaration


def _resolve(members: Members, name: str, held: list[Holding]) -> None:
    total = next((h.key for h in held if terms_of(members[h.key]) or isinstance(members[h.key], Clearing)), None)
    held = [h for h in held if h.key != total]
    role = held[0].role
    if not role or any(h.role != role for h in held):
        return  # wiring names the two owners
    kinds = [getattr(members[h.key], "kind", "") for h in held]
    tags = {h.key: kind if kind and kinds.count(kind) == 1 else h.key for h, kind in zip(held, kinds, strict=True)}
    _part_parameters(members, tags)
    if role.private:  # the first keeps the name, for whoever reads it
        held = sorted(held, key=lambda h: getattr(members[h.key], "share", None) is not None)[1:]
    for h in held:
        members[h.key] = renamed(members[h.key], {h.local: f"{name}_{tags[h.key]}"})
    if role.clears or role.by_share:
        _clear(members, name, held, tags, total)
    elif role.adds_up:
        added = sum(read(f"{name}_{tag}") for tag in tags.values())
        if total:
            members[total] = evolve(members[total], equals=members[total].equals + added)
        else:
            v = held[0].variable
            members[new_key(members, f"all_{name}")] = Definition(
                name, added, label=v.label, unit=v.unit, symbol=v.symbol
            )


def _clear(members: Members, name: str, held: list[Holding], tags: Mapping[str, str], market: str | None) -> None:
    """Give each sector its own price and quantity, and join these in a market."""
    role, first = held[0].role, members[held[0].key]
    local = (role.clears or role.by_share).removesuffix("[-1]")
    lagged, other = role.clears.endswith("[-1]"), public(first, local)
    sides = list(members[market].sides) if market else []
    for h in held:
        own, taken = f"{name}_{tags[h.key]}", f"{other}_{tags[h.key]}"
        members[h.key] = renamed(members[h.key], {local: taken + AHEAD * lagged})
        share = f"{h.key}.share" if role.by_share and getattr(members[h.key], "share", None) is not None else ""
        sides.append(Side(h.key, *((taken, own) if role.adds_up else (own, taken)), share))
    if role.by_share and len(unshared := [side.key for side in sides if not side.share]) > 1:
        raise WiringError(
            f"{name!r} is owned by both {unshared[0]!r} and {unshared[1]!r}. They compete in one market, so nothing "
            f"decides their shares of {name if role.adds_up else other!r}. Give all but one of {listing(unshared)} a "
            "share=, give each a market of its own with names=, or drop one."
        )
    if market:
        members[market] = evolve(members[market], sides=tuple(sides))
        return
    theirs = next((h.variable for h in holdings(members).get(other, [])), Variable("", guess=1))
    ours, theirs = (
        evolve(v, name=n, label=v.label or in_words(n), stock=False)
        for v, n in ((held[0].variable, name), (theirs, other))
    )
    price, quantity = (theirs, ours) if role.adds_up else (ours, theirs)
    members[new_key(members, f"market_for_{quantity.name}")] = Clearing(
        price, quantity, tuple(sides), owns_price=not role.adds_up, by_share=bool(role.by_share), lagged=lagged
    )


def _part_parameters(members: Members, tags: Mapping[str, str]) -> None:
    """A bare name such as "beta" goes on meaning the first sector's parameter. The others' get their suffix."""
    seen: set[str] = set()
    for key in sorted(tags, key=lambda key: getattr(members[key], "share", None) is not None):
        sector = members[key]
        named = {local: public(sector, local) for local in local_parameters(sector) if local != "share"}
        own = {local: name for local, name in named.items() if "." not in name}
        if doubled := {local: f"{name}_{tags[key]}" for local, name in own.items() if name in seen}:
            members[key] = renamed(sector, doubled)
        seen |= set(own.values())


def new_key(members: Members, key: str) -> str:
    return new_key(members, key + "_again") if key in members else key


def _upstream(sector: object) -> tuple[dict[str, str], dict[str, str]]:
    """For a sector that stands between two sides of a market: what the names and the market are called behind it."""
    for part in family(sector) if isinstance(sector, Sector) else ():
        if behind := getattr(part, "_stands_before", None):
            assert isinstance(sector, Sector)
            names, markets = behind
            inner = {} if part is sector else part.names
            called = {name: public(sector, inner.get(name, name)) for pair in names.items() for name in pair}
            return (
                {called[old]: called[new] for old, new in names.items()},
                {sector.markets.get(old, old): sector.markets.get(new, new) for old, new in markets.items()},
            )
    return {}, {}


def _step_in(members: Members, key: str) -> None:
    """A union owns the hours that firms hire. Whoever owned these before now supplies the union."""
    names, markets = _upstream(members[key])
    owners = holdings(members) if names else {}
    for name in names:
        if any(h.key == key for h in owners.get(name, [])):
            others = [h for h in owners[name] if h.key != key and not _upstream(members[h.key])[0]]
            _move(members, others, owners, names, markets)


def _step_out(members: Members, gone: object, owners: Mapping[str, list[Holding]]) -> None:
    names, markets = ({new: old for old, new in each.items()} for each in _upstream(gone))
    for behind, name in names.items():
        if name not in owners and behind in owners:
            _move(members, owners[behind], owners, names, markets)


def _move(
    members: Members,
    moving: list[Holding],
    owners: Mapping[str, list[Holding]],
    names: Mapping[str, str],
    markets: Mapping[str, str],
) -> None:
    """Rename in these sectors, and in those that they add up."""
    for key in dict.fromkeys(h.key for h in moving):
        sector = members[key]
        if terms := terms_of(sector):
            members[key] = evolve(sector, name=names.get(sector.name, sector.name))
            _move(members, [h for term in terms for h in owners.get(term, [])], owners, names, markets)
            continue
        changes = {local: names[now] for local, _ in declared_in(sector) if (now := public(sector, local)) in names}
        places = {old: markets.get(new, new) for old, new in sector.markets.items()}
        places |= {old: new for old, new in markets.items() if old not in sector.markets and old in sector.payments()}
        members[key] = evolve(renamed(sector, changes), markets={old: new for old, new in places.items() if old != new})
