"""Many regions that trade with each other, composed in a loop. Each has 25 equations, so 40 of them make 1,001.

    python examples/regions.py 40
    sectorwise irf examples/regions.py:regions --shock e_productivity_1

Every region makes its own good, with sticky prices and a Taylor rule. It sells some to a world market, which packs all
regions' exports into the good that each of them imports. Trade is balanced.
"""

import math
import sys

from attrs import frozen

from framework import Constant, Economy, Eq, Frequency, Scalar, Sector, given, variable
from sectors import (
    AR1,
    Basket,
    Capital,
    Definition,
    ExportDemand,
    Firm,
    Household,
    NominalBond,
    Ownership,
    RentedCapital,
    Rotemberg,
    TaylorRule,
    deviation,
    read,
)


@frozen
class Trader(Sector):
    """Swaps home goods for the world's good. The terms of trade adjust until exports pay for imports."""

    import_price = variable(guess=1, positive=True, unit="goods")
    export_price = variable(guess=1, positive=True, unit="world goods")
    home_price = given()
    exports = given()
    import_consumption = given()

    def equations(self) -> dict[str, Eq]:
        return {
            "terms of trade": Eq(self.export_price, self.home_price / self.import_price),
            "balanced trade": Eq(self.import_consumption, self.export_price * self.exports),
        }

    def payments(self) -> dict[str, Scalar]:
        return {"goods": -self.home_price * self.exports, "imports": self.import_price * self.import_consumption}


def region(number: int) -> dict[str, Sector]:
    """One region's sectors, with its number on every name. Openness, productivity and stickiness differ."""
    kind = math.sin(number)
    sectors = {
        "household": Household(holds=(Ownership(), Capital(investment_cost=2), NominalBond())),
        "basket": Basket(home_bias=0.75 + 0.1 * kind),
        "firm": Firm(inputs=(RentedCapital(),), productivity_scale=1 - 0.1 * kind),
        "pricing": Rotemberg(price_cost=60 + 30 * kind, indexation=0.3),
        "monetary": TaylorRule(rho_rate=0.7, phi_output=0.125),
        "gap": Definition("output_gap", deviation(read("output")), unit="log points", rate=True),
        "technology": AR1("productivity", rho=0.9, std=0.01),
        "buyers": ExportDemand(export_scale=1),
        "trader": Trader(),
    }
    shared = ("inflation_ss", "foreign_output")
    return {f"{key}_{number}": sector.suffixed(f"_{number}", keep=shared) for key, sector in sectors.items()}


def regions(count: int = 4) -> Economy:
    """A world of `count` regions."""
    numbers = range(1, count + 1)
    world_imports = sum(read(f"import_consumption_{number}") for number in numbers) / count
    return Economy(
        **{key: sector for number in numbers for key, sector in region(number).items()},
        world=Definition("foreign_output", world_imports, label="World imports per region", unit="world goods"),
        inflation_ss=Constant(1.005, above=0, label="Trend inflation, gross"),
        frequency=Frequency(4),
    )


if __name__ == "__main__":
    economy = regions(int(sys.argv[1]) if len(sys.argv) > 1 else 4)
    print(economy)
    print(economy.solve().irf("e_productivity_1", periods=8).filter(regex=r"^(output|inflation|exports)_[12]$"))
