"""From a .mod file to an economy."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Self

from framework.dynare import manual, priors, simple_rules
from framework.dynare.assembly import assemble
from framework.dynare.declarations import PARAMETER, SHOCK, VARIABLE, Declarations
from framework.dynare.keywords import COMPUTING, FORESIGHT, REFUSED
from framework.dynare.look_ahead import FILTERING, FOR_ESTIMATION, look_ahead
from framework.dynare.macros import expand, first_line_options
from framework.dynare.matlab import Held, Unknown, evaluate
from framework.dynare.members import FileModel, ModFile, Skipped, TaggedEquation
from framework.dynare.options import Options
from framework.dynare.plans import Plan
from framework.dynare.script import Script
from framework.dynare.shocks import Pair
from framework.dynare.simple_rules import SimpleRule
from framework.dynare.source import Fault, ModFileError, Passage, Sources
from framework.dynare.statements import Splitter, Statement
from framework.dynare.syntax import Node
from framework.economy.economy import Economy
from framework.estimation.covariances import Covariance
from framework.modelling.block import Block
from framework.modelling.calibration import Correlation
from framework.modelling.wiring import Member, wire
from framework.solution.steady.steady_state import find_steady_state
from framework.system.model import Model
from framework.system.system import System

# What the first computing command can ask for that the economy does not carry.
OPTIONS = {
    "loglinear": 'results are in levels; irf(units="percent") gives 100 times the log deviations',
    "qz_criterium": "an eigenvalue counts as stable below 1 + 1e-6",
    "partial_information": "agents see everything here",
}
# The options of these commands do not stay in force.
PASSING = ("identification", "conditional_forecast", "smoother2histval", "method_of_moments")
SILENT = ("matlab", *FOR_ESTIMATION)  # not listed as skipped after the first computing command

Folders = Iterable[str | os.PathLike[str]]
Notes = list[tuple[Passage, str]]


def read_mod(
    path: str | os.PathLike[str], *, defines: Mapping[str, object] | None = None, folders: Folders = ()
) -> Economy:
    """The economy of a Dynare file, as it stands at the file's first computing command.

    `defines` sets macro variables, as Dynare's -D does. Nothing in the file is executed: what could change the answer
    and cannot be followed raises `ModFileError`, and `print(economy.sectors["file"])` lists what was skipped. An
    equation tagged `[name='rule']` is the member "rule", which `economy.replace(rule=...)` swaps for a sector. The file
    may read others in its own folder, and in `folders`.
    """
    reader = Reader.open(path, defines, folders)
    try:
        return reader.economy()
    except Fault as fault:
        raise reader.sources.error(fault) from None


class Reader:
    """Reads twice, as Dynare does: declarations hold for the whole file, and values are set in order."""

    def __init__(self, sources: Sources, text: Passage, folders: list[Path]) -> None:
        self.sources, self.path = sources, sources.files[0].path
        self.declarations = Declarations()
        self.skipped: Notes = []
        self.declared: list[Statement] = []
        self.unread: list[Fault] = []  # mistakes after a computing command
        self.statements = self._declare(text)
        if any(option.text == "nostrict" for option in first_line_options(sources.files[0])):
            self.skipped += self.declarations.loosen()
        self.script = Script(self.declarations, self.path, self._steady_state)
        self.script.folders += folders
        self.script.matlab.allow(folders)
        self.estimated, self.simple_rule = priors.Estimated(self.declarations), SimpleRule(self.declarations)

    @classmethod
    def open(cls, path: str | os.PathLike[str], defines: Mapping[str, object] | None, folders: Folders) -> Self:
        if not isinstance(path, str | os.PathLike):
            raise ModFileError(f"read_mod takes the path of a .mod file, but got {path!r}.")
        allowed = [Path(folders)] if isinstance(folders, str | os.PathLike) else list(map(Path, folders))
        sources = Sources()
        main = sources.open(Path(path))
        try:
            if "\0" in main.text:
                raise Fault(main.text.index("\0"), "This is not a text file.")
            return cls(sources, expand(sources, main, defines or {}), allowed)
        except Fault as fault:
            raise sources.error(fault) from None

    def _declare(self, text: Passage) -> list[Statement]:
        """Read the declarations, and give the other statements. Past a computing command, MATLAB may be anything."""
        others: list[Statement] = []
        statements, computed = iter(Splitter(text, self.declarations.names)), False
        while True:
            statement = None
            try:
                if (statement := next(statements, None)) is None:
                    return others
                (self.declared if self.declarations.read(statement) else others).append(statement)
                computed |= statement.keyword in COMPUTING
            except Fault as fault:
                if not computed or (statement and statement.keyword in ("model", "steady_state_model")):
                    raise
                self.skipped.append((statement.whole if statement else Passage("the rest", fault.at), fault.message))
                self.unread.append(fault)

    def follow(self, statement: Statement) -> bool:
        """Take in one statement, unless it is a computing command: then give True."""
        keyword, runs = statement.keyword, self.script.matlab.runs is not False
        if keyword == "observation_trends" and runs:
            try:
                self.estimated.read_trends(statement)
            except Fault as fault:
                self.estimated.obstruct(statement.whole, fault.message)
        elif keyword in ("heteroskedastic_shocks", "filter_initial_state") and runs:
            self.estimated.obstruct(statement.whole, "it would change the likelihood, and is not supported")
        elif keyword in priors.BLOCKS:
            self.read_priors(statement, late=False)
        elif keyword in simple_rules.STATEMENTS and runs:
            try:
                self.simple_rule.read(statement, self.script.value)
            except Fault as fault:
                self.simple_rule.weights = {}
                self.skipped.append((statement.whole, fault.message))
        else:
            return self.script.run(statement)
        return False

    def take_options(self, command: Statement) -> Options:
        """The options that are in force at a command. Its own stay so for the later ones."""
        own, kept = Options(command.options()[0]), self.script.options
        if command.keyword in PASSING:
            return Options({name: kept[name] for name in ("loglinear",) if name in kept} | own)
        kept.pop("order", None)
        if "moments" in own:
            kept.pop("nomoments", None)
        kept.update({name: value for name, value in own.items() if name in manual.OPTIONS})
        if command.keyword == "calib_smoother" and "parameter_set" not in own:
            kept["parameter_set"] = Passage("calibration", command.at)
        return Options(kept | own)

    def economy(self) -> Economy:
        """The economy at the first computing command, with what the rest says of its path and its priors."""
        rest = iter(self.statements)
        command = next((statement for statement in rest if self.follow(statement)), None)
        if command:
            self.take_options(command)
        return self.economy_at(command, list(rest))

    def economy_at(self, command: Statement | None, later: Sequence[Statement] = ()) -> Economy:
        """The economy as the script stands. To learn its priors, the script goes on through the `later` statements."""
        self._require_square(command)
        script, shocks = self.script, self.script.shocks
        if shocks.unknown:
            raise Unknown(*shocks.unknown.args)
        members, correlations = assemble(self.declarations, script, self.line), shocks.correlations()
        blocks = [member.emit(key) for key, member in members.items() if isinstance(member, FileModel | TaggedEquation)]
        plan = self._attempt_plan(blocks, command)
        notes, calibrated = [*script.skipped, *self._caveats(command)], self._calibrated(correlations)
        notes += [(each.whole, "after the first computing command") for each in later if each.keyword not in SILENT]
        if command and (command.keyword in FILTERING or self.estimated.running):
            self.estimated.read_command(command, script.options)
        if command and later:
            plan = look_ahead(self, command, later, plan)
        if isinstance(plan, Plan):
            names = self.declarations.names
            self.estimated.announced = {name: path for name, path in plan.shocks().items() if names[name].announced}
        members |= self._estimation(correlations, calibrated)
        located = self.located([*self.skipped, *notes, *self.estimated.skipped])
        keyword, loss = command.keyword if command else "", self.simple_rule.loss
        if isinstance(plan, Fault):
            file = ModFile(self.path, keyword, located, None, plan.message, None, loss)
        else:
            file = ModFile(self.path, keyword, located, plan.shocks(), plan.conditions(), plan.periods or None, loss)
        return Economy(**members, file=file)

    def plan(self, system: System, *, foresight: bool, explicit: bool = False) -> Plan:
        blocks = [block for block in system.blocks if block.key != "planner"]
        return Plan.of(self.script, blocks, foresight=foresight, explicit=explicit)

    def _attempt_plan(self, blocks: Sequence[Block], command: Statement | None) -> Plan | Fault:
        foresight = command is not None and command.keyword in FORESIGHT
        try:
            if foresight and self.declarations.instruments and not self.script.rests:
                self.script.follow_recipe()  # at the instruments as they stand
            elif foresight:
                self.script.rests |= self.declarations.recipe is not None
            if self.script.unread:
                raise self.script.unread
            plan = Plan.of(self.script, blocks, foresight=foresight)
            if foresight:
                plan.periods = self.script.options.whole("periods", 0)
                self.script.use(self.script.options, ["periods"])
        except Fault as fault:
            return fault
        if foresight and (self.script.revisions or any(each.learnt_in > 1 for each in self.script.shocks.announced)):
            return Fault(0, "Some of it is learnt later, which run_mod follows.")
        return plan

    def read_priors(self, block: Statement, *, late: bool) -> None:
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

    def line(self, at: int) -> int:
        return self.sources.locate(at)[1]

    def _steady_state(self) -> dict[str, float]:
        model = Model.of(System(wire(assemble(self.declarations, self.script, self.line))))
        return dict(zip(model.system.names, find_steady_state(model)[model.system.offset :].tolist(), strict=True))

    def _require_square(self, command: Statement | None) -> None:
        for statement in (statement for statement in self.statements if statement.keyword in REFUSED):
            raise Fault(statement.at, f"{statement.keyword} is not followed. {REFUSED[statement.keyword]}")
        if self.declarations.instruments and self.declarations.objective is None:
            raise Fault(command.at if command else 0, "The planner needs a planner_objective.")
        if self.declarations.model_at is None:
            raise Fault(command.at if command else 0, "The file has no model block.")
        equations = sum(not {"static", "bind"} & written.tags.keys() for written in self.declarations.equations)
        variables = self.declarations.of_kind(VARIABLE)
        if equations + len(self.declarations.steered()) != len(variables) or not variables:
            used = self.declarations.used()
            unused = "".join(f" No equation has {name}." for name in [x for x in variables if x not in used][:3])
            raise Fault(
                self.declarations.model_at, f"There are {equations} equations for {len(variables)} variables.{unused}"
            )

    def starting_values(self) -> dict[str, float]:
        """Of the estimated parameters."""
        return self.estimated.starting_values(self._calibrated(self.script.shocks.correlations()))

    def _calibrated(self, correlations: Mapping[Pair, float]) -> dict[str, float]:
        """The values that are known, by the economy's names for them."""
        script, kind = self.script, self.declarations.kind
        found = {name: x for name, x in script.values.items() if isinstance(x, float) and kind(name) == PARAMETER}
        found |= {f"{name}.{'std' if kind(name) == SHOCK else 'error'}": x for name, x in script.shocks.stds.items()}
        return found | {self.estimated.correlation_name(*pair): x for pair, x in correlations.items()}

    def _estimation(self, correlations: Mapping[Pair, float], calibrated: dict[str, float]) -> dict[str, Member]:
        """The correlations of shocks, including those that are only estimated, and the priors and observables."""
        shocks, members = self.script.shocks, dict[str, Member]()
        for pair, value in (dict.fromkeys(sorted(self.estimated.pairs), 0.0) | dict(correlations)).items():
            at = shocks.covariances.get(pair, (0, 0))[1]
            if self.declarations.kind(pair[0]) != SHOCK:
                self.estimated.obstruct(Passage("the covariance", at), priors.CORRELATED)
            elif math.isnan(value):
                raise Fault(at, "This covariance rests on a parameter that has no value.")
            else:
                name = self.estimated.correlation_name(*pair)
                kind = Covariance if pair in shocks.covariances and pair not in shocks.stated else Correlation
                members[name], calibrated[name] = kind(pair[0], pair[1], value), value
        name, refusal = f"{self.path.stem}_prior_restrictions.m", ""
        if os.path.isfile(self.path.parent / name):  # noqa: PTH113
            refusal = (
                f"Dynare adds the restrictions in {name} to the prior, and they are not followed. Rename that file."
            )
        later = calibrated | self._calibrated(shocks.correlations())
        if estimation := self.estimated.attachment(shocks.stds, calibrated, later, refusal):
            members["estimation"] = estimation
            self.script.use(self.estimated.options, () if self.estimated.running else priors.CARRIED)
        return members

    @staticmethod
    def _caveats(command: Statement | None) -> Notes:
        if command is None:
            return []
        asked = [advice for option, advice in OPTIONS.items() if re.search(rf"(?i)\b{option}\b", command.whole.text)]
        return [(command.whole, "; ".join(["the first computing command: values set later do not count", *asked]))]

    def located(self, notes: Notes) -> tuple[Skipped, ...]:
        skipped = []
        notes = [note for note in notes if note[0].position() not in self.script.followed]
        for passage, reason in sorted(notes, key=lambda note: note[0].position()):
            file, line, _ = self.sources.locate(passage.position())
            skipped.append(Skipped(file.path, line, str(passage), reason))
        return tuple(dict.fromkeys(skipped))
