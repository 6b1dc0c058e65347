"""The member that clears a market in which several sectors stand on one side."""

from typing import NamedTuple

from attrs import evolve, field, frozen

from framework.modelling.block import Bounds, Variable
from framework.modelling.declarations import Declaration
from framework.modelling.expressions import Eq, Inequality, Scalar
from framework.modelling.sector import Sector


class Side(NamedTuple):
    """One sector in a market: the names of the price that it meets, of its quantity and of its share, if it has one."""

    key: str
    price: str
    quantity: str
    share: str


@frozen
class Clearing(Sector):
    """Every sector meets the same price, p_i = p, and their quantities add up, x = Σ x_i.

    Competitive sellers of one good would have no determinate quantities. Each then takes a fixed share, x_i = s_i x,
    and the market's price is the average, p = Σ s_i p_i.
    """

    price: Variable
    quantity: Variable
    sides: tuple[Side, ...]
    owns_price: bool = field(kw_only=True)  # or else the total quantity; the other side of the market owns the other
    by_share: bool = field(kw_only=True)
    lagged: bool = field(kw_only=True)  # whether last period's stock is what is traded

    def owned_by(self, side: Side) -> str:
        """The variable that this sector owns itself."""
        return side.price if self.owns_price else side.quantity

    def declarations(self) -> dict[str, Declaration]:
        common, each = (self.price, self.quantity) if self.owns_price else (self.quantity, self.price)
        if self.owns_price:
            each = evolve(each, guess=None if self.by_share else (each.guess or 1) / len(self.sides))
            each = evolve(each, bounds=Bounds()) if self.by_share else each
        names = [side.quantity if self.owns_price else side.price for side in self.sides]
        return {common.name: Declaration(common)} | {name: Declaration(each.called(name)) for name in names}

    def shares(self) -> list[Scalar]:
        """The sector without a share has the rest. If all have one, only their proportions count."""
        stated = sum(self.read(side.share) for side in self.sides if side.share)
        whole = stated if all(side.share for side in self.sides) else 1
        return [self.read(side.share) / whole if side.share else 1 - stated for side in self.sides]

    def equations(self) -> dict[str, Eq]:
        price, quantity = self.read(self.price.name), self.read(self.quantity.name)[-self.lagged]
        if not self.by_share:
            equal = {f"price for {side.key}": Eq(self.read(side.price), price) for side in self.sides}
            return equal | {"market clearing": Eq(quantity, sum(self.read(side.quantity) for side in self.sides))}
        pairs = list(zip(self.sides, self.shares(), strict=True))
        split = {f"share of {side.key}": Eq(self.read(side.quantity), share * quantity) for side, share in pairs}
        return split | {"average price": Eq(price, sum(share * self.read(side.price) for side, share in pairs))}

    def requires(self) -> dict[str, Inequality]:
        stated = [self.read(side.share) for side in self.sides if side.share]
        rest = stated and len(stated) < len(self.sides)
        return {"shares that sum to less than one": Inequality(sum(stated), 1)} if rest else {}
