"""Why there is no admissible steady state."""

from collections.abc import Generator, Iterator

import numpy as np
from attrs import define, evolve

from framework.errors import ModelError, listing
from framework.modelling import symbols
from framework.modelling.block import Equation
from framework.modelling.expressions import text
from framework.solution.audit import verdict
from framework.solution.diagnosis.best_fit import best_fit, names_of, relative_residuals, with_ancestors
from framework.solution.diagnosis.leaks import likely_causes
from framework.solution.diagnosis.repair import edge
from framework.solution.diagnosis.wording import leading, quoted, with_owners
from framework.solution.diagnosis.zeros import settling_at_zero
from framework.solution.steady.newton import Search, follow_definitions
from framework.solution.steady.residuals import loose_unknowns, scaled_jacobian
from framework.solution.steady.steady_state import (
    attempts,
    find_steady_state,
    home_of,
    move_steady_state,
    objections,
)
from framework.system.function import Array, Function
from framework.system.model import Model, is_zero
from framework.system.static import Statics, Subsystem
from framework.system.system import System

_SHOWN = 6
_UNDONE = 6  # changed parameters that are set back, one at a time
_DROPPED = 3  # targets that are left out, one at a time


def no_steady_state(model: Model, brief: str) -> Iterator[str]:
    """What failed, which bound or requirement is in the way, and which parameter or target is the cause."""
    point, failed = next(attempts(model))
    limits, near = _limits(model)
    if failed is None:
        found = list(objections(model.system, point))
        yield "The steady state is not admissible."
        yield from (words for words, _ in found[:_SHOWN])
        if any(words.startswith("The inequality") for words, _ in found):
            yield "Reversed sides of an inequality, or a bound that points the wrong way, have this effect too."
        suspects = _levers(model.system, point, [symbol for _, symbols_ in found for symbol in symbols_])
    else:
        yield "No steady state was found."
        suspects = yield from _failure(model, failed, point, near)
    yield from settling_at_zero(model)
    yield from _myopic(model.system, [] if failed is None else failed.equations)
    yield from limits or _unmet_target(model, suspects)


def _failure(model: Model, block: Subsystem, point: Array, near: Array | None) -> Generator[str, None, list[str]]:
    """Describe the block that failed, and return the targets to suspect."""
    system, statics, wider = model.system, block.statics, with_ancestors(block)
    sectors = dict.fromkeys(equation.sector for equation in block.equations)
    yield f"The search failed in equations of {quoted(sectors, 10)}, which determine {listing(names_of(block))}."
    guessed = point.copy()
    guessed[block.slots] = statics.start(model.values)[block.slots]
    follow_definitions(block, guessed)
    starts = [guessed if near is None else near, point]
    fit = best_fit(wider, starts)
    gaps, residuals = np.abs(relative_residuals(wider, fit)), wider.residuals(fit)
    if (undefined := np.flatnonzero(~np.isfinite(residuals))).size:
        yield from (_undefined(wider, row, fit) for row in undefined[:_SHOWN])
        return []
    if gaps.max() < 1e-9 and not loose_unknowns(wider, fit):
        guesses = np.where(is_zero(system, fit), 0, fit)[block.slots]
        values = listing((f"{n} = {x:.4g}" for n, x in zip(names_of(block), guesses, strict=True)), 12)
        size, usual = np.abs(fit[wider.slots]), np.abs(statics.start(model.values)[wider.slots])
        extreme = (size > 1e9 * np.fmax(usual, 1)) | (fit[wider.slots] - wider.above < 1e-9 * usual)
        if far := [f"{n} = {fit[wider.slots[i]]:.4g}" for i, n in enumerate(names_of(wider)) if extreme[i]]:
            yield f"The equations hold only at {listing(far)}, which may stand for a bound or for infinity."
            yield f"If that is the true size, the guesses are too far off. These would do: {values}."
        else:
            yield f"The guesses are too far off. These would do: {values}."
        return []
    beyond = _beyond_bounds(statics, wider, [*starts, fit])
    if breaches := [] if beyond is None else _breaches(system, beyond):
        yield "These equations can be solved, but only past a bound:"
        yield from (f"  {words}" for words, _ in breaches[:_SHOWN])
    rows, shown = leading(gaps, range(len(gaps)), 0.01), _SHOWN // 2 if breaches else _SHOWN
    yield f"At the best fit within the bounds, {'these equations cannot all' if rows[1:] else 'this does not'} hold:"
    for row in rows[:shown]:
        yield f"  {wider.equations[row]} (residual {residuals[row]:.3g}, which is {gaps[row]:.2g} of its size)"
    if rows[shown:]:
        yield f"  and {len(rows) - shown} more, by less"
    if beyond is not None and breaches:
        return _levers(system, beyond, breaches[0][1])
    yield from _runaways(wider, guessed, fit)
    yield from _idle(system, fit)
    targets = {condition.sector for _, condition in system.targets}
    return [key for row in rows if (key := wider.equations[row].sector) in targets]


def _myopic(system: System, failed: list[Equation]) -> Iterator[str]:
    """A problem without a discount is static, so it sees no gain in carrying anything over."""
    for block in system.blocks:
        if (problem := block.objective) and problem.discount is None and problem.value is None:
            sides = (side for _, limit in problem.constraints for side in (limit.left, limit.right))
            lagged = {a.name for a in symbols.atoms(problem.payoff, *sides) if a.date < 0}
            carried = [a.name for a in symbols.atoms(*problem.choices) if a.date == 0 and a.name in lagged]
            if carried and any(equation.sector == block.key for equation in failed):
                yield f"{block.key!r} has no discount, so it ignores what {listing(carried)} brings later."


def _undefined(block: Subsystem, row: int, point: Array) -> str:
    """Name the innermost part of an equation that has no value."""
    slots, tree = block.statics.system.slots, block.trees[row]
    while inner := [x for x in tree.args if x.free_symbols and not x.is_Boolean and not x.is_Relational]:
        bad = [x for x, value in zip(inner, Function(inner, slots)(point), strict=True) if not np.isfinite(value)]
        if not bad:
            break
        tree = bad[0]
    values = listing(f"{a.name} = {point[slots[a.symbol]]:.6g}" for a in symbols.atoms(tree))
    where = f"{text(tree)} has no value at {values}" if values else "it has no value once all dates are alike"
    return f"The equation {str(block.equations[row])!r} is undefined: {where}."


def _beyond_bounds(statics: Statics, block: Subsystem, starts: list[Array]) -> Array | None:
    """A solution of the block that ignores the bounds, and of the later blocks as far as they go."""
    for start in starts:
        search = Search(block, point := start.copy(), bounded=False)
        z = search.coordinates()
        if search.by_newton(z) or search.by_homotopy(z) or (len(z) == 1 and search.by_scanning(z)):
            if loose_unknowns(block, point) or _on_a_bound(block, point):
                continue  # as a marginal utility of zero solves any Euler equation
            for later in statics.blocks:
                if not np.isin(later.slots, block.slots).any():
                    rest = Search(later, point, bounded=False)
                    if not rest.by_newton(rest.coordinates()):
                        point[later.slots] = np.nan
            return point
    return None


def _breaches(system: System, point: Array) -> list[tuple[str, list[symbols.Tree]]]:
    """The objections to a point that ignores the bounds, as far as it was solved, then the variables past theirs."""
    found = [
        (words, involved)
        for words, involved in objections(system, point)
        if np.isfinite(point[[system.slots[x] for x in involved]]).all()
    ]
    for variable, value in zip(system.variables, point[system.offset :], strict=False):
        if np.isfinite(value) and not variable.bounds.admits(value):
            words = f"{with_owners(system, [variable.name])} would be {value:.6g}, but must be {variable.bounds}."
            found.append((words, [symbols.dated(variable.name)]))
    return found


def _on_a_bound(block: Subsystem, point: Array) -> bool:
    return bool(np.any(np.abs(point[block.slots] - block.above) < 1e-12))


def _runaways(block: Subsystem, start: Array, fit: Array) -> Iterator[str]:
    before, after = start[block.slots], fit[block.slots]
    names = np.array(names_of(block))
    for bounds in (block.above, block.below):
        near = np.abs(after - bounds) < 1e-4 * np.abs(before - bounds)
        for name, bound in zip(names[near][:_SHOWN], bounds[near], strict=False):
            yield f"The search drives {name} against its bound of {bound:g}."
    if (far := np.abs(after) > 1e4 * np.fmax(np.abs(before), 1)).any():
        yield f"The search drives {listing(names[far])} off without limit."


def _idle(system: System, point: Array) -> Iterator[str]:
    """Too many equations in one place mean too few in another."""
    statics = system.derived(Statics)
    used = {symbol for tree in statics.residuals for symbol in tree.free_symbols}
    loose = [x for x in statics.unknowns if x not in used] or loose_unknowns(statics.whole, point)
    for freed, condition in system.targets:
        if loose[:1] == [freed]:
            yield f"The target {condition.sector!r} cannot be met: {symbols.atom(freed).name} has no effect on it."
            return
    if loose:
        yield f"Meanwhile nothing pins down {with_owners(system, (symbols.atom(x).name for x in loose))}."


def _levers(system: System, point: Array, culprits: list[symbols.Tree]) -> list[str]:
    """The targets that move the first of `culprits` most; none for a freed parameter, whose target is known."""
    statics = system.derived(Statics)
    keys = [condition.sector for _, condition in system.targets]
    culprit = next((x for x in culprits if x in statics.unknowns), None)
    if not keys or culprit is None:
        return []
    if (place := statics.unknowns.index(culprit)) >= len(system.variables):
        return []
    effects = np.linalg.lstsq(scaled_jacobian(statics.whole, point).T, np.eye(len(statics.unknowns))[place])[0]
    return leading(np.abs(effects[len(system.stated) :]), keys, 1e-6)


def _limits(model: Model) -> tuple[list[str], Array | None]:
    """How far each changed parameter can go, if setting it back is enough; and the last steady state on the way."""
    system, home = model.system, home_of(model)
    if home is None or list(objections(system, home[1])):
        return [], None
    moved = np.nan_to_num(np.abs(model.values - home[0]) / np.maximum(np.abs(home[0]), 0.01))
    moved[[*system.std_slots, *map(system.parameter, system.calibrated)]] = 0
    changed = leading(moved, range(len(moved)), 0)
    lines: list[str] = []
    last = home[1]
    for slot in changed[:_UNDONE]:
        name, old, new = system.parameters[slot].name, float(home[0][slot]), float(model.values[slot])
        if len(lines) < 2 and (walk := _Walk(model, name, home[1])).reaches(old):
            limit = edge(walk.reaches, new, old, min(abs(new - old), max(abs(old), 0.01)))
            cause = f"The cause is {name} = {new:.10g}"
            if any(condition.sector == name for _, condition in system.targets):
                cause = f"The target {name!r} cannot be met at {new:.10g}"
            lines.append(f"{cause}. Coming from {old:.10g}, a steady state was found as far as {limit:.10g}.")
            last = walk.point
    if not lines and changed[1:]:
        lines = [
            f"There is a steady state without the changes to {listing(system.parameters[n].name for n in changed)}."
        ]
    statics = system.derived(Statics)
    near = statics.start(model.values)
    near[statics.whole.slots] = last[statics.whole.slots]
    return lines, near


@define
class _Walk:
    """Steady states along one parameter, each found from the last."""

    model: Model
    name: str
    point: Array

    def reaches(self, value: float) -> bool:
        try:
            values = self.model.with_values({self.name: value}).values
            self.point = move_steady_state(self.model.system, self.point, values, tries=3)
        except ModelError:
            return False
        return True


def _unmet_target(model: Model, suspects: list[str]) -> Iterator[str]:
    """The first of `suspects` without which there is a steady state; or else, whether there is one without any."""
    system = model.system
    targets = {condition.sector: (freed, condition) for freed, condition in system.targets}
    for dropped in [*([key] for key in suspects[:_DROPPED]), *[list(targets)] * (len(targets) > 1 and bool(suspects))]:
        without = System([evolve(block, targets=()) if block.key in dropped else block for block in system.blocks])
        try:
            point = find_steady_state(Model(without, model.values, model.values))
        except ModelError:
            continue
        if dropped[1:]:
            yield f"The targets cannot all be met, chiefly {quoted(suspects, 4)}. Without any there is a steady state."
        else:
            freed, condition = targets[dropped[0]]
            left, right = system.at_rest(condition.left), system.at_rest(condition.right)
            reached, wanted = Function([left, right], without.slots)(point)
            yield (
                f"The target {dropped[0]!r} cannot be met. Without it, and with {symbols.atom(freed).name} at "
                f"{point[without.slots[freed]]:.6g}, there is a steady state. There {text(left)} is {reached:.6g}, "
                f"where the target asks for {wanted:.6g}."
            )
        if not (audit := verdict(without, point, [], "")).balanced:
            yield "But the accounts do not close there, which may be the cause."
            yield from [*map(str, audit.leaks[:_SHOWN]), *likely_causes(without, point, audit)]
        return
    if suspects:
        yield f"The targets most involved: {quoted(suspects, 4)}."
