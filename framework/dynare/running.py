"""Running a .mod file: each command in turn, under the values and options that are in force at its line."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from attrs import field, frozen
from numpy.linalg import LinAlgError

from framework.dynare import loops, manual, plans
from framework.dynare.commands import BLOCKS, COMMANDS
from framework.dynare.declarations import VARIABLE
from framework.dynare.job import Command, Job, Tables
from framework.dynare.keywords import COMPUTING
from framework.dynare.matlab import Unknown
from framework.dynare.members import Skipped
from framework.dynare.options import Options
from framework.dynare.reading import Reader
from framework.dynare.source import Fault, Passage
from framework.dynare.statements import Statement, opening_word
from framework.economy.economy import Economy, equilibrium_of
from framework.errors import ModelError, ModelWarning, nearest, warn
from framework.solution.labelled import count

if TYPE_CHECKING:
    from pandas import DataFrame

AS_FUNCTIONS = ("resid", "steady", "perfect_foresight_setup", "perfect_foresight_solver")  # also on a MATLAB line
SEED = re.compile(r"set_dynare_seed\s*\(.*?([0-9]{1,18})\s*\)")


@frozen(eq=False)
class Step:
    """One command of a file, with the economy that it used and its results by name.

    A step that could not be done as the file asks has a `refusal`, which says why, and no tables.
    """

    command: str
    line: int
    economy: Economy | None = field(repr=False)
    tables: dict[str, DataFrame] = field(repr=lambda tables: repr(list(tables)))
    notes: tuple[str, ...] = ()
    refusal: str | None = None


def run_mod(
    path: str | os.PathLike[str],
    *,
    defines: Mapping[str, object] | None = None,
    parameters: Mapping[str, float] | None = None,
    folders: Iterable[str | os.PathLike[str]] = (),
    seed: int = 0,
) -> Run:
    """Do what a Dynare file asks, and yield a `Step` for each command as it is done. The conventions are Dynare's.

    A step that cannot be done as asked is refused with a warning, and the others still run. `defines` and `folders`
    are those of `read_mod`. `parameters` replace the file's values until its first computing command is done. `seed`
    starts the random numbers.
    """
    return Run(Reader.open(path, defines, folders), parameters or {}, count("seed", seed, least=0, width=0))


class Run(Iterator[Step]):
    """The steps of a file. `skipped` lists the statements so far that had no effect on them."""

    def __init__(self, reader: Reader, parameters: Mapping[str, float], seed: int) -> None:
        self._reader, self._job, self._parameters = reader, Job(reader, seed), parameters
        self._spoilt: dict[str, Fault] = {}  # by command, or "*" for all
        self._listed: list[str] = []  # the variables after the last command that takes any
        self._in_order = True  # whether those are the ones in Dynare's own var_list_
        self._steps = self._run()

    def __next__(self) -> Step:
        return next(self._steps)

    @property
    def skipped(self) -> tuple[Skipped, ...]:
        return self._reader.located([*self._reader.skipped, *self._reader.script.skipped])

    def _run(self) -> Iterator[Step]:
        reader = self._reader
        for statement in reader.declared:
            if fault := _unfollowed(statement, Options()):
                self._spoilt.setdefault("*", fault)
        statements = reader.statements
        end = max((number + 1 for number, each in enumerate(statements) if _command(each)), default=0)
        end = max([end, *(close + 1 for start, close in loops.closing(statements).items() if start < end)])
        ours, matlab = [each.keyword != "matlab" or bool(_command(each)) for each in statements], reader.script.matlab
        try:
            for statement in loops.Unrolled(statements, ours, matlab).between(0, end):
                if (name := _command(statement)) and matlab.runs is not False:
                    yield self._step(name, statement)
                else:
                    self._take(statement)
        except Fault as endless:
            reader.unread.insert(0, endless)
        reader.skipped += [(statement.whole, "after the last command") for statement in statements[end:]]
        for fault in reader.unread:
            yield self._refused(Statement("the rest", Passage("", fault.at)), reader.sources.error(fault))

    def _take(self, statement: Statement) -> None:
        """Follow a statement that computes nothing. What cannot be followed spoils the steps after it."""
        job, runs = self._job, self._job.script.matlab.runs is not False
        try:
            if runs and (fault := _unfollowed(statement, Options())):
                raise fault
            if runs and statement.keyword != "matlab" and statement.keyword not in manual.HARMLESS:
                job.script.matlab.require_certainty(f"`{statement.whole}`")
            if runs and statement.keyword in BLOCKS:
                job.blocks.append(statement)
            elif runs and (seed := SEED.fullmatch(statement.whole.text)):
                job.seed = int(seed[1])
            elif runs and job.plan and plans.WRITES.match(statement.whole.text):
                job.plan.write(statement.whole, job.script)
            else:
                self._reader.follow(statement)
        except Fault as fault:
            self._spoilt.setdefault("*", fault)
        except ModelError as error:
            self._spoilt.setdefault("*", Fault(statement.at, str(error)))

    def _step(self, name: str, statement: Statement) -> Step:
        job = self._job
        job.notes, job.used = [], None
        error: ModelError | None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            try:
                tables, error = self._tables(name, statement), None
            except Fault as fault:
                tables, error = {}, self._reader.sources.error(fault)
            except ModelError as failure:
                tables, error = {}, failure
            except (MemoryError, LinAlgError) as failure:  # the results of the other steps are not lost to it
                tables, error = {}, ModelError(f"The computation failed: {failure!r}.")
        doubts = [str(each.message) for each in caught if issubclass(each.category, ModelWarning)]
        for note in (notes := tuple(dict.fromkeys([*doubts, *job.notes]))):
            if note in doubts:
                warn(note)
        if name in ("stoch_simul", "osr", "ramsey_policy", "discretionary_policy"):
            self._publish(statement, tables)
        if error:
            return self._refused(Statement(name, statement.whole), error)
        return Step(name, self._reader.line(statement.at), job.used, tables, notes)

    def _publish(self, statement: Statement, tables: Tables) -> None:
        matlab, call = self._job.script.matlab, loops.called(statement)
        targets = re.findall(r"[\w.]+", call[1] or "") if call else []
        for target in set(targets) - {"M_", "oo_", "options_"}:
            matlab.store(target.partition(".")[0], Unknown(statement.at, f"{target} is not followed."))
        kept = not call or "oo_" in targets or "M_" not in call[3]
        loops.publish(matlab, tables if kept else {}, statement.at, in_order=self._in_order)

    def _refused(self, statement: Statement, error: ModelError) -> Step:
        line = self._reader.line(statement.at)
        warn(f"Refused: {statement.keyword}, line {line}. {error}")
        return Step(statement.keyword, line, self._job.used, {}, refusal=str(error))

    def _tables(self, name: str, statement: Statement) -> Tables:
        job, script = self._job, self._job.script
        if name not in COMMANDS:
            fault = Fault(statement.at, f"{name} is not followed.")
            for later in manual.NOT_FOLLOWED.get(name, manual.ALL):
                self._spoilt.setdefault(later, Fault(statement.at, f"{name} is not followed, and this step needs it."))
            raise fault
        for later in manual.SPOILING.get(name, ()):
            advice = "Use estimate(occasionally_binding=True), or the invert of a piecewise-linear solution."
            self._spoilt.setdefault(later, Fault(statement.at, f"{later} is not followed after {name}. {advice}"))
        if spoilt := self._spoilt.get("*") or self._spoilt.get(name):
            raise Fault(spoilt.at, spoilt.message)
        try:
            script.matlab.require_certainty(f"`{statement.whole}`")
            command = self._read(name, statement)
        except Fault as fault:
            for later in AFTER.get(name, ()):
                self._spoilt.setdefault(later, fault)
            raise
        if self._parameters:
            self._override(command)
        if name in COMPUTING:
            self._parameters = {}
        return COMMANDS[name](job, command)

    def _read(self, name: str, statement: Statement) -> Command:
        job, entry = self._job, manual.FOLLOWED[name]
        if statement.keyword == "matlab" or loops.called(statement):
            call = loops.called(statement)
            if call and not loops.ARGUMENTS.fullmatch("".join(call[3].split())):
                raise Fault(statement.at, f"As a function, {name} is followed only on M_, options_ and oo_ themselves.")
            if call and name == "stoch_simul":
                same = "var_list_" in call[3] and job.script.matlab.session.base.held("var_list_") is None
                self._listed, self._in_order = self._listed * same, self._in_order and same
            statement, options = Statement(name, statement.whole.cut(0, len(name))), Options(job.script.options)
        else:
            options = self._reader.take_options(statement)
            if name in ("ramsey_policy", "discretionary_policy"):
                job.script.run(statement)
            rest = statement.options()[1]
            if name not in ("steady", "check") and not name.startswith(("simul", "perfect_foresight")):
                self._listed = list(dict.fromkeys(job.declarations.listed(rest, VARIABLE))) if rest.text else []
                self._in_order = True
        if fault := _unfollowed(statement, options):
            raise fault
        for option, value in options.items():
            if option not in manual.OPTIONS and not manual.QUIET.search(option):
                raise Fault(value.position(), f"options_.{option} is not followed, and it could change a number.")
        if omitted := sorted(option for option in entry.omitted if options.on(option)):
            job.notes.append(f"The further results of {', '.join(omitted)} are not computed.")
        job.script.use(options, entry.followed)
        return Command(statement, options, self._listed)

    def _override(self, command: Command) -> None:
        model = equilibrium_of(self._job.economy(command)).model
        model.with_values(self._parameters)  # refuses what cannot be set
        values = {model.system.parameter_index.find(name): float(x) for name, x in self._parameters.items()}
        self._job.assign(values, command.statement.at)


# These change values, so if their options cannot be followed the steps after them are refused too.
AFTER = {"steady": ["*"], "estimation": ["*"], "osr": ["*"], "smoother2histval": ["*"]}
AFTER |= {"method_of_moments": ["*"], "perfect_foresight_setup": ["perfect_foresight_solver"]}


def _command(statement: Statement) -> str | None:
    """The name of the step that a statement asks for, if it asks for one."""
    if statement.keyword != "matlab":
        return statement.keyword if statement.keyword in COMMANDS or statement.keyword in manual.NOT_FOLLOWED else None
    if call := loops.called(statement):
        return call[2]
    word, rest = opening_word(statement.whole)
    return word if word in AS_FUNCTIONS and re.fullmatch(r"(\([^()]*\))?", rest.text) else None


def _unfollowed(statement: Statement, in_force: Options) -> Fault | None:
    """The first option that could change a number and is not followed, be it the statement's own or an earlier one."""
    entry = manual.FOLLOWED.get(statement.keyword)
    if entry is None or not entry.known:
        return None
    own = Options(statement.options()[0])
    for options, inherited in ((own, False), (in_force, True)):
        for name, value in options.items():
            if name in entry.refused and options.on(name) and not (inherited and name == "datafile"):
                return Fault(value.position(), f"The option {name} is not followed, and it could change a number.")
            if name and name not in entry.known and not inherited:
                hint = nearest(name, entry.known)
                return Fault(value.position(), f"The option {name} of {statement.keyword} is not followed.{hint}")
    return None
