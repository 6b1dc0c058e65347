"""Connect blocks by name: one owner for each, and every input found."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import symengine as se
from attrs import evolve

from framework.errors import ParameterError, WiringError, listing, nearest, warn
from framework.modelling import symbols
from framework.modelling.block import Block, Equation, Parameter
from framework.modelling.component import Attachment, Component, Extension
from framework.modelling.copies import sharing_drafts
from framework.modelling.expressions import tree_of
from framework.modelling.loose_ends import loose_ends
from framework.modelling.symbols import CONSTANT, Atom, Tree
from framework.modelling.trends import Trend
from framework.modelling.wiring_checks import doubts, misspelling

Member = Component | Extension | Attachment
Emitted = dict[str, tuple[Member, Block]]  # blocks that are at hand, each with the member that it came from
PROCEEDS = "proceeds of "  # the label of the equation that adds up what is paid into a market


def wire(members: Mapping[str, Member], emitted: Emitted | None = None) -> tuple[Block, ...]:
    """The blocks of an economy, with every name resolved to a variable, a shock, a parameter or a default.

    A member whose block is in `emitted` is not derived again, and the blocks of the others are added to it.
    """
    trends = {key: member for key, member in members.items() if isinstance(member, Trend)}
    with symbols.growing(bool(trends)), sharing_drafts():
        emitted = {} if trends or emitted is None else emitted  # a growing economy has other equations
        components = {key: member for key, member in members.items() if isinstance(member, Component)}
        for key, member in components.items():
            if key not in emitted or emitted[key][0] is not member:
                emitted[key] = member, member.emit(key)
        blocks = [emitted[key][1] for key in components]
        blocks = _extended(_yielded(blocks), members, late=False)
    if trends:
        from framework.modelling.detrending import detrended

        index = ParameterIndex(parameter for block in blocks for parameter in block.parameters)
        blocks = [block.rewritten(symbols.undated) for block in detrended(blocks, trends, index.matches)]
    blocks = _extended(blocks, members, late=True)
    wired = connect(blocks)
    for doubt in (*doubts(blocks), *loose_ends(members, wired)):
        warn(doubt)
    return wired


def _extended(blocks: list[Block], members: Mapping[str, Member], *, late: bool) -> list[Block]:
    for key, member in members.items():
        if isinstance(member, Extension) and member.late == late:
            blocks = member.extend(key, blocks)
    return _settle(blocks)


def connect(blocks: Sequence[Block]) -> tuple[Block, ...]:
    """Resolve the inputs of blocks whose equations are all written."""
    owners = _owners(blocks)
    index = ParameterIndex(parameter for block in blocks for parameter in block.parameters)
    reads = [block.reads() for block in blocks]
    problems = [
        problem
        for block, names in zip(blocks, reads, strict=True)
        for name in names
        if name not in owners
        and not _only_passed_on(block, name)
        and (problem := _unresolved(block, name, index, owners))
    ]
    if problems:
        raise WiringError("\n".join(problems))
    wired = tuple(_resolved(x.undated(), names, owners, index) for x, names in zip(blocks, reads, strict=True))
    _check_targets(wired)
    _check_correlations(wired)
    return wired


class ParameterIndex:
    """Finds a parameter by its full name, or by a bare name that is unique."""

    def __init__(self, parameters: Iterable[Parameter]) -> None:
        self._exact: dict[str, str] = {}
        self._bare: dict[str, list[str]] = defaultdict(list)
        for parameter in parameters:
            if parameter.name in self._exact:
                raise WiringError(
                    f"The parameter {parameter.name!r} is declared twice. Rename one of them with names=."
                )
            self._exact[parameter.name] = parameter.name
            if parameter.alias and parameter.alias != parameter.name:
                self._bare[parameter.alias].append(parameter.name)
            if "." in parameter.name:
                self._bare[parameter.name.partition(".")[2]].append(parameter.name)

    def matches(self, name: str) -> list[str]:
        return [name] if name in self._exact else self._bare.get(name, [])

    def find(self, name: str) -> str:
        """The full name. A variable's name stands for its steady-state level, the parameter NAME_ss."""
        found = self.matches(name) or self.matches(f"{name}_ss")
        if len(found) > 1:
            raise ParameterError(f"The parameter name {name!r} is ambiguous: say {listing(found)}.")
        if not found:
            raise ParameterError(f"There is no parameter {name!r}.{nearest(name, self.names())}")
        return found[0]

    def names(self) -> list[str]:
        return [*self._exact, *self._bare]


def _yielded(blocks: Sequence[Block]) -> list[Block]:
    taken = {name for block in blocks if not block.yields for name in block.owns()}
    return [
        evolve(
            block,
            variables=tuple(variable for variable in block.variables if variable.name not in taken),
            shocks=tuple(shock for shock in block.shocks if shock.name not in taken),
        )
        if block.yields
        else block
        for block in blocks
    ]


def _settle(blocks: Sequence[Block]) -> list[Block]:
    """Write the equation of each variable that was declared as the proceeds of a market."""
    payers: dict[str, list[Block]] = defaultdict(list)
    for block in blocks:
        for market in block.payments:
            payers[market].append(block)
    owned = {name for block in blocks for name in block.owns()}
    index = ParameterIndex(parameter for block in blocks for parameter in block.parameters)

    def payment(payer: Block, market: str) -> Tree:
        """With the payer's own defaults, which the recipient does not share."""
        absent = {name: x for name, x in payer.defaults.items() if name not in owned and not index.matches(name)}
        return symbols.substitute(
            payer.payments[market],
            lambda a: tree_of(absent[a.name]) if a.kind != CONSTANT and a.name in absent else None,
        )

    claimants: dict[str, list[tuple[Block, str]]] = defaultdict(list)
    for block in blocks:
        for variable in block.variables:
            if variable.market:
                claimants[variable.market].append((block, variable.name))

    def claim(block: Block, market: str) -> Tree:
        """What the others pay in. Types of one population share it by their weights."""
        sharing = claimants[market]
        if len(sharing) == 1:
            others = [payer for payer in payers[market] if payer is not block]
            if not others and (hint := misspelling(market, set(payers) - set(claimants) - set(block.payments))):
                warn(
                    f"{block.key!r} takes the proceeds of a market, but nobody pays into {market!r}. "
                    f"Did you mean {hint!r}?"
                )
            return se.Add(*(-payment(payer, market) for payer in others))
        keys = [claimant.key for claimant, _ in sharing]
        if keys.count(block.key) > 1:
            raise WiringError(f"{block.key!r} takes the proceeds of {market!r} twice.")
        if any(claimant.weight is None for claimant, _ in sharing):
            raise WiringError(f"Both {keys[0]!r} and {keys[1]!r} take all the proceeds of {market!r}.")
        paid = se.Add(*(-payment(payer, market) for payer in payers[market]))
        paid = paid.xreplace({symbols.dated(name): symbols.ZERO for _, name in sharing})
        return block.weight / se.Add(*(claimant.weight for claimant, _ in sharing)) * paid

    def settled(block: Block) -> Block:
        claims = [
            Equation(block.key, PROCEEDS + v.market, symbols.dated(v.name), claim(block, v.market))
            for v in block.variables
            if v.market
        ]
        variables = tuple(
            evolve(variable, market=None) if variable.market else variable for variable in block.variables
        )
        return evolve(block, variables=variables, equations=(*block.equations, *claims)) if claims else block

    return [settled(block) for block in blocks]


def _owners(blocks: Sequence[Block]) -> dict[str, str]:
    owners: dict[str, str] = {}
    keys: set[str] = set()
    for block in blocks:
        if block.key in keys:
            raise WiringError(f"Two sectors are called {block.key!r}.")
        keys.add(block.key)
        for name in (*block.owns(), *(p.name for p in block.parameters if p.name == block.key)):
            if owners.get(name) == block.key:
                raise WiringError(f"{block.key!r} owns {name!r} twice. Give one of them another name with names=.")
            if name in owners:
                raise WiringError(
                    f"{name!r} is owned by both {owners[name]!r} and {block.key!r}. Drop one of them, declare it "
                    f"given() in one, or rename it there with names={{{name!r}: ...}}."
                )
            owners[name] = block.key
    return {name: block.key for block in blocks for name in block.owns()}


def _only_passed_on(block: Block, name: str) -> bool:
    """Whether the name came to this block with somebody else's payment. If it is missing, the payer is at fault."""
    own = tuple(equation for equation in block.equations if not equation.label.startswith(PROCEEDS))
    return len(own) < len(block.equations) and name not in evolve(block, equations=own).reads()


def _unresolved(block: Block, name: str, index: ParameterIndex, owners: Mapping[str, str]) -> str:
    """What is wrong with an input that is no variable or shock, if anything."""
    found = index.matches(name)
    if len(found) == 1 or (not found and name in block.defaults):
        return ""
    if found:
        return f"{block.key!r} reads {name!r}, which could be {listing(found)}. Say which with names={{{name!r}: ...}}."
    hint = nearest(name, [*owners, *index.names()])
    if block.targets:
        return (
            f"The target {block.key!r} needs {name!r}, which no sector has.{hint} "
            f"Drop the target with replace({block.key}=None), or replace it with one that fits."
        )
    if name.startswith("own "):
        return f"{block.key!r} does not say in its problem's symmetry what individual({name[4:]!r}) equals."
    return (
        f"{block.key!r} ({block.title}) reads {name!r}, which no sector owns.{hint} "
        f"Add a sector or a number that provides it, or drop {block.key!r} with replace({block.key}=None)."
    )


def _resolved(block: Block, reads: list[str], owners: Mapping[str, str], index: ParameterIndex) -> Block:
    fixed = {
        name: symbols.constant(index.find(name)) if index.matches(name) else tree_of(block.defaults[name])
        for name in reads
        if name not in owners
    }

    def rule(a: Atom) -> Tree | None:
        return None if a.kind == CONSTANT else fixed.get(a.name)

    return block.rewritten(lambda tree: symbols.substitute(tree, rule)) if fixed else block


def _check_targets(blocks: Sequence[Block]) -> None:
    freed: dict[Tree, str] = {}
    for block in blocks:
        for symbol, _ in block.targets:
            name = symbols.atom(symbol).name
            if symbols.atom(symbol).kind != CONSTANT:
                raise WiringError(f"The target {block.key!r} must free a parameter, but {name!r} is not one.")
            if name == block.key:
                raise WiringError(f"The target {block.key!r} must free a parameter other than its own value.")
            if symbol in freed:
                raise WiringError(f"The targets {freed[symbol]!r} and {block.key!r} both free {name!r}. Drop one.")
            freed[symbol] = block.key
    moving = dict(freed)
    for block in blocks if freed else ():
        for assigned, value in block.formulas:
            causes = [moving[symbol] for symbol in (assigned, *value.free_symbols) if symbol in moving]
            if causes and symbols.atom(assigned).kind == CONSTANT:
                raise WiringError(
                    f"The target {causes[0]!r} would move {symbols.atom(assigned).name!r}, which a formula of "
                    f"{block.key!r} sets. Call hold_calibration() before adding the target."
                )
            if causes:
                moving[assigned] = causes[0]


def _check_correlations(blocks: Sequence[Block]) -> None:
    shocks = [shock.name for block in blocks for shock in block.shocks]
    seen: set[frozenset[str]] = set()
    for block in blocks:
        for *pair, _ in block.correlations:
            for name in pair:
                if name not in shocks:
                    raise WiringError(f"{block.key!r} correlates {name!r}, which is no shock.{nearest(name, shocks)}")
            if len(set(pair)) < 2 or frozenset(pair) in seen:
                raise WiringError(f"{block.key!r} must correlate two different shocks that nothing else correlates.")
            seen.add(frozenset(pair))
