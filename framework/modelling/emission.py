"""How a sector's class becomes a block: its declarations, its derived conditions, its public names."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from attrs import evolve, fields

from framework.errors import WiringError, listing, nearest
from framework.modelling import symbols
from framework.modelling.auxiliary import with_auxiliaries
from framework.modelling.block import Block, Bounds, Equation, Parameter, Shock, Variable, in_words
from framework.modelling.conditions import derive
from framework.modelling.copies import Drafts, once
from framework.modelling.declarations import PARAMETER
from framework.modelling.documentation import authored
from framework.modelling.expressions import Eq, Expression, Inequality, Relation, text, tree_of
from framework.modelling.part import Part, account_entries, family, parameters_of, symbolic
from framework.modelling.problem import Problem, state
from framework.modelling.symbols import CONSTANT, Tree

AHEAD = "[1]"  # ends the new name of an input that is also dated a period later: capital[-1] becomes capital_rented


def draft(sector: Any, key: str, drafts: Drafts | None = None) -> Block:
    """The sector's block in its own local names. It may be taken from the `drafts` of copies, and is added to them."""
    local = evolve(sector, names={}, markets={})
    declared = _declared(local, key)
    return once(drafts, local, declared, lambda: _derived(local, declared))


def _derived(local: Part, block: Block) -> Block:
    key = block.key
    stated = symbolic(local)
    problem = _called(stated, "problem")
    if not isinstance(problem, Problem | None):
        raise WiringError(f"problem() must return a Problem or None, but returned {problem!r}.")
    objective = None if problem is None else state(problem, key)
    equations = derive(objective, key) if objective else []
    equations += _relations(key, _returned(stated, "equations"), Eq)
    block = evolve(
        block,
        objective=objective,
        equations=tuple(equations),
        payments={market: _plain(receipt) for market, receipt in _returned(stated, "payments").items()},
        weight=None if (weight := _called(stated, "_population_weight")) is None else _plain(weight),
        final_demand=_for_accounts(stated, "final_demand"),
        market_kinds={m: kind for part in family(local) for m, kind in getattr(part, "_market_kinds", {}).items()},
        real_assets=_for_accounts(stated, "real_assets"),
        formulas=tuple(
            (_plain(x), symbols.at_rest(_plain(value), {shock.name for shock in block.shocks}))
            for x, value in _returned(stated, "steady_state").items()
        ),
        requirements=tuple(_relations(key, _returned(stated, "requires"), Inequality)),
    )
    block = with_auxiliaries(block if symbols.GROWING.get() else block.undated())
    _check_expressions(block)
    owned = {symbols.dated(variable.name) for variable in block.variables}
    if stray := [Expression(x) for x, _ in block.formulas if x not in owned]:
        raise WiringError(f"steady_state() may give only the sector's own variables, which {stray[0]!r} is not.")
    used = {a.name for a in block.atoms}
    for part in family(local):
        known = {*part.declarations(), *(a.name for a in fields(type(part)) if PARAMETER in a.metadata)}
        if unknown := [old for old, new in part.names.items() if old not in known and new not in used]:
            raise WiringError(f"{type(part).__name__} has no {unknown[0]!r} to rename.{nearest(unknown[0], known)}")
    return block


def _check_expressions(block: Block) -> None:
    for equation in block.equations:
        if not (symbols.is_defined(equation.left) and symbols.is_defined(equation.right)):
            raise WiringError(
                f"the equation {equation.label!r} is undefined at any values: {text(equation.left)} = "
                f"{text(equation.right)}. Look for a division by zero, or a log or root of a negative number."
            )
    if unnamed := [market for market in block.payments if not isinstance(market, str)]:
        raise WiringError(f"payments() are keyed by the names of markets, not by {unnamed[0]!r}.")
    shocks = {shock.name for shock in block.shocks}
    for choice in block.objective.choices if block.objective else ():
        if (name := symbols.atom(choice).name) in shocks:
            raise WiringError(f"{name} is a shock, which cannot be a choice.")


def _declared(sector: Part, key: str) -> Block:
    variables: list[Variable] = []
    shocks: list[Shock] = []
    parameters: list[Parameter] = []
    defaults: dict[str, float] = {}
    for part in family(sector):
        for own, declaration in part.declarations().items():
            name, item = part.names.get(own, own), declaration.describes
            if isinstance(item, Variable):
                variables.append(evolve(item, name=own, label=item.label or in_words(own)).called(name))
            elif isinstance(item, Shock):
                if item.source and not hasattr(part, item.source):
                    raise WiringError(f"it has no field {item.source!r} to hold the standard deviation of {name}.")
                if any(a.name == item.source and PARAMETER in a.metadata for a in fields(type(part))):
                    raise WiringError(
                        f"the size of {name} is already the parameter '{name}.std', so changing {item.source} would "
                        f"have no effect. Make that a plain field: {item.source}: float = {getattr(part, item.source)}."
                    )
                std = Bounds(at_least=0).check(f"{name}.std", getattr(part, item.source) if item.source else item.std)
                shocks.append(evolve(item, name=name, std=std))
            elif declaration.default is not None and name == own:
                defaults[name] = declaration.default
        for own, described in parameters_of(part).items():
            parameters.append(evolve(described, name=part.names.get(own, own), value=float(getattr(part, own))))
    cls = type(sector)
    about = authored(cls)
    return Block(key, cls.__name__, about, tuple(variables), tuple(parameters), tuple(shocks), defaults=defaults)


def _called(sector: Part, method: str, call: Callable[[Part, str], Any] | None = None) -> Any:
    try:
        return call(sector, method) if call else getattr(sector, method)()
    except AttributeError as error:
        if not isinstance(part := error.obj, Part):
            raise
        known = [*part.declarations(), *(attribute.name for attribute in fields(type(part)))]
        hint = nearest(error.name, known) or " Declare it as a parameter, a variable() or given()."
        raise WiringError(f"{type(part).__name__} has no {error.name!r}.{hint}") from error
    except TypeError as error:
        if "'Expression' does not support ufuncs" not in str(error):
            raise
        raise WiringError("NumPy's functions need numbers. For symbols, take log and exp from framework.") from error


def _returned(sector: Part, method: str) -> Mapping[Any, Any]:
    result = _called(sector, method)
    if not isinstance(result, Mapping):
        raise WiringError(f"{method}() must return a dict, but returned {type(result).__name__}.")
    return result


def _for_accounts(sector: Part, method: str) -> dict[str, Tree]:
    return {name: _plain(amount) for name, amount in _called(sector, method, account_entries).items()}


def _plain(value: object) -> Tree:
    return symbols.internal(tree_of(value))


def _relations(key: str, relations: Mapping[str, object], kind: type[Relation]) -> Iterator[Equation]:
    for label, relation in relations.items():
        if not isinstance(relation, kind):
            form = "Eq(left, right); an inequality belongs in a Problem" if kind is Eq else "an inequality"
            raise WiringError(f"{label!r} must be {form}.")
        yield Equation(key, str(label), _plain(relation.left), _plain(relation.right))


def check_count(block: Block) -> None:
    owned = [variable.name for variable in block.variables if variable.market is None]
    labels = [equation.label for equation in block.equations]
    if len(owned) != len(labels):
        raise WiringError(
            f"it owns {len(owned)} variables ({listing(owned, 30)}) but emits {len(labels)} equations "
            f"({listing(labels, 30)}). A sector emits one equation for each variable that it owns; "
            "a name that another sector owns is given()."
        )
    if doubled := [label for index, label in enumerate(labels) if label in labels[:index]]:
        raise WiringError(f"two equations have the label {doubled[0]!r}.")


def markets_of(block: Block) -> list[str]:
    return [*block.payments, *(variable.market for variable in block.variables if variable.market)]


def published(block: Block, sector: Part, markets: Mapping[str, str]) -> Block:
    """Apply the sector's renaming, and put its parameters under its key."""
    own = [parameter.name for parameter in block.parameters]
    declared = (n if part is sector else part.names.get(n, n) for part in family(sector) for n in part.declarations())
    for renaming, known in (
        (sector.names, {*block.owns(), *block.reads(), *own, *declared}),
        (markets, markets_of(block)),
    ):
        if unknown := [name for name in renaming if name not in known]:
            raise WiringError(f"it has no {unknown[0]!r} to rename.{nearest(unknown[0], known)}")
    ahead = {name for name, new in sector.names.items() if new.endswith(AHEAD)}
    if ahead:
        block = block.rewritten(
            lambda tree: symbols.substitute(tree, lambda a: symbols.shift(a.symbol, 1) if a.name in ahead else None)
        )
    public = {a.name: sector.names.get(a.name, a.name) for a in block.atoms if a.kind == CONSTANT}
    public |= {name: sector.names.get(name, name) for name in own}
    tied = {name: other for name, other in public.items() if "." in other}
    if tied:  # a tied parameter becomes an input, which wiring resolves
        block = block.rewritten(
            lambda tree: symbols.substitute(
                tree,
                lambda a: symbols.dated(tied[a.name], a.date) if a.kind == CONSTANT and a.name in tied else None,
            )
        )
    block = evolve(
        block,
        parameters=tuple(evolve(p, alias=f"{block.key}.{p.name}") for p in block.parameters if p.name not in tied),
        # An input that was pointed at another name must be there; one that only gained a suffix need not.
        defaults={name: x for name, x in block.defaults.items() if sector.names.get(name, name).startswith(name)},
    )
    names = {name: new.removesuffix(AHEAD) for name, new in sector.names.items()}
    return block.renamed(names, {name: f"{block.key}.{new}" for name, new in public.items()}, markets)
