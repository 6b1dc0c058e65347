"""The flat form of a component: plain data, the same whether it came from a class or a file."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, Self

from attrs import evolve, field, frozen

from framework.errors import ParameterError
from framework.modelling import symbols
from framework.modelling.periods import Period
from framework.modelling.symbols import CONSTANT, Tree
from framework.numbers import is_finite

Rewrite = Callable[[Tree], Tree]
Pairs = tuple[tuple[Tree, Tree], ...]


@frozen
class Bounds:
    """An interval; `above` and `below` exclude their end, `at_least` and `at_most` include it."""

    above: float = -math.inf
    below: float = math.inf
    at_least: float = -math.inf
    at_most: float = math.inf

    def admits(self, value: float) -> bool:
        return self.above < value < self.below and self.at_least <= value <= self.at_most

    def check(self, name: str, value: object) -> float:
        """The value as a float, or an error that names the parameter."""
        if not is_finite(value):
            raise ParameterError(f"The parameter {name} must be a finite number, but is {value!r}.")
        if not self.admits(float(value)):
            raise ParameterError(f"The parameter {name} must be {self}, but is {float(value):g}.")
        return float(value)

    def __str__(self) -> str:
        ends = {"above": self.above, "at least": self.at_least, "below": self.below, "at most": self.at_most}
        return " and ".join(f"{word} {end:g}" for word, end in ends.items() if math.isfinite(end)) or "finite"


@frozen
class Variable:
    name: str
    guess: float | None = None  # None: start from the equation that defines it, or else from 1 or 0
    bounds: Bounds = Bounds()
    label: str = ""
    unit: str = ""
    symbol: str = ""  # TeX
    rate: bool = False  # reported in points, not percent
    stock: bool = False  # expected to appear with a lag
    hidden: bool = False  # a helper that results leave out
    market: str | None = None  # set while it awaits its equation: what other sectors pay into this market
    consumed: bool = False  # what a consumption equivalent scales
    normal: float | None = None  # the steady-state level that its sector's equations are written around
    plausible: Bounds = Bounds()  # for its steady state
    trends: tuple[tuple[str, Tree], ...] = ()  # what it was divided by: each trend's log growth, and its exponent

    def called(self, name: str) -> Self:
        """Under a new name, with a label to match: `consumption_patient` is "Consumption (patient)"."""
        if name == self.name:
            return self
        suffix = name.removeprefix(self.name + "_")
        label = f"{self.label} ({suffix.replace('_', ' ')})" if suffix != name else in_words(name)
        return evolve(self, name=name, label=label)


@frozen
class Parameter:
    name: str  # "sector.name", or a bare name if the whole economy shares it
    value: float  # NaN while unset
    bounds: Bounds = Bounds()
    label: str = ""
    symbol: str = ""
    plausible: Bounds = Bounds()  # a calibrated value outside draws a warning
    hidden: bool = False  # an intermediate result of the formulas
    alias: str = ""  # another name that it answers to
    period: Period | None = None  # how it depends on the length of a period, if it does


@frozen
class Shock:
    name: str
    std: float
    label: str = ""
    symbol: str = ""
    source: str = ""  # the sector's field that holds `std`, if one does


@frozen
class Equation:
    sector: str
    label: str
    left: Tree
    right: Tree
    multiplier: Tree | None = None  # given for `left <= right`, which perturbation takes as binding
    static: Tree | None = None  # a residual that stands in for this equation in the steady state
    derived: bool = False  # follows from a problem: neither a constraint, a rule nor an identity

    @property
    def residual(self) -> Tree:
        return self.left - self.right

    def rewritten(self, rewrite: Rewrite) -> Self:
        trees = (self.left, self.right, self.multiplier, self.static)
        left, right, multiplier, static = [None if tree is None else rewrite(tree) for tree in trees]
        return type(self)(self.sector, self.label, left, right, multiplier, static, self.derived)

    def __str__(self) -> str:
        return f"{self.sector}: {self.label}"


@frozen
class Auxiliary:
    """A hidden variable that equals the expectation of `definition`, which comes to `riskless` in a steady state."""

    kind: str
    variable: Tree
    definition: Tree
    riskless: Tree

    @property
    def name(self) -> str:
        return symbols.atom(self.variable).name

    def rewritten(self, rewrite: Rewrite) -> Self:
        return type(self)(self.kind, *map(rewrite, (self.variable, self.definition, self.riskless)))


@frozen
class Staggering:
    """How a choice lasts: the probability that it is kept from t-1 to t, and the factor by which it then drifts."""

    keeps: Tree
    drift: Tree
    sums: Pairs = ()  # each variable that is the present value of a power of the choice, with that power

    def rewritten(self, rewrite: Rewrite) -> Self:
        return evolve(self, keeps=rewrite(self.keeps), drift=rewrite(self.drift), sums=_each(self.sums, rewrite))


def _each(pairs: Pairs, rewrite: Rewrite) -> Pairs:
    return tuple((rewrite(first), rewrite(second)) for first, second in pairs)


@frozen
class Objective:
    """A problem as it was stated, for reports and for welfare. Symmetry is not yet imposed."""

    payoff: Tree  # maximised; minus the cost if `minimised`
    discount: Tree | None  # from t to t+1; None for a static problem
    choices: tuple[Tree, ...]
    constraints: tuple[tuple[Tree, Equation], ...]  # with their multipliers
    symmetry: tuple[tuple[Tree, Tree], ...] = ()
    minimised: bool = False
    value: Tree | None = None  # given if `payoff` is the right side of a Bellman equation for this variable
    expectations: tuple[Auxiliary, ...] = ()  # what stands for each expect(...), the inner ones first
    nameless: tuple[Tree, ...] = ()  # multipliers that are hidden variables
    contingent: tuple[Tree, ...] = ()  # the choices that are made for each state of the next period
    staggering: Staggering | None = None
    facing: tuple[tuple[str, "Objective"], ...] = ()  # the problems of others that the sector speaks for, by name
    labels: tuple[tuple[Tree, str], ...] = ()

    def with_others(self) -> list["Objective"]:
        return [self, *(other for _, other in self.facing)]

    def in_each_state(self, multiplier: Tree) -> bool:
        """Whether the constraint with this multiplier holds in each state of the next period."""
        return bool(self.contingent) and symbols.lead(multiplier) == 1

    def label(self, variable: Tree, default: str) -> str:
        """The label of the equation that is derived for a choice, the value or a sum."""
        return dict(self.labels).get(variable, default)

    def in_equilibrium(self, tree: Tree) -> Tree:
        """Impose symmetry, and set externalities to their equilibrium values."""
        equal = {symbols.atom(own).name: common for own, common in self.symmetry}
        tree = symbols.substitute(tree, lambda a: symbols.shift(equal[a.name], a.date) if a.name in equal else None)
        return symbols.internal(tree)

    def rewritten(self, rewrite: Rewrite) -> Self:
        return evolve(
            self,
            payoff=rewrite(self.payoff),
            discount=None if self.discount is None else rewrite(self.discount),
            choices=tuple(map(rewrite, self.choices)),
            constraints=tuple((rewrite(price), limit.rewritten(rewrite)) for price, limit in self.constraints),
            symmetry=tuple((own, rewrite(common)) for own, common in self.symmetry),
            value=None if self.value is None else rewrite(self.value),
            expectations=tuple(each.rewritten(rewrite) for each in self.expectations),
            nameless=tuple(map(rewrite, self.nameless)),
            contingent=tuple(map(rewrite, self.contingent)),
            staggering=self.staggering and self.staggering.rewritten(rewrite),
            facing=tuple((name, other.rewritten(rewrite)) for name, other in self.facing),
            labels=tuple((rewrite(variable), label) for variable, label in self.labels),
        )


@frozen
class Procedure:
    """Formulas that only a program can state, as a steady-state file does. It runs before the other formulas.

    `run` maps the values of `inputs` to those of `outputs`. `defaults` stand in for inputs that the economy lacks.
    """

    run: Callable[[Any], Any]
    inputs: tuple[Tree, ...]
    defaults: tuple[float, ...] = field(repr=False)
    outputs: tuple[Tree, ...]
    sets: tuple[Tree, ...]  # the parameters among the outputs that it does not merely pass on

    def rewritten(self, rewrite: Rewrite) -> Self:
        inputs, outputs, sets = (tuple(map(rewrite, trees)) for trees in (self.inputs, self.outputs, self.sets))
        return evolve(self, inputs=inputs, outputs=outputs, sets=sets)


@frozen
class Block:
    """Everything that one component adds to an economy."""

    key: str
    title: str = ""  # the component's class
    description: str = ""
    variables: tuple[Variable, ...] = ()
    parameters: tuple[Parameter, ...] = ()
    shocks: tuple[Shock, ...] = ()
    equations: tuple[Equation, ...] = ()
    objective: Objective | None = None
    payments: Mapping[str, Tree] = field(factory=dict)  # receipts by market
    weight: Tree | None = None  # its part of the population, by which it shares the proceeds of a market
    # For the national accounts: its spending by use, what its markets trade, and the assets that nobody owes it.
    final_demand: Mapping[str, Tree] = field(factory=dict)
    market_kinds: Mapping[str, str] = field(factory=dict)
    real_assets: Mapping[str, Tree] = field(factory=dict)
    defaults: Mapping[str, float] = field(factory=dict)  # for names that it reads and nobody may own
    # Assignments run in order before the steady state is sought. One to a parameter's symbol derives that
    # parameter; one to a variable's gives its starting value. A parameter is assigned at most once.
    formulas: tuple[tuple[Tree, Tree], ...] = ()
    requirements: tuple[Equation, ...] = ()  # `left < right` in the steady state, or it is refused
    targets: tuple[tuple[Tree, Equation], ...] = ()  # a freed parameter and its steady-state condition
    correlations: tuple[tuple[str, str, Tree], ...] = ()  # two shocks and a parameter
    # In a file no equation owns a variable, so its declarations give way to a sector that owns the same name.
    yields: bool = False
    in_twin: bool = False  # a twin's copy, which is no part of the national accounts
    from_file: bool = False  # read from a .mod file, whose conventions then hold
    # A block whose steady state guesses cannot reach gives a function from the Model to a point to start from.
    start: Callable[[Any], Any] | None = None
    procedure: Procedure | None = None

    def trees(self) -> Iterator[Tree]:
        """Every expression that has a part in the economy."""
        for equation in (*self.equations, *self.requirements, *(condition for _, condition in self.targets)):
            yield from (equation.left, equation.right)
            yield from (tree for tree in (equation.multiplier, equation.static) if tree is not None)
        yield from (*self.payments.values(), *self.final_demand.values(), *self.real_assets.values())
        yield from (tree for formula in self.formulas for tree in formula)
        yield from (freed for freed, _ in self.targets)
        yield from (parameter for *_, parameter in self.correlations)
        for problem in self.objective.with_others() if self.objective else ():
            yield from (problem.in_equilibrium(x) for x in (problem.payoff, problem.discount) if x is not None)

    def owns(self) -> list[str]:
        """The names of its variables and shocks."""
        return [variable.name for variable in self.variables] + [shock.name for shock in self.shocks]

    def reads(self) -> list[str]:
        """The names that it takes from others: variables, shocks and parameters."""
        owned, parameters = set(self.owns()), {parameter.name for parameter in self.parameters}
        return sorted({a.name for a in self.atoms if a.name not in (parameters if a.kind == CONSTANT else owned)})

    @cached_property
    def atoms(self) -> tuple[symbols.Atom, ...]:
        """Those of all its trees."""
        return tuple(symbols.atoms(*self.trees()))

    def rewritten(self, rewrite: Rewrite) -> Self:
        """Apply `rewrite` to every expression."""
        return evolve(
            self,
            equations=tuple(equation.rewritten(rewrite) for equation in self.equations),
            objective=self.objective and self.objective.rewritten(rewrite),
            payments={market: rewrite(receipt) for market, receipt in self.payments.items()},
            weight=None if self.weight is None else rewrite(self.weight),
            final_demand={use: rewrite(amount) for use, amount in self.final_demand.items()},
            real_assets={asset: rewrite(value) for asset, value in self.real_assets.items()},
            formulas=tuple((rewrite(target), rewrite(value)) for target, value in self.formulas),
            procedure=self.procedure and self.procedure.rewritten(rewrite),
            requirements=tuple(requirement.rewritten(rewrite) for requirement in self.requirements),
            targets=tuple((rewrite(freed), condition.rewritten(rewrite)) for freed, condition in self.targets),
            correlations=tuple((a, b, rewrite(parameter)) for a, b, parameter in self.correlations),
        )

    def undated(self) -> Self:
        """With plain parameters and steady-state values, as an economy without trends has them."""
        dated = any(a.kind == symbols.PATH or (a.date and a.kind == CONSTANT) for a in self.atoms)
        return self.rewritten(symbols.undated) if dated else self

    def renamed(
        self,
        names: Mapping[str, str],
        parameters: Mapping[str, str] | None = None,
        markets: Mapping[str, str] | None = None,
    ) -> Self:
        """Rename variables and shocks (owned or read), parameters and markets."""
        parameters, markets = parameters or {}, markets or {}
        block = self.rewritten(lambda tree: symbols.rename(tree, names, parameters))
        called = [v.called(names.get(v.name, v.name)) for v in self.variables]
        payments: dict[str, Tree] = {}
        for market, receipt in block.payments.items():
            new = markets.get(market, market)
            payments[new] = payments.get(new, 0) + receipt
        return evolve(
            block,
            variables=tuple(evolve(v, market=markets.get(v.market, v.market)) if v.market else v for v in called),
            shocks=tuple(evolve(shock, name=names.get(shock.name, shock.name)) for shock in self.shocks),
            parameters=tuple(evolve(p, name=parameters.get(p.name, p.name)) for p in self.parameters),
            payments=payments,
            market_kinds={markets.get(market, market): kind for market, kind in self.market_kinds.items()},
            defaults={names.get(name, name): value for name, value in self.defaults.items()},
        )

    def keyed(self, key: str) -> Self:
        """The same block under another key."""
        return evolve(
            self,
            key=key,
            equations=tuple(evolve(equation, sector=key) for equation in self.equations),
            requirements=tuple(evolve(requirement, sector=key) for requirement in self.requirements),
        )


def in_words(name: str) -> str:
    """A label made from a name."""
    words = name.replace("_", " ").strip()
    return words[:1].upper() + words[1:]
