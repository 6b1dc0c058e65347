"""The base class of every sector."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from attrs import evolve, field, frozen

from framework.errors import WiringError
from framework.modelling.block import Block, Shock
from framework.modelling.component import Component
from framework.modelling.copies import BEFORE_WIRING, WHILE_WIRING
from framework.modelling.emission import check_count, draft, markets_of, published
from framework.modelling.expressions import Eq, Expression, Inequality, Scalar
from framework.modelling.part import Part, mapped_parts, parameters_of, renaming
from framework.modelling.problem import Problem

if TYPE_CHECKING:
    from framework.modelling.typeset import Conditions


@frozen
class Sector(Part, Component):
    """An agent or a rule, which emits as many equations as it owns variables.

    Inside the methods below, parameters are symbols. `markets` renames the markets of `payments`.
    """

    markets: Mapping[str, str] = field(factory=dict, converter=renaming, kw_only=True, hash=False, repr=False)
    # The periods a year of the economy that it was taken from, so that another economy can warn of its values.
    _stated_for: int | None = field(default=None, kw_only=True, eq=False, repr=False)

    # For the national accounts: which of its markets trade a "product", and which pay "wages", "rent" or "profits".
    _market_kinds: ClassVar[Mapping[str, str]] = {}

    def problem(self) -> Problem | None:
        """The problem whose first-order conditions and constraints the sector emits."""
        return None

    def equations(self) -> dict[str, Eq]:
        """Rules, laws of motion and recursions, by label."""
        return {}

    def payments(self) -> dict[str, Scalar]:
        """Receipts (positive) and outlays (negative) by market. They must sum to zero."""
        return {}

    def steady_state(self) -> dict[Expression, Scalar]:
        """Closed forms for some of its variables, in order. The solver starts from them and verifies them."""
        return {}

    def requires(self) -> dict[str, Inequality]:
        """What must hold strictly in an admissible steady state, by description."""
        return {}

    def final_demand(self) -> dict[str, Scalar]:
        """What it adds to GDP by spending, by use: "consumption", "investment", "exports", negative "imports"."""
        return {}

    def real_assets(self) -> dict[str, Scalar]:
        """What it owns that nobody owes it, such as capital. The rest of its balance sheet follows from payments."""
        return {}

    # The next two are for the library's own sectors to override.

    def _population_weight(self) -> Scalar | None:
        """Its part of the population. Sectors that claim the proceeds of one market share them in this proportion."""
        return None

    def _among_members(self, key: str, members: Mapping[str, object]) -> Self:
        """Itself as it must be beside the other members of an economy, in which it stands under `key`."""
        return self

    def conditions(self) -> "Conditions":
        """Its equations by label, as SymPy objects."""
        from framework.modelling.typeset import conditions

        return conditions(self.emit(type(self).__name__))

    def suffixed(self, suffix: str, *, keep: tuple[str, ...] = ()) -> Self:
        """A copy with `suffix` on every name that it owns or reads and on every market, but for those in `keep`.

        This makes one region, or one household type, out of many.
        """
        block, keep = draft(self, "sector", BEFORE_WIRING), (keep,) if isinstance(keep, str) else keep
        names = {name: self.names.get(name, name) for name in (*block.owns(), *block.reads())}
        markets = {name: self.markets.get(name, name) for name in markets_of(block)}

        def marked(pairs: dict[str, str]) -> dict[str, str]:
            return {old: new if new in keep or "." in new else new + suffix for old, new in pairs.items()}

        changed = {old: new for old, new in marked(names).items() if old != new}
        return evolve(self, names={**self.names, **changed}, markets=marked(markets))

    def emit(self, key: str) -> Block:
        try:
            block = draft(self, key, WHILE_WIRING.get())
            check_count(block)
            return published(block, self, self.markets)
        except WiringError as error:
            raise WiringError(f"Sector {key!r} ({type(self).__name__}): {error}") from error

    def with_values(self, key: str, values: Mapping[str, float]) -> Self:
        def updated(part: Any) -> Any:
            def public(name: str) -> str:
                local = name if part is self else part.names.get(name, name)
                return self.names.get(local, local)

            held = {name: f"{key}.{public(name)}" for name in parameters_of(part)}
            for name, declared in part.declarations().items():
                if isinstance(declared.describes, Shock) and declared.describes.source:
                    held[declared.describes.source] = f"{public(name)}.std"
            changes = {name: values[full] for name, full in held.items() if full in values}
            return evolve(part, **changes, **mapped_parts(part, updated))

        return updated(self)

    def _repr_latex_(self) -> str:
        return self.conditions()._repr_latex_()
