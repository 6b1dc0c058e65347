"""The household, its preferences, and what a position must provide."""

from collections.abc import Iterable, Mapping
from numbers import Real
from operator import is_
from typing import Any, ClassVar, Self

from attrs import evolve, field, frozen

from framework import (
    Declaration,
    Eq,
    Expression,
    Inequality,
    Part,
    Problem,
    Relation,
    Scalar,
    Sector,
    WiringError,
    external,
    given,
    isoelastic,
    parameter,
    variable,
)
from framework.errors import warn
from framework.modelling.block import Block
from framework.modelling.expressions import tree_of
from framework.modelling.part import account_entries
from sectors.flows import Flows, combined, paid
from sectors.households.population import carried_over, per_head, with_smaller_guesses, without_work
from sectors.parts import all_constraints, all_equations, as_tuple, one_of, takes


@frozen
class Utility(Part):
    """The base of all preferences. It has no parameters, so a new functional form brings only its own."""

    def utility(self, consumption: Expression, hours: Expression) -> Scalar:
        raise NotImplementedError

    def _over_time(self, problem: Problem, mass: Scalar) -> Problem:
        """The problem of `mass` people, given the one in which they maximise expected discounted utility."""
        return problem

    def requires(self) -> dict[str, Inequality]:
        return {}


@frozen
class Preferences(Utility):
    """u = (c^(1-σ) - 1)/(1-σ) - χ n^(1+η)/(1+η), with log c at σ = 1."""

    sigma: Scalar = parameter(1.0, above=0, label="Inverse intertemporal elasticity", symbol=r"\sigma")
    inv_frisch: Scalar = parameter(1.0, at_least=0, label="Inverse Frisch elasticity", symbol=r"\eta")
    labour_weight: Scalar = parameter(1.0, above=0, label="Weight on work", symbol=r"\chi")

    def utility(self, consumption: Expression, hours: Expression) -> Scalar:
        return isoelastic(consumption, self.sigma) - self._effort(hours)

    def _effort(self, hours: Expression) -> Expression:
        return self.labour_weight * hours ** (1 + self.inv_frisch) / (1 + self.inv_frisch)


@frozen
class HabitPreferences(Preferences):
    """Utility comes from c - h c(-1), and the household knows it. The habit h is a number or a process."""

    habit = given()

    def utility(self, consumption: Expression, hours: Expression) -> Scalar:
        return super().utility(consumption - self.habit * consumption[-1], hours)

    def requires(self) -> dict[str, Inequality]:
        return {"a habit below one, or consumption never exceeds it": self.habit < 1}


@frozen
class Position(Part):
    """An asset, a debt or a claim of a household: what it adds to the problem and to the budget."""

    def choices(self) -> list[Expression]:
        return []

    def utility(self) -> Scalar:
        return 0

    def receipts(self) -> Flows:
        return {}

    def outlays(self) -> Flows:
        return {}

    def constraints(self) -> dict[Expression, Relation]:
        return {}

    def symmetry(self) -> dict[Expression, Scalar]:
        return {}

    def equations(self, discount_factor: Expression) -> dict[str, Eq]:
        """Definitions, given the household's discount factor from t-1 to t."""
        return {}

    def payments(self) -> Flows:
        return combined(self.receipts(), paid(self.outlays()))

    def real_assets(self) -> Flows:
        """What it owns that nobody owes it, for the balance sheet."""
        return {}


@frozen
class HeldInCommon(Position):
    """An asset of which households hold all that is issued. Types that have this position share it by population."""

    _part: Scalar = field(default=1, kw_only=True, repr=False)


@frozen
class PortfolioCost(Position):
    """Where two types save freely in one asset, nothing else decides which is the richer. This small cost in utility,
    ε/2 (x/s - X/S)² for each asset, draws a type's holding per head towards that of all savers. It is zero, with its
    slope, between types that are alike, and it makes the distribution of wealth stationary.
    """

    assets: tuple[str, ...]
    savers: Scalar  # their mass S
    portfolio_cost: Scalar = parameter(0.01, at_least=0, label="Cost of an unusual holding", symbol=r"\epsilon")

    def declarations(self) -> dict[str, Declaration]:
        return {f"all {asset}": given() for asset in self.assets}

    def utility(self) -> Scalar:
        gaps = (self.read(asset) - external(self.read(f"all {asset}")) / self.savers for asset in self.assets)
        return -self.portfolio_cost / 2 * sum(gap**2 for gap in gaps)


@frozen
class Household(Sector):
    """Consumes, works and holds the positions in `holds`, within one budget.

    With a `share` it is one type in a population, and the types without one are the rest. A type's variables are totals
    over its members, so it maximises s u(c/s, n/s). The names that types have in common get their `kind`, or else their
    key, as a suffix, and are added up. Its `work` is "chosen", "given" by another sector, or "none".
    """

    beta: Scalar = parameter(0.99, above=0, below=1, label="Discount factor", symbol=r"\beta", period="factor")
    preferences: Utility = field(default=Preferences(), validator=takes(Utility), kw_only=True)
    holds: tuple[Position, ...] = field(default=(), converter=as_tuple, validator=takes(Position), kw_only=True)
    share: Scalar | None = parameter(optional=True, above=0, below=1, label="Share of the population", symbol="s")
    kind: str = field(default="", validator=takes(str), kw_only=True)
    work: str = field(default="chosen", validator=one_of("chosen", "given", "none"), kw_only=True)
    _other_types: tuple[tuple[str, Any], ...] = field(default=(), kw_only=True, repr=False)  # keys and shares

    _market_kinds: ClassVar[Mapping[str, str]] = {"goods": "product"}

    consumption = variable(guess=0.6, positive=True, unit="goods", symbol="c", consumed=True, adds_up=True)
    hours = variable(guess=0.5, positive=True, unit="hours", symbol="n", adds_up=True)
    marginal_utility = variable(guess=2, positive=True, unit="utility per good", symbol=r"\lambda", private=True)
    wage = given()

    def declarations(self) -> dict[str, Declaration]:
        declared = super().declarations()
        if self.work == "none":
            del declared["hours"], declared["wage"]
        return declared | ({"hours": given()} if self.work == "given" else {})

    def labour_income(self) -> Flows:
        return {} if self.work == "none" else {"labour": self.wage * self.hours}

    def choices(self) -> list[Expression]:
        own = [self.consumption, self.hours] if self.work == "chosen" else [self.consumption]
        return [*own, *(choice for position in self.holds for choice in position.choices())]

    def period_utility(self) -> Scalar:
        utility = self.preferences.utility(self.consumption, self.hours)
        utility = without_work(utility, self.hours) if self.work == "none" else utility
        utility += sum(position.utility() for position in self.holds)
        mass = self._population_weight()
        return utility if mass is None else mass * per_head(utility, [self.hours, *self.choices()], mass)

    def problem(self) -> Problem:
        held = self.holds
        outlays = self.consumption + sum(amount for position in held for amount in position.outlays().values())
        income = [self.labour_income(), *(position.receipts() for position in held)]
        receipts = sum(amount for flows in income for amount in flows.values())
        limits = all_constraints(position.constraints() for position in held)
        expected_utility = Problem(
            maximize=self.period_utility(),
            discount=self.beta,
            choose=self.choices(),
            subject_to={self.marginal_utility: Eq(outlays, receipts).named("budget"), **limits},
            symmetry={own: common for position in held for own, common in position.symmetry().items()},
        )
        mass = self._population_weight()
        return self.preferences._over_time(expected_utility, 1 if mass is None else mass)

    def equations(self) -> dict[str, Eq]:
        problem = self.problem()
        patience = self.beta if problem.value is None else problem.discount_factor()[-1]
        discount_factor = patience * self.marginal_utility / self.marginal_utility[-1]
        return all_equations(position.equations(discount_factor) for position in self.holds)

    def requires(self) -> dict[str, Inequality]:
        mass = self._population_weight()
        rest = (
            {"population shares that sum to less than one": Inequality(0, mass)}
            if mass is not None and self.share is None
            else {}
        )
        return self.preferences.requires() | rest

    def payments(self) -> Flows:
        own: Flows = {"goods": -self.consumption}
        return combined(own, self.labour_income(), *(position.payments() for position in self.holds))

    def final_demand(self) -> Flows:
        """Goods that are bought for a position are investment."""
        bought = [position.payments()["goods"] for position in self.holds if "goods" in position.payments()]
        return {"consumption": self.consumption, "investment": -sum(bought)}

    def real_assets(self) -> Flows:
        return combined(*(account_entries(position, "real_assets") for position in self.holds))

    def _population_weight(self) -> Scalar | None:
        if self.share is not None or not self._other_types:
            return self.share
        return 1 - sum(self.read(f"{key}.share") for key, _ in self._other_types)

    def emit(self, key: str) -> Block:
        """The search for a steady state sets out from types that are alike per head."""
        block = super().emit(key)
        mass: Any = self.share or 1 - sum(share for _, share in self._other_types)
        return with_smaller_guesses(block, self, mass) if 0 < mass < 1 else block

    def _among_members(self, key: str, members: Mapping[str, object]) -> Self:
        """Types that buy in one goods market are one population. A share of one kind comes out of that kind alone."""
        place = self.markets.get("goods")
        types = {k: m for k, m in members.items() if isinstance(m, Household) and m.markets.get("goods") == place}
        apart = {m.kind for m in types.values() if m.share is None} - {self.kind, ""}
        shared = tuple((k, m.share) for k, m in types.items() if m.share is not None and m.kind not in apart)
        household = self if shared == self._other_types else evolve(self, other_types=shared)
        for other in sorted(types, key=lambda k: types[k].share is not None):
            if other == key:
                break
            household = household._after(key, other, types[other])
        household = household._with_its_part(key, types)
        return household._saving_beside(key, types) if self.share is not None else household

    def _mass_of(self, keys: Iterable[str], types: Mapping[str, "Household"]) -> Scalar:
        rest = 1 - sum(Part().read(f"{key}.share") for key, _ in self._other_types)
        return sum(rest if types[key].share is None else Part().read(f"{key}.share") for key in keys)

    def _with_its_part(self, key: str, types: Mapping[str, "Household"]) -> Self:
        def shared(position: Position) -> Position:
            if not isinstance(position, HeldInCommon):
                return position
            holders = [k for k, other in types.items() if type(position) in map(type, other.holds)]
            part = self._mass_of([key], types) / self._mass_of(holders, types) if len(holders) > 1 else 1
            return position if tree_of(part) == tree_of(position._part) else evolve(position, part=part)

        holds = tuple(map(shared, self.holds))
        return self if all(map(is_, holds, self.holds)) else evolve(self, holds=holds)

    def _savings(self) -> set[str]:
        """The stocks that it chooses for their return alone, with no limit."""
        free = [
            each
            for each in self.holds
            if isinstance(each.utility(), Real)
            and not any(isinstance(x, Inequality) for x in each.constraints().values())
        ]
        return {name for each in free if not each.symmetry() for name in carried_over(each.choices(), each.receipts())}

    def _saving_beside(self, key: str, types: Mapping[str, "Household"]) -> Self:
        """With a `PortfolioCost` if it saves in the same assets as another type that is as patient."""
        own = self._savings()
        savers = [k for k, other in types.items() if own and other.beta == self.beta and own <= other._savings()]
        first = min(savers, key=lambda k: types[k].share is not None, default=key)
        old = next((each for each in self.holds if isinstance(each, PortfolioCost)), None)
        if first == key and old is None:
            return self
        holds = [each for each in self.holds if each is not old]
        names = {name: new for name, new in self.names.items() if first != key or not name.startswith("all ")}
        if first != key:
            mass = self._mass_of(savers, types)
            holds.append(evolve(old, savers=mass) if old else PortfolioCost(tuple(sorted(own)), mass))
            names = {f"all {asset}": self.names.get(asset, asset) for asset in own} | names
        return self if tuple(holds) == self.holds else evolve(self, holds=holds, names=names)

    def _after(self, key: str, other: str, first: "Household") -> Self:
        """Beside a type that comes first. That one prices the bonds that are in zero net supply."""
        alike = self.names.get("consumption") == first.names.get("consumption")
        if alike and self.share is None and first.share is None and not self.kind:
            raise WiringError(
                f"{self.names.get('consumption', 'consumption')!r} is owned by both {other!r} and {key!r}. For two "
                f"types of one population, give {key!r} a share=. Otherwise drop one, or rename it with suffixed."
            )
        priced = [each for each in self.holds if each.symmetry() and each in first.holds] if self.share else []
        if priced and (self.beta, [*map(type, self.holds)]) != (first.beta, [*map(type, first.holds)]):
            warn(
                f"{key!r} cannot trade {type(priced[0]).__name__} with {other!r}: it is a bond that nobody holds in "
                "equilibrium. For loans between types, see features.borrowers."
            )
        return evolve(self, holds=[each for each in self.holds if each not in priced]) if priced else self
