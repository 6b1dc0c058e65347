"""A process that settles at zero, such as a = ρ a(t-1) + e, where the rest of the economy multiplies by it."""

from collections.abc import Iterator

from attrs import evolve

from framework.errors import ModelError
from framework.modelling import symbols
from framework.modelling.block import Equation
from framework.modelling.expressions import tree_of
from framework.modelling.symbols import DATED, Tree
from framework.solution.diagnosis.wording import quoted
from framework.solution.steady.newton import solve_block
from framework.solution.steady.steady_state import find_steady_state
from framework.system.model import Model, is_zero
from framework.system.static import Statics
from framework.system.system import System

_SHOWN = 4


def settling_at_zero(model: Model) -> Iterator[str]:
    """Processes that switch others off, if a guess says otherwise or there is a steady state once they rest at one."""
    system = model.system
    guesses = {variable.name: variable.guess for variable in system.variables}
    laws = _zero_processes(model)
    hit = {name: found for name in laws if (found := _switched_off(system, name))}
    meant = [name for name in hit if guesses[name]]
    trials = dict.fromkeys([tuple(meant), *((name,) for name in list(hit)[:_SHOWN]), tuple(hit)])
    cure = next((names for names in trials if names and _rests(model, {n: laws[n] for n in names}, guesses)), ())
    for name in (cure or meant)[:_SHOWN]:
        level, surprise = guesses[name] or 1, f", though its guess is {guesses[name]:g}" if guesses[name] else ""
        yield (
            f"The process {name} settles at zero, by {str(laws[name])!r}{surprise}. That switches off a part of "
            f"{quoted(hit[name], 3)}. {f'With {name} at {level:g} there is a steady state. ' * (cure == (name,))}"
            f"Give the process a mean, or write it for log({name}), or let the others read exp({name})."
        )
    if cure[1:]:
        yield "With these at their guesses, or else at one, there is a steady state."
    for shock in () if cure else list(system.shock_index):
        if found := _switched_off(system, shock, wholly=True):
            yield (
                f"The shock {shock} is zero in the steady state, and so is one side of {quoted(found, 3)}. "
                f"Is exp({shock}) meant?"
            )


def _zero_processes(model: Model) -> dict[str, Equation]:
    """The variables that rest at zero whatever the rest of the economy does, each with its equation."""
    system, statics = model.system, model.system.derived(Statics)
    point, unknowns = statics.start(model.values), set(statics.unknowns)
    found: dict[str, Equation] = {}
    for block in statics.blocks:
        read = {symbols.dated(a.name) for e in block.equations for a in symbols.atoms(e.residual)} & unknowns
        if read <= {*block.unknowns, *map(symbols.dated, found)} and solve_block(block, point):
            for x, zero in zip(block.unknowns, is_zero(system, point)[block.slots], strict=True):
                spare = [equation for equation in block.equations if equation not in found.values()]
                if zero and symbols.atom(x).kind == DATED:
                    found[symbols.atom(x).name] = next((e for e in spare if x in e.left.free_symbols), spare[0])
    return found


def _switched_off(system: System, name: str, *, wholly: bool = False) -> list[Equation]:
    """The equations that lose another variable, or their value, when this name is zero."""

    def others(tree: Tree) -> set[str]:
        return {a.name for a in symbols.atoms(tree) if a.name in system.index} - {name}

    found = []
    for equation in system.stated:
        for side in (equation.left, equation.right):
            left = symbols.substitute(side, lambda a: symbols.ZERO if a.name == name else None)
            lost = left is not side and others(side) - others(left) and (not wholly or left == symbols.ZERO)
            if (lost or not symbols.is_defined(left)) and equation not in found:
                found.append(equation)
    return found


def _rests(model: Model, laws: dict[str, Equation], guesses: dict[str, float | None]) -> bool:
    """Whether there is a steady state once these processes are held away from zero."""
    pins = {id(law): symbols.dated(name) - tree_of(guesses[name] or 1) for name, law in laws.items()}
    blocks = [
        evolve(block, equations=tuple(evolve(e, static=pins.get(id(e), e.static)) for e in block.equations))
        for block in model.system.blocks
    ]
    try:
        find_steady_state(Model(System(blocks), model.values, model.values))
    except ModelError:
        return False
    return True
