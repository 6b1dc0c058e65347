"""What a file says once and for all, wherever it says it: its names, its equations and its steady-state formulas."""

import re
from collections.abc import Sequence

from attrs import Factory, define, frozen

from framework.dynare import limits
from framework.dynare.keywords import DECLARATIONS
from framework.dynare.occbin import Stated, read_constraints
from framework.dynare.source import Fault, Passage, brief
from framework.dynare.statements import Statement
from framework.dynare.syntax import Node, parse
from framework.errors import nearest
from framework.system.graph import matching

VARIABLE, SHOCK, PARAMETER, TREND = "variable", "shock", "parameter", "trend"
PLANNER_DISCOUNT = "optimal_policy_discount_factor"  # Dynare's name for it
COMPLEMENTS = re.compile(r"⟂|⊥|_\|_")
KINDS = {
    **dict.fromkeys(["var", "e", "endogenous"], VARIABLE),
    **dict.fromkeys(["varexo", "varexo_det", "x", "exogenous"], SHOCK),
    **dict.fromkeys(["parameters", "p", "parameter"], PARAMETER),
    **dict.fromkeys(["trend_var", "log_trend_var"], TREND),
}


@define
class Name:
    kind: str
    at: int
    label: str = ""
    tex: str = ""
    growth: Node | None = None  # a trend's growth factor, or a variable's deflator
    additive: bool = False  # whether that is in logarithms
    predetermined: bool = False
    auxiliary: bool = False  # tagged so by write_mod, and left out of results
    announced: bool = False  # by varexo_det


@frozen
class Written:
    """An equation as the file has it."""

    tags: dict[str, str]
    lhs: Node
    rhs: Node | None
    at: int
    bounds: Node | None = None  # what follows the complementarity sign

    def nodes(self) -> list[Node]:
        return [*self.lhs.walk(), *(self.rhs.walk() if self.rhs else ())]


def _options(group: Node | None) -> dict[str, Node | None]:
    return {option.parts[0].word.lower(): option.parts[1] for option in (group.parts if group else ())}


def _texts(group: Node | None) -> dict[str, str]:
    return {name: value.word if value and value.words else "" for name, value in _options(group).items()}


@define
class Declarations:
    names: dict[str, Name] = Factory(dict)
    locals: dict[str, Node] = Factory(dict)
    equations: list[Written] = Factory(list)
    recipe: list[tuple[Node, Node]] | None = None  # the steady_state_model block
    observed: list[str] = Factory(list)
    objective: Node | None = None  # the planner's payoff
    instruments: list[str] = Factory(list)  # of a Ramsey planner
    planner_bounds: list[Node] = Factory(list)  # of ramsey_constraints
    discretion: bool = False  # whether the planner is that of discretionary_policy
    constraints: Stated = Factory(dict)  # of occbin_constraints
    model_at: int | None = None
    linear: bool = False  # as the file says

    def of_kind(self, kind: str) -> list[str]:
        return [name for name, declared in self.names.items() if declared.kind == kind]

    def shown(self) -> list[str]:
        """The variables of results."""
        return [name for name in self.of_kind(VARIABLE) if not self.names[name].auxiliary]

    def random_shocks(self) -> list[str]:
        """The shocks of decompositions and of the smoother, which those of varexo_det are not."""
        return [name for name in self.of_kind(SHOCK) if not self.names[name].announced]

    def kind(self, name: str) -> str | None:
        return self.names[name].kind if name in self.names else None

    def expect(self, node: Node | None, *kinds: str, at: int = 0) -> str:
        """The name that a node is, provided it was declared as one of these kinds."""
        wanted = " or ".join(kinds)
        if node is None or node.kind != "name":
            raise Fault(node.at if node else at, f"Syntax error: the name of a {wanted} belongs here.")
        if node.word not in self.names:
            raise Fault(node.at, f"{brief(node.word)!r} is not declared.{nearest(node.word, self.names)}")
        if self.kind(node.word) not in kinds:
            raise Fault(node.at, f"{node.word!r} is a {self.kind(node.word)}, and a {wanted} belongs here.")
        return node.word

    def read(self, statement: Statement) -> bool:
        """Take in a statement, if it is of this sort."""
        match statement.keyword:
            case "model_local_variable" | "external_function":
                pass
            case keyword if keyword in DECLARATIONS:
                self._declaration(statement)
            case "predetermined_variables":
                for name in self.listed(statement.rest, VARIABLE):
                    self.names[name].predetermined = True
            case "varobs":
                self.observed = list(dict.fromkeys(self.observed + self.listed(statement.rest, VARIABLE)))
            case "change_type":
                options, rest = statement.options()
                kind = KINDS.get(next(iter(options), ""))
                if kind not in (VARIABLE, SHOCK, PARAMETER):
                    raise Fault(statement.at, "change_type takes (var), (varexo), (varexo_det) or (parameters).")
                for name in self.listed(rest, VARIABLE, SHOCK, PARAMETER):
                    self.names[name].kind = kind
            case "model":
                self.model_at = statement.at if self.model_at is None else self.model_at
                self.linear |= "linear" in statement.options()[0]
                self._model(statement.entries)
            case "model_options":
                self.linear |= "linear" in statement.options()[0]
            case "ramsey_constraints":
                self.planner_bounds += [parse(entry) for entry in statement.entries]
            case "occbin_constraints":
                read_constraints(statement.entries, self.constraints)
            case "steady_state_model":
                self.recipe = (self.recipe or []) + [parse(entry, "assignment").parts for entry in statement.entries]
            case "planner_objective":
                self.objective = parse(statement.rest)
            case "ramsey_model" | "ramsey_policy" | "discretionary_policy":
                if self.instruments and self.discretion != (statement.keyword == "discretionary_policy"):
                    raise Fault(statement.at, "A file has a planner under commitment or under discretion, not both.")
                self.discretion = statement.keyword == "discretionary_policy"
                self._planner(statement)
                return False  # it also sets the discount factor
            case _:
                return False
        return True

    def loosen(self) -> list[tuple[Passage, str]]:
        """Under nostrict, a name that is not declared is a shock, and a variable in no equation is dropped."""
        used, notes = self.used(), []
        for name, node in used.items():
            if node.kind == "name" and name not in self.names and name not in self.locals:
                self._declare(name, SHOCK, node.at)
                notes.append((Passage(name, node.at), "not declared, so under nostrict it is a shock"))
        for name in (name for name in self.of_kind(VARIABLE) if name not in used and name not in self.observed):
            notes.append((Passage(name, self.names.pop(name).at), "in no equation, so under nostrict it is dropped"))
        return notes

    def used(self) -> dict[str, Node]:
        """The words of the model block, each with a place where it stands."""
        parts = [*(written.nodes() for written in self.equations), *(local.walk() for local in self.locals.values())]
        return {node.word: node for nodes in parts for node in nodes if node.words}

    def _planner(self, statement: Statement) -> None:
        instruments = statement.options()[0].get("instruments")
        if instruments:
            inside = instruments.cut(1, -1) if instruments.text.startswith("(") else instruments
            self.instruments = list(dict.fromkeys(self.listed(inside, VARIABLE)))
        elif not self.instruments:
            self.instruments = self._left_over()
        if not self.instruments:
            raise Fault(
                statement.at, f"{statement.keyword} needs a model block before it, with fewer equations than variables."
            )
        self._declare(PLANNER_DISCOUNT, PARAMETER, statement.at)

    def steered(self) -> list[str]:
        """As many of the instruments as equations are missing. A file may name more."""
        spare = self._left_over(self.instruments)
        return (
            spare
            if 0 < len(spare) < len(self.instruments) and set(spare) <= set(self.instruments)
            else self.instruments
        )

    def _left_over(self, preferred: Sequence[str] = ()) -> list[str]:
        """The variables that remain once each equation has taken one. Any such choice gives the same plan."""
        variables = self.of_kind(VARIABLE)
        column = {name: number for number, name in enumerate(variables)}
        links = [
            [column[node.word] for node in written.nodes() if node.words and node.word in column]
            for written in self.equations
            if not {"static", "bind"} & written.tags.keys()
        ]
        spare, wanted = len(variables) - len(links), [column[name] for name in preferred]
        return [variables[n] for n in matching(links + [wanted] * spare)[-spare:]] if spare > 0 else []

    def listed(self, passage: Passage, *kinds: str) -> list[str]:
        return [self.expect(entry.parts[0], *kinds) for entry in parse(passage, "declarations").parts[1:]]

    def _declare(self, name: str, kind: str, at: int) -> Name:
        declared = self.names.setdefault(name, Name(kind, at))
        if len(self.names) > limits.NAMES:
            raise Fault(at, f"The file declares more than the limit of {limits.NAMES:,} names.")
        if declared.kind != kind or name in self.locals:
            earlier = "model-local variable" if name in self.locals else declared.kind
            raise Fault(at, f"{name!r} is already a {earlier}, so it cannot be a {kind}.")
        return declared

    def _declaration(self, statement: Statement) -> None:
        shared, *entries = parse(statement.rest, "declarations").parts
        kind, options = KINDS[statement.keyword], _options(shared)
        if kind == VARIABLE:  # var(log) changes the coordinates of Dynare's approximation, and not the model
            options.pop("log", None)
        allowed = {VARIABLE: ("deflator", "log_deflator"), TREND: ("growth_factor", "log_growth_factor")}.get(kind, ())
        if any(option not in allowed or value is None for option, value in options.items()):
            raise Fault(shared.at, f"{statement.keyword} takes {' or '.join(allowed) or 'no option'} here.")
        if kind == TREND and not options:
            raise Fault(statement.at, "A trend needs its growth factor: trend_var(growth_factor=g) A;")
        for name, tex, tags in (entry.parts for entry in entries):
            declared = self._declare(name.word, kind, name.at)
            declared.label = _texts(tags).get("long_name", declared.label)
            declared.announced = statement.keyword == "varexo_det"
            declared.auxiliary |= _texts(tags).get("auxiliary") == "true"
            declared.tex = tex.word if tex else declared.tex
            for option, value in options.items():
                declared.growth, declared.additive = value, option.startswith("log")

    def _model(self, entries: tuple[Passage, ...]) -> None:
        tags: dict[str, str] = {}
        for entry in entries:
            if entry.text.startswith("#"):
                name, value = parse(entry.cut(1), "assignment").parts
                if name.kind != "name" or name.word in self.names or name.word in self.locals:
                    raise Fault(name.at, "A model-local variable needs a name that is not yet taken.")
                self.locals[name.word] = value
                sides = [value]
            elif re.fullmatch(r"\[.*\]", entry.text, re.DOTALL):  # the manual ends a tag with a semicolon
                tags = _texts(parse(Passage(entry.text + "0", entry.start, entry.expansion), "equation").parts[0])
                continue
            else:
                sign = COMPLEMENTS.search(entry.text, entry.text.rfind("]") + 1)
                own, *sides = parse(entry.cut(0, sign.start()) if sign else entry, "equation").parts
                bounds = parse(entry.cut(sign.end())) if sign else None
                tags |= _texts(own)
                for tag in tags.keys() & {"endogenous", "exogenous", "parameter"}:
                    self._declare(tags[tag], KINDS[tag], own.at)
                self.equations.append(Written(tags, sides[0], sides[1], entry.position(), bounds))
                tags = {}
            if "|" in entry.text:
                self._declare_on_the_fly([node for side in sides if side for node in side.walk()])

    def _declare_on_the_fly(self, nodes: list[Node]) -> None:
        for node in nodes:
            if node.kind == "declaring":
                if node.words[1] not in ("e", "x", "p"):
                    raise Fault(node.at, "A name is declared in an equation with |e, |x or |p.")
                self._declare(node.word, KINDS[node.words[1]], node.at)
