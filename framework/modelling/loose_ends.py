"""Economies that solve and balance, but are probably not what was meant. Each warning names the sector at fault."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from framework.errors import listing, nearest
from framework.modelling import symbols
from framework.modelling.block import Block
from framework.modelling.component import Component, Extension, Frequency
from framework.modelling.declarations import Role, role_of
from framework.modelling.markets import declared_in, holdings, public, terms_of
from framework.modelling.periods import FREQUENCIES
from framework.modelling.sector import Sector
from framework.modelling.symbols import Tree

Members = Mapping[str, object]
Reads = Mapping[str, set[str]]


def loose_ends(members: Members, blocks: Sequence[Block]) -> Iterator[str]:
    """A sentence for each, from wired blocks. All but the first concern economies in which sectors pay each other."""
    yield from _other_frequencies(members)
    blocks = [block for block in blocks if not block.in_twin]
    if sum(bool(block.payments) for block in blocks) > 1:
        reads = {block.key: {a.name for a in block.atoms} - {*block.owns()} for block in blocks}
        yield from _one_sided_markets(blocks)
        yield from _idle_processes(members, blocks, reads)
        yield from _unpaid_inputs(members, blocks)
        yield from _left_out_of_totals(members, blocks, reads)
        yield from _trends_stated_twice(blocks, reads)


def changed_meanings(before: Members, after: Members, swapped: Collection[str]) -> Iterator[str]:
    """What a swap leaves as it was, though it now means something else."""
    for key in swapped:
        old, new = before.get(key), after.get(key)
        if isinstance(old, Frequency) and isinstance(new, Frequency) and old != new:
            was, now = (FREQUENCIES[each.periods_per_year] for each in (old, new))
            yield (
                f"{key!r} now calls the economy {now}, but no parameter was converted from its {was} value. For that, "
                f"use at_frequency({new.periods_per_year})."
            )
        meant = _inputs(old)
        for name, role in _inputs(new).items():
            if role.means and name in meant and meant[name].means not in ("", role.means):
                yield from (
                    f"The shock of {held.key!r} was {meant[name].means}, and under the new {key!r} it is {role.means} "
                    f"of the same size. Replace {held.key!r} in the same call with a process that fits."
                    for held in holdings(after).get(name, [])
                    if held.key not in swapped
                )


def influential(blocks: Sequence[Block]) -> set[str]:
    """The keys of the blocks that pay or choose, and of all that these read from, directly or not."""
    owners = {name: block for block in blocks for name in block.owns()}
    waiting, found = [block for block in blocks if block.payments or block.objective], set()
    while waiting:
        if (block := waiting.pop()).key not in found:
            found.add(block.key)
            waiting += (owners[name] for name in block.reads() if name in owners)
    return found


def _inputs(member: object) -> dict[str, Role]:
    if not isinstance(member, Sector):
        return {}
    return {public(member, local): role_of(each) for local, each in declared_in(member) if not each.describes}


def _other_frequencies(members: Members) -> Iterator[str]:
    own = next((m.periods_per_year for m in reversed(list(members.values())) if isinstance(m, Frequency)), 0)
    stated = {key: m._stated_for for key, m in members.items() if isinstance(m, Sector) and m._stated_for}
    for other in sorted(set(stated.values()) - {own}) if own else ():
        keys = listing(repr(key) for key in stated if stated[key] == other)
        yield (
            f"The values in {keys} come from an economy that is {FREQUENCIES[other]}, and this one is "
            f"{FREQUENCIES[own]}. Take them from that economy's at_frequency({own}), or give them stated_for=None if "
            "you have converted them yourself."
        )


def _one_sided_markets(blocks: Sequence[Block]) -> Iterator[str]:
    """A payment is spared if it is zero: through a parameter, or a variable that an equation sets to zero."""
    payers: dict[str, list[Block]] = defaultdict(list)
    for block in blocks:
        for market in block.payments:
            payers[market].append(block)
    lonely = {market: block for market, (block, *others) in payers.items() if not others}
    zeros = {symbols.constant(p.name) for block in blocks for p in block.parameters if p.value == 0}
    equals: dict[Tree, list[Tree]] = defaultdict(list)
    for equation in (equation for block in blocks for equation in block.equations) if lonely else ():
        equals[equation.left].append(equation.right)
        equals[equation.right].append(equation.left)

    def zeroed(tree: Tree) -> Tree:
        return symbols.substitute(tree, lambda a: symbols.ZERO if a.symbol in zeros else None)

    def nil(a: symbols.Atom) -> Tree | None:
        return symbols.ZERO if any(zeroed(other) == 0 for other in equals[symbols.dated(a.name)]) else None

    for market, block in lonely.items():
        if symbols.substitute(zeroed(block.payments[market]), nil) != 0:
            yield (
                f"{block.key!r} ({block.title}) pays or receives in the market {market!r}, which has no other side."
                f"{nearest(market, set(lonely) - set(block.payments))} "
                "Add its counterpart, or a Proceeds of that market."
            )


def _idle_processes(members: Members, blocks: Sequence[Block], reads: Reads) -> Iterator[str]:
    """A process is spared if a sector declares it as an input and leaves it unused, as a strict rule does its shock.

    That is not so if the sector only inherits the input from another package: its author may not know of it.
    """
    if any(isinstance(member, Component) and isinstance(member, Extension) for member in members.values()):
        return  # a planner has taken the place of a rule
    read = set().union(*reads.values())
    idle = [b for b in blocks if b.shocks and not (b.payments or b.objective or b.from_file or read & {*b.owns()})]
    declared = {name for member in members.values() for name in _inputs(member)} if idle else set()
    owned = {name for block in blocks for name in block.owns()}
    for block in (block for block in idle if block.variables):
        name, holders = block.variables[0].name, [k for k in members if _inputs(members[k]).keys() & block.owns()]
        if not any(_own_inputs(members[key]) & {*block.owns()} for key in holders):
            advice = f"{nearest(name, declared - owned)} Give it the name of an input, or add the part that reads it."
            if holders:
                advice = f" {holders[0]!r} inherits this input. Use it there, or replace {block.key!r} by None."
            yield (
                f"No sector reads {name!r}, so the shock {block.shocks[0].name!r} of {block.key!r} moves nothing else."
                + advice
            )


def _own_inputs(member: Any) -> set[str]:
    """Its inputs, but those that its class inherits from another package."""
    package = type(member).__module__.partition(".")[0]
    homes = {name: base.__module__ for base in reversed(type(member).__mro__) for name in vars(base)}
    foreign = {public(member, name) for name, home in homes.items() if home.partition(".")[0] != package}
    return _inputs(member).keys() - foreign


def _totals(members: Members) -> dict[str, set[str]]:
    return {member.name: set(terms) for member in members.values() if (terms := terms_of(member))}  # type: ignore[attr-defined]


def _totals_of(name: str, totals: Mapping[str, set[str]]) -> set[str]:
    """The name, and every total that it is a part of."""
    found = {name}
    while more := {total for total, terms in totals.items() if terms & found} - found:
        found |= more
    return found


def _unpaid_inputs(members: Members, blocks: Sequence[Block]) -> Iterator[str]:
    for key, member in members.items():
        for name in (name for name, role in _inputs(member).items() if role.paid):
            paid = {a.name for block in blocks for a in symbols.atoms(*block.payments.values())}
            if not {each.rpartition(".")[2] for each in paid} & _totals_of(name, _totals(members)):
                yield (
                    f"{key!r} uses {name!r}, but nobody pays for it. Make it a part of a total that some sector buys, "
                    "such as government_spending."
                )


def _left_out_of_totals(members: Members, blocks: Sequence[Block], reads: Reads) -> Iterator[str]:
    """Of two sectors in the same markets, a third buys or processes the quantity of only one."""
    markets, sums = {block.key: block.payments.keys() for block in blocks if block.payments}, _totals(members)
    alike: dict[tuple[type, str], dict[str, str]] = defaultdict(dict)
    for name, (held, *_) in holdings(members).items():
        if held.role.adds_up and not held.variable.market and held.key in markets:
            alike[type(members[held.key]), held.local][held.key] = name
    for names in (names for names in alike.values() if len(names) > 1):
        totals = {key: _totals_of(name, sums) for key, name in names.items()}
        readers = {key: [k for k in markets if k not in names and reads[k] & totals[key]] for key in names}
        for key in (key for key in names if not readers[key]):
            if other := next((k for k in names if readers[k] and markets[key] <= markets[k]), None):
                yield (
                    f"{readers[other][0]!r} reads {names[other]!r} of {other!r}, but not {names[key]!r} of {key!r}, "
                    f"which is left out of the total. Give {key!r} a share= and its plain names, and they add up."
                )


def _trends_stated_twice(blocks: Sequence[Block], reads: Reads) -> Iterator[str]:
    numbers = {block.key for block in blocks if block.title == "Constant"}
    for block in blocks:
        for p in block.parameters:
            if p.alias in numbers and any(p.alias in names for names in reads.values()):
                yield (
                    f"The steady-state level of {p.alias.removesuffix('_ss')!r} is stated twice, as {p.name} and as "
                    f"{p.alias!r}, and the two can differ. Drop {p.alias!r}: "
                    f"sectors then read the mean of {block.key!r}."
                )
