"""A file's declarations and values, as the members of an economy."""

import math
from collections.abc import Callable, Sequence

from attrs import evolve

from framework.dynare.declarations import PARAMETER, PLANNER_DISCOUNT, SHOCK, VARIABLE, Declarations, Written
from framework.dynare.discretion import FileDiscretion
from framework.dynare.equations import ModelBlock, level_of
from framework.dynare.functions import literal
from framework.dynare.matlab import Unknown
from framework.dynare.members import FileModel, TaggedEquation
from framework.dynare.planner import PlannerBounds
from framework.dynare.script import Script
from framework.dynare.steady_start import linear_start, nonlinear_start
from framework.dynare.steady_state_model import Recipe, earlier_value_of
from framework.modelling import symbols
from framework.modelling.block import Block, Equation, Parameter, Shock, Variable
from framework.modelling.expressions import Expression
from framework.modelling.symbols import CONSTANT, Tree, constant, dated
from framework.modelling.wiring import Member
from framework.policy import Ramsey

Formula = tuple[Tree, Tree]
ROUNDING = 1e-12
TAKEN_KEYS = ("model", "file", "estimation", "planner", "ramsey_constraints")


def assemble(declarations: Declarations, script: Script, line: Callable[[int], int]) -> dict[str, Member]:
    """The member "model", and one for each equation with a name. Raises the `Unknown` of a value that they need."""
    names, values = declarations.names, dict(script.values)
    shocks = dict.fromkeys(declarations.of_kind(SHOCK))
    levelled = dict.fromkeys(name for name in shocks if values[name] != 0)
    numbers = {id(written): number for number, written in enumerate(declarations.equations, start=1)}

    def label(written: Written) -> str:
        return f"equation {numbers[id(written)]}, line {line(written.at)}"

    file = script.matlab.steady_state_file(values)
    procedure = (
        file.procedure([constant(level_of(name)) for name in shocks], declarations.instruments) if file else None
    )
    model, recipe = ModelBlock(declarations, levelled), Recipe(declarations, levelled)
    stated = model.equations(label)
    payoff = model.tree(declarations.objective) if declarations.objective and declarations.instruments else None
    limits = [bound for node in declarations.planner_bounds for bound in model.bounds(node, node.at)]
    helpers = model.helper_equations()
    inputs = {name: values[name] for name in declarations.of_kind(PARAMETER)}
    inputs |= {level_of(name): values[name] for name in levelled}
    inputs |= {earlier_value_of(name): values[name] for name in recipe.reread}
    unset = {constant(name) for name, value in inputs.items() if isinstance(value, Unknown) or math.isnan(value)}
    unset -= set(procedure.sets if procedure else ())
    hidden = {constant(name) for name in (*recipe.steps, *model.constants)}
    formulas, needed = _worth_running(
        [*recipe.formulas, *((constant(name), value) for name, value in model.constants.items())]
        + [(equation.left, symbols.at_rest(equation.right, shocks)) for equation in helpers],
        [
            tree
            for e in (*(equation for _, equation in stated), *helpers)
            for tree in (e.left, e.right, e.static, e.multiplier)
        ]
        + [bound.distance for bound in limits]
        + ([] if payoff is None else [payoff, constant(PLANNER_DISCOUNT)]),
        unset,
        hidden,
    )
    assigned = {target for target, _ in formulas}

    def known(symbol: Tree, value: float | Unknown, otherwise: float) -> float:
        if isinstance(value, Unknown) and symbol not in assigned and (symbol in needed or symbol not in unset):
            raise value
        return otherwise if isinstance(value, Unknown) or math.isnan(value) else value

    parameters = [
        Parameter(name, known(constant(name), value, math.nan), label=about.label, symbol=about.tex)
        if (about := names.get(name))
        else Parameter(name, known(constant(name), value, math.nan))
        for name, value in inputs.items()
    ]
    model.require_balanced_growth({p.name: p.value for p in parameters if math.isfinite(p.value)})
    parameters += [Parameter(symbols.atom(x).name, math.nan, hidden=True) for x, _ in formulas if x in hidden]
    guesses = {name: known(dated(name), values[name], 0.0) for name in declarations.of_kind(VARIABLE)}
    # A guess also says how large a variable is. One that is mere rounding must not, and is only a place to start.
    faint = {name: guess for name, guess in guesses.items() if 0 < abs(guess) < ROUNDING}
    guesses |= dict.fromkeys(faint, 0.0)
    formulas[:0] = [(dated(name), literal(guess)) for name, guess in faint.items() if dated(name) not in assigned]
    block = Block(
        "model",
        "FileModel",
        variables=(
            *(
                evolve(variable, hidden=True, unit="auxiliary") if names[name].auxiliary else variable
                for name, guess in guesses.items()
                for variable in [Variable(name, guess, label=names[name].label or name, symbol=names[name].tex)]
            ),
            *(Variable(equation.label, 0.0, hidden=True) for equation in helpers),
        ),
        parameters=tuple(parameters),
        shocks=tuple(
            Shock(name, script.shocks.stds.get(name, 0.0), names[name].label, names[name].tex) for name in shocks
        ),
        equations=(*(equation for written, equation in stated if not written.tags.get("name", "").strip()), *helpers),
        formulas=tuple(formulas),
        yields=True,
        from_file=True,
        start=None if declarations.recipe or procedure else linear_start if declarations.linear else nonlinear_start,
        procedure=procedure,
    )
    members: dict[str, Member] = {
        "model": FileModel(block, script.unchecked, linear=declarations.linear),
        **_tagged(stated),
    }
    if payoff is not None:
        steered = declarations.steered()
        instruments = tuple(variable for variable in block.variables if variable.name in steered)
        if declarations.discretion:
            members["planner"] = FileDiscretion.of(payoff, instruments, {target for target, _ in recipe.formulas})
        else:
            members["planner"] = Ramsey(Expression(payoff), instrument=instruments, discount=PLANNER_DISCOUNT)
        if limits:
            members["ramsey_constraints"] = PlannerBounds(limits, payoff)
    return members


def _worth_running(
    formulas: Sequence[Formula], trees: Sequence[Tree | None], unset: set[Tree], hidden: set[Tree]
) -> tuple[list[Formula], set[Tree]]:
    """The formulas to keep, and every symbol that the economy needs.

    One that sets a parameter which no equation reads is kept for the table, unless it lacks a value.
    """
    lacking = set(unset)
    for target, value in formulas:
        (lacking.add if lacking & value.free_symbols else lacking.discard)(target)
    needed = {symbol for tree in trees if tree is not None for symbol in tree.free_symbols}
    kept = []
    for target, value in reversed(formulas):
        if target in needed or symbols.atom(target).kind != CONSTANT or not (target in hidden or target in lacking):
            needed |= value.free_symbols
            kept.append((target, value))
    return kept[::-1], needed


def _tagged(stated: Sequence[tuple[Written, Equation]]) -> dict[str, Member]:
    """A key is the tag, without dots, which keys cannot hold, and with a number if it recurs."""
    members: dict[str, Member] = {}
    counts = dict.fromkeys(TAKEN_KEYS, 1)
    for written, equation in stated:
        key = tag = " ".join(written.tags.get("name", "").split()).replace(".", "").strip()
        while key in members or key in TAKEN_KEYS:
            counts[tag] = counts.get(tag, 1) + 1
            key = f"{tag} ({counts[tag]})"
        if tag:
            members[key] = TaggedEquation(evolve(equation, sector=key))
    return members
