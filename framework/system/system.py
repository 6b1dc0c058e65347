"""A wired economy as one numbered system of equations."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from framework.errors import ModelError, WiringError, nearest
from framework.modelling import symbols
from framework.modelling.block import Block, Bounds, Parameter
from framework.modelling.symbols import CONSTANT, Tree, constant, dated
from framework.modelling.wiring import ParameterIndex
from framework.system.function import Indices
from framework.system.timing import Timing

Derived = TypeVar("Derived")

MAX_DATE = 1000  # periods of lead or lag


class System:
    """The equations E_t f(y(t+1), y(t), y(t-1), e(t)) = 0, without parameter values.

    `names` lists y: first `variables`, then the helpers that stand for long leads and lags. A *point* is a vector of
    all `parameters` followed by the steady state of y, and `slots` says where a symbol stands in it. The standard
    deviation of shock e is the parameter "e.std".
    """

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.blocks = tuple(blocks)
        self.variables = tuple(variable for block in blocks for variable in block.variables)
        self.shocks = tuple(shock for block in blocks for shock in block.shocks)
        self.stated = tuple(equation for block in blocks for equation in block.equations)
        self.targets = tuple(target for block in blocks for target in block.targets)
        self.formulas = tuple(formula for block in blocks for formula in block.formulas)
        self.owner = {name: block.key for block in blocks for name in block.owns()}
        self._check()

        declared = [parameter for block in blocks for parameter in block.parameters]
        sizes = [
            Parameter(f"{shock.name}.std", shock.std, Bounds(at_least=0), f"Standard deviation of {shock.name}")
            for shock in self.shocks
        ]
        self.parameters = (*declared, *sizes)
        self.std_slots = np.arange(len(declared), len(self.parameters))
        self.parameter_index = ParameterIndex(self.parameters)
        self.parameter_owner = {parameter.name: block.key for block in blocks for parameter in block.parameters}
        self.parameter_owner |= {f"{shock.name}.std": self.owner[shock.name] for shock in self.shocks}

        self.shock_index = {shock.name: number for number, shock in enumerate(self.shocks)}
        timing = Timing(self.stated, self.shock_index)
        self.equations, self.helpers = tuple(timing.equations), timing.helpers
        self.names = (*(variable.name for variable in self.variables), *self.helpers)
        self.index = {name: number for number, name in enumerate(self.names)}
        self.shown: Indices = np.flatnonzero([not variable.hidden for variable in self.variables])

        point = [*(constant(parameter.name) for parameter in self.parameters), *map(dated, self.names)]
        self.slots = {symbol: slot for slot, symbol in enumerate(point)}
        self.offset = len(self.parameters)  # where the steady state starts in a point

        # Parameters that follow from others, each with the target or sector that sets it.
        self.calibrated = {symbols.atom(freed).name: condition.sector for freed, condition in self.targets}
        self.calibrated |= {
            a.name: block.key for block in blocks for x, _ in block.formulas if (a := symbols.atom(x)).kind == CONSTANT
        }
        for key, procedure in ((block.key, block.procedure) for block in blocks if block.procedure):
            self.calibrated |= {symbols.atom(x).name: key for x in procedure.sets if x in self.slots}
            for freed, condition in self.targets if procedure.sets else ():
                if freed in procedure.inputs:
                    raise WiringError(
                        f"The target {condition.sector!r} could move the parameters that {procedure.run!r} sets. "
                        "Call hold_calibration() before adding the target."
                    )
        self._derived: dict[Any, Any] = {}

    def derived(self, build: Callable[["System"], Derived]) -> Derived:
        """`build(self)`, made once. Derivatives and compiled functions are kept this way, and never pickled."""
        if build not in self._derived:
            self._derived[build] = build(self)
        return self._derived[build]

    def at_rest(self, tree: Tree) -> Tree:
        """An expression in the steady state, in the symbols of a point."""
        return symbols.at_rest(tree, self.shock_index)

    def variable(self, name: str) -> int:
        """The position of a variable in y."""
        if not isinstance(name, str) or name not in self.index:
            raise ModelError(f"There is no variable {name!r}.{nearest(name, self.names[: len(self.variables)])}")
        return self.index[name]

    def shock(self, name: str) -> int:
        """The position of a shock in e."""
        if not isinstance(name, str) or name not in self.shock_index:
            known = ", ".join(self.shock_index) or "none"
            raise ModelError(f"There is no shock {name!r}.{nearest(name, self.shock_index)} The shocks are: {known}.")
        return self.shock_index[name]

    def parameter(self, name: str) -> int:
        """The position of a parameter in a point, by its full name or a bare one that is unique."""
        return self.slots[constant(self.parameter_index.find(name))]

    def _check(self) -> None:
        if not self.variables:
            raise WiringError("An economy needs at least one sector that owns a variable.")
        if len(self.stated) != len(self.variables):
            uneven = [block for block in self.blocks if len(block.equations) != len(block.variables)]
            counts = "; ".join(f"{b.key!r} has {len(b.equations)} for {len(b.variables)}" for b in uneven)
            raise WiringError(f"There are {len(self.stated)} equations for {len(self.variables)} variables: {counts}.")
        for equation in self.stated:
            if (far := max((abs(a.date) for a in symbols.atoms(equation.left, equation.right)), default=0)) > MAX_DATE:
                raise WiringError(f"{equation} reaches {far} periods away, but the limit is {MAX_DATE}.")

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return System, (self.blocks,)


def unset(system: System) -> list[int]:
    """The slots of parameters that were declared without a value, and that the equations need."""
    missing = {constant(p.name) for p in system.parameters if math.isnan(p.value) and p.name not in system.calibrated}
    if not missing:
        return []
    used = {symbol for block in system.blocks for tree in block.trees() for symbol in tree.free_symbols}
    return sorted(system.slots[symbol] for symbol in missing & used)
