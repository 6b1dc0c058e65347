"""A file as a script: the values in force when its first computing command is reached."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from framework.dynare import limits
from framework.dynare.declarations import PARAMETER, PLANNER_DISCOUNT, SHOCK, VARIABLE, Declarations
from framework.dynare.keywords import BARE, COMPUTING, REFUSED
from framework.dynare.matlab import Held, Matlab, Unknown, evaluate
from framework.dynare.shocks import Shocks
from framework.dynare.source import Fault, Passage, brief
from framework.dynare.statements import Statement, opening_word
from framework.dynare.syntax import Node, parse
from framework.errors import ModelError

SEARCHES = 25  # for a steady state while reading; later ones leave the starting values as they are
HOMOTOPY_STEPS = 8
NOCHECK = re.compile(r"options_\.steadystate\.nocheck\s*=\s*(0|1|false|true)")


class Script:
    """`values` holds parameters, and the levels of variables and shocks. `solve` finds the steady state they imply."""

    def __init__(self, declarations: Declarations, folder: Path, solve: Callable[[], Mapping[str, float]]) -> None:
        self.declarations, self._solve = declarations, solve
        self.values: dict[str, float | Unknown] = {
            name: math.nan if declared.kind == PARAMETER else 0.0 for name, declared in declarations.names.items()
        }
        self.matlab = Matlab(folder, self._is_parameter, self.lookup, self._set_parameter)
        self.shocks = Shocks(declarations, self.value)
        self.skipped: list[tuple[Passage, str]] = []
        self.initial: dict[str, float] = {}
        self.unchecked, self.paths_known = False, True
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

    def run(self, statement: Statement) -> bool:
        """Follow one statement. True if it is the first computing command."""
        keyword = statement.keyword
        if keyword == "matlab":
            reason = self.matlab.follow(statement.whole)
            if opening_word(statement.whole)[0] == "resid" and self.matlab.runs:  # it too runs the formulas
                self._follow_recipe()
            if (nocheck := NOCHECK.fullmatch(statement.whole.text)) and self.matlab.runs is not False:
                self.matlab.require_certainty(f"`{statement.whole}`")
                self.unchecked, reason = nocheck[1] in ("1", "true") and self.declarations.recipe is not None, None
        elif self.matlab.runs is False:
            reason = "in a branch that is not taken"
        elif keyword in ("ramsey_model", "ramsey_policy"):
            discount = statement.options()[0].get("planner_discount")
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

    def _dynare(self, statement: Statement) -> str | None:
        keyword = statement.keyword
        if keyword in BARE and (extra := statement.options()[1]).text:
            raise Fault(extra.position(), f"Syntax error: a semicolon is missing after {keyword}.")
        if keyword in ("=", "initval", "endval", "histval", "shocks", "mshocks", "sigma_e", "homotopy_setup"):
            self.matlab.require_certainty(f"`{statement.whole}`")
        match keyword:
            case "=":
                return self._assign(statement.whole)
            case "initval" | "endval":
                return self._levels(statement)
            case "histval":
                self._history(statement)
            case "shocks" | "mshocks":
                unknown = self.shocks.read(statement, self.value)
                self.paths_known &= not unknown
                self.skipped += [(entry, "its values come from MATLAB") for entry in unknown]
                return "surprises are not a known path" if "surprise" in statement.options()[0] else None
            case "sigma_e":
                self.shocks.read_matrix(statement)
            case "homotopy_setup":
                self._homotopy_setup(statement)
            case "steady":
                self._steady_command(statement)
            case "initval_file":
                self.paths_known = False
                return "data files are not opened"
            case "occbin_constraints":
                return "each constraint is left slack; write it with max or min for transition()"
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
        self.values[name] = value
        self.matlab.store(name, value)

    def _assign(self, text: Passage) -> str | None:
        if "." in text.text.partition("(")[0] and "=" not in text.text.partition("(")[0]:
            return "priors are read from estimated_params only"  # alpha.prior(...)
        target, expression = parse(text, "assignment").parts
        self._set_parameter(target, self._attempt(expression))
        return None

    def _levels(self, block: Statement) -> str | None:
        if "learnt_in" in block.options()[0]:
            return "surprises are not a known path"
        self._settle()
        self._failure = None
        if block.keyword == "endval" and not self.initial:
            before = {name: self.values[name] for name in self.declarations.of_kind(VARIABLE)}
            self.initial = {name: value for name, value in before.items() if isinstance(value, float)}
        for entry in block.entries:
            target, expression = parse(entry, "assignment").parts
            if target.kind == "name" and target.word not in self.values:
                self.skipped.append((entry, f"{brief(target.word)} is not declared"))
            else:
                self.values[self.declarations.expect(target, VARIABLE, SHOCK)] = self._attempt(expression)
        return None

    def _history(self, block: Statement) -> None:
        for entry in block.entries:
            _, target, expression = parse(entry, "equation").parts
            if target.kind != "call" or expression is None:
                raise Fault(entry.position(), "Syntax error: an entry of histval reads NAME(PERIOD) = VALUE;")
            name = self.declarations.expect(target._replace(kind="name"), VARIABLE, SHOCK)
            value = self._attempt(expression)
            if (
                self.declarations.kind(name) == VARIABLE
                and self.value(target.parts[0]) == 0
                and isinstance(value, float)
            ):
                self.initial[name] = value
            else:
                self.skipped.append((entry, "only numbers for period 0 of a variable are kept"))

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
        self._steady = statement.at
        if self.declarations.recipe is not None:
            self._steady = None
            self._follow_recipe()

    def _follow_recipe(self) -> None:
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
                self.values.update({name: x for name, x in self._solve().items() if name in self.values})
                self._failure = None
