"""An economy's occasionally binding constraints in the syntax of Dynare's OccBin.

Dynare tests only this period's variables, and does not linearise the test. So each constraint gets a variable that
holds its margin in the regime that is in force, and the regime changes where that is negative. What Dynare calls
"bind" is the departure from the steady state's regime, also where that is a limit going slack.
"""

from collections.abc import Callable, Collection, Iterator
from itertools import count, product

from framework.dynare.naming import comment, quoted, wrapped
from framework.dynare.printing import number
from framework.dynare.source import ModFileError
from framework.errors import listing
from framework.modelling.symbols import Tree
from framework.system.constraints import Constraints, Switches, by_switch
from framework.system.function import Array
from framework.system.system import System

MAX_CONSTRAINTS = 2  # that Dynare takes


class OccBinWriter:
    """`taken` holds the names that the file has already. `margins` names the new variable of each constraint."""

    def __init__(self, system: System, point: Array, taken: Collection[str]) -> None:
        self.system, self.point, self.found = system, point, Switches(system, system.stated)
        constraints = system.derived(Constraints)
        if sorted(constraints.names) != sorted(names := self.found.names):
            raise ModFileError("A constraint on a long lead or lag cannot be written for OccBin. Give it a variable.")
        resting = constraints.resting(point)
        order = [constraints.names.index(name) for name in names]
        self.resting, self.levels = resting[order], constraints.linearised(point, resting)[-len(order) :, -1][order]
        carried = [n for n in range(len(names)) if n not in self.found.budgets or len(names) <= MAX_CONSTRAINTS]
        if not 0 < len(carried) <= MAX_CONSTRAINTS:
            has = f"{len(names)}: {listing(map(repr, names))}" if names else "none"
            raise ModFileError(f"Dynare's OccBin takes one or two constraints, but this economy has {has}.")
        free = (name for n in count(1) if (name := f"margin_{n}") not in taken)
        self.margins = dict(zip(carried, free, strict=False))

    def declarations(self) -> Iterator[str]:
        yield "var"
        yield from (
            f"    {name} (long_name={quoted('Margin of ' + self.found.names[n])})" for n, name in self.margins.items()
        )
        yield ";"

    def equation(self, row: int, printer: Callable[[Tree], str], name: str) -> Iterator[str]:
        """The equation of this row in each regime."""
        yield from self._by_regime(self.found.residuals[row], printer, f"{name} [{row + 1}]", "0")

    def margin_equations(self, printer: Callable[[Tree], str]) -> Iterator[str]:
        for n, name in self.margins.items():
            yield from self._by_regime(by_switch(self.found.switches[n], *self.found.margins[n]), printer, name, name)

    def steady_state(self) -> Iterator[str]:
        yield from (f"{name} = {number(self.levels[n])};" for n, name in self.margins.items())

    def commands(self, shock: str, size: float) -> Iterator[str]:
        if left := [name for n, name in enumerate(self.found.names) if n not in self.margins]:
            yield from comment(f"OccBin takes two constraints, so these budgets always bind: {listing(left, 99)}.")
        yield "occbin_constraints;"
        for n, name in self.margins.items():
            yield from comment(f"'bind' is the other regime than the steady state's, for {self.found.names[n]}.")
            yield f"name 'regime_{n + 1}'; bind {name} < 0; relax {name} < 0;"
        yield "end;"
        if shock:
            yield f"shocks(surprise);\nvar {shock}; periods 1; values {number(size)};\nend;"
            yield "occbin_setup;\noccbin_solver(simul_periods=40);"

    def _by_regime(self, tree: Tree, printer: Callable[[Tree], str], name: str, left: str) -> Iterator[str]:
        own = [n for n in self.margins if self.found.switches[n] in tree.free_symbols]
        for departed in product((False, True), repeat=len(own)):
            regime = self.resting.copy()
            regime[own] ^= departed
            tags = f"name={quoted(name)}"
            for tag, wanted in (("bind", True), ("relax", False)):
                which = [f"regime_{n + 1}" for n, departs in zip(own, departed, strict=True) if departs == wanted]
                tags += f", {tag}='{','.join(which)}'" * bool(which)
            form = tree.xreplace(dict(zip(self.found.switches, regime.astype(int).tolist(), strict=True)))
            yield f"[{tags}]"
            yield from wrapped(f"{left} = {printer(form)};")
