"""A file as a script: the values and options that are in force as its statements are followed."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from framework.dynare import limits
from framework.dynare.declarations import PARAMETER, PLANNER_DISCOUNT, SHOCK, VARIABLE, Declarations
from framework.dynare.keywords import BARE, COMPUTING, REFUSED, SETTING
from framework.dynare.matlab import Held, Matlab, Unknown, evaluate
from framework.dynare.options import FIELDS, UNKNOWN, Options
from framework.dynare.shocks import Shocks
from framework.dynare.source import Fault, ModFileError, Passage, brief, read_text
from framework.dynare.statements import Statement, opening_word
from framework.dynare.syntax import Node, parse
from framework.errors import ModelError

SEARCHES = 25  # for a steady state while reading; later ones leave the starting values as they are
HOMOTOPY_STEPS = 8
SETS_OPTION = re.compile(r"options_\.([\w.]+)\s*=(?!=)")
SETS_SIZE = re.compile(r"""set_shock_stderr_value\s*\(\s*['"](\w+)['"]\s*,(.*)\)""", re.DOTALL)
REVISION = re.compile(r"(\w+)\s*([+*]?)=(.*)", re.DOTALL)

Levels = dict[str, float | Unknown]


class Script:
    """`values` holds parameters, and the levels of variables and shocks. `solve` finds the steady state they imply."""

    def __init__(self, declarations: Declarations, path: Path, solve: Callable[[], Mapping[str, float]]) -> None:
        self.declarations, self._solve = declarations, solve
        self.values: dict[str, float | Unknown] = {
            name: math.nan if declared.kind == PARAMETER else 0.0 for name, declared in declarations.names.items()
        }
        self.matlab = Matlab(path, declarations, self.lookup, self._set_parameter)
        if self.matlab.has_steady_state_file:  # as in Dynare, it takes the place of steady_state_model
            declarations.recipe = []
        self.shocks = Shocks(declarations, self.value)
        self.skipped: list[tuple[Passage, str]] = []
        self.folder, self.options, self.unchecked = path.parent, Options(), False
        self.followed: set[int] = set()  # the positions of the options_ lines that a command has made use of
        self._option_lines: dict[int, int] = {}  # the position of each such line, by that of its value
        self.folders: list[Path] = []  # that may be read besides the model's own
        self.rests = False  # whether the variables are at the steady state of the present parameters and shocks
        self.before: Levels | None = None  # the levels when the last endval was reached
        self.history: dict[str, dict[int, float | Unknown]] | None = None  # of histval
        self.revisions: list[tuple[int, str, str, float]] = []  # of endval(learnt_in=): period, shock, sign, number
        self.unread: Unknown | None = None  # a data file from which Dynare would take a path
        self._hidden: Levels = {}  # a planner's multipliers and the like, as the last `steady` left them
        self._saved: dict[str, Levels] = {}  # by save_params_and_steady_state, which writes no file here
        self._homotopy: dict[str, tuple[float | None, float]] = {}
        self._steady: int | None = None  # the position of a `steady` whose search is put off until something needs it
        self._failure: Unknown | None = None
        self._searches = self._terms = 0

    def lookup(self, node: Node) -> Held:
        """What a name means in a Dynare statement: a declared name is Dynare's, and any other is MATLAB's."""
        if node.word not in self.values:
            return self.matlab.lookup(node)
        if node.kind == "call":
            raise Fault(node.at, f"{node.word} takes no lead or lag here. Is an operator missing?")
        if self.declarations.kind(node.word) == VARIABLE:
            self._settle()
            return self._failure or self.values[node.word]
        return self.values[node.word]

    def value(self, node: Node) -> float:
        return evaluate(node, self.lookup)

    def vector(self, node: Node) -> list[float]:
        """An expression that may hold MATLAB's vectors, element by element."""
        held = [self.lookup(part) for part in node.walk() if part.kind == "name"]
        sizes = {x.size for x in held if isinstance(x, np.ndarray)}
        if len(sizes) != 1:
            return [self.value(node)]

        def element(number: int, part: Node) -> Held:
            x = self.lookup(part)
            return float(x.flat[number]) if isinstance(x, np.ndarray) and part.kind == "name" else x

        return [evaluate(node, partial(element, number)) for number in range(sizes.pop())]

    def levels(self) -> Levels:
        """Where the variables and the shocks stand."""
        self._settle()
        variables = {name: self._failure or self.values[name] for name in self.declarations.of_kind(VARIABLE)}
        return variables | {name: self.values[name] for name in self.declarations.of_kind(SHOCK)} | self._hidden

    def settled(self, found: Mapping[str, float]) -> None:
        """Take in the steady state that a `steady` command asked for."""
        self.values.update({name: x for name, x in found.items() if name in self.values})
        self._hidden = {name: x for name, x in found.items() if name not in self.values and name[0] != "<"}
        self._steady = self._failure = None

    def set(self, name: str, value: float | Unknown, at: int) -> None:
        """Give a parameter a value."""
        self._set_parameter(Node("name", (name,), (), at, 1), value)

    def use(self, options: Options, names: Iterable[str]) -> None:
        """These options take effect, so the MATLAB lines that set them no longer count as skipped."""
        places = (options[name].position() for name in names if name in options)
        self.followed |= {self._option_lines[place] for place in places if place in self._option_lines}

    def run(self, statement: Statement) -> bool:
        """Follow one statement, unless it is a computing command: then give True."""
        keyword = statement.keyword
        if keyword != "matlab":
            self.matlab.interrupt()
        if keyword == "matlab":
            reason = self._matlab(statement.whole)
        elif self.matlab.runs is False:
            reason = "in a branch that is not taken"
        elif keyword in ("ramsey_model", "ramsey_policy", "discretionary_policy"):
            discount, earlier = statement.options()[0].get("planner_discount"), self.values[PLANNER_DISCOUNT]
            if keyword != "discretionary_policy" or (isinstance(earlier, float) and math.isnan(earlier)):
                self.values[PLANNER_DISCOUNT] = self._attempt(parse(discount)) if discount else 1.0
            return keyword in COMPUTING
        elif keyword in COMPUTING:
            return True
        elif keyword in REFUSED:
            raise Fault(statement.at, f"{keyword} is not followed, and it could change the answer. {REFUSED[keyword]}")
        else:
            reason = self._dynare(statement)
        if reason:
            self.skipped.append((statement.whole, reason))
        return False

    def _matlab(self, line: Passage) -> str | None:
        if self.matlab.runs is False:
            return self.matlab.follow(line)
        if size := SETS_SIZE.fullmatch(line.text):
            self.matlab.require_certainty(f"`{line}`")
            shock = self.declarations.expect(Node("name", (size[1],), (), line.position(size.start(1)), 1), SHOCK)
            self.shocks.stds[shock] = abs(self.matlab.number(line.cut(*size.span(2))))
            return None
        reason = self.matlab.follow(line)
        if opening_word(line)[0] == "resid" and self.matlab.runs:  # it too runs the formulas
            self.follow_recipe()
        if option := SETS_OPTION.match(line.text):
            name, value = FIELDS.get(option[1].lower(), option[1].lower()), line.cut(option.end())
            self.options[name] = Passage(self._option(value) if self.matlab.runs else UNKNOWN, value.position())
            self._option_lines[value.position()] = line.position()
            if name == "nocheck":
                self.matlab.require_certainty(f"`{line}`")
                self.unchecked, reason = self.options.on(name) and self.declarations.recipe is not None, None
        return reason

    def _option(self, value: Passage) -> str:
        """What a MATLAB expression comes to, as it would be written in a command."""
        held = self.matlab.value(value)
        if isinstance(held, float | np.ndarray) and np.asarray(held).dtype.kind in "fb":
            numbers = " ".join(f"{x:.17g}" for x in np.ravel(held))
            return numbers if np.size(held) == 1 else f"[{numbers}]"
        return held if isinstance(held, str) else value.text if re.fullmatch(r"{[\w\s',;]*}", value.text) else UNKNOWN

    def _dynare(self, statement: Statement) -> str | None:
        keyword = statement.keyword
        if keyword in BARE and (extra := statement.options()[1]).text:
            raise Fault(extra.position(), f"Syntax error: a semicolon is missing after {keyword}.")
        if keyword in SETTING:
            self.matlab.require_certainty(f"`{statement.whole}`")
        match keyword:
            case "=":
                return self._assign(statement.whole)
            case "initval" | "endval":
                return self._levels(statement)
            case "histval":
                self._history(statement)
            case "shocks" | "mshocks":
                unknown = self.shocks.read(statement, self.vector)
                self.skipped += [(entry, "its values come from MATLAB") for entry in unknown]
            case "sigma_e":
                self.shocks.read_matrix(statement)
            case "homotopy_setup":
                self._homotopy_setup(statement)
            case "steady":
                self._steady_command(statement)
            case "periods":
                self.options["periods"] = statement.rest.cut(statement.rest.text.startswith("="))
            case "dsample":
                return "it limits only what rplot draws"
            case "unit_root_vars":
                self.options["diffuse_filter"] = Passage("", statement.at)
            case "set_time":
                self.options["initial_period"] = statement.rest.cut(1, -1)
            case "data":
                self.options.update({f"data.{name}": value for name, value in statement.options()[0].items()})
            case "save_params_and_steady_state":
                self._saved[statement.rest.text.strip("('\" )")] = self.values | self.levels()
                return "no file is written"
            case "load_params_and_steady_state":
                self._load(statement)
            case "initval_file" | "histval_file":
                self.unread = Unknown(statement.at, f"{keyword} is not followed. Use initval, histval and shocks.")
                return "data files are not opened"
            case _:
                return "sets no value"
        return None

    def _is_parameter(self, name: str) -> bool:
        return self.declarations.kind(name) == PARAMETER

    def _attempt(self, node: Node) -> float | Unknown:
        try:
            return self.value(node)
        except Unknown as unknown:
            return unknown

    def _set_parameter(self, target: Node, value: float | Unknown) -> None:
        name = self.declarations.expect(target, PARAMETER)
        if value != self.values[name] and not (isinstance(old := self.values[name], float) and math.isnan(old)):
            self._settle()
            self.rests = False
        self.values[name] = value
        self.matlab.store(name, value)

    def _assign(self, text: Passage) -> str | None:
        if "." in text.text.partition("(")[0] and "=" not in text.text.partition("(")[0]:
            return "priors are read from estimated_params only"  # alpha.prior(...)
        target, expression = parse(text, "assignment").parts
        self._set_parameter(target, self._attempt(expression))
        return None

    def _levels(self, block: Statement) -> str | None:
        if (period := Options(block.options()[0]).whole("learnt_in", 1, least=1)) > 1:
            self._revise(block, period)
            return None
        before = self.levels()
        self.before = before if block.keyword == "endval" else self.before
        self._failure, self.rests = None, False
        for entry in block.entries:
            target, expression = parse(entry, "assignment").parts
            if target.kind == "name" and target.word not in self.values:
                self.skipped.append((entry, f"{brief(target.word)} is not declared"))
            else:
                self.values[self.declarations.expect(target, VARIABLE, SHOCK)] = self._attempt(expression)
        return None

    def _revise(self, block: Statement, period: int) -> None:
        for entry in block.entries:
            if not (match := REVISION.fullmatch(entry.text)):
                raise Fault(entry.position(), "Syntax error: write NAME = VALUE; or use += or *=.")
            name = self.declarations.expect(parse(entry.cut(*match.span(1))), SHOCK)
            self.revisions.append((period, name, match[2], self.value(parse(entry.cut(match.start(3))))))

    def _history(self, block: Statement) -> None:
        self.history = {}
        for entry in block.entries:
            _, target, expression = parse(entry, "equation").parts
            if (
                target.kind != "call"
                or expression is None
                or self.value(target.parts[0]) not in range(-limits.SHIFT, 1)
            ):
                raise Fault(entry.position(), "Syntax error: an entry of histval reads NAME(0) = VALUE; or NAME(-1).")
            name = self.declarations.expect(target._replace(kind="name"), VARIABLE, SHOCK)
            self.history.setdefault(name, {})[int(self.value(target.parts[0]))] = self._attempt(expression)

    def _load(self, statement: Statement) -> None:
        """A text file with a name and a number on each line."""
        name = statement.rest.text.strip("('\" )")
        if (saved := self._saved.get(name)) is None:
            try:
                words = read_text(self.beside(name, statement.at)).split()
                saved = dict(zip(words[::2], map(float, words[1::2]), strict=True))
            except (ModFileError, ValueError) as error:
                cause = error if isinstance(error, ModFileError) else f"Each line of {name} needs a name and a number."
                advice = "Write the values into the file, as assignments and an initval block."
                raise Fault(statement.at, f"{cause} {advice}") from None
        self._settle()
        self._failure, self.rests = None, False
        for key, value in saved.items():
            if self._is_parameter(key):
                self.set(key, value, statement.at)
            elif key in self.values:
                self.values[key] = value

    def beside(self, name: str, at: int) -> Path:
        """A file that the script names. It must lie in the model's folder, or in one that the user allows."""
        path = self.folder / name.replace("\\", "/").replace("\0", "")
        if not any(path.resolve().is_relative_to(folder.resolve()) for folder in (self.folder, *self.folders)):
            raise Fault(
                at, f"{brief(name)} lies outside the model's folder. Allow its folder with folders= or --folder."
            )
        return path

    def _homotopy_setup(self, block: Statement) -> None:
        self._homotopy = {}
        for entry in block.entries:
            target, *ends = parse(entry, "fields").parts
            name = self.declarations.expect(target, PARAMETER, SHOCK, at=entry.position())
            if len(ends) not in (1, 2) or None in ends:
                raise Fault(entry.position(), "Syntax error: write NAME, FINAL; or NAME, INITIAL, FINAL;")
            self._homotopy[name] = self.value(ends[0]) if len(ends) == 2 else None, self.value(ends[-1])

    def _steady_command(self, statement: Statement) -> None:
        """A search is put off, since mostly the economy will make the same one. Formulas run now: they set values."""
        options, _ = statement.options()
        self.unchecked |= "nocheck" in options and self.declarations.recipe is not None
        if "homotopy_mode" in options and options["homotopy_mode"].text != "0":
            self.matlab.require_certainty("a homotopy")
            starts = {
                name: self.values[name] if start is None else start for name, (start, _) in self._homotopy.items()
            }
            for step in range(HOMOTOPY_STEPS + 1):
                self._settle()
                for name, start in starts.items():
                    end, rest = self._homotopy[name][1], 1 - step / HOMOTOPY_STEPS
                    self.values[name] = end + rest * (start - end) if rest and isinstance(start, float) else end
                self._steady = statement.at
        self._steady, self.rests = statement.at, True
        if self.declarations.recipe is not None:
            self._steady = statement.at if self.declarations.instruments else None
            self.follow_recipe()

    def follow_recipe(self) -> None:
        """Run the formulas of steady_state_model, as each command that needs the steady state does."""
        self.rests |= self.declarations.recipe is not None and not self.declarations.instruments
        if self.matlab.has_steady_state_file:
            self.values.update(self.matlab.steady_state(self.values))
        temporaries: dict[str, float | Unknown] = {}

        def lookup(node: Node) -> Held:
            return 0.0 if node.kind == "call" else temporaries.get(node.word, self.values.get(node.word, math.nan))

        for target, expression in self.declarations.recipe or []:
            self._terms += sum(1 for _ in expression.walk())
            if self._terms > limits.TERMS // 4:
                raise Fault(target.at, f"steady runs these formulas beyond the limit of {limits.TERMS // 4:,} terms.")
            try:
                value: float | Unknown = evaluate(expression, lookup)
            except Unknown as unknown:
                value = unknown
            if target.kind == "name":
                (self.values if target.word in self.values else temporaries)[target.word] = value

    def _settle(self) -> None:
        """Make the search that was put off, before its parameters change or its result is read."""
        if self._steady is None:
            return
        self._failure = Unknown(self._steady, "A later line reads this steady state, and it cannot be found.")
        self._steady, self._searches = None, self._searches + 1
        if self._searches <= SEARCHES:
            with suppress(ModelError, Fault):
                self.settled(self._solve())
