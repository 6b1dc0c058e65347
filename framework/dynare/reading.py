"""From a .mod file to an economy."""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path

from framework.dynare import priors
from framework.dynare.assembly import assemble
from framework.dynare.declarations import SHOCK, VARIABLE, Declarations
from framework.dynare.keywords import COMPUTING, REFUSED
from framework.dynare.macros import expand, first_line_options
from framework.dynare.matlab import Held, Unknown, evaluate
from framework.dynare.members import ModFile, Skipped
from framework.dynare.script import Script
from framework.dynare.source import Fault, ModFileError, Passage, Sources
from framework.dynare.statements import Splitter, Statement
from framework.dynare.syntax import Node
from framework.economy.economy import Economy
from framework.modelling.calibration import Correlation
from framework.modelling.wiring import Member, wire
from framework.solution.steady.steady_state import find_steady_state
from framework.system.model import Model
from framework.system.system import System

# What the first computing command can ask for that the economy does not carry.
OPTIONS = {
    "loglinear": 'results are in levels; irf(units="percent") gives 100 times the log deviations',
    "qz_criterium": "a root counts as stable below 1 + 1e-6",
    "partial_information": "agents see everything here",
}


def read_mod(path: str | os.PathLike[str], *, defines: Mapping[str, object] | None = None) -> Economy:
    """The economy of a Dynare file, as it stands at the file's first computing command.

    `defines` sets macro variables, as Dynare's -D does. Nothing in the file is executed: what could change the answer
    and cannot be followed raises `ModFileError`, and `print(economy.sectors["file"])` lists what was skipped. An
    equation tagged `[name='rule']` is the member "rule", which `economy.replace(rule=...)` swaps for a sector.
    """
    if not isinstance(path, str | os.PathLike):
        raise ModFileError(f"read_mod takes the path of a .mod file, but got {path!r}.")
    sources = Sources()
    main = sources.open(Path(path))
    try:
        if "\0" in main.text:
            raise Fault(main.text.index("\0"), "This is not a text file.")
        return Reader(sources, expand(sources, main, defines or {})).economy()
    except Fault as fault:
        raise sources.error(fault) from None


class Reader:
    """Reads twice, as Dynare does: declarations hold for the whole file, and values are set in order."""

    def __init__(self, sources: Sources, text: Passage) -> None:
        self.sources, self.path = sources, sources.files[0].path
        self.declarations = Declarations()
        self.skipped: list[tuple[Passage, str]] = []
        self.statements = self._declare(text)
        if any(option.text == "nostrict" for option in first_line_options(sources.files[0])):
            self.skipped += self.declarations.loosen()
        self.script = Script(self.declarations, self.path.parent, self._steady_state)
        self.estimated = priors.Estimated(self.declarations)

    def _declare(self, text: Passage) -> list[Statement]:
        """Read the declarations, and give the other statements. Past a computing command, MATLAB may be anything."""
        others: list[Statement] = []
        statements, computed = iter(Splitter(text, self.declarations.names)), False
        while True:
            statement = None
            try:
                if (statement := next(statements, None)) is None:
                    return others
                if not self.declarations.read(statement):
                    others.append(statement)
                computed |= statement.keyword in COMPUTING
            except Fault as fault:
                if not computed or (statement and statement.keyword in ("model", "steady_state_model")):
                    raise
                self.skipped.append((statement.whole if statement else Passage("the rest", fault.at), fault.message))

    def economy(self) -> Economy:
        self._refuse_steady_state_file()
        command = self._run()
        self._require_square(command)
        members = assemble(self.declarations, self.script, self._line)
        members = self._with_estimation(members)
        return Economy(**members, file=self._record(command))

    def _run(self) -> Statement | None:
        """Follow the script to its first computing command, and give that command."""
        command = None
        estimation = next((statement for statement in self.statements if statement.keyword == "estimation"), None)
        for statement in self.statements:
            if statement.keyword in ("model_remove", "model_replace", "var_remove"):
                raise Fault(statement.at, f"{statement.keyword} is not followed. {REFUSED[statement.keyword]}")
            if statement.keyword in ("observation_trends", "heteroskedastic_shocks", "filter_initial_state"):
                self.estimated.obstruct(statement.whole, "it would change the likelihood, and is not supported")
            elif statement.keyword in priors.BLOCKS and (
                estimation is None or statement.at < estimation.at or command is None
            ):
                self._read_priors(statement, late=command is not None)
            elif command is None and self.script.run(statement):
                command = statement
            elif command is not None and statement.keyword != "matlab":
                self.skipped.append((statement.whole, "after the first computing command"))
            if statement is estimation:
                self.estimated.read_command(statement)
        return command

    def _read_priors(self, block: Statement, *, late: bool) -> None:
        def constants_only(node: Node) -> Held:
            if node.kind == "name" and node.word.lower() not in ("inf", "nan"):
                raise Unknown(node.at, f"{node.word} is not followed past the first computing command.")
            return float(node.word) if node.kind == "name" else 0.0

        try:
            if late or self.script.matlab.runs is not False:
                self.estimated.read(block, (lambda node: evaluate(node, constants_only)) if late else self.script.value)
        except Fault as fault:
            if not late and not isinstance(fault, Unknown):
                raise
            self.estimated.obstruct(block.whole, fault.message)

    def _line(self, at: int) -> int:
        return self.sources.locate(at)[1]

    def _steady_state(self) -> dict[str, float]:
        model = Model.of(System(wire(assemble(self.declarations, self.script, self._line))))
        return dict(zip(model.system.names, find_steady_state(model)[model.system.offset :].tolist(), strict=True))

    def _require_square(self, command: Statement | None) -> None:
        if command and command.keyword == "discretionary_policy":
            raise Fault(
                command.at,
                "Policy under discretion is not supported. Write its first-order condition into the model block, or "
                "use ramsey_model for policy under commitment.",
            )
        if self.declarations.model_at is None:
            raise Fault(command.at if command else 0, "The file has no model block.")
        equations = sum(not {"static", "bind"} & written.tags.keys() for written in self.declarations.equations)
        variables = self.declarations.of_kind(VARIABLE)
        if equations + len(self.declarations.instruments) != len(variables) or not variables:
            used = self.declarations.used()
            unused = "".join(f" No equation has {name}." for name in [x for x in variables if x not in used][:3])
            raise Fault(
                self.declarations.model_at, f"There are {equations} equations for {len(variables)} variables.{unused}"
            )

    def _refuse_steady_state_file(self) -> None:
        name = f"{self.path.stem}_steadystate.m"
        if os.path.isfile(self.path.parent / name):  # noqa: PTH113 (Path.is_file raises for a name that is too long)
            raise Fault(
                self.declarations.model_at or 0,
                f"Dynare takes this model's steady state, and perhaps parameters, from {name}, and MATLAB is not run. "
                "Move its formulas into a steady_state_model block, or give the parameters that it sets and "
                "guesses in initval; then remove or rename that file.",
            )

    def _with_estimation(self, members: dict[str, Member]) -> dict[str, Member]:
        """Add the correlations of shocks, including those that are only estimated, and the priors and observables."""
        shocks = self.script.shocks
        calibrated = {name: value for name, value in self.script.values.items() if isinstance(value, float)}
        calibrated |= {f"{name}.{kind}": std for name, std in shocks.stds.items() for kind in ("std", "error")}
        for pair, value in (dict.fromkeys(sorted(self.estimated.pairs), 0.0) | shocks.correlations()).items():
            if self.declarations.kind(pair[0]) != SHOCK:
                self.estimated.obstruct(Passage("the covariance", shocks.covariances[pair][1]), priors.CORRELATED)
            elif math.isnan(value):
                raise Fault(shocks.covariances[pair][1], "This covariance rests on a parameter that has no value.")
            else:
                name = self.estimated.correlation_name(*pair)
                members[name], calibrated[name] = Correlation(pair[0], pair[1], value), value
        if estimation := self.estimated.attachment(shocks.stds, calibrated):
            members["estimation"] = estimation
        return members

    def _record(self, command: Statement | None) -> ModFile:
        notes = [*self.skipped, *self.script.skipped, *self.estimated.skipped]
        if command:
            asked = [
                advice for option, advice in OPTIONS.items() if re.search(rf"(?i)\b{option}\b", command.whole.text)
            ]
            notes.append(
                (command.whole, "; ".join(["the first computing command: values set later do not count", *asked]))
            )
        skipped = []
        for passage, reason in sorted(notes, key=lambda note: note[0].position()):
            file, line, _ = self.sources.locate(passage.position())
            skipped.append(Skipped(file.path, line, str(passage), reason))
        paths = {}
        for name, path in self.script.shocks.paths.items():
            if path and isinstance(level := self.script.values[name], float):
                paths[name] = tuple(path.get(period, level) - level for period in range(1, max(path) + 1))
        known = paths if self.script.paths_known else None
        return ModFile(self.path, command.keyword if command else "", tuple(skipped), known, self.script.initial)
