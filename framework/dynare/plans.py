"""What perfect_foresight_setup fixes: the paths of the shocks, the history before period 1 and the levels after."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Self

from attrs import define

from framework.dynare.declarations import SHOCK, VARIABLE, Declarations
from framework.dynare.equations import level_of
from framework.dynare.matlab import Unknown
from framework.dynare.script import Script
from framework.dynare.source import Fault, Passage
from framework.modelling import symbols
from framework.modelling.block import Block
from framework.modelling.symbols import CONSTANT, DATED, Tree
from framework.solution.paths.boundary import InitialConditions, Past

WRITES = re.compile(r"oo_\.(exo_simul|endo_simul)\b[^=]*=(?!=)")
ELEMENTS = re.compile(r"oo_\.\w+\s*\(([^,=]*),([^,=]*)\)\s*=")


@define
class Plan:
    """Everything is in levels. An empty `past` or `terminal` is the steady state, whatever the parameters become."""

    declarations: Declarations
    resting: dict[str, float]  # the shocks
    paths: dict[str, dict[int, float]]
    past: dict[str, Past]
    terminal: dict[str, float] | None
    reach: int  # the longest lag
    hidden: list[str]  # expectations, and the names that a planner's multipliers can have
    periods: int = 0

    @classmethod
    def of(cls, script: Script, blocks: Sequence[Block], *, foresight: bool, explicit: bool = False) -> Self:
        """The plan as the script stands. `blocks` hold the equations, and the first is the model's own.

        Without `foresight` initval holds mere guesses. With `explicit` even a steady state is given by its numbers.
        """
        if script.unread and foresight:
            raise Unknown(*script.unread.args)
        block, trees = blocks[0], [equation.residual for each in blocks for equation in each.equations]
        declarations, dates = script.declarations, [0, *(a.date for a in symbols.atoms(*trees))]
        reach = max(-min(dates), max(dates) if declarations.instruments else 0)  # a lead gives a planner a lag
        resting = _numbers({name: script.values[name] for name in declarations.of_kind(SHOCK)})
        terminal = _complete(script.levels(), script, block) if foresight and (explicit or not script.rests) else {}
        past: dict[str, Past] = dict(terminal)
        if script.history is not None:
            past = _history(script, block, max(reach, 1))
        elif script.before is not None:
            past = dict(_complete(script.before, script, block))
        before = {name: x for name, x in (script.before or {}).items() if name in resting}
        paths = script.shocks.levels(resting, _numbers(before), known_in=1)
        terminal = {name: level for name, level in terminal.items() if name not in resting}
        hidden = [*_expectations(block), *(_multipliers(block) if declarations.instruments else ())]
        return cls(declarations, resting, paths, past, terminal if foresight else None, reach, hidden)

    def shocks(self) -> dict[str, tuple[float, ...]]:
        """From period 1 on, as deviations from the resting levels."""
        return {
            name: tuple(path.get(period, level) - level for period in range(1, max(path) + 1))
            for name, path in self.paths.items()
            if path
            for level in [self.resting[name]]
        }

    def conditions(self) -> InitialConditions:
        earlier = {name: _less(past, self.resting.get(name, 0.0)) for name, past in self.past.items()}
        levels = {
            name: past[0] if isinstance(past, Mapping) else past
            for name, past in earlier.items()
            if self.declarations.kind(name) == VARIABLE
        }
        return InitialConditions(levels, earlier, self.terminal)

    def write(self, statement: Passage, script: Script) -> None:
        """Follow `oo_.exo_simul(ROWS, SHOCK) = x` or `oo_.endo_simul(VARIABLE, COLUMNS) = x`."""
        fault = Fault(statement.position(), f"`{statement}` is not followed. Use a shocks block, histval or endval.")
        if not (match := ELEMENTS.match(statement.text)):
            raise fault
        script.matlab.require_certainty(f"`{statement}`")
        lags = min(self.reach, 1)  # the periods before the first, in Dynare's own tables
        exogenous = statement.text.startswith("oo_.exo")
        names = self.declarations.of_kind(SHOCK if exogenous else VARIABLE)
        when, which = (statement.cut(*match.span(group)) for group in ((1, 2) if exogenous else (2, 1)))
        try:
            ends = (when.cut(0, (when.text + ":").index(":")), when.cut(when.text.find(":") + 1))
            value, first, last = map(script.matlab.number, (statement.cut(match.end()), *ends))
            number = None if which.text == ":" else script.matlab.number(which)
        except Fault:
            raise fault from None
        if not ((number is None or number in range(1, len(names) + 1)) and 1 <= first <= last <= lags + self.periods):
            raise fault
        chosen = names if number is None else [names[int(number) - 1]]
        if exogenous:
            periods = range(max(int(first) - lags, 1), int(last) - lags + 1)
            self.paths |= {name: self.paths.get(name, {}) | dict.fromkeys(periods, value) for name in chosen}
        elif first == lags:  # within the path, a variable's entry is only a guess
            script.follow_recipe()
            self.past = self.past or dict(_numbers(script.levels()))
            if number is None:  # hidden variables too, and so every earlier period
                self.past = dict.fromkeys([*self.past, *self.hidden, *self.resting], value)
                return
            old = self.past[chosen[0]]
            earlier = old if isinstance(old, Mapping) else dict.fromkeys(range(-self.reach, 0), old)
            self.past[chosen[0]] = {**earlier, 0: value}


def _less(past: Past, level: float) -> Past:
    return {period: x - level for period, x in past.items()} if isinstance(past, Mapping) else past - level


def _numbers(levels: Mapping[str, float | Unknown]) -> dict[str, float]:
    for level in levels.values():
        if isinstance(level, Unknown):
            raise Unknown(*level.args)
    return {name: level for name, level in levels.items() if isinstance(level, float)}


def _multipliers(block: Block) -> list[str]:
    """The names that a planner's multipliers can have."""
    return [f"planner_multiplier_{number + 1}" for number in range(len(block.variables))]


def _expectations(block: Block) -> dict[str, Tree]:
    hidden = {variable.name for variable in block.variables if variable.hidden and not variable.unit}
    return {equation.label: equation.right for equation in block.equations if equation.label in hidden}


def _complete(levels: Mapping[str, float | Unknown], script: Script, block: Block) -> dict[str, float]:
    """With the hidden variables that no `steady` has set: multipliers are zero, and expectations come true."""
    found = dict.fromkeys(_multipliers(block) if script.declarations.instruments else (), 0.0) | _numbers(levels)
    for name, tree in _expectations(block).items():
        found[name] = _evaluated(tree, script, found, 0)
    return found


def _history(script: Script, block: Block, reach: int) -> dict[str, Past]:
    """What histval leaves out is zero, and so is an expectation of a period after 0."""
    assert script.history is not None
    periods, declarations = range(1 - reach, 1), script.declarations
    past: dict[str, Past] = dict.fromkeys(_multipliers(block) if declarations.instruments else (), 0.0)
    for name in (*declarations.of_kind(VARIABLE), *declarations.of_kind(SHOCK)):
        given = script.history.get(name)
        past[name] = {t: _numbers({name: given.get(t, 0.0)})[name] for t in periods} if given else 0.0
    for name, tree in _expectations(block).items():
        ahead = max(a.date for a in symbols.atoms(tree))
        past[name] = {t: 0.0 if t + ahead > 0 else _evaluated(tree, script, past, t) for t in periods}
    return past


def _evaluated(tree: Tree, script: Script, past: Mapping[str, Past], period: int) -> float:
    """An expression of the model in one period. There a shock is its resting level plus a deviation."""
    shocks = script.declarations.of_kind(SHOCK)
    current = {name: x for name, x in script.values.items() if isinstance(x, float)}
    current |= {level_of(name): current.get(name, math.nan) for name in shocks}
    point = {}
    for a in symbols.atoms(tree):
        level = past.get(a.name, math.nan) if a.kind == DATED else current.get(a.name, math.nan)
        level = level.get(period + a.date, 0.0) if isinstance(level, Mapping) else level
        point[a.symbol] = level - current[a.name] if a.name in shocks and a.kind != CONSTANT else level
    try:
        value = float(tree.subs(point))
    except (ArithmeticError, RuntimeError, TypeError):
        value = math.nan
    if not math.isfinite(value):
        at = script.declarations.model_at or 0
        raise Unknown(at, "An EXPECTATION has no value at the levels from which the path starts, or at its end.")
    return value
