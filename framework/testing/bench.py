"""The bench: one sector, with its inputs held at levels that the test chooses."""

import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from attrs import evolve

from framework.economy import Economy, equilibrium_of
from framework.errors import ModelError, ModelWarning, SteadyStateError, WiringError, listing, nearest, warn
from framework.modelling import symbols
from framework.modelling.block import Block, Bounds, Equation
from framework.modelling.calibration import Target
from framework.modelling.expressions import text
from framework.modelling.problem import Problem, state
from framework.modelling.sector import Sector
from framework.modelling.symbols import DATED, Atom, Tree
from framework.numbers import is_finite
from framework.solution import labelled
from framework.solution.piecewise.slack import exchanged
from framework.solution.steady.steady_state import best_guess, find_steady_state
from framework.system.static import Statics
from framework.testing.histories import SCATTER, Histories, evaluate, reach_of
from framework.testing.optimality import OTHER, Lifetime
from framework.testing.rig import HELD, Ready, alone, holder, inputs_of, level_of, shift_of

if TYPE_CHECKING:
    from pandas import DataFrame, Series

_KEY = "sector"
_SETTLING = 500  # periods solved beyond those shown, so that the end of the horizon distorts none of them
_SLOPE_TOLERANCE, _PAYMENT_TOLERANCE = 1e-6, 1e-9


class Bench:
    """One sector, with each input at the level that `inputs` gives for its name.

    A dict or a pandas Series serves for `inputs`. For another closure, name one of the sector's own variables in
    `inputs`, and in `free` an input that adjusts instead. `free` may map its names to guesses. A bench is immutable.
    """

    def __init__(
        self,
        sector: Sector,
        inputs: Mapping[str, float] | None = None,
        *,
        free: Collection[str] | Mapping[str, float] = (),
    ) -> None:
        if not isinstance(sector, Sector):
            hint = f" Did you mean {sector.__name__}()?" if isinstance(sector, type) else ""
            raise WiringError(f"A bench takes a sector, but got {sector!r}.{hint}")
        self._sector, self._block = sector, alone(sector.emit(_KEY))
        self._free: dict[str, float | None] = dict.fromkeys(_names(free), 1.0)
        self._free |= _numbers(free) if hasattr(free, "items") else {}
        defaults = {name: x for name, x in self._block.defaults.items() if name in inputs_of(self._block)}
        self._held = {name: x for name, x in defaults.items() if name not in self._free}
        self._held |= {} if inputs is None else _numbers(inputs)
        self._guesses: dict[str, float] = {}
        self._slack: frozenset[str] = frozenset()  # the labels of inequalities that are slack at rest
        self._growing = False  # whether the sector comes from an economy in which it grows
        holder(self._block, self._held, self._free)  # a mistake shows here, not at the first question

    @classmethod
    def within(cls, economy: Economy, key: str) -> Self:
        """The sector `key` of an economy, with its inputs at that economy's steady state and its parameters as there.

        The bench rests where the sector rests in the economy, even if on its own it could rest anywhere.
        """
        if not isinstance(economy, Economy):
            raise WiringError(f"Bench.within takes an economy and the key of a sector, but got {economy!r}.")
        sectors = {name: member for name, member in economy.sectors.items() if isinstance(member, Sector)}
        if not isinstance(key, str) or key not in sectors:
            raise WiringError(f"There is no sector {key!r}.{nearest(key, sectors)} There are: {listing(sectors, 30)}.")
        found = equilibrium_of(economy).with_slack()
        system, block = found.system, alone(sectors[key].emit(_KEY))
        levels = found.resting_levels() | dict.fromkeys(system.shock_index, 0.0)
        inputs = {
            name: levels[name] if name in levels else float(found.point[system.parameter(name)])
            for name in inputs_of(block)
            if name in levels or system.parameter_index.matches(name)  # any other is at its default
        }
        bench = cls(sectors[key], inputs)
        names = {v.name: key + v.name.removeprefix(_KEY) if v.hidden else v.name for v in block.variables}
        bench._guesses = {own: levels[name] for own, name in names.items() if name in levels}
        stated = zip(equilibrium_of(economy).system.stated, system.stated, strict=True)
        bench._slack = frozenset(old.label for old, new in stated if old.sector == key and old != new)
        growing = {variable.name for variable in system.variables if variable.trends}
        bench._growing = any(a.date and a.name in growing for a in block.atoms)
        return bench

    @property
    def sector(self) -> Sector:
        """The sector, with the parameter values of this bench."""
        return self._sector

    @property
    def inputs(self) -> dict[str, float]:
        """The level of all that is held."""
        return dict(self._held)

    def holding(self, values: Mapping[str, float]) -> Self:
        """A new bench with these inputs or parameters changed."""
        values = _numbers(values)
        held = {name: values.get(name, level) for name, level in self._held.items()}
        changes = {self._parameter(name): x for name, x in values.items() if name not in held}
        free = {name: guess or 0.0 for name, guess in self._free.items()}
        bench = type(self)(self._sector.with_values(_KEY, changes), held, free=free)
        bench._guesses, bench._slack, bench._growing = self._guesses, self._slack, self._growing
        return bench

    def calibrated(self, targets: Mapping[str, float], *, frees: Collection[str]) -> Self:
        """A new bench whose steady state meets `targets`, by moving as many inputs or parameters.

        This suits a sector that rests only at one level of an input, and then anywhere: a saver, at βR = 1.
        """
        targets, frees = _numbers(targets), _names(frees)
        if len(targets) != len(frees):
            raise WiringError(f"Each target frees one input or parameter, but {len(targets)} free {len(frees)}.")
        freed = [level_of(name) if name in self._held else self._parameter(name) for name in frees]
        pairs = zip(targets.items(), freed, strict=True)
        economy = self._economy.replace(
            **{f"target for {name}": Target(name, value, frees=parameter) for (name, value), parameter in pairs}
        )
        bench = self.holding(dict(zip(frees, economy.parameters[freed], strict=True)))
        bench._guesses = equilibrium_of(economy).resting_levels()
        return bench

    def residuals(self, values: Mapping[str, float]) -> "Series":
        """Each condition's left side less its right, by label. Nothing is solved.

        "x" gives x at every date, and "x[-1]", "x[0]", "x[1]" or "steady(x)" at one. Inputs default to their level
        and shocks to zero. An inner expectation is its argument. Conditions in other hidden variables are left out.
        """
        block = self._wired
        hidden, stated = {variable.name for variable in block.variables if variable.hidden}, {}
        for equation in block.equations:
            tree = _without_risk(equation.residual, block)
            if equation.left not in map(symbols.dated, hidden) and hidden.isdisjoint(
                a.name for a in symbols.atoms(tree)
            ):
                stated[equation.label] = tree
        labels, trees = list(stated), list(stated.values())
        levels = self._held | dict.fromkeys((shock.name for shock in block.shocks), 0.0)
        levels |= {parameter.name: parameter.value for parameter in block.parameters}
        exact: dict[Atom, float] = {}
        known = [*block.owns(), *inputs_of(block)]
        for key, value in _numbers(values).items():
            a = _dated(key)
            if (name := a.name if a else key) not in known:
                raise WiringError(f"{block.title} has no variable or input {name!r}.{nearest(name, known)}")
            if a:
                exact[a] = value
            else:
                levels[name] = value
        atoms = symbols.atoms(*trees)
        if missing := [a for a in atoms if a not in exact and a.name not in levels]:
            raise ModelError(f"The conditions of {block.title} need a value for {listing(missing, 30)}.")
        found = evaluate(trees, {a: exact[a] if a in exact else levels[a.name] for a in atoms})
        if undefined := [label for label, x in zip(labels, found, strict=True) if not np.isfinite(x)]:
            raise ModelError(f"These conditions are undefined at the values given: {listing(undefined)}.")
        return labelled.series(found, labels, "residual", "condition")

    def steady_state(self) -> "Series":
        """The sector's own steady state, and its inputs."""
        return self._resting.steady_state()

    def response(self, paths: Mapping[str, Sequence[float]], periods: int = 40) -> "DataFrame":
        """The nonlinear path in levels, periods 1..n, when inputs or shocks follow `paths`, foreseen in period 1.

        The sector starts from its steady state. After its path, an input is back at its level and a shock at zero.
        """
        known = [*self._held, *(shock.name for shock in self._block.shocks)]
        shocks = {}
        for name, path in paths.items():
            if name not in known:
                raise WiringError(f"{name!r} is neither held nor a shock.{nearest(name, known)}")
            values = [Bounds().check(name, x) for x in np.ravel(path).tolist()]
            shocks[shift_of(name) if name in self._held else name] = np.subtract(values, self._held.get(name, 0.0))
        horizon = max([labelled.count("periods", periods), *map(len, shocks.values())]) + _SETTLING
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The accounts do not close", ModelWarning)  # a market has two sides
            return self._resting.transition(shocks, periods=horizon).iloc[:periods]

    def check_conditions(self, problem: Problem | None = None, *, vary: Collection[str] | None = None) -> "Series":
        """Assert that wherever the sector's equations hold, no choice can improve its objective to first order.

        The objective is the sector's own, or `problem` for conditions that were typed in. It is differenced
        numerically along a random history in which the inputs in `vary` (by default all) move, and which forks into
        two states. Returns each choice's slope, relative to the slope at an arbitrary history.
        """
        __tracebackhide__ = True
        block = self._wired
        objective = block.objective if problem is None else state(problem, "problem")
        if objective is None:
            raise ModelError(f"{block.title} states no problem. Pass the Problem that its equations should solve.")
        histories, equations = self._histories(vary), list(block.equations)
        for each in () if problem is None else objective.expectations:
            equations.append(Equation(_KEY, each.kind, each.variable, objective.in_equilibrium(each.definition)))
            histories = histories.with_level(each.name, objective.in_equilibrium(each.riskless))
        histories = histories.forked(OTHER)
        names: list[str] = []
        gaps: list[float] = []
        for lifetime in map(Lifetime, objective.with_others()):
            if stray := [a.name for a in lifetime.atoms if a.name not in {*histories.levels, *histories.parameters}]:
                raise WiringError(f"The problem uses {stray[0]!r}, which {block.title} neither owns nor reads.")
            # A misplaced expectation is an error of second order, which only a wider scatter shows.
            start = histories.scattered(lifetime.atoms, 0, SCATTER * (8 if objective.expectations else 1))
            slopes = lifetime.slopes(histories.satisfying(lifetime.holding(equations), start))
            arbitrary = [np.abs(lifetime.slopes(histories.scattered(lifetime.atoms, seed))) for seed in (1, 2, 3)]
            gaps += list(slopes / np.fmax(np.fmax.reduce(arbitrary) / SCATTER, 1e-300))
            names += map(text, lifetime.objective.choices)
        wrong = [f"{n} (slope {x:.2g})" for n, x in zip(names, gaps, strict=True) if not abs(x) < _SLOPE_TOLERANCE]
        if wrong:
            raise AssertionError(
                f"The equations of {block.title} do not solve the problem: it would gain by changing {listing(wrong)}."
            )
        return labelled.series(np.array(gaps), names, "slope", "choice")

    def check_payments(self, *, vary: Collection[str] | None = None) -> "Series":
        """Assert that the payments sum to zero wherever the sector's equations hold, and return them by market.

        They are taken from a random history in which the inputs in `vary` (by default all) move. Past expectations
        need not come true in it, so a payment with the wrong date fails even if it is right under perfect foresight.
        """
        __tracebackhide__ = True
        block, histories = self._wired, self._histories(vary)
        if not block.payments:
            raise ModelError(f"{block.title} states no payments.")
        trees = list(block.payments.values())
        reach = reach_of(*trees, *(equation.residual for equation in block.equations))
        equations = [
            (equation.label, symbols.shift(equation.residual, date))
            for equation in block.equations
            for date in range(-reach, reach + 1)
            if date >= 0 or all(a.date <= 0 for a in symbols.atoms(equation.residual))
        ]
        atoms = symbols.atoms(*trees, *(tree for _, tree in equations))
        flows = evaluate(trees, histories.satisfying(equations, histories.scattered(atoms, 0)))
        size = max(np.abs(flows).max(), np.abs(evaluate(trees, histories.scattered(atoms, 1))).max())
        if not abs(flows.sum()) <= _PAYMENT_TOLERANCE * size:
            items = listing((f"{market} {x:+.6g}" for market, x in zip(block.payments, flows, strict=True)), 30)
            raise AssertionError(
                f"The payments of {block.title} sum to {flows.sum():+.3g}, not zero: one is left out, has the wrong "
                f"sign or is misdated. They are: {items}."
            )
        return labelled.series(flows, list(block.payments), "receipt", "market")

    def __repr__(self) -> str:
        held = ", ".join(f"{name} = {level:g}" for name, level in self._held.items())
        return f"<Bench for {self._block.title}{' at ' * bool(held)}{held}>"

    @cached_property
    def _economy(self) -> Economy:
        starts = self._guesses | self._held
        variables = tuple(evolve(v, guess=starts.get(v.name, v.guess)) for v in self._block.variables)
        formulas = tuple(each for each in self._block.formulas if symbols.atom(each[0]).name not in starts)
        free = {name: self._guesses.get(name, guess) for name, guess in self._free.items()}
        block = evolve(self._block, variables=variables, formulas=formulas)
        block = exchanged(block, [equation for equation in block.equations if equation.label in self._slack])
        return Economy(**{_KEY: Ready(block), HELD: Ready(holder(block, self._held, free))})

    @property
    def _resting(self) -> Economy:
        """The economy. If `calibrated` or `within` has picked one of many steady states, that needs no warning."""
        if self._growing:
            warn(
                f"{self._block.title} grows in its economy, but a bench holds its inputs constant. So its steady state "
                "and responses here are those without growth."
            )
        with warnings.catch_warnings():
            if self._guesses:
                warnings.filterwarnings("ignore", "Nothing pins down", ModelWarning)
            self._economy.steady_state()
        return self._economy

    @property
    def _wired(self) -> Block:
        return equilibrium_of(self._economy).system.blocks[0]

    def _parameter(self, name: str) -> str:
        """The full name of one of the sector's parameters."""
        index = equilibrium_of(self._economy).system.parameter_index
        if not index.matches(name):
            known = [*self._held, *(p.name.partition(".")[2] for p in self._block.parameters)]
            raise WiringError(f"{name!r} is neither held nor a parameter of {self._block.title}.{nearest(name, known)}")
        return index.find(name)

    def _histories(self, vary: Collection[str] | None) -> Histories:
        """Histories around the steady state or, if there is none, around the guesses."""
        model = equilibrium_of(self._economy).model
        system, inputs = model.system, inputs_of(self._block)
        moving = inputs if vary is None else _names(vary)
        if unknown := [name for name in moving if name not in inputs]:
            raise WiringError(f"{self._block.title} has no input {unknown[0]!r}.{nearest(unknown[0], inputs)}")
        try:
            point = find_steady_state(model)
        except SteadyStateError:
            point = best_guess(system.derived(Statics), model.values)
        levels = dict(zip(system.names, point[system.offset :].tolist(), strict=True))
        parameters = {parameter.name: parameter.value for parameter in system.parameters}
        moving = [*moving, *self._free, *self._block.owns()]
        return Histories(levels | dict.fromkeys(system.shock_index, 0.0), parameters, set(moving))


def _without_risk(tree: Tree, block: Block) -> Tree:
    inner = {each.name: each.riskless for each in block.objective.expectations} if block.objective else {}

    def rule(a: Atom) -> Tree | None:
        if block.objective is None or a.name not in inner:
            return None
        return symbols.shift(_without_risk(block.objective.in_equilibrium(inner[a.name]), block), a.date)

    return symbols.substitute(tree, rule)


def _names(names: Collection[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names.keys() if hasattr(names, "keys") else names)


def _numbers(values: Any) -> dict[str, float]:
    if not hasattr(values, "items"):
        raise ModelError(f"Expected a dict from names to numbers, but got {values!r}.")
    for name, value in values.items():
        if not isinstance(name, str) or not is_finite(value):
            raise ModelError(f"Expected a name and a finite number, but got {name!r}: {value!r}.")
    return {name: float(value) for name, value in values.items()}


def _dated(key: str) -> Atom | None:
    """The symbol that "x[-1]" or "steady(x)" means; None for a bare name."""
    if match := re.fullmatch(r"(.+)\[([+-]?\d+)\]", key):
        return Atom(DATED, match[1], int(match[2]))
    if match := re.fullmatch(r"steady\((.+)\)", key):
        return Atom(symbols.RESTING, match[1])
    return None
