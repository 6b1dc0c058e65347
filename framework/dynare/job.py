"""What the commands of a file share as it runs: the script, the economy that is in force, and earlier results."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

from attrs import frozen

from framework.dynare.declarations import PARAMETER, SHOCK
from framework.dynare.matlab import Unknown
from framework.dynare.options import Options
from framework.dynare.plans import Plan
from framework.dynare.reading import Reader
from framework.dynare.source import Fault
from framework.dynare.statements import Statement
from framework.economy.economy import Economy, equilibrium_of
from framework.solution.equilibrium import Equilibrium

if TYPE_CHECKING:
    from pandas import DataFrame

Tables: TypeAlias = "dict[str, DataFrame]"


@frozen
class Command:
    statement: Statement
    options: Options  # its own, and those still in force from earlier commands
    listed: list[str]  # the variables after it

    def refuse(self, reason: str) -> Fault:
        return Fault(self.statement.at, reason)


class Job:
    def __init__(self, reader: Reader, seed: int) -> None:
        self.reader, self.script, self.declarations = reader, reader.script, reader.declarations
        self.seed, reader.estimated.running = seed, True
        self.notes: list[str] = []  # for the present step
        self.used: Economy | None = None  # by the present step
        self.blocks: list[Statement] = []  # that a later command reads for itself
        self.plan: Plan | None = None  # of the last perfect_foresight_setup
        self.path: DataFrame | None = None  # of the last perfect_foresight_solver
        self.solved: tuple[Economy, int] | None = None  # by the last stoch_simul, with its order
        self.surprises: dict[str, dict[int, float]] | None = None  # of the last occbin_setup
        self.estimates: dict[str, dict[str, float]] = {}  # by Dynare's names for them, as in parameter_set
        self.smoothed: DataFrame | None = None  # variables and shocks in levels, by the last smoother
        self._built: tuple[Any, Economy] | None = None

    def economy(self, command: Command, *, anew: bool = False) -> Economy:
        """As the script stands. The last one serves again if no value has changed, unless it is wanted `anew`."""
        if anew or self._built is None or self._built[0] != self._state():
            self._built = self._state(), self.reader.economy_at(command.statement)
        self.used = self._built[1]
        return self.used

    def equilibrium(self, command: Command) -> Equilibrium:
        return equilibrium_of(self.economy(command))

    def keep_economy(self) -> None:
        """Say that the script's latest changes only took over the economy's own steady state."""
        if self._built and not any(
            p.name.endswith(".initial") for p in equilibrium_of(self._built[1]).system.parameters
        ):
            self._built = self._state(), self._built[1]

    def variables(self, command: Command) -> list[str]:
        return command.listed or self.declarations.shown()

    def assign(self, values: Mapping[str, float | Unknown], at: int) -> None:
        """Set parameters by an economy's names for them. A covariance or a correlation stays as the file gave it."""
        script, shocks, kind = self.script, self.script.shocks, self.declarations.kind
        correlations = {pair: x for pair, x in shocks.correlations().items() if pair in shocks.stated}
        for key, value in values.items():
            name, _, part = key.removeprefix("model.").partition(".")
            if kind(name) == PARAMETER and not part:
                script.set(name, value, at)
            elif kind(name) == SHOCK and part == "level":
                script.levels()
                script.values[name], script.rests = value, False
            elif isinstance(value, Unknown):
                shocks.unknown = value
            elif part in ("std", "error"):
                shocks.stds[name.rstrip("_").removesuffix("_obs") if kind(name) is None else name] = value
            elif name.startswith("corr("):
                first, second = sorted(name[5:-1].split(","))
                correlations[first, second] = value
        shocks.correlate(correlations, at)

    @contextmanager
    def trying(self, values: Mapping[str, float], at: int) -> Iterator[None]:
        """With these values for the parameters, and afterwards those from before."""
        script, shocks = self.script, self.script.shocks
        changing: list[dict[Any, Any]] = [script.values, shocks.stds, shocks.covariances, shocks.stated]
        kept, rests = [(each, each.copy()) for each in changing], script.rests
        try:
            self.assign(values, at)
            yield
        finally:
            for each, earlier in kept:
                each.clear()
                each.update(earlier)
            script.rests = rests

    def _state(self) -> Any:
        shocks = self.script.shocks
        return repr(
            (
                self.script.values,
                shocks.stds,
                shocks.covariances,
                shocks.unknown,
                self.script.unchecked,
                self.script.matlab.revision,
            )
        )
